import pytest

from bridge.sim.ild import Ild
from bridge.sim.line import Line
from bridge.sim.lkc1500 import Lkc1500
from tests.sim.asking import ask, read, write


def wet_ild():
    ild = Ild()
    ild.wet(6)
    return ild


def wet_lkc():
    lkc = Lkc1500()
    lkc.wet(75.5)
    return lkc


def status(controller):
    return read(controller, 1, function=4)[0]


def say(controller, command):
    return Line([controller], "deeterleak").exchange(command.encode()).decode()


@pytest.mark.parametrize(
    ("make", "command", "response"),
    [
        (Ild, "05 06 0000 0014 8841", "05 06 0000 0014 8841"),
        (Ild, "05 10 0001 0003 06 0003 0004 0000 BC00", "05 10 0001 0003 D04C"),
        (Lkc1500, "05 03 0000 0005 844D", "05 03 0A 0064 0000 0001 0004 0000 CCF1"),
        (wet_lkc, "05 04 0000 0003 B18F", "05 04 06 0065 001F 02F3 6EB8"),
        (Lkc1500, "05 06 0000 000F C84A", "05 06 0000 000F C84A"),
        (Lkc1500, "05 10 0001 0003 06 0003 0004 0000 BC00", "05 10 0001 0003 D04C"),
    ],
)
def test_worked_rtu_frames(make, command, response):
    assert Line([make()]).exchange(bytes.fromhex(command)) == bytes.fromhex(response)


@pytest.mark.parametrize(
    ("make", "command", "response"),
    [
        (Ild, "05 03 0000 0008 4588", "05 03 10 0014 0000 0001 0004 1401 1401 1401 0000"),
        (wet_ild, "05 04 0001 0003 E04F", "05 04 06 001F 0014 0001"),
    ],
)
def test_worked_rtu_commands_whose_response_the_manual_gives_in_words(make, command, response):
    assert Line([make()]).exchange(bytes.fromhex(command))[:-2] == bytes.fromhex(response)


@pytest.mark.parametrize(
    ("make", "command", "response"),
    [
        (Ild, "05 03 0000 0008 F0", "05 03 10 0014 0000 0001 0004 1401 1401 1401 0000 90"),
        (wet_ild, "05 04 0001 0003 F3", "05 04 06 001F 0014 0001 BD"),
        (Ild, "05 06 0000 0014 E1", "05 06 0000 0014 E1"),
        (Ild, "05 10 0001 0003 06 0003 0004 0000 DA", "05 10 0001 0003 E7"),
        (Lkc1500, "05 03 0000 0005 F3", "05 03 0A 0064 0000 0001 0004 0000 85"),
        (wet_lkc, "05 04 0000 0003 F4", "05 04 06 0065 001F 02F3 78"),
        (Lkc1500, "05 06 0000 000F E6", "05 06 0000 000F E6"),
        (Lkc1500, "05 10 0001 0003 06 0003 0004 0000 DA", "05 10 0001 0003 E7"),
    ],
)
def test_worked_ascii_frames(make, command, response):
    command, response = (f":{text.replace(' ', '')}\r\n".encode() for text in (command, response))
    assert Line([make()], "modbus-ascii").exchange(command) == response


def test_worked_ild_reports_differ_from_the_manual_only_in_owning_up_to_the_leak():
    ild = Ild(sensors=27)
    write(ild, 1, 2, 2, 2)
    ild.wet(6, 13)
    ild.report_number = 0x1A
    # The manual's status 00 contradicts its two leaks; with 10 the checksum BD becomes AD.
    assert say(ild, "L") == "L1A101B0204080000000000000000AD\r"
    ild.dry()
    ild.wet(1, 5)
    ild.report_number = 0x1A
    assert say(ild, "T") == "T1A,10,1B,02,01,05\r"


@pytest.mark.parametrize(("command", "report"), [("L", "L1A1703E8138849\r"), ("T", "T1A,17,03E8,1388\r")])
def test_worked_lkc_reports(command, report):
    lkc = Lkc1500(length=1000)
    lkc.wet(500)
    lkc.report_number = 0x1A
    assert say(lkc, command) == report


def test_deeterleak_ignores_other_capitals_and_answers_anything_else_with_b():
    assert say(Ild(), "NQl\r") == "LC V1.02\rB\rB\r"
    assert say(Lkc1500(firmware=102), "N") == "LKC V1.02\r"


