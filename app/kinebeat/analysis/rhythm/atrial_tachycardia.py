"""Tachycardias that start and end at once, which may last longer than the beat network can see."""

from itertools import pairwise

import numpy as np

from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.spans import Spans, runs

NEAR_BEATS, FAR_BEATS = 3, 9
SUDDEN = 1.3
"""The ratio of the intervals on the two sides of a start or an end. Sinus rhythm is never so quick."""
SUDDEN_ALONE = 1.5
"""Where the recording shows only one of the two."""
SLOWEST_RR_S = 0.6
FEWEST_BEATS = 20
STEADY = 0.04
"""The usual change from one interval to the next, as a share."""
MOST_DRIFT = 1.3


def in_sudden_tachycardia(time_s: Floats, unreadable: Spans) -> Bools:
    """Which beats lie in one. A start or an end counts only in readable ECG, where no beat was missed."""
    inside = np.zeros(len(time_s), bool)
    if len(time_s) < FEWEST_BEATS + 2 * FAR_BEATS:
        return inside
    rr_s = np.diff(time_s, prepend=2 * time_s[0] - time_s[1])
    edges = [(0, 0.0), *_jumps(time_s, rr_s, unreadable), (len(rr_s), 0.0)]
    for (first, fall), (stop, rise) in pairwise(edges):
        own_s = rr_s[first:stop]
        is_bounded = (fall < 0 < rise) if fall and rise else rise - fall >= np.log(SUDDEN_ALONE)
        if is_bounded and len(own_s) >= FEWEST_BEATS:
            low_s, high_s = np.quantile(own_s, [0.05, 0.95])
            is_steady = high_s < MOST_DRIFT * low_s and np.median(np.abs(np.diff(np.log(own_s)))) < STEADY
            inside[first:stop] = is_steady and np.median(own_s) < SLOWEST_RR_S
    return inside


def _jumps(time_s: Floats, rr_s: Floats, unreadable: Spans) -> list[tuple[int, float]]:
    """The first beat after each lasting jump of the rate, and the logarithm of the intervals' ratio."""
    level, rows = np.log(rr_s), np.arange(FAR_BEATS, len(rr_s) - FAR_BEATS)
    near, far = (
        medians[rows + count // 2] - medians[rows - 1 - count // 2]
        for count in (NEAR_BEATS, FAR_BEATS)
        for medians in [running_median(level, count)]
    )
    sudden = (np.minimum(np.abs(near), np.abs(far)) > np.log(SUDDEN)) & (near * far > 0)
    sudden &= ~unreadable.overlaps(time_s[rows - FAR_BEATS], time_s[rows + FAR_BEATS - 1])
    step = np.abs(level[rows] - level[rows - 1])
    steepest = (first + int(step[first:stop].argmax()) for first, stop in zip(*runs(sudden), strict=True))
    return [(int(rows[each]), float(far[each])) for each in steepest]
