"""What `fieldbridge registers` makes of the words that it has read."""

from bridge.commission.raw_registers import candidates, tables_of
from bridge.field import Table


def test_registers_shows_and_finds_the_rarer_formats():
    found = {at: bytes.fromhex(word) for at, word in enumerate(["0018", "0741", "8E1E", "3B92", "04D2", "162E"])}
    cells = {cell for table in tables_of(found, Table.HOLDING, "big") for row in table for cell in row}
    assert {"2024-07-01 14:30:15", "12345678", "-3614"} <= cells
    best = candidates(found, Table.HOLDING, 12_345_678)[0]
    assert best.binding == {"table": "holding", "address": 4, "format": "mod10000", "length": 2}


def test_registers_shows_and_finds_enron_registers():
    found = {7001: bytes.fromhex("4366199A"), 7002: bytes(4)}
    assert tables_of(found, Table.HOLDING32, "big")[0][1][:3] == ["7001", "4366199A", "230.1"]
    best = candidates(found, Table.HOLDING32, 230)[0]
    assert best.binding == {"table": "holding32", "address": 7001, "format": "float32"}
