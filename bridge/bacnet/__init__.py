"""The core as BACnet devices and objects."""
