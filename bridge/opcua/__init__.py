"""The core as an OPC UA address space."""
