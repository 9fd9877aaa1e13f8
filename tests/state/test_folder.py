import errno
import json
import os
from pathlib import Path

import pytest

from bridge.core.errors import StartError
from bridge.state.document import document_text
from bridge.state.folder import StateFolder, StateView
from tests.support.waiting import until


async def test_what_was_kept_is_there_after_a_restart_with_its_format(tmp_path):
    folder = StateFolder(tmp_path / "state")
    totals = folder.open("totals", 1)
    totals.data["meter"] = 2**60
    totals.changed(within=3600)
    await folder.close()
    assert json.loads((tmp_path / "state/totals.json").read_text())["format"] == 1
    again = StateFolder(tmp_path / "state")
    assert again.open("totals", 1).data == {"meter": 2**60}
    await again.close()


async def test_an_urgent_change_overtakes_a_lazy_one(tmp_path):
    folder = StateFolder(tmp_path)
    document = folder.open("alarms", 1)
    document.changed(within=3600)
    document.data["a"] = 1
    document.changed()
    await until((tmp_path / "alarms.json").exists)
    assert StateView(tmp_path).open("alarms", 1).data == {"a": 1}
    await folder.close()


async def test_a_second_gateway_is_refused_until_the_first_has_gone(tmp_path):
    first = StateFolder(tmp_path)
    with pytest.raises(StartError, match="another gateway"):
        StateFolder(tmp_path)
    await first.close()
    await StateFolder(tmp_path).close()


DAMAGED = {
    "empty": b"",
    "cut short": b'{"format": 1, "da',
    "not text": b"\xff\xfe\x00",
    "a list": b"[]",
    "no data": b'{"format": 1}',
    "endless": b"[" * 100_000,
    "odd data": b'{"format": 1, "data": {"alarms": 7, "sequence": "x"}}',
    "one digit changed": document_text(1, {"carried": 1000}).replace(": 1000", ": 9000").encode(),
    "format 0": document_text(0, {"a": 1}).encode(),
}


@pytest.mark.parametrize("content", DAMAGED.values(), ids=DAMAGED)
async def test_a_damaged_file_is_set_aside_and_reported(tmp_path, content):
    (tmp_path / "alarms.json").write_bytes(content)
    folder = StateFolder(tmp_path)
    assert folder.open("alarms", 1).data == {}
    assert [path.read_bytes() for path in tmp_path.glob("alarms.json.damaged-*")] == [content]
    assert "damaged" in "".join(folder.troubles.values())
    await folder.close()


async def test_a_file_from_a_newer_version_is_refused_untouched(tmp_path):
    (tmp_path / "alarms.json").write_text(content := '{"format": 2, "other": 1}')
    folder = StateFolder(tmp_path)
    with pytest.raises(StartError, match="newer"):
        folder.open("alarms", 1)
    await folder.close()
    assert (tmp_path / "alarms.json").read_text() == content


async def test_a_failed_write_keeps_the_old_file_is_reported_and_is_made_up_for(tmp_path):
    (tmp_path / "totals.json").write_text(document_text(1, {"meter": 1}))
    (obstacle := tmp_path / "totals.json.new").mkdir()
    folder = StateFolder(tmp_path)
    totals = folder.open("totals", 1)
    totals.data["meter"] = 2
    totals.changed()
    await totals.flush()
    assert "cannot be written" in folder.troubles["totals.json"]
    assert StateView(tmp_path).open("totals", 1).data == {"meter": 1}
    obstacle.rmdir()
    await folder.close()
    assert folder.troubles == {} and StateView(tmp_path).open("totals", 1).data == {"meter": 2}


def test_a_state_dir_that_is_a_file_is_named(tmp_path):
    (tmp_path / "state").touch()
    with pytest.raises(StartError, match="set state_dir"):
        StateFolder(tmp_path / "state")


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


async def test_an_unreadable_file_on_a_read_only_card_stops_nothing_and_is_not_written_over(tmp_path, monkeypatch):
    (tmp_path / "alarms.json").write_text("on a bad sector")
    with monkeypatch.context() as card:
        card.setattr(Path, "read_bytes", failing(errno.EIO))
        card.setattr(Path, "rename", failing(errno.EROFS))
        folder = StateFolder(tmp_path)
        alarms = folder.open("alarms", 1)
        alarms.data["a"] = 1
        alarms.changed()
        await alarms.flush()
        assert set(folder.troubles) == {"alarms.json", "alarms.json damaged"}
    await folder.close()
    assert [path.read_text() for path in tmp_path.glob("alarms.json.damaged-*")] == ["on a bad sector"]
    assert StateView(tmp_path).open("alarms", 1).data == {"a": 1}


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS, errno.EIO])
async def test_a_folder_that_could_not_be_made_at_the_first_start_is_made_later(tmp_path, monkeypatch, number):
    monkeypatch.setattr("bridge.state.folder.RETRY_AFTER", 0.001)
    with monkeypatch.context() as card:
        card.setattr(Path, "mkdir", failing(number))
        folder = StateFolder(tmp_path / "state")
    assert "cannot be used" in folder.troubles["state"]
    await until(lambda: not folder.troubles)
    with pytest.raises(StartError, match="another gateway"):
        StateFolder(tmp_path / "state")
    await folder.close()
