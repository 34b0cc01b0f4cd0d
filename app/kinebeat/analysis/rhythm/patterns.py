"""Patterns in a sequence of beat classes. Each is given as the rows of its first beat and of its last."""

import numpy as np

from kinebeat.model.arrays import Bools, Ints
from kinebeat.model.beats import BeatClass

LEAST_CYCLES = 3


def in_a_row(member: Bools, follows: Bools, least: int, most: int | None = None) -> tuple[Ints, Ints]:
    """Unbroken sequences of members. `follows` is false for a beat that a gap parts from the one before."""
    goes_on = member & follows & np.r_[False, member[:-1]][: len(member)]
    first = np.flatnonzero(member & ~goes_on)
    last = np.flatnonzero(member & ~np.r_[goes_on[1:], False][: len(member)])
    keep = (last - first + 1 >= least) & (last - first + 1 <= (most or len(member)))
    return first[keep], last[keep]


def mixed_runs(label: Ints, follows: Bools) -> tuple[Ints, Ints]:
    """Three or more VES and fusion beats in a row, with some of each."""
    first, last = in_a_row((label == BeatClass.VES) | (label == BeatClass.F), follows, 3)
    fusions = np.r_[0, np.cumsum(label == BeatClass.F)]
    count = fusions[last + 1] - fusions[first]
    keep = (count > 0) & (count <= last - first)
    return first[keep], last[keep]


def cycles(label: Ints, follows: Bools, ectopic: BeatClass, period: int) -> tuple[Ints, Ints]:
    """Repeats of normal beats and one extrasystole: bigeminy has a period of 2, and trigeminy of 3."""
    ends = np.flatnonzero(label == ectopic)
    ends = ends[ends >= period - 1]
    for back in range(1, period):
        ends = ends[(label[ends - back] == BeatClass.N) & follows[ends - back + 1]]
    chained = (np.diff(ends, prepend=-period - 1) == period) & follows[ends - period + 1]
    first, last = in_a_row(np.ones(len(ends), bool), chained, LEAST_CYCLES)
    return ends[first] - period + 1, ends[last]
