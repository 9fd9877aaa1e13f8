"""A disk that is read-only at the start, a file that is cut to nothing, and a reader that never lets go."""

import os
import sqlite3
from contextlib import closing, contextmanager

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.history import file
from tests.history.disk import BATCH, files, fill, full_disk, noisy, on_disk
from tests.history.rig import MODEL

MINOR_AND_GRAVE = MODEL.replace("1: Heat}", "1: Heat}, alarm: {severity: 100, states: [Heat]}")


async def ended(rig, how):
    async with rig.running():
        rig.put("a.Level", 1.0)
        await rig.settle()
        if how == "killed":
            return rig.killed()
    return rig


@pytest.mark.parametrize("how", ["killed", "stopped"])
async def test_recording_resumes_when_a_read_only_disk_becomes_writable(rig, monkeypatch, how):
    rig = await ended(rig, how)
    monkeypatch.setattr(os, "access", lambda *_: False)
    async with rig.running() as history:
        rig.put("a.Level", 2.0)
        rig.put("b.Tripped", True)
        await history.flush()
        assert "read-only" in rig.troubles["history"]
        meanwhile = await rig.samples("a.Level")
        monkeypatch.undo()
        rig.put("a.Tripped", True)
        await rig.settle()
        assert rig.troubles == {} and await rig.samples("a.Level") == meanwhile
        rig = rig.killed()
    async with rig.running():
        assert await rig.values("a.Level") == [1.0, "gap", 2.0, "gap"]
        assert [event.message for event in await rig.events()] == ["Tripped on b", "Tripped on a"]


async def test_connection_that_turns_out_to_be_read_only_is_opened_again(rig, monkeypatch):
    rig = await ended(rig, "killed")
    monkeypatch.setattr(file, "open_for_writing", file.open_for_reading)
    async with rig.running() as history:
        rig.put("a.Level", 2.0)
        await history.flush()
        assert list(rig.troubles) == ["history"]
        monkeypatch.undo()
        await rig.settle()
        assert (rig.troubles, await rig.values("a.Level")) == ({}, [1.0, "gap", 2.0])


@pytest.mark.parametrize("how", ["killed", "stopped"])
async def test_file_cut_to_nothing_is_damage_and_its_log_is_kept(rig, how):
    site = rig.folder / "site.yaml"
    rig = await ended(rig, how)
    rig.path.write_bytes(b"")
    before = files(rig)
    assert bool(before.get("history.sqlite-wal")) == (how == "killed")
    done = CliRunner().invoke(fieldbridge, ["history", str(site)], env={"FIELDBRIDGE_STATE_DIR": str(rig.path.parent)})
    assert "is damaged: it is empty" in done.stderr and files(rig) == before
    async with rig.running():
        await rig.settle()
        assert "was damaged (it is empty)" in rig.troubles["history damaged"]
    assert sorted(content for name, content in files(rig).items() if "damaged" in name) == sorted(before.values())


async def test_log_whose_file_is_missing_is_kept(rig):
    rig = await ended(rig, "killed")
    rig.path.unlink()
    log = files(rig)["history.sqlite-wal"]
    async with rig.running():
        await rig.settle()
        assert "its log was left" in rig.troubles["history damaged"]
    assert [content for name, content in files(rig).items() if "damaged" in name] == [log]


async def test_file_whose_tables_were_lost_with_its_log_is_damage(rig):
    rig = await ended(rig, "killed")
    rig.path.with_name("history.sqlite-wal").unlink()
    async with rig.running():
        await rig.settle()
        assert list(rig.troubles) == ["history damaged"]


async def test_file_cut_to_nothing_while_in_use_is_damage(rig):
    async with rig.running():
        rig.put("a.Level", 1.0)
        await rig.settle()
        os.truncate(rig.path, 0)
        rig.put("a.Tripped", True)
        await rig.settle()
        assert list(rig.troubles) == ["history damaged"]
    async with rig.running():
        assert (await rig.values("a.Level"), len(await rig.events())) == ([1.0, "gap"], 1)


async def test_file_that_a_full_disk_left_empty_is_no_damage_at_the_next_start(rig):
    async with rig.running() as history:
        with full_disk():
            await history.flush()
            await history.stop()
    assert rig.path.stat().st_size == 0
    async with rig.running():
        await rig.settle()
        assert rig.troubles == {}
    assert list(files(rig)) == ["history.sqlite"]


@contextmanager
def open_read(rig):
    with closing(sqlite3.connect(rig.path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM points").fetchone()
        yield


@pytest.mark.parametrize("batches_before", [0, 50])
async def test_reader_that_holds_a_cursor_is_reported_and_the_size_holds(rig, batches_before):
    async with rig.running("{max_size_mb: 2}", model=MINOR_AND_GRAVE) as history:
        await fill(rig, batches_before)
        await rig.settle()
        with open_read(rig):
            await fill(rig, 25, batches_before)
            for step in range(40):
                rig.put("b.Mode", step % 2)
                await history.flush()
            rig.put("a.Tripped", True)
            await history.flush()
            assert on_disk(rig) <= 2_000_000
            assert "another program keeps a read" in rig.troubles["history reader"]
            assert "close that program" in rig.troubles["history"]
            assert rig.sql("SELECT kind FROM events WHERE severity = 700") == [("raised",)]
        for _ in range(6):
            await rig.settle()
        assert rig.troubles == {} and on_disk(rig) <= 2_000_000
        last = (batches_before + 25) * BATCH
        assert (await rig.values("a.Level"))[-25 * BATCH :] == [*map(noisy, range(last - 25 * BATCH + 1, last + 1))]
        assert rig.sql("SELECT count(*), count(DISTINCT sequence) FROM events") == [(40, 40)]


async def test_stop_saves_what_a_reader_had_held_back(rig):
    async with rig.running("{max_size_mb: 1}") as history:
        await rig.settle()
        with open_read(rig):
            await fill(rig, 10)
            assert "history" in rig.troubles
            await history.stop()
    async with rig.running():
        assert (await rig.values("a.Level"))[-2:] == [noisy(10 * BATCH), "gap"]


async def test_short_read_is_no_trouble(rig):
    async with rig.running("{max_size_mb: 2}"):
        await rig.settle()
        with open_read(rig):
            await fill(rig, 1)
            assert rig.troubles == {}
