from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.sim.como import Como
from bridge.sim.framing import FRAMINGS, LostFraming, crc, with_crc
from bridge.sim.hwm import HwmReceiver
from bridge.sim.ild import Ild
from bridge.sim.isobase import IsoBase
from bridge.sim.line import REQUESTS_KEPT, Line
from bridge.sim.lkc1500 import Lkc1500

SET_20 = {
    "modbus-rtu": bytes.fromhex("05 06 0000 0014 8841"),
    "modbus-ascii": b":050600000014E1\r\n",
    "modbus-tcp": bytes.fromhex("1234 0000 0006 05 06 0000 0014"),
}
ECHOED = SET_20["modbus-rtu"]


@pytest.mark.parametrize("protocol", SET_20)
@given(cuts=st.sets(st.integers(1, 30)))
def test_requests_are_answered_however_the_stream_is_cut(protocol, cuts):
    line, stream = Line([Ild()], protocol), SET_20[protocol] * 2
    edges = [0, *sorted(cuts), None]
    assert b"".join(line.exchange(stream[a:b]) for a, b in pairwise(edges)) == stream


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@given(noise=st.binary(max_size=600))
def test_noise_does_not_cost_the_next_request(protocol, noise):
    line = Line([Ild()], protocol)
    line.exchange(noise)
    assert line.exchange(SET_20[protocol]) == SET_20[protocol]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@given(bit=st.integers(0, 63))
def test_corrupt_request_is_ignored(protocol, bit):
    frame = bytearray(SET_20[protocol])
    frame[bit // 8] ^= 1 << bit % 8
    assert Line([Ild()], protocol).exchange(bytes(frame)) == b""


def test_modbus_tcp_gives_up_on_another_protocol():
    with pytest.raises(LostFraming):
        FRAMINGS["modbus-tcp"]().feed(b"GET / HTTP/1.1\r\n")


@pytest.mark.parametrize("make", [Ild, Lkc1500, Como, IsoBase, HwmReceiver])
@given(function=st.sampled_from([3, 4, 6, 8, 16, 43, 66, 68, 100, 105]), data=st.binary(max_size=9))
def test_any_request_gets_a_reply_or_an_exception(make, function, data):
    reply = Line([make(5)]).exchange(with_crc(bytes([5, function]) + data))
    assert crc(reply) == 0 and reply[1] & 0x7F == function


def test_broadcast_is_obeyed_by_all_and_answered_by_none():
    devices = [Ild(1), Lkc1500(2), Ild(3)]
    devices[2].unplug()
    line = Line(devices)
    assert line.exchange(with_crc(bytes.fromhex("00 06 0001 0003"))) == b""
    assert [device.settings[1] for device in devices] == [3, 3, 0]


def test_absent_unplugged_and_wrong_speed_devices_are_silent():
    assert Line([Ild(6)]).exchange(ECHOED) == b""
    assert Line([Ild(baud=9600)], baud=19200).exchange(ECHOED) == b""
    ild = Ild(baud=19200)
    ild.unplug()
    assert Line([ild]).exchange(ECHOED) == Line([ild], "deeterleak").exchange(b"L") == b""
    ild.plug()
    assert Line([ild]).exchange(ECHOED) == ECHOED


def test_two_devices_at_one_address_corrupt_the_reply():
    reply = Line([Como(), Como()]).exchange(bytes.fromhex("01 03 0000 0001 840A"))
    assert reply and crc(reply) != 0


def test_record_of_requests_is_bounded_and_tells_writes():
    line = Line([Ild()], "deeterleak")
    line.exchange(b"Q" * REQUESTS_KEPT + b"RN")
    assert (len(line.requests), line.request_count) == (REQUESTS_KEPT, REQUESTS_KEPT + 2)
    assert [request.frame for request in line.writes] == [b"R"]
