"""Rows with timestamps onto an even grid.

A row's lag is how far its stamp lies behind an even clock, in samples. Jitter and bursts move the lag for
a moment, and a running median removes them. Lost or doubled rows move it for good, in one step: there the
rows are split into pieces, each placed by its own stamps. If the lag still wanders, the rate itself
varies, and the rows are resampled.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from kinebeat.formats.signals.stamps import CHUNK, MIN_BURSTS, follow_lag, is_steady, own_stamps, usual_step
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.progress import Progress, part, silent

_ROUNDING = 0.45
"""How far from its place, in samples, a stamp may lie and still be exact."""
_MAX_WANDER_S = 0.02
_RESENT_STAMPS = 2000
_STRETCH = 2**13
_THINNING = 16


@dataclass(frozen=True, eq=False)
class Grid:
    fs: float
    first_s: float
    """The stamp of the first sample."""
    pieces: Ints
    """For each unbroken run of rows: its first sample, its first row and its length."""
    knots: Floats | None = None
    """If resampled: some of the new rows, and where each lies among the old."""
    was_set_back: bool = False
    """Whether the clock went back by over a second."""

    @property
    def length(self) -> int:
        return int(self.pieces[0, -1] + self.pieces[2, -1])

    def rows(self, values: Floats) -> Floats:
        """A column as the rows that `pieces` counts."""
        if self.knots is None:
            return values
        resampled = np.empty(int(self.knots[0, -1]) + 1, np.float32)
        for first in range(0, len(resampled), CHUNK):
            old = np.interp(np.arange(first, min(first + CHUNK, len(resampled))), *self.knots)
            near = np.arange(int(old[0]), min(int(old[-1]) + 2, len(values)))
            resampled[first : first + CHUNK] = np.interp(old, near, values[near])
        return resampled


@dataclass(frozen=True, eq=False)
class PiecedSamples:
    """Rows laid out by a grid's pieces, with NaN between. A long gap costs no memory."""

    rows: Floats
    pieces: Ints

    def __len__(self) -> int:
        return int(self.pieces[0, -1] + self.pieces[2, -1])

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(len(self))
        values = np.full(max(stop - first, 0), np.nan, np.float32)
        low = max(int(np.searchsorted(self.pieces[0], first, "right")) - 1, 0)
        for sample, row, length in self.pieces[:, low : np.searchsorted(self.pieces[0], stop)].T.tolist():
            start, end = max(sample, first), min(sample + length, stop)
            if start < end:
                values[start - first : end - first] = self.rows[row + start - sample : row + end - sample]
        return values


def even_grid(fs: float, rows: int, first_s: float = 0.0) -> Grid:
    return Grid(fs, first_s, np.array([[0], [0], [rows]]))


def fit_grid(time_s: Floats, progress: Progress = silent) -> Grid | None:
    """The grid for rows with these stamps, NaN where missing; None if they do not advance."""
    if grid := _grid_if_even(time_s):
        return grid
    rows = _telling_rows(time_s)
    # Loggers often stamp their first row apart from the rest, so no gap is believed after it.
    if grid := _grid_if_only_lossy(time_s[rows[1:]], rows[1:], len(time_s)):
        return grid
    rows = own_stamps(time_s, rows)
    if len(rows) < 2:
        return None
    stamps_s = time_s[rows] - time_s[rows[0]]
    step_s = usual_step(stamps_s, rows)
    if not step_s > 1e-12:
        return None
    for done in (0, 0.5):
        lag, bounds, jitter = follow_lag(stamps_s / step_s - rows, step_s, part(progress, done, done + 0.5))
        spanned = int(np.sum(rows[bounds[1:] - 1] - rows[bounds[:-1]]))
        stretch = 1 + np.sum(lag[bounds[1:] - 1] - lag[bounds[:-1]]) / max(spanned, 1)
        if not stretch > 0.1:
            return None
        fs = _rounded(1 / (step_s * stretch), spanned, jitter)
        lag = (lag + rows) * step_s * fs - rows
        step_s = 1 / fs
    if np.abs(lag).max() > 2**52:
        return None
    first_s = float(time_s[rows[0]] + lag[0] / fs)
    resets = np.zeros(len(lag))
    for bound in bounds[1:-1][np.diff(lag)[bounds[1:-1] - 1] < 0]:
        if _was_set_back(stamps_s, bound):
            resets[bound] = lag[bound] - lag[bound - 1]
    bounds = bounds[np.r_[resets[bounds[:-1]] == 0, True]]
    grid = _pieced_grid(fs, first_s, rows, lag - lag[0] - np.cumsum(resets), bounds, len(time_s), jitter)
    return replace(grid, was_set_back=bool(resets.min() < -fs))


def _was_set_back(stamps_s: Floats, place: int) -> bool:
    """Whether the stamps go back here because the clock was set, and not because rows came twice."""
    if stamps_s[place] > stamps_s[place - 1]:
        return False
    return stamps_s[place] not in stamps_s[max(place - _RESENT_STAMPS, 1) : place]


