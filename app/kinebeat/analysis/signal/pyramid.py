"""Min/max pyramids, from which any stretch of a long signal is drawn at the cost of the screen's width."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import Channel

BASE = 32
"""Samples to a bin of the finest level."""
_FACTOR = 4
_BINS_PER_READ = 1 << 14
_BASELINE_S = 1.2


@dataclass(frozen=True, eq=False)
class Pyramid:
    """Each level has the rows low and high, and bins `_FACTOR` times as wide as the level before."""

    levels: tuple[Floats, ...]

    def envelope(self, edges: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest value between evenly spaced sample positions; NaN outside the signal."""
        depth = int(
            np.clip(np.log((edges[1] - edges[0]) / BASE) / np.log(_FACTOR) - 0.5, 0, len(self.levels) - 1)
        )
        low, high = self.levels[depth]
        bins = np.clip(np.round(edges / (BASE * _FACTOR**depth)), 0, len(low)).astype(np.intp)
        return extremes_between(low, high, bins)


def extremes_between(low: Floats, high: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """The least of `low` and the greatest of `high` between rising indices; NaN where there is none."""
    lowest, highest = np.full((2, len(edges) - 1), np.nan, np.float32)
    filled = np.flatnonzero(np.diff(edges) > 0)
    if len(filled):
        inside, starts = slice(edges[0], edges[-1]), edges[filled] - edges[0]
        lowest[filled] = np.fmin.reduceat(low[inside], starts)
        highest[filled] = np.fmax.reduceat(high[inside], starts)
    return lowest, highest


def build_pyramids(channel: Channel, progress: Progress = silent) -> tuple[Pyramid, Pyramid]:
    """The pyramids of a channel as it is, and with its baseline taken out."""
    count = -(-len(channel.samples) // BASE)
    extremes, mean = np.empty((2, count), np.float32), np.empty(count, np.float32)
    for first in range(0, count, _BINS_PER_READ):
        progress(first / count, "Preparing the overview")
        stop = min(first + _BINS_PER_READ, count)
        samples = np.ascontiguousarray(channel.read(first * BASE, stop * BASE).reshape(-1, BASE).T)
        extremes[:, first:stop] = np.fmin.reduce(samples), np.fmax.reduce(samples)
        mean[first:stop] = samples.mean(axis=0)
    reach, known = round(_BASELINE_S / 2 * channel.fs / BASE), np.isfinite(mean)
    total, weight = (
        np.convolve(values, np.ones(2 * reach + 1, np.float32))[reach : reach + count]
        for values in (np.where(known, mean, 0), known.astype(np.float32))
    )
    return _stacked(extremes), _stacked(extremes - total / np.where(weight > 0, weight, np.nan))


def _stacked(finest: Floats) -> Pyramid:
    levels = [finest]
    while levels[-1].shape[1] > 1000:
        low, high = levels[-1]
        starts = np.arange(0, len(low), _FACTOR)
        levels.append(np.stack([np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)]))
    return Pyramid(tuple(levels))
