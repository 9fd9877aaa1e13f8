"""The hand-over files: the EDE lists and the PICS."""

import csv

from bridge.bacnet.export.ede import ede_files
from bridge.bacnet.export.pics import pics_files, writable
from tests.bacnet.bench import UNIT, running, site
from tests.support.virtual_time import virtual


def test_ede_files_follow_layout_2_2_and_no_text_acts_as_a_formula():
    files = ede_files(site(unit="labels: {Leak: '=cmd; +x'}, alarms: {Setpoint: {high: 30, low: -1.5}}"))
    assert list(files) == [f"site_{part}.csv" for part in ("EDE", "StateTexts", "ObjTypes", "Units")]
    ede, texts, types, units = (list(csv.reader(file.decode().splitlines(), delimiter=";")) for file in files.values())
    assert {len(row) for row in ede} == {16} and ede[5][:2] == ["VERSION_OF_LAYOUT", "2.2"]
    assert [row[0][0] for row in ede[:8]] == list("#PVTAV##")
    rows = {row[0]: row for row in ede[8:]}
    assert len(rows) == len(ede) - 8 and rows["unit"][1:5] == ["4005", "unit", "8", "4005"]
    assert ";".join(rows["unit.Setpoint"][1:15]) == "4005;Setpoint;2;2;;;5;35.7;Y;Y;30;-1.5;;62"
    assert [rows["unit.Mode"][13], "Off", "Auto", "Heat"] in texts
    assert rows["unit.Leak"][5] == "'=cmd;' +x"
    assert ["19", "multi-state-value"] in types and ["62", "degree Celsius"] in units


def test_the_pics_claims_password_services_only_with_a_password():
    def claimed(**keywords):
        (text,) = pics_files(site(**keywords)).values()
        return set(text.decode().split("blocks\n\n")[1].split(".\n")[0].split(", "))

    assert claimed(bacnet="password: x", single=True) - claimed() == {"DM-DCC-B", "DM-RD-B", "GW-EO-B"}
    assert {"DS-RPM-B", "DS-COVP-B", "AE-ACK-B", "DM-R-B", "GW-VN-B"} < claimed() and "DM-TS-B" not in claimed()
    assert claimed(unit="trends: [Voltage]") - claimed() == {"T-VMT-I-B", "T-ATR-B"}
    assert [b"(B-GW)" in pics_files(site(keys))["site_PICS.md"] for keys in ("", "password: x")] == [False, True]


@virtual
async def test_the_pics_lists_exactly_the_properties_that_can_be_written():
    async with running(unit="trends: [Voltage]") as bench:
        for it in bench.directory.devices[1].objects.values():
            accepted = set()
            for prop in sorted(it.table, key=lambda prop: prop != 81):
                body = b"\x0c%b\x1a%b\x3e%b\x3f" % (it.key.to_bytes(4), prop.to_bytes(2), b"\x11")
                if (await bench.ws.ask_raw(UNIT, 15, body))[3:] != b"\x91\x02\x91\x28":
                    accepted.add(prop)
            assert accepted == writable(it), it.name
