"""Workbooks, encodings, and the limits on a list."""

import json
import subprocess
import sys
import zipfile

import pytest
from openpyxl import Workbook

from tests.commission.lists import Imported, imported

ROWS = [["Address", "Name", "Multiplier", "Unit"], [0, "Kühlung", 1.234, "°C"]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return book


def edited(folder, old, new, part=SHEET):
    workbook(folder / "plain.xlsx", List=ROWS)
    with (
        zipfile.ZipFile(folder / "plain.xlsx") as source,
        zipfile.ZipFile(folder / "list.xlsx", "w", 8, True, 1) as out,
    ):
        assert old in source.read(part)
        for name in source.namelist():
            out.writestr(name, source.read(name).replace(old, new, name == part))
    return folder / "list.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_any_encoding_and_separator_give_the_same_point(tmp_path, encoding, separator):
    text = "Chiller, model 7, 2019\r\n\r\nAddress;Name;Multiplier;Unit\r\n0;Kühlung;0,5;°C\r\n;;;\r\n"
    done = imported(tmp_path, text.replace(";", separator), encoding=encoding)
    assert (done.points["Kühlung"]["unit"], done.wire["Kühlung"]["scale"]) == ("°C", 0.5)


def test_a_workbooks_number_is_not_ambiguous_and_a_cover_sheet_is_passed_over(tmp_path):
    workbook(tmp_path / "a.xlsx", Cover=[["Our list"]], List=ROWS)
    done = Imported(tmp_path / "a.xlsx")
    assert done.wire["Kühlung"]["scale"] == 1.234 and 'not read: "Cover"' in done.said


def test_of_two_lists_in_a_workbook_neither_is_chosen_unasked(tmp_path):
    workbook(tmp_path / "a.xlsx", **{"Holding registers": ROWS, "Input registers": [ROWS[0], [0, "B"]]})
    assert Imported(tmp_path / "a.xlsx").asked == {"--sheet"}
    wire = Imported(tmp_path / "a.xlsx", "--sheet", "1", "--sheet", "input registers").wire
    assert {name: binding["table"] for name, binding in wire.items()} == {"Kühlung": "holding", "B": "input"}


def test_a_merged_scale_holds_for_every_row_beside_it(tmp_path):
    book = workbook(tmp_path / "a.xlsx", List=[*ROWS, [1, "B"], [2, "C"]])
    book["List"].merge_cells("C2:C3")
    book.save(tmp_path / "a.xlsx")
    assert [binding.get("scale") for binding in Imported(tmp_path / "a.xlsx").wire.values()] == [1.234, 1.234, None]


def test_a_formula_without_a_result_is_not_an_empty_cell(tmp_path):
    workbook(tmp_path / "a.xlsx", List=[*ROWS, [1, "B", "=1/10"]])
    assert 'row 3: skipped: its scale, "#formula without a saved result"' in Imported(tmp_path / "a.xlsx").said


def test_a_sheet_that_claims_too_small_a_size_loses_no_row(tmp_path):
    assert Imported(edited(tmp_path, b'ref="A1:D2"', b'ref="A1:A1"')).wire["Kühlung"]["scale"] == 1.234


def _text(content):
    def make(folder):
        (folder / "list.csv").write_bytes(content())
        return folder / "list.csv"

    return make


def _rows_added(rows):
    return lambda folder: edited(folder, b"</sheetData>", rows() + b"</sheetData>")


_CELL = b"<c><v>1</v></c>"
_LAUGHS = b'<!DOCTYPE w [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]><worksheet'
PAST_A_LIMIT = {
    "20 MB": _text(lambda: b"Address,Name\n" + b"\n" * 20_000_000),
    "50,000 filled rows": _text(lambda: b"Address,Name\n" + b"1,a\n" * 4_000_000),
    "100,000 characters": _text(lambda: b"Address,Name\n" + b"," * 19_000_000),
    "100 MB unpacked": _rows_added(lambda: b" " * 100_000_001),
    "too many rows": _rows_added(lambda: (b"<row>" + _CELL + b"</row>") * 200_000),
    "elements in a row": _rows_added(lambda: b"<row>" + b"<c/>" * 2_000_000 + b"</row>"),
    "1 MB in a cell": _rows_added(lambda: b"<row><c><v>" + b"1" * 3_000_000 + b"</v></c></row>"),
    "a sheet ends at row": _rows_added(lambda: b'<row r="4000000000">' + _CELL + b"</row>"),
    "empty rows between": _rows_added(lambda: b'<row ht="9"/>' * 100_001 + b"<row>" + _CELL + b"</row>"),
    "XML entities": lambda folder: edited(folder, b"<worksheet", _LAUGHS),
    "elements of one kind": lambda folder: edited(folder, b"<fill>", b"<fill/>" * 900_000 + b"<fill>", "xl/styles.xml"),
}


_CORNER = b'<row r="1048576"><c r="A1048576"><v>7</v></c><c r="XFD1048576"><v>1</v></c></row>'
_IMPORT_EACH = """
import json, sys
from click.testing import CliRunner
from bridge.cli import fieldbridge
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (300_000_000, 300_000_000))
for path in sys.argv[1:]:
    result = CliRunner().invoke(fieldbridge, ["import", path], catch_exceptions=False)
    print(json.dumps([result.exit_code, result.output]))
"""


def test_within_300_mb_a_list_past_a_limit_is_refused_by_name_and_a_sparse_sheet_is_read(tmp_path_factory):
    paths = [make(tmp_path_factory.mktemp("list")) for make in (*PAST_A_LIMIT.values(), _rows_added(lambda: _CORNER))]
    done = subprocess.run([sys.executable, "-c", _IMPORT_EACH, *paths], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    *refused, sparse = map(json.loads, done.stdout.splitlines())
    for limit, (status, said) in zip(PAST_A_LIMIT, refused, strict=True):
        assert status == 2 and limit in said, said
    assert sparse[0] == 0 and "Holding_7" in sparse[1]
