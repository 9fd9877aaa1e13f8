"""Points, readings, quality, the store, writes and alarms. No I/O and no protocol library."""
