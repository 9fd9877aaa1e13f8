"""Requests that change a device, and the values that have reached it."""

from bacpypes3 import apdu
from bacpypes3.basetypes import DateTime
from bacpypes3.primitivedata import Date, Time

NOON = DateTime(date=Date((125, 1, 31, 255)), time=Time((12, 0, 0, 0)))


def values(bench):
    return [value for _, value in bench.driver.sent]


def control(state, password="secret", minutes=None):
    return apdu.DeviceCommunicationControlRequest(enableDisable=state, password=password, timeDuration=minutes)


def restart(password="secret", state="warmstart"):
    return apdu.ReinitializeDeviceRequest(reinitializedStateOfDevice=state, password=password)
