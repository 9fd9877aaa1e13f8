"""Several files are replaced as one step."""

import os

import pytest

from bridge.core.errors import StartError
from bridge.operations import replacing
from bridge.operations.replacing import finish_replacing, replace_files


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / name for name in ("site.yaml", "meter.yaml", "points.csv")]
    for path in paths:
        path.write_bytes(b"old")
    return dict.fromkeys(paths, b"new")


def replace_until(files, count, failure, monkeypatch):
    replace, calls = replacing._replace, iter(range(100))
    monkeypatch.setattr(replacing, "_replace", lambda *both: failure() if next(calls) == count else replace(*both))
    replace_files(next(iter(files)), files)


@pytest.mark.parametrize("count", [0, 1, 2])
def test_the_next_start_finishes_what_a_kill_interrupted_and_leaves_later_edits(files, count, monkeypatch):
    site, meter, schedule = files
    if (child := os.fork()) == 0:
        try:
            replace_until(files, count, lambda: os._exit(0), monkeypatch)
        finally:
            os._exit(1)  # A child that was not interrupted must not run the remaining tests.
    assert os.waitpid(child, 0) == (child, 0)
    schedule.write_bytes(b"edited")
    finish_replacing(site)
    assert [path.read_bytes() for path in files] == [b"new", b"new", b"edited"]
    assert set(meter.parent.iterdir()) == set(files)


def test_a_failure_puts_back_what_was_written(files, monkeypatch):
    def full():
        raise OSError(28, "No space left on device")

    with pytest.raises(StartError, match="No space"):
        replace_until(files, 2, full, monkeypatch)
    finish_replacing(next(iter(files)))
    assert [path.read_bytes() for path in files] == [b"old"] * 3


def test_a_file_keeps_its_permissions_and_a_link_stays_a_link(tmp_path):
    target, link = tmp_path / "real.yaml", tmp_path / "site.yaml"
    target.write_bytes(b"old")
    target.chmod(0o660)
    link.symlink_to(target)
    replace_files(link, {link: b"new"})
    assert link.is_symlink() and target.read_bytes() == b"new" and target.stat().st_mode & 0o777 == 0o660
