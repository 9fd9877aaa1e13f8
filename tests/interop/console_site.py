"""The site on which the console's jobs are done, with markup wherever a person or a device supplies text."""

import json

from tests.support.passwords import cheap_hash
from tests.support.ports import free_port
from tests.support.processes import write_site

MARKUP = "<img src=x onerror=document.title='ran'><b>bold</b>"
MODEL = """
name: air-handler
manufacturer: "{markup}"
product: AHU
points:
  Supply: {{type: float, unit: °C, bacnet: 1, description: "{markup}"}}
  Setpoint: {{type: float, unit: °C, range: [10, 30], access: write, bacnet: 2}}
  Mode: {{type: enum, states: {{0: Stopped, 1: Heat, 2: Cool}}, access: write, bacnet: 3}}
  Tag: {{type: string, access: write, bacnet: 4}}
modbus:
  points:
    Supply: {{table: input, address: 0, format: int16, scale: 0.1}}
    Setpoint: {{table: holding, address: 0, format: int16, scale: 0.1}}
    Mode: {{table: holding, address: 1}}
    Tag: {{table: holding, address: 2, format: string, length: 30}}
"""
SITE = """
users: {users}
web: {{listen: "{listen}", login: true}}
buses:
  basement: {{port: "tcp://127.0.0.1:{hall}", protocol: modbus-rtu}}
  roof: {{port: "tcp://127.0.0.1:{roof}", protocol: modbus-tcp}}
devices:
  hall:
    model: deeter-ild
    bus: basement
    address: 5
    poll: 0.2
    options: {{sensors: 20}}
    location: "{markup}"
    labels: {{Sensors.6: "{markup}"}}
  ahu: {{model: ahu.yaml, bus: roof, address: 1, poll: 0.2, alarms: {{Supply: {{high: 28}}}}}}
  spare: {{model: ahu.yaml, bus: roof, address: 2, poll: 0.2}}
"""
OPERATOR = "<i>otto</i>"
ROLES = {"vera": "viewer", OPERATOR: "operator", "erin": "engineer"}


def console_site(folder, address="127.0.0.1"):
    """The site file, and the page's address. Each password is sesame."""
    listen = f"{address}:{free_port()}"
    users = json.dumps({name: {"password_hash": cheap_hash("sesame"), "role": role} for name, role in ROLES.items()})
    write_site(folder, MODEL.format(markup=MARKUP), "ahu.yaml")
    text = SITE.format(users=users, listen=listen, hall=free_port(), roof=free_port(), markup=MARKUP)
    return write_site(folder, text), f"http://{listen}/"
