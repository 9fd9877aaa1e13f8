"""Sets up logging: all logs, the libraries' too, go to standard error as text or JSON."""

import json
import logging
import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TextIO

from loguru import logger

from bridge.core.rate_limited_log import RateLimitedLog
from bridge.text import printable

LEVELS = ("debug", "info", "warning", "error")
FORMATS = ("text", "json")
WINDOW = 60.0
SHOWN_IN_WINDOW = 3
"""How often a message is shown in a window. More than once, so that a device's outage and return appear in order."""
MAX_COUNTED_MESSAGES = 1000
MAX_QUEUED_LINES = 10_000


@dataclass(frozen=True)
class Entry:
    """One log line, before it is formatted."""

    time: datetime
    level: str
    message: str
    origin: str = __name__
    trace: str = ""
    audit: bool = False
    """True for a line of a record that must be whole: the log of writes, or a bus's trace. It is never suppressed."""
    repeated: int = 0

    def as_text(self) -> str:
        message = printable(self.message)
        count = f" (repeated {self.repeated} more times)" if self.repeated else ""
        trace = "".join(f"\n    {line}" for line in self.trace.splitlines())
        return (
            f"{self.time:%Y-%m-%d %H:%M:%S}.{self.time.microsecond // 1000:03} {self.level:<7} {message}{count}{trace}"
        )

    def as_json(self) -> str:
        always = {"time": self.time.isoformat(timespec="milliseconds"), "level": self.level, "message": self.message}
        extra = {"logger": self.origin, "repeated": self.repeated, "exception": self.trace}
        return json.dumps(always | {key: value for key, value in extra.items() if value})


class RepeatFilter:
    """Applies a RateLimitedLog to whole log entries. Entries with the same level and message are one kind."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._limit = RateLimitedLog(
            WINDOW, SHOWN_IN_WINDOW, clock, summarize=True, stay_quiet=True, max_kinds=MAX_COUNTED_MESSAGES
        )

    def admits(self, entry: Entry) -> bool:
        """Count the entry, and say whether it is to be written."""
        return entry.audit or self._limit.admits((entry.level, entry.message), entry)

    def counts(self, *, all_now: bool = False) -> list[Entry]:
        """One entry for each message that was suppressed in a window that has ended, with its count."""
        suppressed = self._limit.end_windows(all_now=all_now)
        entries = [replace(each.last_line, repeated=each.count, trace="") for each in suppressed]
        return sorted(entries, key=lambda entry: entry.time)


class _Writer(threading.Thread):
    """The thread that writes the log. A pipe that nobody reads must not block the event loop."""

    def __init__(self, stream: TextIO, render: Callable[[Entry], str]) -> None:
        super().__init__(name="log", daemon=True)
        self._stream = stream
        self._render = render
        self._queue: queue.SimpleQueue[Entry | None] = queue.SimpleQueue()
        self._repeats = RepeatFilter()
        self._lost = 0

    def enqueue(self, message: Any) -> None:
        record = message.record
        if self._queue.qsize() >= MAX_QUEUED_LINES:
            self._lost += 1
            return
        failure = record["exception"]
        extra = record["extra"]
        trace = "".join(traceback.format_exception(*failure)) if failure else ""
        origin = extra.get("origin", record["name"])
        self._queue.put(Entry(record["time"], record["level"].name, record["message"], origin, trace, "audit" in extra))

    def run(self) -> None:
        last_check = time.monotonic()
        while True:
            try:
                if (entry := self._queue.get(timeout=5)) is None:
                    return self._write(self._repeats.counts(all_now=True))
                if self._repeats.admits(entry):
                    self._write([entry])
            except queue.Empty:
                pass
            if time.monotonic() > last_check + 1:
                last_check = time.monotonic()
                self._write(self._repeats.counts())
                if self._lost:
                    message = f"{self._lost} log lines found no room and were dropped"
                    self._lost = 0
                    self._write([Entry(datetime.now().astimezone(), "WARNING", message)])

    def finish(self) -> None:
        self._queue.put(None)
        self.join(2)

    def _write(self, entries: list[Entry]) -> None:
        try:
            self._stream.write("".join(self._render(entry) + "\n" for entry in entries))
            self._stream.flush()
        except (OSError, ValueError):
            self._lost += len(entries)


class _LibraryHandler(logging.Handler):
    """Passes the records of Python's `logging` on to loguru."""

    def emit(self, record: logging.LogRecord) -> None:
        level = record.levelname if record.levelname in ("INFO", "WARNING", "ERROR", "CRITICAL") else "DEBUG"
        logger.bind(origin=record.name).opt(exception=record.exc_info).log(level, "{}", record.getMessage())


def start_logging(level: str, style: str) -> Callable[[], None]:
    """Start the log's thread. Returns a function that writes the remaining lines and stops it."""
    writer = _Writer(sys.stderr, Entry.as_json if style == "json" else Entry.as_text)
    writer.start()
    logger.remove()
    sink = logger.add(writer.enqueue, level=level.upper(), format="{message}", backtrace=False, diagnose=False)
    # Below a warning, the libraries print whole requests, and those can hold a password.
    logging.basicConfig(handlers=[_LibraryHandler()], level=logging.WARNING, force=True)
    logging.captureWarnings(True)

    def finish() -> None:
        logger.remove(sink)
        writer.finish()

    return finish
