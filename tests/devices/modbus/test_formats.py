"""The rarer formats: each against its maker's description, and against the simulator's own encoder."""

import struct
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.core.model import PointDef, PointType
from bridge.core.reading import Quality
from bridge.devices.modbus.codec import Codec, DoesNotFit
from bridge.schema.model.binding import RegisterBinding
from bridge.schema.parsing.problems import FileError
from bridge.sim.encoding import number_in, with_date, with_number
from tests.devices.bench import bench, site_with
from tests.devices.modbus.test_codec import ORDERS, read
from tests.support.virtual_time import virtual

BERLIN = ZoneInfo("Europe/Berlin")
QUICK = settings(max_examples=25)
SIX = ["year", "month", "day", "hour", "minute", "second"]
PACKED = ["year/month", "day/hour", "minute/second"]


def binding_of(**keys):
    return RegisterBinding(table="holding", address=0, **keys)


def dates(zone=UTC, **keys):
    return Codec(binding_of(**keys), PointDef(name="It", type=PointType.DATETIME), zone=zone)


@pytest.mark.parametrize(
    ("data", "binding", "value"),
    [
        # Chipkin's note on MOD10: the first register counts ones, the second ten thousands.
        ("0002 0003", {"format": "mod10000", "word_order": "little"}, 30_002),
        ("04D2 162E", {"format": "mod10000"}, 12_345_678),
        ("0001 0000 270F", {"format": "mod10000", "length": 3}, 100_009_999),
        ("FB2E E9D2", {"format": "signed-mod10000"}, -12_345_678),
        ("FB2E E9D2", {"format": "mod10000"}, "no_data"),
        ("0000 2710", {"format": "mod10000"}, "no_data"),
        ("8000 8000", {"format": "signed-mod10000"}, "no_data"),
        ("FFFF FFFF", {"format": "signed-mod10000", "invalid": [0xFFFFFFFF]}, "no_data"),
        ("0001 0000", {"format": "mod10000", "invalid": [65_536]}, 10_000),
        # IEEE 754's binary16.
        ("3C00", {"format": "float16"}, 1),
        ("C000", {"format": "float16"}, -2),
        ("7BFF", {"format": "float16"}, 65504),
        ("0001", {"format": "float16"}, 2**-24),
        ("7C00", {"format": "float16"}, "no_data"),
        ("7E00", {"format": "float16"}, "no_data"),
        ("8020", {"format": "sign-magnitude16"}, -32),
        ("8000", {"format": "sign-magnitude16"}, 0),
        ("8001 0000", {"format": "sign-magnitude32", "scale": 0.5}, -32768),
        ("7FFF FFFF", {"format": "sign-magnitude32"}, 2**31 - 1),
    ],
)
def test_registers_give_the_number_that_they_stand_for(data, binding, value):
    assert read(data, **binding) == value


WHOLE = [{"format": f"sign-magnitude{bits}"} for bits in (16, 32, 64)]
WHOLE += [{"format": name, "length": n} for name in ("mod10000", "signed-mod10000") for n in (2, 3, 4)]


@settings(max_examples=100)
@given(st.sampled_from(WHOLE), st.sampled_from(ORDERS), st.data())
def test_the_gateway_and_the_simulator_agree_on_every_whole_number(keys, order, data):
    binding = binding_of(**keys, word_order=order[0], byte_order=order[1])
    codec = Codec(binding, PointDef(name="It", type=PointType.INT))
    low, high = binding.raw_bounds
    value = data.draw(st.integers(low, high))
    words = with_number(binding, 0, [0] * binding.words, value)
    assert codec.encode(value) == struct.pack(f">{len(words)}H", *words)
    assert codec.decode(codec.encode(value)) == (value, Quality.GOOD)
    assert number_in(binding, 0, words) == value
    for beyond in (low - 1, high + 1):
        with pytest.raises(DoesNotFit):
            codec.encode(beyond)


@QUICK
@given(st.integers(0, 1), st.integers(1, 30), st.integers(0, 1023))
def test_a_float16_is_its_sign_exponent_and_fraction(sign, exponent, fraction):
    data = (sign << 15 | exponent << 10 | fraction).to_bytes(2)
    value = (-1) ** sign * 2.0 ** (exponent - 15) * (1 + fraction / 1024)
    codec = Codec(binding_of(format="float16"), PointDef(name="It", type=PointType.FLOAT))
    assert codec.decode(data) == (value, Quality.GOOD)
    assert codec.encode(value) == data


