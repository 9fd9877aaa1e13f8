"""A site of several groups of points, beside plain lists of what was published, through every kind of maintenance."""

import random
import sqlite3
from collections import defaultdict
from contextlib import closing
from math import inf

import pytest

from bridge.core.reading import Quality
from bridge.history import export, format_1, sample_pruning
from bridge.history.archive import Archive
from tests.history.disk import stored
from tests.history.rig import DAY, NOON

DEVICES = [f"d{number}" for number in range(60)]
SETTINGS = "{max_size_mb: 1, max_age_days: 10}"


class Plant:
    """Publishes at a different rate for each point, and remembers it."""

    def __init__(self):
        self.random = random.Random(25)
        self.published = defaultdict(list)

    async def run(self, rig, polls, period):
        levels = [rig.point(f"{name}.Level") for name in DEVICES]
        labels = [rig.point(f"{name}.Label") for name in DEVICES]
        for poll in range(polls):
            rig.wait(period)
            chosen = [point for place, point in enumerate(levels) if self.random.random() < place % 6 / 5]
            updates = [(point, self.random.random(), Quality.GOOD) for point in chosen]
            updates.append((self.random.choice(labels), f"at {rig.now}", Quality.GOOD))
            rig.core.store.publish(updates, rig.now)
            for point, value, _ in updates:
                self.published[point.id].append((rig.now, value))
            if poll % 30 == 29:
                await rig.history.flush()
        await rig.history.flush()
        while await rig.history._run_job(Archive.maintain):
            pass

    async def kept(self, rig):
        """How many samples each point has. They are its newest, and every way of reading gives the same."""
        names = [name for name in self.published if int(name[1:].partition(".")[0]) % 7 == 3]
        exported = list(export.values(rig.path, names, -inf, inf))
        times = [sample.time for _, sample in exported]
        assert times == sorted(times)
        counts = {}
        for name in names:
            point, samples, truth = rig.point(name), await rig.samples(name), self.published[name]
            assert samples and [(each.time, each.value) for each in samples] == truth[-len(samples) :]
            assert await rig.history.sequences(point) == range(len(truth) - len(samples) + 1, len(truth) + 1)
            middle = samples[len(samples) // 2].sequence
            assert await rig.history.values_by_sequence(point, range(middle + 1)) == samples[: len(samples) // 2 + 1]
            assert await rig.history.values(point, -inf, inf, limit=70, reverse=True) == samples[::-1][:70]
            assert [sample for each, sample in exported if each == name] == samples
            counts[name] = len(samples)
        return counts


async def test_series_stay_whole_while_the_file_is_cut_merged_and_aged(rig):
    plant = Plant()
    async with rig.running(SETTINGS, devices=DEVICES):
        await plant.run(rig, 3000, 10)
        assert rig.sql("SELECT count(DISTINCT point_group) FROM chunks") == [(3,)]
        counts = await plant.kept(rig)
        assert counts["d31.Level"] == len(plant.published["d31.Level"]) < counts["d17.Level"] < 2500
        assert counts["d10.Level"] == pytest.approx(counts["d17.Level"], rel=0.2)
        await plant.run(rig, 240, DAY / 20)
        assert 200 <= (await plant.kept(rig))["d17.Level"] < 240
        assert rig.troubles == {}
        assert rig.sql("SELECT id FROM chunks ORDER BY id") == rig.sql("SELECT DISTINCT id >> 20 FROM chunk_data")


def store_rows_of_format_1(rig):
    """Three blocks for points of two groups. Returns each point's values."""
    stored(rig, 1)
    points = {7: "b.Level", 8: "b.Label", 300: "b.Signed"}
    values = {
        "b.Level": [number / 7 for number in range(90)],
        "b.Label": [f"text {number}" for number in range(90)],
        "b.Signed": [2**53 - 40 + number for number in range(90)],
    }
    with closing(sqlite3.connect(rig.path)) as db, db:
        db.executemany("INSERT INTO points VALUES (?, ?)", points.items())
        db.executemany("INSERT INTO tails VALUES (?, 90, 0)", zip(points))
        for block in range(3):
            db.execute("INSERT INTO blocks VALUES (?, ?, ?, 2)", (block + 1, 30 * block, 30 * block + 29))
        for point, name in points.items():
            rows = [(place // 30 + 1, point, place + 1, place, value) for place, value in enumerate(values[name])]
            db.executemany("INSERT INTO samples VALUES (?, ?, ?, ?, 0, 0, ?)", rows)
    return values


async def test_rows_of_format_1_are_whole_at_each_step_of_their_conversion_and_after_a_kill(rig, monkeypatch):
    monkeypatch.setattr(format_1, "ROWS_AT_ONCE", 40)
    values = store_rows_of_format_1(rig)
    left = []
    while not left or left[-1]:
        async with rig.running() as history:
            await history.flush()
            await history.flush()
            for name, expected in values.items():
                point, samples = rig.point(name), await rig.samples(name)
                assert [sample.value for sample in samples] == [*expected, None]
                assert await history.sequences(point) == range(1, 92)
                assert await history.values_by_sequence(point, range(20, 70)) == samples[19:69]
                assert await history.values(point, 0, NOON, limit=35, reverse=True) == samples[89:54:-1]
                assert rig.saved(name) == samples
            assert rig.troubles == {}
            rig = rig.killed()  # The reads have waited for the step that follows a batch.
        has_rows = rig.sql("SELECT 1 FROM sqlite_master WHERE name = 'samples'")
        left.append(rig.sql("SELECT count(*) + 1 FROM samples")[0][0] if has_rows else 0)
    assert len(left) > 3 and left == sorted(left, reverse=True)


async def test_hole_that_was_made_in_format_1_moves_no_other_sample(rig):
    store_rows_of_format_1(rig)
    rig.sql("DELETE FROM samples WHERE point = 7 AND sequence = 10")
    before = rig.saved("b.Level")
    async with rig.running():
        await rig.settle()
        assert not rig.sql("SELECT 1 FROM sqlite_master WHERE name = 'samples'")
        assert (await rig.samples("b.Level"))[:-1] == before


async def test_holes_that_were_made_in_format_1_outlast_a_merge(rig):
    store_rows_of_format_1(rig)
    rig.sql("DELETE FROM samples WHERE point = 7 AND sequence IN (10, 30, 31, 70)")
    before = rig.saved("b.Level")
    async with rig.running():
        await rig.settle()
        await rig.history._run_job(lambda archive: sample_pruning._merge(archive.db, 1, 3))
        assert rig.sql("SELECT id FROM blocks WHERE id BETWEEN 1 AND 3") == [(3,)]
        assert (await rig.samples("b.Level"))[:-1] == before


async def test_samples_that_format_1_had_removed_are_not_counted_when_room_is_made(rig):
    store_rows_of_format_1(rig)
    with closing(sqlite3.connect(rig.path)) as db, db:
        for point in range(20, 60):  # Each has had 50 samples, and has one left or none.
            db.execute("INSERT INTO points VALUES (?, ?)", (point, f"quiet.Point{point}"))
            db.execute("INSERT INTO tails VALUES (?, 50, 8)", (point,))
            if point % 2:
                db.execute("INSERT INTO samples VALUES (1, ?, 50, 0, 8, 0, NULL)", (point,))
    async with rig.running():
        await rig.settle()
        await rig.history._run_job(lambda archive: list(sample_pruning.sweep(archive.db, 1 / 8, 8, 100)))
        assert 75 <= len(await rig.samples("b.Level")) <= 80
