"""Every beat by the interval before it and the one after, on a grid, so that a million draw at once."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.study.views.view import View

CELL_MS = 1000 / 128
"""One sample of the slowest recorders. Finer cells would leave stripes."""
_REACHES_MS = (1000, 1250, 1500, 2000, 2500, 3000)
_SHARE_WITHIN_REACH = 0.999
_CLASSES = len(BeatClass)


@dataclass(frozen=True, eq=False)
class Scatter:
    """An interval beyond the grid's reach lies in its last cell."""

    before: Ints
    """For each counted beat, the cell of the interval before it; -1 where that cannot be believed."""
    after: Ints
    counts: Ints
    """The beats by class, cell before and cell after."""
    histogram: Ints
    """The beats by class and cell before."""

    @property
    def cells(self) -> int:
        return int(self.counts.shape[1])

    @property
    def centres_ms(self) -> Floats:
        return np.arange(self.cells) * CELL_MS


def scatter(view: View) -> Scatter:
    intervals, label = rr_s(view), view.counted_beats.label
    return view.reuse("scatter", (intervals,), lambda: _scatter(intervals * 1000, label.astype(np.int32)))


def _scatter(rr_ms: Floats, label: Ints) -> Scatter:
    known = np.isfinite(rr_ms)
    enough = _SHARE_WITHIN_REACH * known.sum()
    reach_ms = next((ms for ms in _REACHES_MS if (rr_ms < 0.95 * ms).sum() >= enough), _REACHES_MS[-1])
    cells = round(reach_ms / CELL_MS)
    before = np.where(known, np.minimum(np.rint(rr_ms / CELL_MS), cells - 1), -1).astype(np.int32)
    after = np.roll(before, -1)
    line = label * cells + before
    counts = np.bincount((line * cells + after)[known & (after >= 0)], minlength=_CLASSES * cells**2)
    histogram = np.bincount(line[known], minlength=_CLASSES * cells)
    return Scatter(before, after, counts.reshape(-1, cells, cells), histogram.reshape(-1, cells))
