"""Commissioning and hand-over: scan, import and export."""
