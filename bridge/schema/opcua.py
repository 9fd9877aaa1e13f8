"""The `opcua` section of the site file."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from bridge.schema.passwords import checked_hash
from bridge.schema.strict import AnyCase, Many, Section, Text


class User(Section):
    password_hash: Annotated[str, AfterValidator(checked_hash)]
    """From `fieldbridge password`."""
    access: Annotated[Literal["read", "write"], AnyCase] = "read"


class OpcUaSettings(Section):
    endpoint: str = "opc.tcp://127.0.0.1:4840"
    security: Many[Annotated[Literal["sign-and-encrypt", "sign", "none"], AnyCase]] = ("sign-and-encrypt",)
    anonymous: Annotated[Literal["deny", "read", "write"], AnyCase] = "read"
    users: dict[Text, User] = {}
