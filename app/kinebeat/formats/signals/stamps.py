"""What uneven timestamps say: which of them count, and where rows were lost among them.

A row's lag is how far its stamp lies behind an even clock, in samples.
"""

from itertools import pairwise

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.progress import Progress

MIN_BURSTS = 10
SMALLEST_JUMP = 0.6
CHUNK = 2**18

_SMOOTHING_S = 2.0
_SMOOTHING_STAMPS = (9, 257)
_STEADY_BLOCK = 256
_SURE_DEVIATIONS = 4.5
_NO_JITTER = 0.05
_SHORTEST_RUN = 5


def own_stamps(time_s: Floats, rows: Ints) -> Ints:
    """The rows less those that repeat a stamp. Rows stamped as they came have one true stamp a packet."""
    rows = rows[np.diff(time_s[rows], prepend=np.nan) != 0]
    if len(rows) < 2:
        return rows
    stamps_s = time_s[rows]
    apart = np.diff(stamps_s) / np.diff(rows) > _step_over_many(stamps_s, rows) / 2
    return rows[np.r_[True, apart]] if MIN_BURSTS <= apart.sum() < len(apart) / 2 else rows


def usual_step(stamps_s: Floats, rows: Ints) -> float:
    spans_s, counts = np.diff(stamps_s), np.diff(rows)
    steps_s = spans_s / counts
    usual = np.abs(steps_s - (median_s := np.median(steps_s))) <= 0.51 * median_s
    if usual.mean() > 0.85:
        return float(spans_s[usual].sum() / counts[usual].sum())
    return _step_over_many(stamps_s, rows)


def is_steady(stamps_s: Floats) -> bool:
    """Whether a few thousand stamps only jitter about an even clock."""
    blocks = stamps_s[: len(stamps_s) // _STEADY_BLOCK * _STEADY_BLOCK].reshape(-1, _STEADY_BLOCK)
    step_s = np.median(np.diff(blocks.mean(axis=1))) / _STEADY_BLOCK
    if not step_s > 1e-12:
        return False
    lag = (blocks - blocks[0, 0]) / step_s - np.arange(blocks.size).reshape(blocks.shape)
    levels = np.median(lag, axis=1)
    return bool(np.abs(levels[2:] - levels[:-2]).max() < SMALLEST_JUMP and np.ptp(lag) < _STEADY_BLOCK / 8)


def follow_lag(lag: Floats, step_s: float, progress: Progress) -> tuple[Floats, Ints, float]:
    """The lag less its jitter, the bounds of the runs between its jumps, and the size of the jitter."""
    half = int(np.clip(_SMOOTHING_S / step_s, *_SMOOTHING_STAMPS)) // 2
    smooth = _smoothed(lag, half, progress)
    jitter = float(np.quantile(np.abs(lag - smooth), 0.9))
    is_jump = np.r_[True, np.abs(np.diff(smooth)) > max(SMALLEST_JUMP, 3 * jitter), True]
    if jitter > _NO_JITTER:
        _mark_losses(is_jump, lag, smooth, half)
        _sharpen(smooth, lag, np.flatnonzero(is_jump), half)
    return smooth, np.flatnonzero(is_jump), jitter


def _step_over_many(stamps_s: Floats, rows: Ints) -> float:
    far = min(max(len(rows) // 8, 1), 1000)
    return float(np.median((stamps_s[far:] - stamps_s[:-far]) / (rows[far:] - rows[:-far])))


def _smoothed(lag: Floats, half: int, progress: Progress) -> Floats:
    from scipy.ndimage import median_filter

    # The median of three at each end keeps one wild stamp there from counting as a gap.
    padded = np.concatenate([np.full(half, np.median(lag[:3])), lag, np.full(half, np.median(lag[-3:]))])
    smooth = np.empty_like(lag)
    for first in range(0, len(lag), CHUNK):
        progress(first / len(lag), "Placing the samples in time")
        smooth[first : first + CHUNK] = median_filter(padded[first : first + CHUNK + 2 * half], 2 * half + 1)[
            half:-half
        ]
    return smooth


def _mark_losses(is_jump: Bools, lag: Floats, smooth: Floats, half: int) -> None:
    """Jitter blurs a loss of a few rows into a slope, but the lag stays higher after it than before."""
    if len(lag) < 8 * half:
        return
    rise = smooth[3 * half : -half] - smooth[half : -3 * half]
    slope = np.median(rise) / (2 * half)
    rise -= slope * 2 * half
    least = max(SMALLEST_JUMP, _SURE_DEVIATIONS * _deviation(rise))
    edges = np.flatnonzero(np.diff(rise > least, prepend=False, append=False)).reshape(-1, 2)
    falls = np.r_[0, np.cumsum(rise < -least, dtype=np.int32)]
    done = 0
    for low, high in edges.tolist():
        # Where the lag falls again close by, the stamps were only late for a while.
        if falls[min(high + 4 * half, len(rise))] > falls[max(low - 4 * half, 0)]:
            continue
        first, stop = max(low + half // 2, done), high + 4 * half - half // 2
        level = lag[first:stop] - slope * np.arange(stop - first)
        if found := _steps_up(level, least, _deviation(np.diff(level)) / np.sqrt(2)):
            is_jump[first + found[0] - min(half, found[0] - 1) : first + found[-1] + half] = False
            is_jump[first + np.array(found)] = True
            done = first + found[-1]
    is_jump[-1] = True


def _steps_up(level: Floats, least: float, noise: float) -> list[int]:
    """Where a level steps up: split at the likeliest place, and look again on each side."""
    found, parts = [], [(0, len(level))]
    while parts:
        low, high = parts.pop()
        if high - low <= 2 * _SHORTEST_RUN:
            continue
        values = np.clip(level[low:high], *np.quantile(level[low:high], [0.02, 0.98]))
        before = np.arange(_SHORTEST_RUN, len(values) - _SHORTEST_RUN)
        weight = np.sqrt(before * (len(values) - before) / len(values))
        score = -np.cumsum(values - values.mean())[before - 1] / weight
        split = int(before[np.argmax(score)])
        if (
            score.max() > _SURE_DEVIATIONS * noise
            and np.median(values[split:]) - np.median(values[:split]) > least
        ):
            found.append(low + split)
            parts += [(low, low + split), (low + split, high)]
    return sorted(found)


def _sharpen(smooth: Floats, lag: Floats, bounds: Ints, half: int) -> None:
    """Beside a jump, a running median leans to the other side. Each run's ends are taken from it alone."""
    for low, high in pairwise(bounds.tolist()):
        for end, line in ((smooth[low:high], lag[low:high]), (smooth[low:high][::-1], lag[low:high][::-1])):
            slope = (end[5 * half] - end[half]) / (4 * half) if len(end) > 6 * half else 0.0
            trend = slope * np.arange(min(2 * half, len(end)))
            end[:half] = np.median(line[: len(trend)] - trend) + trend[:half]


def _deviation(values: Floats) -> float:
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))