def _telling_rows(time_s: Floats) -> Ints:
    """The rows with a stamp. Where a long file runs evenly, or in packets, a few tell as much as all."""
    telling = np.isfinite(time_s)
    if len(time_s) > CHUNK:
        for first in range(0, len(time_s) - _STRETCH, _STRETCH):
            stretch_s, keep = time_s[first : first + _STRETCH + 1], telling[first + 1 : first + _STRETCH + 1]
            own: Ints = np.flatnonzero(np.isfinite(stretch_s))
            is_even = _grid_if_even(stretch_s) is not None
            if not is_even and len(own := own_stamps(stretch_s, own)) < _STRETCH / _THINNING * 4:
                keep[:] = np.isin(np.arange(1, _STRETCH + 1), own, kind="table")
            elif is_even or is_steady(stretch_s):
                keep[:] = np.arange(1, _STRETCH + 1) % _THINNING == 0
    return np.flatnonzero(telling)


def _grid_if_even(time_s: Floats) -> Grid | None:
    """The quick way, for stamps that are even but for their rounding."""
    span_s = float(time_s[-1] - time_s[0])
    if not span_s > 1e-12:
        return None
    fs = (len(time_s) - 1) / span_s
    jitter = 0.0
    for first in range(0, len(time_s), CHUNK):
        chunk_s = time_s[first : first + CHUNK] - time_s[0]
        worst = float(np.abs(chunk_s * fs - np.arange(first, first + len(chunk_s))).max())
        if not worst < _ROUNDING:
            return None
        jitter = max(jitter, worst)
    return even_grid(_rounded(fs, len(time_s), jitter), len(time_s), float(time_s[0]))


def _grid_if_only_lossy(stamps_s: Floats, rows: Ints, total_rows: int) -> Grid | None:
    """The exact way, for stamps that would be even if no rows had been lost."""
    spans_s, counts = np.diff(stamps_s), np.diff(rows)
    if len(rows) < 3 or not spans_s.min() > 1e-12:
        return None
    step_s = float(np.median(spans_s / counts))
    for _ in range(3):
        lost = np.round(spans_s / step_s - counts)
        near = np.abs(lost) <= 2
        step_s = spans_s[near].sum() / max((counts + lost)[near].sum(), 1) or step_s
    gaps = np.flatnonzero(lost)
    # Losses like clockwork are none: they are bursts, or 750 Hz stamped in whole milliseconds.
    is_regular = len(gaps) >= MIN_BURSTS and np.ptp(np.quantile(np.diff(gaps), [0.1, 0.9])) <= 2
    if lost.min() < 0 or lost.max() > 2**40 or is_regular:
        return None
    places = np.r_[0, np.cumsum(counts + lost)]
    fs = places[-1] / (stamps_s[-1] - stamps_s[0])
    jitter = float(np.abs((stamps_s - stamps_s[0]) * fs - places).max())
    if not jitter < _ROUNDING:
        return None
    edges = np.r_[0, rows[gaps + 1], total_rows]
    starts = edges[:-1] + np.r_[0, np.cumsum(lost[gaps])].astype(np.int64)
    pieces = np.array([starts, edges[:-1], np.diff(edges)])
    return Grid(_rounded(fs, int(places[-1]), jitter), float(stamps_s[0] - rows[0] / fs), pieces)


def _rounded(fs: float, rows: int, jitter: float) -> float:
    """A whole number of hertz where the stamps cannot tell the difference."""
    if round(fs) and abs(round(fs) / fs - 1) * rows <= 0.1 + 2 * jitter:
        return float(round(fs))
    return float(f"{fs:.9g}")


def _pieced_grid(
    fs: float, first_s: float, rows: Ints, lag: Floats, bounds: Ints, total_rows: int, jitter: float
) -> Grid:
    """`rows` are those with a stamp of their own, and `bounds` the places in them where the lag jumps."""
    levels = np.add.reduceat(lag, bounds[:-1]) / np.diff(bounds)
    shifts = np.round(levels - levels[0])
    wander = np.abs(lag - np.repeat(shifts + levels[0], np.diff(bounds))).max()
    edges = np.r_[0, rows[bounds[1:-1]], total_rows]
    first_s -= rows[0] / fs
    if wander <= max(_MAX_WANDER_S * fs, 1, 2 * jitter):
        starts = edges[:-1] + shifts.astype(np.int64)
        # Where there are rows too many, those that only repeat a stamp are the first to go.
        lengths, spare = np.diff(edges), edges[1:] - rows[bounds[1:] - 1] - 1
        lengths[:-1] -= np.clip(lengths[:-1] - np.diff(starts), 0, spare[:-1])
        return Grid(fs, first_s, _apart(starts, edges[:-1], lengths))
    runs, knots, taken = [], [], 0
    for (low, high), (first, stop) in zip(pairwise(bounds), pairwise(edges), strict=True):
        own = np.r_[first, rows[low:high], stop - 1]
        places = np.maximum.accumulate(own + np.interp(own, rows[low:high], lag[low:high]))
        start, last = round(places[0]), round(places[-1])
        new = np.r_[start, np.clip(places[1:-1], start, last), last] - start + taken
        knots.append(np.array([new, own]))
        runs.append((start, taken, last - start + 1))
        taken += last - start + 1
    return Grid(fs, first_s, _apart(*np.array(runs).T), np.hstack(knots))


def _apart(starts: Ints, first_rows: Ints, lengths: Ints) -> Ints:
    """Pieces from their first samples and their rows, less any rows whose place is already taken."""
    ends = starts + lengths
    free = np.maximum(starts, np.r_[0, np.maximum.accumulate(ends)[:-1]])
    return np.array([free, first_rows + free - starts, ends - free])[:, ends > free]
