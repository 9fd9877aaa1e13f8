import pytest
from bacpypes3.basetypes import EngineeringUnits

from bridge.core.unit_table import UNITS
from bridge.core.units import unit_named


@pytest.mark.parametrize(
    ("spellings", "unece", "bacnet"),
    [
        (["°C", "degC", "deg C", "ºC", "℃", "Celsius", "[°C]"], "CEL", "degreesCelsius"),
        (["kWh", "kwh", "KWH", "kW h", "kilowatt-hours"], "KWH", "kilowattHours"),
        (["V", "Volts", "volt", "VAC"], "VLT", "volts"),
        (["mA", "ma", "milliamps"], "4K", "milliamperes"),
        (["MW", "megawatts"], "MAW", "megawatts"),
        (["mW"], "C31", "milliwatts"),
        (["m³/h", "m3/h", "m^3/h", "cubic meters per hour"], "MQH", "cubicMetersPerHour"),
        (["m", "metres", "Meters"], "MTR", "meters"),
    ],
)
def test_units_are_known_as_people_spell_them(spellings, unece, bacnet):
    for spelling in spellings:
        unit = unit_named(spelling)
        assert (unit.unece, unit.bacnet) == (unece, getattr(EngineeringUnits, bacnet)), spelling


@pytest.mark.parametrize("text", ["mw", "mWh", "S", "furlongs", "-"])
def test_a_unit_that_could_be_misread_stays_text(text):
    unit = unit_named(text)
    assert (unit.symbol, unit.unece, unit.bacnet) == (text, None, None)


def test_every_symbol_names_its_own_unit():
    assert [unit_named(row[0]).symbol for row in UNITS] == [row[0] for row in UNITS]
