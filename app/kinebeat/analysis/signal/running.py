"""Running statistics over a series of beats or blocks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinebeat.model.arrays import Bools, Floats

STRETCH_ROWS = 1 << 15
REACH_S = 40.0
Columns = dict[str, NDArray[Any]]


def by_stretches(work: Callable[[slice], Columns], time_s: Floats) -> Columns:
    """`work` of all rows, without holding its temporary arrays for weeks of them at once.

    No value may depend on a row that lies further than `REACH_S` from its own.
    """
    if len(time_s) <= STRETCH_ROWS:
        return work(slice(None))
    whole: Columns = {}
    for start in range(0, len(time_s), STRETCH_ROWS):
        stop = min(start + STRETCH_ROWS, len(time_s))
        first, end = np.searchsorted(time_s, [time_s[start] - REACH_S, time_s[stop - 1] + REACH_S])
        for name, values in work(slice(first, end)).items():
            if not start:
                whole[name] = np.empty(len(time_s), values.dtype)
            whole[name][start:stop] = values[start - first : stop - first]
    return whole


def running_median(values: Floats, count: int) -> Floats:
    """The median of the `count` values centred on each one. `count` is odd, and no value is NaN."""
    from scipy.ndimage import median_filter

    if not len(values):
        return values
    half = count // 2
    return median_filter(np.pad(values, half, "reflect"), count)[half : half + len(values)]


def running_median_where(values: Floats, valid: Bools, count: int) -> Floats:
    """The running median of the valid values, interpolated over the others. NaN if none is valid."""
    rows = np.flatnonzero(valid)
    if not len(rows):
        return np.full(len(values), np.nan)
    return np.interp(np.arange(len(values)), rows, running_median(values[rows], count))
