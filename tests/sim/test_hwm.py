import pytest

from bridge.sim.framing import crc, with_crc
from bridge.sim.hwm import HwmReceiver
from bridge.sim.line import Line
from bridge.sim.radio import Message, Transmitter
from tests.sim.asking import Clock, ask, read, write


def send(line, frame):
    return line.exchange(with_crc(bytes.fromhex(frame)))[:-2]


def test_worked_crc():
    assert crc(bytes.fromhex("02 B4 69 02 00 00 15 94")).to_bytes(2, "little") == bytes.fromhex("4A 1F")


@pytest.mark.parametrize(("unit", "frame", "address"), [(0x1001, "00 42 1001 04", 4), (0x1010, "00 42 1010 0A", 10)])
def test_worked_broadcast_66_moves_only_the_receiver_that_it_names(unit, frame, address):
    named, other = HwmReceiver(1, unit_id=unit), HwmReceiver(2, unit_id=0x2000)
    assert send(Line([named, other]), frame) == b""
    assert (named.address, other.address) == (address, 2)


def test_worked_broadcast_68_leaves_the_receiver_deaf_at_the_old_speed():
    receiver = HwmReceiver(baud=4800)
    line = Line([receiver], baud=4800)
    send(line, "00 44 1001 04B0 01 01")
    assert receiver.baud == 4800
    assert send(line, "00 44 1001 4B00 01 01") == b""
    assert send(line, "01 03 1000 0001") == b""
    assert send(Line([receiver], baud=19200, format="8N1"), "01 03 1000 0001") == b""
    assert send(Line([receiver], baud=19200, format="8E1"), "01 03 1000 0001") == bytes.fromhex("01 03 02 0222")


@pytest.mark.parametrize(
    ("request_", "channel", "size", "address"),
    [
        ("0310 0040", 1, 128, "0001 002A 0022"),
        ("0350 0040", 9, 128, "0001 002A 0022"),
        ("0390 0040", 17, 128, "0001 002A 0022"),
        ("03D0 0040", 25, 128, "0001 002A 0022"),
        ("1010 0030", 1, 96, "0001 2A22"),
    ],
)
def test_worked_reads(request_, channel, size, address):
    receiver = HwmReceiver(10)
    receiver.program(channel, 76322)
    reply = send(Line([receiver]), f"0A 03 {request_}")
    assert reply.startswith(bytes([10, 3, size]) + bytes.fromhex(address)) and len(reply) == 3 + size


@pytest.mark.parametrize(
    "frame", ["04 10 0310 0008 10 0000 00C8 0022" + " 0000" * 5, "04 10 1010 0006 0C 0000 C822" + " 0000" * 4]
)
def test_worked_writes_program_a_slot_and_leave_zeros(frame):
    receiver = HwmReceiver(4)
    assert send(Line([receiver]), frame) == bytes.fromhex(frame)[:6]
    assert read(receiver, 22000, 14) == [0, 51234, *[0] * 8, 0xFFC0, 0, 0xFFC0, 0]


def test_misprinted_write_and_function_6_are_refused():
    receiver = HwmReceiver()
    assert ask(receiver, "10 1010 0005 0C 0000 C822" + " 0000" * 4) == 3
    assert [ask(receiver, pdu) for pdu in ("06 0310 0001", "04 0310 0001", "42 1001 04")] == [1, 1, 1]
    assert [write(receiver, *each) for each in ((784, 256), (4112, 256), (4096, 1), (22006, 1))] == [3, 3, 2, 2]


def test_programming_the_address_alone_resets_the_data_to_ff():
    receiver = HwmReceiver()
    receiver.install(2, Transmitter(7, "pulse"))
    receiver.transmit()
    assert write(receiver, 792, 0x00, 0xD4, 0x32) == "done"
    assert read(receiver, 4118, 6) == [0, 54322, 0xFF, 0xFF, 0xFFFF, 0xFF]


