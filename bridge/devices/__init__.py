"""Adapters: what a device says on the wire becomes readings, and writes become requests."""
