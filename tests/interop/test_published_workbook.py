"""Victron's workbook, which takes seconds to read."""

from tests.commission.lists import Imported, published

VICTRON = ("--address-base", "0", "--scale", "divide", "--word-order", "big")


def test_victron_workbook_leaves_all_three_open():
    assert Imported(published("victron-gx.xlsx")).asked == {"--address-base", "--scale", "--word-order"}


def test_victron_workbook_accounts_for_every_row():
    done = Imported(published("victron-gx.xlsx"), *VICTRON)
    points, wire = done.points, done.wire
    at = {binding["address"]: name for name, binding in wire.items()}
    assert wire[at[840]] == {"table": "holding", "address": 840, "format": "uint16", "scale": 0.1}
    assert points[at[840]]["unit"] == "V"
    assert (points[at[806]]["states"], points[at[806]]["access"]) == ({0: "Open", 1: "Closed"}, "write")
    assert wire[at[800]]["length"] == 6 and wire[at[845]]["scale"] == -0.1
    assert len(points) + done.said.count(": skipped: ") == 1002
    assert {point["bacnet"] for point in points.values()} == set(range(1, len(points) + 4)) - {97, 98, 99}
