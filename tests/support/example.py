"""A small model with one point of each kind, and a site with one such device."""

import textwrap

from tests.support.sites import core_of, site_of

MODEL = """
name: example-unit
manufacturer: Example
points:
  Voltage:  {type: float, unit: V, bacnet: 1, description: Supply voltage}
  Setpoint: {type: float, unit: °C, range: [5, 35], access: write, bacnet: 2}
  Mode:     {type: enum, states: {0: Off, 1: Heat, 4: Auto}, access: write, bacnet: 3}
  Tripped:  {type: bool, alarm: {severity: 700}, health: {true: failure}, bacnet: 4}
  Stages:   {type: int, range: [1, 8], access: write, bacnet: 5}
  Enabled:  {type: bool, access: write, bacnet: 6}
modbus:
  points:
    Voltage:  {table: input, address: 0, format: float32, word_order: little}
    Setpoint: {table: holding, address: 10, format: int16, scale: 0.1, invalid: [0x8000]}
    Mode:     {table: holding, address: 11}
    Tripped:  {table: holding, address: 12, bit: 3}
    Stages:   {table: holding, address: 13}
    Enabled:  {table: coil, address: 0}
"""

SITE = """
buses:
  plant: {port: /dev/ttyUSB0}
devices:
  unit:
    model: unit.yaml
    bus: plant
    address: 1
"""


def example_core(folder, device_keys="", **keywords):
    return core_of(site_of(folder, SITE + textwrap.indent(device_keys, "    "), unit=MODEL), **keywords)