@pytest.mark.parametrize(
    ("channel", "starts"), [(32, (0x0408, 0x10CA, 0x1A00, 0x57E0)), (255, (0x0B00, 0x1604, 0x35E0, 0x65D0))]
)
def test_one_message_shows_in_all_four_maps(channel, starts):
    clock = Clock()
    receiver = HwmReceiver(clock=clock)
    receiver.program(channel, 0x012A22)
    receiver.hear(Message(0x012A22, 0x82, 0x82, bytes.fromhex("0032 0094")))
    clock.now = 300
    narrow, wide = [1, 0x2A, 0x22, 0x82, 0, 0x32, 0, 0x94], [1, 0x2A22, 0x82, 0, 0x3200, 0x94]
    assert read(receiver, starts[0], 8) == narrow
    assert read(receiver, starts[1], 6) == wide
    assert read(receiver, starts[2], 17) == [*narrow, 0x82, 9, 4, 1, 44, 0x41, 0xC8, 0, 0]
    assert read(receiver, starts[3], 12) == [*wide, 0x82, 9, 4, 300, 0x41C8, 0]


@pytest.mark.parametrize(("firmware", "maps"), [(7, 1), (8, 2), (9, 2), (10, 5)])
def test_firmware_decides_the_maps(firmware, maps):
    receiver = HwmReceiver(firmware=firmware)
    answers = [read(receiver, start) for start in (784, 4096, 5649, 21984, 3010)]
    assert answers == [[0], [546], [0x22], [546], [17140]][:maps] + [2] * (5 - maps)


@pytest.mark.parametrize(("channels", "id2"), [(32, 1), (255, 2)])
def test_maps_end_with_the_last_channel(channels, id2):
    receiver = HwmReceiver(channels=channels)
    assert read(receiver, 21987) == read(receiver, 5652) == [id2]
    for start, stride in ((784, 8), (4112, 6), (5664, 32), (22000, 16)):
        last = start + stride * channels - 1
        assert isinstance(read(receiver, last), list) and read(receiver, last, 2) == 2


@pytest.mark.parametrize(("firmware", "blank"), [(9, 0), (10, 0xFF)])
def test_power_cycle_keeps_the_transmitters_and_loses_their_data(firmware, blank):
    receiver = HwmReceiver(firmware=firmware)
    receiver.install(1, Transmitter(7, "pulse", 34562))
    receiver.transmit()
    assert read(receiver, 788, 3) == [0x00, 0x87, 0x02]
    receiver.power_cycle()
    assert read(receiver, 784, 8) == [0, 0, 7, *[blank] * 5]


@pytest.mark.parametrize(
    ("kind", "fields", "code", "status", "data"),
    [
        ("pulse", {"value": 2311253, "first_flag": True, "low_battery": True}, 0x81, 0x90, "234455 90"),
        ("pulse", {"value": 1122867 + 2**24}, 0x81, 0, "112233"),
        ("temperature", {"value": 25}, 0x82, 0, "0032 0090"),
        ("temperature", {"value": -1, "second": -16}, 0x82, 0, "0FFE 0FE0"),
        ("temperature", {"value": 26, "probe_fault": True}, 0x82, 0, "8034"),
        ("temperature", {"value": -8, "second": -30.5, "pt100": True}, 0x82, 0, "7FF0 7FC3"),
        ("humidity", {"value": 20.57, "second": 44.98}, 0x83, 0, "0544 17A9"),
        ("analogue", {"value": 1023}, 0x85, 0, "03FF"),
        ("contact", {"value": 2311253, "second_flag": True}, 0x87, 0x20, "234455"),
        ("alarm", {"value": 2311253, "first_flag": True}, 0x88, 0x10, "234455"),
        ("legionella", {"value": 24.1, "first_flag": True, "flow_fault": True}, 0x7A, 0x18, "00F1"),
        ("legionella", {"value": -6.4, "second_flag": True}, 0x7A, 0x20, "8040"),
        ("legionella", {"value": -1.1, "probe_fault": True}, 0x7A, 0x40, "800B"),
        ("legionella", {"value": -31}, 0x7A, 0, "8136"),
        ("voltage", {"value": 1.22, "second": 6.1}, 0xF1, 0x40, "0064 01F4"),
        ("pressure", {"value": 25.6}, 0xF2, 0, "0100"),
        ("flow", {"value": 2311253}, 0xF2, 0, "234455 90"),
    ],
)
def test_transmitters_send_the_manuals_worked_values(kind, fields, code, status, data):
    message = Transmitter(1, kind, **fields).send()
    assert (message.type, message.status & 0xF8) == (code, status)
    assert message.data.startswith(bytes.fromhex(data))


def test_message_counter_wraps_without_touching_the_signal():
    transmitter = Transmitter(1, "pulse", signal=10, counter=15)
    assert [transmitter.send().data[3] for _ in range(2)] == [0xAF, 0xA0]
