import asyncio
import json
import logging
from datetime import UTC, datetime

import pytest
from loguru import logger

from bridge.cli.logs import Entry, start_logging
from bridge.cli.retired import Repeats
from tests.field.rig import Cable, Device, Watcher, running, wants
from tests.support.virtual_time import virtual

NOW = datetime(2026, 3, 1, tzinfo=UTC)


@pytest.fixture
def logged(capsys):
    def run(style, work):
        finish = start_logging("info", style)
        work()
        finish()
        return capsys.readouterr().err.splitlines()

    return run


def test_a_repeated_message_is_counted_not_repeated(logged):
    lines = logged("text", lambda: [logger.warning("no answer") for _ in range(500)])
    assert len(lines) == 4 and lines[-1].endswith("no answer (repeated 497 more times)")


def test_the_record_of_writes_is_never_counted_away(logged):
    assert len(logged("text", lambda: [logger.bind(audit=True).info("write") for _ in range(9)])) == 9


def test_a_trace_has_every_frame_although_the_polls_repeat_them(logged):
    @virtual
    async def ten_polls():
        async with running(Cable(Device(5, {0: 20})), Watcher(5, wants([0])), trace=True):
            await asyncio.sleep(9.5)

    lines = logged("text", ten_polls)
    assert sum(line.endswith("> 05 03 00 00 00 01 85 8e  (address 5: read holding 0)") for line in lines) == 10


def test_a_message_that_goes_on_gives_one_line_a_window_and_is_new_again_after_a_quiet_one():
    repeats, entry = Repeats(), Entry(NOW, "WARNING", "again")
    assert [repeats.admit(entry, second) for second in range(5)] == [True, True, True, False, False]
    assert repeats.ended(59) == [] and [e.repeated for e in repeats.ended(60)] == [2]
    assert not repeats.admit(entry, 61)
    assert [e.repeated for e in repeats.ended(120)] == [1] and repeats.ended(180) == []
    assert repeats.admit(entry, 181)


def test_text_from_outside_cannot_forge_a_line_or_steer_a_terminal(logged):
    (line,) = logged("text", lambda: logger.info("{}", "a\nINFO forged \x1b[2J {x} <red>"))
    assert line.endswith(r"a\nINFO forged \x1b[2J {x} <red>")


def test_the_libraries_logs_come_as_json_too_but_not_their_chatter(logged):
    library = logging.getLogger("aiohttp")
    (line,) = logged("json", lambda: (library.info("password=%s", "x"), library.warning("cannot %s {}", "bind")))
    assert json.loads(line).items() >= {"level": "WARNING", "message": "cannot bind {}", "logger": "aiohttp"}.items()
