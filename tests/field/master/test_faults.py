"""Replies that are late, doubled, cut, split, corrupt or somebody else's."""

import struct
from asyncio import create_task, get_running_loop, sleep
from itertools import pairwise

import pytest

from bridge.field import CorruptReply, DeeterLeakCommand, Line, NoAnswer, PollClass, PollItem, ReadLimits
from tests.field.rig import (
    MODBUS,
    Cable,
    Deeter,
    Device,
    Exceptional,
    Watcher,
    cut,
    doubled,
    flipped,
    holding,
    late,
    line,
    lost,
    noisy,
    running,
    sound,
    split,
    wants,
    wrap,
)
from tests.support.virtual_time import now, virtual

APART = ReadLimits(max_gap=0)
CHARACTER = 10 / 19200
FAULTS = {
    "lost": lost,
    "just late": late(1.02),
    "late": late(1.3),
    "two timeouts late": late(2.3),
    "very late": late(15),
    "doubled at once": doubled(0),
    "doubled after the next request": doubled(0.008),
    "doubled much later": doubled(1.5),
    "cut": cut(2),
    "corrupt": flipped(4),
    "corrupt at its start": flipped(0),
    "acknowledged, then answered": Exceptional(5, then_answers=0.1),
    "given up by a gateway, then answered": Exceptional(11, then_answers=0.1),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("protocol", MODBUS)
@virtual
async def test_neither_register_ever_shows_the_others_number(protocol, fault):
    for before in range(4):
        device = Device(5, {0: 111, 10: 222})
        station = Watcher(5, wants([0, 10]), poll=0.25, limits=APART)
        device.faults += [sound] * before + [FAULTS[fault]]
        async with running(Cable(device), station, protocol=protocol):
            await sleep(30 if fault == "very late" else 5)
            assert station.ever(0) <= {111, "stale", "offline"} and station.ever(10) <= {222, "stale", "offline"}
            assert station.shown == {0: 111, 10: 222}


@pytest.mark.parametrize("mute", [False, True], ids=["refuses", "ignores"])
@virtual
async def test_device_that_answers_only_reads_of_one_length_gets_back_in_sync(mute):
    device = Device(5, {0: 111, 10: 222}, lacks=[1, 11], functions=[3], mute=mute)
    station = Watcher(5, wants([0, 10]), limits=APART)
    async with running(Cable(device), station):
        for n in range(1, 5):
            device.faults += [sound] * n + [late(1.02)]
            await sleep(3)
            device.values = {0: 111 + n, 10: 222 + n}
            await sleep(30)
            assert station.shown == device.values
    assert all(isinstance(value, str) or value < 200 for value in station.ever(0))
    assert all(isinstance(value, str) or value > 200 for value in station.ever(10))


@virtual
async def test_registers_that_truly_hold_the_same_number_cost_no_extra_requests():
    device = Device(5, {0: 0, 10: 0})
    station = Watcher(5, wants([0, 10]), limits=APART)
    cable = Cable(device)
    async with running(cable, station):
        await sleep(10.5)
        assert len(cable.reads(5, since=0.9)) == 20
        device.values[10] = 1
        await sleep(1)
        assert (station.shown, station.link) == ({0: 0, 10: 1}, (True, 0, 0))


@virtual
async def test_reply_held_up_by_a_stall_of_the_loop_is_not_given_to_the_next_request():
    device = Device(5, {0: 111, 10: 222})
    station = Watcher(5, wants([0, 10]), limits=APART)
    async with running(Cable(device), station):
        for offset in range(30):
            await sleep(1 + offset / 1000)
            get_running_loop().stall(1.5)
        await sleep(2)
    assert station.ever(0) <= {111, "stale"} and station.ever(10) <= {222, "stale"}
    assert station.shown == {0: 111, 10: 222}


@pytest.mark.parametrize("protocol", MODBUS)
@virtual
async def test_reply_counts_though_it_comes_in_pieces_or_among_noise_and_foreign_frames(protocol):
    foreign = wrap(protocol, 6, bytes.fromhex("03 02 00de"), 999)
    device = Device(5)
    device.faults += [split(0.02, 1), noisy(b"\x00"), noisy(b"\xff\x05\x03", b"\x00\xff"), noisy(foreign)]
    async with Line(line(protocol), opener=Cable(device)) as bare:
        for address in range(4):
            assert await bare.turn(5).read(holding(address)) == bytes([0x50, address])


@virtual
async def test_frame_after_a_stray_zero_is_found_at_every_address():
    devices = [Device(unit, {0: 111}) for unit in range(1, 248)]
    async with Line(line(), opener=Cable(*devices)) as bare:
        for device in devices:
            device.faults.append(noisy(b"\x00"))
            assert await bare.turn(device.unit).read(holding(0)) == b"\x00\x6f"


@pytest.mark.parametrize(
    ("unit", "pdu"),
    [(6, "03 04 0001 0002"), (5, "04 04 0001 0002"), (5, "03 02 0001"), (5, "03 06 0001 0002 0003"), (5, "84 02")],
    ids=["unit", "function", "too few", "too many", "another's exception"],
)
@pytest.mark.parametrize("protocol", MODBUS)
@virtual
async def test_sound_frame_that_does_not_fit_the_request_is_no_answer(protocol, unit, pdu):
    device = Device(5)
    device.faults.append(lambda _: [(0, wrap(protocol, unit, bytes.fromhex(pdu), 1))])
    async with Line(line(protocol), opener=Cable(device)) as bare:
        with pytest.raises(CorruptReply):
            await bare.turn(5).read(holding(0, 2))


@pytest.mark.parametrize("missing", [1, 4, 13])
@pytest.mark.parametrize("apart", [True, False])
@virtual
async def test_cut_modbus_tcp_reply_is_not_filled_up_by_an_earlier_one(missing, apart):
    earlier = wrap("modbus-tcp", 6, bytes.fromhex("03 04 dead beef"), 1)
    device = Device(5)
    device.faults += [sound, lambda frame: [(0, frame[:-missing]), (0.01, earlier)]]
    if not apart:
        # A frame that arrives at once, whole and to the byte, cannot be told from a true one.
        missing = min(missing, 12)
        device.faults[1] = lambda frame: [(0, frame[:-missing] + earlier)]
    station = Watcher(5, wants(range(10)))
    async with running(Cable(device), station, protocol="modbus-tcp"):
        await sleep(3)
    assert station.ever(9) == {0x5009} and station.ever(8) == {0x5008}


@virtual
async def test_extra_read_that_a_gateway_gives_up_and_then_answers_is_only_a_failed_exchange():
    device = Device(5)
    device.faults += [lost, sound, Exceptional(11, then_answers=0.001)]
    async with Line(line(), opener=Cable(device)) as bare:
        for address, failure in ((0, NoAnswer), (10, CorruptReply)):
            with pytest.raises(failure):
                await bare.turn(5).read(holding(address, 2))
        await sleep(3)
        assert await bare.turn(5).read(holding(10, 2)) == bytes.fromhex("500a 500b")


@virtual
async def test_damaged_reply_does_not_cost_a_whole_timeout():
    device = Device(5)
    device.faults.append(flipped(4))
    async with Line(line(), opener=Cable(device)) as bare:
        with pytest.raises(CorruptReply):
            await bare.turn(5).read(holding(0))
        assert now() < 0.1


@pytest.mark.parametrize(("baud", "format", "gap"), [(9600, "8E1", 3.5 * 11 / 9600), (115200, "8N1", 0.00175)])
@virtual
async def test_line_is_silent_for_three_and_a_half_characters_before_a_request(baud, format, gap):
    heard = []

    class Timed(Cable):
        def deliver(self, data):
            heard.append(now())
            super().deliver(data)

    cable = Timed(Device(5))
    async with running(cable, Watcher(5, wants([0]), poll=0.001), baud=baud, format=format):
        await sleep(0.5)
    silences = [sent - reply for reply, (sent, _, _) in zip(heard, cable.requests[1:], strict=False)]
    assert len(silences) > 10 and gap <= min(silences) <= max(silences) < gap + 1e-5


@virtual
async def test_broadcasts_are_kept_apart_by_the_turnaround():
    cable = Cable(Device(5))
    async with Line(line(), opener=cable) as bare:
        await bare.broadcast(bytes.fromhex("42 1001 04"))
        await bare.broadcast(bytes.fromhex("44 1001 4b00 01 01"))
        await bare.turn(5).read(holding(0))
    assert [unit for _, unit, _ in cable.requests] == [0, 0, 5]
    assert all(b[0] - a[0] >= 0.2 + 7 * CHARACTER for a, b in pairwise(cable.requests))


@virtual
async def test_timeout_allows_for_a_long_frame_on_a_slow_line():
    async with Line(line(baud=1200, timeout=0.1), opener=Cable(Device(5, think=0.09))) as bare:
        assert len(await bare.turn(5).read(holding(0, 125))) == 250
        assert now() > 2


@virtual
async def test_timeout_and_pause_can_be_set_for_one_device():
    cable = Cable(Device(1), Device(2, think=0.5))
    stations = [Watcher(1, wants([0]), poll=0.01), Watcher(2, wants([0]), timeout=0.6, pause=0.1)]
    async with running(cable, *stations, timeout=0.1):
        await sleep(10)
    assert stations[1].link == (True, 0, 0)
    for before, slow, after in zip(cable.requests, cable.requests[1:], cable.requests[2:], strict=False):
        if slow[1] == 2:
            assert slow[0] - before[0] >= 0.1 and after[0] - slow[0] >= 0.6


@virtual
async def test_line_that_never_falls_silent_is_not_talked_over(log):
    async def babble():
        for _ in range(8000):
            cable.deliver(b"\x55")
            await sleep(0.001)

    cable = Cable(Device(5, {0: 111}))
    station = Watcher(5, wants([0]))
    async with running(cable, station):
        await sleep(0.5)
        await create_task(babble())
        assert (len(cable.requests), station.shown) == (1, {0: "offline"})
        await sleep(12)
        assert station.shown == {0: 111} and "corrupt answers" in log[2]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@pytest.mark.parametrize("echo", ["auto", "on"])
@virtual
async def test_through_an_adapter_that_echoes_reads_and_writes_work(protocol, echo):
    device = Device(5, {0: 111})
    async with Line(line(protocol, echo=echo), opener=Cable(device, echoes=True)) as bare:
        await bare.turn(5).write_registers(1, b"\x00\x07")
        assert await bare.turn(5).read(holding(0, 2)) == b"\x00\x6f\x00\x07"
    assert device.writes == [bytes.fromhex("06 0001 0007")]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@pytest.mark.parametrize("neighbour_first", [False, True])
@virtual
async def test_through_an_adapter_that_echoes_a_write_to_a_dead_device_fails(protocol, neighbour_first):
    async with Line(line(protocol), opener=Cable(Device(1), echoes=True)) as bare:
        if neighbour_first:
            await bare.turn(1).read(holding(0))
        for attempt in (lambda turn: turn.write_registers(1, b"\x00\x07"), lambda turn: turn.echo()):
            with pytest.raises(NoAnswer):
                await attempt(bare.turn(5))
        with pytest.raises(NoAnswer):
            await bare.turn(6).write_coils(1, [True])


@pytest.mark.parametrize("echoes", [False, True])
@pytest.mark.parametrize("count", [1, 2, 3, 8])
@virtual
async def test_reply_that_begins_with_the_bytes_of_its_request_is_not_taken_for_an_echo(count, echoes):
    # A read looks like the start of its reply where the address's high byte equals the reply's byte count.
    for address in range(2 * count << 8, (2 * count + 1) << 8, 1 if count == 1 else 51):
        data = (wrap("modbus-rtu", 5, struct.pack(">BHH", 3, address, count))[3:] + bytes(16))[: 2 * count]
        device = Device(5, enumerate(struct.unpack(f">{count}H", data), address))
        async with Line(line(), opener=Cable(device, echoes=echoes)) as bare:
            assert await bare.turn(5).read(holding(address, count)) == data
            assert bare.wire.echoes is echoes


@pytest.mark.parametrize("address", [0, 0x0200])
@virtual
async def test_echo_that_comes_byte_by_byte_does_not_cut_the_wait_for_a_slow_device_short(address):
    class Bytewise(Cable):
        def deliver(self, data):
            for byte in data:
                super().deliver(bytes([byte]))

    async with Line(line(), opener=Bytewise(Device(5, {address: 111}, think=0.3), echoes=True)) as bare:
        assert await bare.turn(5).read(holding(address)) == b"\x00\x6f"


@virtual
async def test_echo_with_a_stray_zero_is_not_the_reply_of_a_dead_device():
    class Noisy(Cable):
        def deliver(self, data):
            super().deliver(data + b"\0")

    async with Line(line(), opener=Noisy(echoes=True)) as bare:
        for _ in range(4):
            with pytest.raises((NoAnswer, CorruptReply)):
                await bare.turn(5).read(holding(0x0400, 2))


@virtual
async def test_late_reply_that_comes_ahead_of_the_echo_does_not_hide_that_the_adapter_echoes():
    device = Device(5)
    cable = Cable(device, echoes=True)
    async with Line(line(), opener=cable) as bare:
        device.faults.append(lost)
        with pytest.raises(NoAnswer):
            await bare.turn(5).read(holding(0))
        cable.hang_up()
        device.dead = True
        get_running_loop().call_later(0.003, cable.deliver, wrap("modbus-rtu", 5, bytes.fromhex("03 02 5000")))
        await bare.turn(5).read(holding(0))
        with pytest.raises((NoAnswer, CorruptReply)):
            await bare.turn(5).write_registers(1, b"ab")


@pytest.mark.parametrize("echoes", [False, True])
@pytest.mark.parametrize("fault", [fault for fault in FAULTS if "then answered" not in fault])
@virtual
async def test_deeterleak_shows_only_true_reports(fault, echoes):
    device = Deeter()
    station = Watcher(
        None, [PollItem(DeeterLeakCommand("L", 14), PollClass.ALARM)], poll=0.25, identity=DeeterLeakCommand("N")
    )
    device.faults += [sound, sound, sound, FAULTS[fault], noisy(b"L\x00", b"\xff"), split(0.01)]
    async with running(Cable(device, echoes=echoes), station, protocol="deeterleak"):
        await sleep(30 if fault == "very late" else 5)
    assert {value[1:] for value in station.ever("L") - {"stale", "offline"}} == {device.report}
    assert station.shown["L"][1:] == device.report


@virtual
async def test_deeterleak_version_with_a_changed_digit_is_not_believed():
    device = Deeter()
    device.faults.append(flipped(7))
    async with Line(line("deeterleak"), opener=Cable(device)) as bare:
        with pytest.raises(CorruptReply):
            await bare.turn(None).read(DeeterLeakCommand("N"))
        assert await bare.turn(None).read(DeeterLeakCommand("N")) == b"LC V1.02"


@virtual
async def test_deeterleak_reset_is_confirmed_neither_by_its_echo_nor_by_an_earlier_reset():
    device = Deeter()
    async with Line(line("deeterleak"), opener=Cable(device, echoes=True)) as bare:
        device.faults += [late(1.02), sound, lost]
        for _ in range(2):
            with pytest.raises(NoAnswer):
                await bare.turn(None).read(DeeterLeakCommand("R"))
    assert device.writes == [b"R", b"R"]


@virtual
async def test_trace_logs_each_frame_and_the_status_keeps_the_latest(log):
    async with running(Cable(Device(5, {0: 20})), Watcher(5, wants([0])), trace=True) as bus:
        await sleep(0.5)
    assert "cellar > 05 03 00 00 00 01 85 8e  (address 5: read holding 0)" in log
    assert [(frame.sent, str(frame.meaning)) for frame in bus.status.frames] == [
        (True, "address 5: read holding 0"),
        (False, "address 5: read holding 0: answered"),
    ]
