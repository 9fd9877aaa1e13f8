"""Files just past each limit, given to the installed command under a cap on memory and time."""

import os
import subprocess
import zipfile
from functools import partial

import click
import openpyxl

from benchmarks.soak.plant import MODEL
from benchmarks.soak.site import capped
from tests.support.processes import FIELDBRIDGE

MEMORY_CAP_MB, CPU_CAP = 400, 20
WALL_CAP = 120
_HEADER = ("Register", "Name", "Data type")
_YAML = {
    "size": ("5 MB", lambda: "#" * 5_000_001),
    "depth": ("32 levels", lambda: "name: " + "[" * 32 + "]" * 32),
    "depth, 2,000,000 levels": ("32 levels", lambda: "name: " + "[" * 2_000_000),
    "nodes": ("1,000,000 nodes", lambda: "name: [" + "1," * 1_000_000 + "]"),
    "nodes, 10^12 by aliases": (
        "1,000,000 nodes",
        lambda: "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(12)),
    ),
}


def try_file_limits(folder, record):
    folder.mkdir()
    for name, (limit, make) in _trials().items():
        status, message, usage = _run(make(folder))
        seconds = usage.ru_utime + usage.ru_stime
        said = message.strip().replace(f"{folder}/", "")
        click.echo(f"{name:38}{seconds:5.1f} s of CPU  {said[:100]}")
        if status != 2 or limit not in message or "Traceback" in message:
            record.wrong("a limit that is not refused by name, within the caps", f"{name}: status {status}, {said}")


def _trials():
    trials = {}
    for kind, make in (("site file", _site), ("model file", _model)):
        trials |= {f"{kind} {name}": (limit, partial(make, text)) for name, (limit, text) in _YAML.items()}
    return trials | {
        "devices": ("2,000", partial(_site, partial(_devices, 2001))),
        "points": ("100,000 points", partial(_site, partial(_devices, 401))),
        "register list size": ("20 MB", partial(_csv, 10_000, "x" * 2000)),
        "register list size, unpacked": ("100 MB unpacked", _swollen_workbook),
        "register list rows, CSV": ("50,000 filled rows", partial(_csv, 50_001, "Value")),
        "register list rows, XLSX": ("50,000 filled rows", partial(_workbook, 50_001)),
    }


def _run(arguments):
    command = [*capped(MEMORY_CAP_MB, CPU_CAP), "timeout", str(WALL_CAP), FIELDBRIDGE, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8") as process:
        message = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    return os.waitstatus_to_exitcode(status), message, usage


def _site(text, folder, model=MODEL):
    (folder / "unit.yaml").write_text(model, encoding="utf-8")
    (folder / "site.yaml").write_text(text(), encoding="utf-8")
    return "check", folder / "site.yaml"


def _model(text, folder):
    return _site(partial(_devices, 1), folder, text())


def _devices(count):
    buses = (f"  b{n}: {{port: 'tcp://127.0.0.1:{n + 1}', protocol: modbus-tcp}}\n" for n in range(count // 200 + 1))
    devices = (f"  d{n}: {{model: unit.yaml, bus: b{n // 200}, address: {n % 200 + 1}}}\n" for n in range(count))
    return f"buses:\n{''.join(buses)}devices:\n{''.join(devices)}"


def _csv(rows, name, folder):
    with (folder / "list.csv").open("w", encoding="utf-8") as file:
        print(*_HEADER, sep=",", file=file)
        file.writelines(f"{n},{name} {n},uint16\n" for n in range(rows))
    return "import", folder / "list.csv"


def _workbook(rows, folder):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(_HEADER)
    for n in range(rows):
        sheet.append((n, f"Value {n}", "uint16"))
    book.save(folder / "list.xlsx")
    return "import", folder / "list.xlsx"


def _swollen_workbook(folder):
    arguments = _workbook(1, folder)
    with (
        zipfile.ZipFile(arguments[1], "a", zipfile.ZIP_DEFLATED) as book,
        book.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(100):
            part.write(b" " * 10**6)
    return arguments
