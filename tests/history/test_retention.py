import re
from math import inf, sin

import pytest
from click.testing import CliRunner

from bridge.cli import fieldbridge
from bridge.core.reading import Quality
from bridge.history import export
from tests.history.disk import on_disk
from tests.history.rig import DAY, MODEL

READ_ONLY = MODEL.replace("access: write, ", "")
METERS = [f"m{number}" for number in range(30)]


async def poll(rig, polls, period=1.0):
    """Every meter has a new value at each poll."""
    levels = [rig.point(f"{name}.Level") for name in METERS]
    for _ in range(polls):
        rig.wait(period)
        rig.core.store.publish(
            [(level, sin(rig.uptime * (level.index + 1)), Quality.GOOD) for level in levels], rig.now
        )
    for _ in range(4):
        await rig.history.flush()


async def test_thirty_meters_do_not_push_out_the_record_of_a_leak(rig):
    leak = [step % 2 == 0 for step in range(100)]
    async with rig.running("{max_size_mb: 1}", devices=("a", *METERS)) as history:
        for wet in leak:
            rig.put("a.Tripped", wet)
            await poll(rig, 75)
            assert on_disk(rig) <= 1_000_000
        assert await rig.values("a.Tripped") == leak
        for name in METERS:
            kept = await history.sequences(rig.point(f"{name}.Level"))
            assert kept.stop == 7501 and 1600 < len(kept) < 3200
        assert [sample.sequence for sample in await rig.samples("m29.Level")] == list(kept)
        assert rig.sql("SELECT count(*) FROM blocks")[0][0] < 50  # Of the 100 that were sealed.

        # What is said of the retention is what was really kept.
        retention = history.retention()
        assert retention.samples_per_second == pytest.approx(30 * 75 / 76, rel=0.02)
        assert retention.days * DAY == pytest.approx(len(kept) * 76 / 75, rel=0.2)


async def test_what_outlives_the_noise_still_goes_at_its_age(rig):
    async with rig.running("{max_size_mb: 1, max_age_days: 10}", devices=("a", *METERS)):
        for day in range(15):
            rig.put("a.Count", day)
            for _ in range(4):
                await poll(rig, 75, DAY / 300)
        await rig.settle()
        kept = await rig.values("a.Count")
        assert kept in ([*range(3, 15)], [*range(4, 15)], [*range(5, 15)])
        assert len(await rig.values("m0.Level")) < 3200


async def test_export_gives_each_sample_once_while_its_blocks_are_merged(rig):
    async with rig.running("{max_size_mb: 1}", devices=("a", *METERS)):
        for step in range(50):
            if step == 30:
                exported = export.values(rig.path, ["a.Count"], -inf, inf)
                first = next(exported)
            rig.put("a.Count", step)
            await poll(rig, 75)
        await rig.settle()
        assert [sample.value for _, sample in (first, *exported)] == [*range(50)]


async def test_rate_is_measured_again_after_a_reload(rig):
    async with rig.running(devices=METERS) as history:
        assert history.retention().days is None
        for _ in range(2):
            await poll(rig, 10)
        assert history.retention().samples_per_second == 30
        rig.reload("{interval: 100}", devices=METERS)
        assert history.retention().days is None
        for _ in range(11):
            await poll(rig, 10)
        assert history.retention()[2:] == (0.3, 365)


@pytest.mark.parametrize(
    ("history", "points", "said"),
    [
        ("{}", "{}", r"500 MB hold about \d+ days if .* \(2.0 samples a second\)"),
        ("{max_size_mb: 1}", "{}", r"1 MB hold about \d\.\d hours if .* \(2.0 samples a second\)"),
        (
            "{max_size_mb: 1}",
            "{Level: {history: off}}",
            r"1 MB hold about \d\d\.\d hours if .* \(1.0 samples a second\)",
        ),
        ("{interval: 60}", "{}", "500 MB hold the whole 365 days of max_age_days"),
    ],
)
def test_check_estimates_how_long_the_history_lasts(rig, history, points, said):
    rig.write_site(history, model=READ_ONLY, points=points)
    done = CliRunner().invoke(fieldbridge, ["check", str(rig.folder / "site.yaml")])
    assert re.search(f"^history: {said}", done.stdout, re.MULTILINE)
