"""Running statistics over a series of beats or blocks."""

import numpy as np

from kinebeat.model.arrays import Bools, Floats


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
