"""Failed logins, from node-opcua at the installed command."""

import time

import pytest

from tests.interop.alarm_site import COMMAND
from tests.interop.opcua_client import NodeError
from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import Running, write_site

RIGHT, WRONG, NOBODY = "right-horse", "wrong-horse", "typed-in-the-wrong-field"


def test_each_failed_login_doubles_the_wait_even_for_the_right_password(tmp_path, node):
    url, users = f"opc.tcp://127.0.0.1:{free_port()}", f"{{anna: {{password_hash: '{cheap_hash(RIGHT)}'}}}}"
    site = write_site(tmp_path, f"opcua: {{endpoint: '{url}', security: none, anonymous: deny, users: {users}}}")
    with Running("run", site) as gateway:

        def fail(user):
            with pytest.raises(NodeError, match="BadUserAccessDenied"):
                node.connect(url, user=user, password=WRONG)

        fail(NOBODY)  # It also takes node-opcua's slow first connection out of the times below.
        began, ended = [], []
        for _ in range(4):
            began.append(time.monotonic())
            fail("anna")
            ended.append(time.monotonic())
        node.connect(url, user="anna", password=RIGHT).close()
        ended.append(time.monotonic())

    # A wait starts within the attempt that failed, so only that attempt's start is sure to be before it.
    waits = [0.25, 0.5, 1, 2]
    for first in range(4):
        for last in range(first + 1, 5):
            assert ended[last] - began[first] >= sum(waits[first:last])
    log = "".join(gateway.log)
    assert "anna" in log and not [secret for secret in (RIGHT, WRONG, NOBODY) if secret in log]


def test_attempts_whose_client_has_hung_up_do_not_go_before_the_right_password(tmp_path, node):
    url, users = f"opc.tcp://127.0.0.1:{free_port()}", f"{{anna: {{password_hash: '{cheap_hash(RIGHT)}'}}}}"
    site = write_site(tmp_path, f"opcua: {{endpoint: '{url}', security: none, anonymous: deny, users: {users}}}")
    with Running("run", site, program=COMMAND) as gateway:
        attempt = {"endpoint": url, "folder": node.folder, "user": "anna", "password": WRONG, "patience": 150}
        hung_up = sum(node.ask("impatient_login", **attempt) for _ in range(15))
        # Fifteen failures in a row would take over four minutes, which is longer than node-opcua waits.
        node.connect(url, user="anna", password=RIGHT).close()
    assert hung_up
    assert sum("failed; the next waits" in line for line in gateway.log) < 15