def test_dry_test_reports_end_early_and_the_report_number_wraps():
    lkc = Lkc1500()
    lkc.report_number = 0xFF
    assert say(lkc, "TT") == "TFF,00,0064\rT00,00,0064\r"
    assert say(Ild(), "T") == "T00,00,14,00\r"


def test_latch_outlives_the_leak_until_it_is_reset():
    ild = wet_ild()
    ild.dry(6)
    assert (status(ild), read(ild, 7), say(ild, "T")) == (0x89, [4], "T00,04,14,00\r")
    assert say(ild, "R") == "R\r"
    assert (status(ild), read(ild, 7)) == (0x01, [0])


def test_latch_is_cleared_by_0_and_never_set_by_1():
    lkc = wet_lkc()
    write(lkc, 1, 4)
    lkc.dry()
    assert write(lkc, 4, 0b110) == "done"
    assert read(lkc, 4) == [0b100]
    lkc.refuses_latch_ones = True
    assert (write(lkc, 4, 0b011), write(lkc, 4, 0)) == (3, "done")


def test_latch_sets_again_while_the_leak_lasts():
    ild = wet_ild()
    write(ild, 7, 0)
    ild.dry()
    assert read(ild, 7) == [4]


def test_output_with_a_range_answers_to_those_sensors_alone():
    ild = Ild()
    write(ild, 1, 8, 2, 2, 0x0F0E)
    ild.wet(13, 16)
    assert status(ild) == 0x11
    ild.wet(15)
    assert status(ild) == 0x13


def test_modbus_lists_twelve_leaks_and_the_leak_report_all():
    ild = Ild(sensors=80)
    ild.wet(*range(1, 14), 80)
    assert read(ild, 3, 13, function=4) == [14, *range(1, 13)]
    assert say(ild, "L")[9:29] == "FFF80000000000000001"
    assert say(ild, "T").count(",") == 3 + 12


def test_broken_chain_hides_the_sensors_beyond_and_swaps_the_outputs():
    ild = Ild(sensors=15)
    write(ild, 1, 2)
    ild.wet(11)
    ild.break_chain(10)
    assert (read(ild, 1, 3, function=4), say(ild, "T")) == ([0x103, 10, 0], "T00,21,0A,00\r")
    ild.repair()
    assert read(ild, 1, 4, function=4) == [0x1D, 15, 1, 11]


def test_wrong_sensor_count_is_a_fault():
    ild = Ild(sensors=15)
    write(ild, 0, 14)
    assert status(ild) == 0x101


def test_over_current_ends_the_test_report_at_its_status():
    ild = Ild()
    ild.short_chain()
    assert status(ild) & 0x200
    assert (say(ild, "T"), len(say(ild, "L"))) == ("T00,22\r", 32)


def test_cut_cable_reports_a_fault_and_no_position():
    lkc = wet_lkc()
    lkc.cut_cable()
    assert (read(lkc, 1, 2, function=4), say(lkc, "T")) == ([0x101, 0], "T00,21,0064\r")


def test_controller_in_its_menu_misses_a_leak():
    ild = Ild()
    ild.open_menu()
    ild.wet(6)
    assert status(ild) == 0
    ild.close_menu()
    assert status(ild) == 0x1F


@pytest.mark.parametrize(
    ("make", "pdu", "code"),
    [
        (Ild, "01 0000 0001", 1),
        (Ild, "03 0000 0009", 2),
        (Ild, "04 000F 0002", 2),
        (Ild, "03 0000 0000", 3),
        (Ild, "06 0008 0000", 2),
        (Ild, "06 0000 0051", 3),
        (Ild, "06 0000 0000", 3),
        (Ild, "06 0001 0010", 3),
        (Ild, "06 0004 1501", 3),
        (Ild, "06 0004 0203", 3),
        (Ild, "06 0004 0200", 3),
        (Ild, "06 0007 0008", 3),
        (Ild, "10 0001 0002 04 0001 0010", 3),
        (Ild, "10 0001 0002 02 0001", 3),
        (Lkc1500, "03 0000 0006", 2),
        (Lkc1500, "04 0000 0004", 2),
        (Lkc1500, "06 0000 05DD", 3),
        (Lkc1500, "06 0000 000E", 3),
        (Lkc1500, "06 0001 0008", 3),
    ],
)
def test_refusal_has_the_manuals_code_and_changes_nothing(make, pdu, code):
    controller = make()
    assert ask(controller, pdu) == code
    assert controller.settings == make().settings
