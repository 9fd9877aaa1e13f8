"""The `bacnet` section of the site file."""

from ipaddress import IPv4Network
from typing import Annotated

from pydantic import Field

from bridge.schema.model_file import Instance
from bridge.schema.strict import Int, Many, Section


class BacnetSettings(Section):
    address: str
    """This host's address and prefix, or an interface name."""
    port: Annotated[Int, Field(ge=1, le=65535)] = 47808
    instance: Instance
    """Of the gateway's own device."""
    virtual_network: Annotated[Int, Field(ge=1, le=65534)] | None = None
    """Each field device is a BACnet device on this network. Leave it out for single-device mode."""
    allow_writes: Many[IPv4Network] = ()
