"""Simulated devices, written from their manuals and sharing no code with the gateway's field side."""
