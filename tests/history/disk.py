"""The history's files: filling them, measuring them, a full disk, and the stored samples of each format."""

import sqlite3
from contextlib import closing, contextmanager
from math import sin
from pathlib import Path

import pytest

from bridge.core.reading import Quality
from tests.history.rig import NOON

BATCH = 3000


def noisy(sequence):
    """A value that does not compress. With its time, its sample takes about ten bytes."""
    return sequence + sin(sequence)


def put_noise(rig, sequences):
    level = rig.point("a.Level")
    for sequence in sequences:
        rig.wait(1 + sin(sequence) / 2)
        rig.core.store.publish([(level, noisy(sequence), Quality.GOOD)], rig.now)


async def fill(rig, batches, first=0):
    for batch in range(first, first + batches):
        put_noise(rig, range(batch * BATCH + 1, (batch + 1) * BATCH + 1))
        for _ in range(4):
            await rig.history.flush()


def on_disk(rig):
    return sum(path.stat().st_size for path in rig.path.parent.iterdir())


def files(rig):
    return {path.name: path.read_bytes() for path in rig.path.parent.iterdir() if not path.name.endswith("-shm")}


@contextmanager
def full_disk(room=0):
    """No file of this process can be written beyond `room`, until the block ends."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def stored(rig, version):
    """Give the rig the sample file of that format, and a clock that is past its end."""
    with closing(sqlite3.connect(rig.path)) as db:
        db.executescript(Path(__file__).with_name(f"format-{version}.sql").read_text(encoding="utf-8"))
    rig.now = NOON + 1000
