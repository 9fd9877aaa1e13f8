"""The record of values, alarms and writes, in one SQLite file."""
