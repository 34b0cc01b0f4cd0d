import tracemalloc

import numpy as np
import pytest

from kinebeat.formats.signals.grid import PiecedSamples, fit_grid

FS = 250
ROWS = np.arange(5000)


def placed(time_s, values):
    grid = fit_grid(np.asarray(time_s, float))
    return grid, PiecedSamples(grid.rows(np.asarray(values, np.float32)), grid.pieces)[:]


def changed(time_s, rows, to):
    time_s = time_s.copy()
    time_s[rows] = to
    return time_s


@pytest.mark.parametrize(
    "time_s",
    [
        ROWS / FS + np.random.default_rng(0).uniform(-0.003, 0.003, len(ROWS)),
        ROWS // 20 * 20 / FS,
        ROWS // 73 * 73 / FS + ROWS % 73 * 1e-5,
        changed(ROWS / FS, slice(0, None, 3), np.nan),
        changed(ROWS / FS, 700, 699 / FS),
        changed(ROWS / FS, 700, 9e9),
        ROWS / FS - 0.081 * (ROWS > 3000),
    ],
    ids=["jitter", "one stamp a packet", "bursts", "missing", "repeated", "wild", "clock nudged back"],
)
def test_faulty_stamps_move_no_sample(time_s):
    grid, values = placed(time_s, ROWS)
    assert grid.fs == pytest.approx(FS, rel=1e-3)
    np.testing.assert_array_equal(values, ROWS)


@pytest.mark.parametrize("fs", [128, 360, 512, 750, 800, 1024, 2000])
def test_stamps_rounded_to_milliseconds_give_the_true_rate(fs):
    grid, values = placed(np.round(ROWS / fs, 3), ROWS)
    assert (grid.fs, len(values)) == (fs, len(ROWS))


@pytest.mark.parametrize("lost", [[900], range(900, 3000), range(7, 4990, 20), range(5, 4000)])
def test_lost_rows_stay_a_gap(lost):
    kept = np.delete(ROWS, list(lost))
    grid, values = placed(kept / FS, kept)
    assert grid.fs == FS
    np.testing.assert_array_equal(values, changed(ROWS.astype(float), list(lost), np.nan))


@pytest.mark.parametrize("rows", [np.sort(np.r_[ROWS, 100, 100, 2000]), np.r_[ROWS[:900], ROWS[600:]]])
def test_rows_written_twice_count_once(rows):
    np.testing.assert_array_equal(placed(rows / FS, rows)[1], ROWS)


def test_a_clock_set_back_an_hour_loses_no_rows():
    grid, values = placed(ROWS / FS - 3600 * (ROWS > 3000), ROWS)
    assert grid.was_set_back
    np.testing.assert_array_equal(values, ROWS)


def test_a_rate_that_varies_is_resampled_to_the_stamps():
    time_s = np.cumsum(1 + 0.2 * np.sin(ROWS / 400)) / FS
    grid, values = placed(time_s, time_s)
    np.testing.assert_allclose(values, time_s[0] + np.arange(len(values)) / grid.fs, atol=1.5 / FS)


def test_a_long_file_whose_clock_wanders_is_resampled_around_its_gap():
    rows = np.delete(np.arange(600_000), range(300_000, 301_000))
    time_s = (rows + 30 * np.sin(rows / 50_000)) / FS
    grid, values = placed(time_s + np.random.default_rng(0).normal(0, 0.3 / FS, len(rows)), time_s)
    assert np.isnan(values).sum() == pytest.approx(1000, abs=2)
    assert np.nanmax(np.abs(values - np.arange(len(values)) / grid.fs)) < 1.5 / FS


def test_stamps_that_stand_still_give_no_grid():
    assert fit_grid(np.zeros(100)) is None


def test_gaps_in_a_long_even_file_stay_in_place():
    rows = np.arange(400_000)
    lost = [8192, 16385, *range(300_001, 300_900)]
    kept = np.delete(rows, lost)
    grid, values = placed(np.round(kept / 256, 3), kept)
    assert grid.fs == 256
    np.testing.assert_array_equal(values, changed(rows.astype(float), lost, np.nan))


def test_scattered_losses_show_through_rounded_stamps():
    is_kept = (np.random.default_rng(0).random(len(ROWS)) > 0.2) | (ROWS < 2) | (ROWS[-1] == ROWS)
    grid, values = placed(np.round(ROWS[is_kept] / 360, 3), ROWS[is_kept])
    assert grid.fs == 360
    np.testing.assert_array_equal(values, np.where(is_kept, ROWS, np.nan))


@pytest.mark.parametrize("jitter", [0.2, 1])
@pytest.mark.parametrize("count", [1, 3, 300])
def test_rows_lost_among_jittered_stamps_stay_a_gap(jitter, count):
    rows = np.arange(20_000)
    kept = np.delete(rows, [first + i for first in (5000, 12_345) for i in range(count)])
    grid, values = placed((kept + np.random.default_rng(0).normal(0, jitter, len(kept))) / FS, kept)
    assert (grid.fs, len(values), np.isnan(values).sum()) == (FS, len(rows), 2 * count)
    assert np.sum(values == rows) > len(kept) - 30


def test_stamps_that_come_late_for_a_while_make_no_gap():
    late = np.where(ROWS > 2000, np.maximum(40 - (ROWS - 2000) / 2, 0), 0)
    _, values = placed((ROWS + late + np.random.default_rng(0).normal(0, 0.3, len(ROWS))) / FS, ROWS)
    np.testing.assert_array_equal(values, ROWS)


@pytest.mark.parametrize("packet", [1, 20])
def test_a_long_jittery_file_is_placed_in_little_memory(packet):
    rows = np.arange(1_500_000)
    kept = np.delete(rows, range(700_000, 700_040))
    jitter = np.random.default_rng(0).normal(0, 0.5, len(rows))[kept // packet]
    time_s = (kept // packet * packet + jitter) / FS
    placed(time_s[:5000], kept[:5000])
    tracemalloc.start()
    grid = fit_grid(time_s)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 2 * time_s.nbytes
    assert grid.fs == FS
    assert grid.pieces.tolist() == [[0, 700_040], [0, 700_000], [700_000, 799_960]]