@pytest.mark.parametrize(
    ("data", "keys", "moment"),
    [
        # Schneider Electric's DATETIME: 1 July 2024, a Monday, at 14:30:15.250 in summer time.
        ("0018 0741 8E1E 3B92", {"format": "iec870-5"}, "2024-07-01T12:30:15.250Z"),
        ("0018 0741 8E9E 3B92", {"format": "iec870-5"}, None),
        ("0000 0000 0000 0000", {"format": "iec870-5"}, None),
        ("0018 0A1B 821E 0000", {"format": "iec870-5"}, "2024-10-27T00:30Z"),
        ("0018 0A1B 021E 0000", {"format": "iec870-5"}, "2024-10-27T01:30Z"),
        ("07E8 0001 001F 0017 003B 003A", {"format": "datetime", "fields": SIX}, "2024-01-31T22:59:58Z"),
        ("0018 0002 001E 0000 0000 0000", {"format": "datetime", "fields": SIX}, None),
        ("2401 3123 5958", {"format": "bcd-datetime", "fields": PACKED}, "2024-01-31T22:59:58Z"),
        ("2401 3123 595A", {"format": "bcd-datetime", "fields": PACKED}, None),
        ("0119 640B", {"format": "datetime", "fields": ["month/day", "year-1900/hour"]}, "2000-01-25T10:00Z"),
    ],
)
def test_a_date_is_read_from_its_parts_in_the_zone_of_the_device(data, keys, moment):
    expected = (datetime.fromisoformat(moment), Quality.GOOD) if moment else (None, Quality.NO_DATA)
    assert dates(BERLIN, **keys).decode(bytes.fromhex(data)) == expected


DATES = [{"format": "iec870-5"}]
DATES += [{"format": name, "fields": fields} for name in ("datetime", "bcd-datetime") for fields in (SIX, PACKED)]


@QUICK
@given(st.sampled_from(DATES), st.integers(946_684_800, 4_102_444_799), st.binary(min_size=12, max_size=12))
def test_dates_make_the_round_trip_and_no_bytes_raise(keys, seconds, noise):
    moment = datetime.fromtimestamp(seconds, UTC)
    codec = dates(**keys)
    words = with_date(binding_of(**keys), moment)
    assert codec.encode(moment) == struct.pack(f">{len(words)}H", *words)
    assert codec.decode(codec.encode(moment)) == (moment, Quality.GOOD)
    assert codec.decode(noise[: 2 * len(words)])[1] in (Quality.GOOD, Quality.NO_DATA)


def test_a_year_that_would_read_as_another_is_not_written():
    with pytest.raises(DoesNotFit, match="2000 to 2099"):
        dates(format="datetime", fields=PACKED).encode(datetime(1999, 1, 1, tzinfo=UTC))


@virtual
async def test_enron_registers_are_counted_in_32_bits_beside_16_bit_ones(model_of, simulated):
    model = model_of(
        Short=("type: int", "table: holding, address: 3001"),
        Flow=("type: float", "table: holding32, address: 7001, format: float32"),
        Limit=("type: float, access: write", "table: holding32, address: 7002, format: float32"),
    )
    device = simulated(model)
    device.set("Flow", 230.1)
    async with bench(model, device) as rig:
        await rig.write("Limit", 1.5)
        assert rig["Flow", "Limit"] == (230.1, 1.5)
        assert rig.qualities() == {"good"}
        assert (3, 7001, 2) in rig.wire.reads
        assert rig.wire.writes == ["06 1b 5a 3f c0 00 00"]


@pytest.mark.parametrize(
    ("kind", "register", "words"),
    [
        ("int", "address: 0, format: mod10000, length: 5", "2, 3 or 4 registers"),
        ("int", "address: 0, length: 2", "length is for string and mod10000"),
        ("int", "address: 0, format: iec870-5", "needs a point of the type datetime"),
        ("datetime", "address: 0, format: datetime", "go with fields"),
        ("datetime", "address: 0, format: datetime, fields: [year, mont, day]", 'did you mean "month"'),
        ("datetime", "address: 0, format: datetime, fields: [year, day]", "year, month and day"),
        ("int", "addresses: [1, 1], format: uint32", "2 different addresses"),
        ("int", "address: 3, addresses: [1, 5], format: uint32", "not both"),
        ("int", "format: uint32", "address"),
        ("int", "address: 0, confirm: 5", "goes with counter"),
        ("bool", "address: 0, counter: true", "counter is for int and float"),
        ("int", "address: 0, valid_if: {table: input, address: 0, bit: 1, equals: 2}", "never 2"),
        ("int", "address: 0, valid_if: {table: input, address: 0, scale: 2}", "without scale"),
    ],
)
def test_check_refuses_keys_that_mean_nothing_together(model_of, kind, register, words):
    with pytest.raises(FileError, match=words):
        site_with(model_of(It=(f"type: {kind}", f"table: holding, {register}")))
