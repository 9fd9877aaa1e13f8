"""The record of a write is on disk before its answer."""

import asyncio
import threading

import pytest

from bridge.core.refusal import Refusal
from bridge.history.archive import Archive
from bridge.history.records import Records
from tests.history.rig import ANN, STRANGER


@pytest.fixture
def commits(monkeypatch):
    """How many records each commit has held."""
    sizes = []
    save = Records.save

    def counting(records, *arguments):
        sizes.append(records.waiting)
        save(records, *arguments)

    monkeypatch.setattr(Records, "save", counting)
    return sizes


async def test_a_write_survives_a_kill_and_the_values_wait_for_their_batch(rig):
    async with rig.running():
        await rig.settle()
        rig.put("b.Level", 7.0)
        await rig.core.writes.write(rig.point("a.Level"), 21, ANN)
        await rig.core.writes.audit.on_disk()
        killed = rig.killed()
        await rig.settle()
        assert [record.new for record in await rig.writes()] == ["21"]
        assert 7.0 in await rig.values("b.Level")
    async with killed.running():
        assert [record.new for record in await killed.writes()] == ["21"]
        assert 7.0 not in await killed.values("b.Level")


async def test_writes_at_one_time_share_a_commit_and_a_stranger_causes_none(rig, commits):
    async def write(value):
        await rig.core.writes.write(rig.point("a.Level"), value, ANN)
        await rig.core.writes.audit.on_disk()

    async with rig.running():
        await rig.settle()
        commits.clear()
        await asyncio.gather(*map(write, range(20)))
        assert commits == [20]
        with pytest.raises(Refusal):
            await rig.core.writes.write(rig.point("a.Level"), 1, STRANGER)
        await rig.core.writes.audit.on_disk()
        assert commits == [20]


async def test_a_hung_disk_does_not_hold_the_answer_past_its_deadline(rig, monkeypatch):
    disk = threading.Event()
    async with rig.running():
        await rig.settle()
        monkeypatch.setattr(Archive, "save_records", lambda _: disk.wait(60))
        await rig.core.writes.write(rig.point("a.Level"), 21, ANN)
        monkeypatch.setattr("bridge.core.audit.DISK_TIMEOUT", 3600)  # So that only the deadline can end the wait.
        async with asyncio.timeout(30):
            await rig.core.writes.audit.on_disk(asyncio.get_running_loop().time() + 0.01)
        assert rig.sql("SELECT count(*) FROM writes") == [(0,)]
        disk.set()
    assert rig.sql("SELECT count(*) FROM writes") == [(1,)]
