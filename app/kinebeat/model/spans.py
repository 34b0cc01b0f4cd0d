"""Sets of time spans."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.table import Table, column


@dataclass(frozen=True, eq=False)
class Spans(Table):
    """Stretches of time. The methods below `merged` need them sorted and apart, as it leaves them."""

    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")

    @property
    def total_s(self) -> float:
        return float(np.sum(self.end_s - self.start_s))

    def merged(self, within_s: float = 0.0) -> "Spans":
        """The same time in order, with spans that overlap or come within `within_s` joined."""
        if not len(self):
            return Spans()
        order = np.argsort(self.start_s)
        start, end = self.start_s[order], np.maximum.accumulate(self.end_s[order])
        breaks = np.flatnonzero(start[1:] > end[:-1] + within_s)
        return Spans(start[np.r_[0, breaks + 1]], end[np.r_[breaks, len(end) - 1]])

    def contains(self, time_s: Floats) -> Bools:
        return self.overlaps(time_s, time_s)

    def overlaps(self, start_s: Floats, end_s: Floats) -> Bools:
        """Whether each of the given stretches touches any span."""
        if not len(self):
            return np.zeros(np.shape(start_s), bool)
        return np.searchsorted(self.start_s, end_s, "right") > np.searchsorted(self.end_s, start_s, "left")

    def without(self, other: "Spans") -> "Spans":
        """The time in these spans that is not in `other`."""
        edges = np.unique(np.concatenate([self.start_s, self.end_s, other.start_s, other.end_s]))
        middle = (edges[:-1] + edges[1:]) / 2
        keep = self.contains(middle) & ~other.contains(middle)
        return Spans(edges[:-1][keep], edges[1:][keep]).merged()


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Where each run of true values starts, and where it stops (one past its last)."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]
