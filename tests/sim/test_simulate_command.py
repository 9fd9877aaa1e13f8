import signal
import socket
import subprocess
import sys

import pytest

from tests.support.ports import free_port


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither a pty nor these signals")
@pytest.mark.parametrize(("ending", "flags"), [(signal.SIGTERM, []), (signal.SIGINT, ["--scenario", "--pace"])])
def test_simulate_obeys_its_input_outlives_it_and_ends_cleanly(tmp_path, ending, flags):
    port, link, site = free_port(), tmp_path / "tty", tmp_path / "site.yaml"
    site.write_text(
        f"buses: {{a: {{port: 'tcp://127.0.0.1:{port}'}}, b: {{port: '{link}'}}}}\n"
        "devices: {hall: {model: deeter-ild, bus: a, address: 5, options: {sensors: 20}}}\n"
    )
    command = [sys.executable, "-c", "from bridge.cli import main; main()", "simulate", site, *flags]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            assert process.stdout.readline().startswith("ready")
            assert link.is_char_device()
            process.stdin.write("hall wet 99\nhall wet 6\n")
            process.stdin.close()
            assert "done: hall wet 6\n" in process.stdout
            with socket.create_connection(("127.0.0.1", port)) as master, master.makefile("rb") as replies:
                master.sendall(bytes.fromhex("05 04 0001 0003 E04F"))
                assert replies.read(11)[:-2] == bytes.fromhex("05 04 06 001F 0014 0001")
            process.send_signal(ending)
            assert process.wait() == 0
            assert process.stderr.read() == "error: sensor must be from 1 to 20, not 99\n"
            assert not link.is_symlink()
        finally:
            process.kill()
