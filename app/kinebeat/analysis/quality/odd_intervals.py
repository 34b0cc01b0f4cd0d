"""Intervals that break the rhythm. Either the heart did that, or a beat was missed or invented."""

import numpy as np

from kinebeat.analysis.quality.evidence import Evidence
from kinebeat.analysis.quality.silence import SHORTEST_S
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Floats
from kinebeat.model.spans import Spans, runs

SURE = 0.9
"""An odd interval that nothing explains needs this much trust."""
ODD, MISSED = 1.3, 1.8
"""As a ratio to the intervals around it. From the second on, no arrhythmia explains it either."""
VOTERS = 9
_CLEAR_S = 0.2
EXPLAINS = 0.6
SURE_VES, LEAST_VES, VES_REACH_S = 0.8, 2, 1.5


def doubtful_intervals(evidence: Evidence, beats_s: Floats, arrhythmic: Floats) -> Spans:
    """`arrhythmic` is each beat's chance of being ectopic or in AF.

    Every long stretch with no beat is among them. Only silence can clear it, as a pause.
    """
    blocks, edges_s = evidence.blocks, np.r_[0, beats_s, evidence.duration_s]
    rr_s, explains = np.diff(edges_s), np.r_[False, arrhythmic > EXPLAINS, False]
    ratio = rr_s / np.maximum(running_median(rr_s, VOTERS), 1e-9)
    odd = ((ratio > ODD) | (ratio < 1 / ODD)) & ~explains[:-1] & ~explains[1:]
    unsure, clear_s = np.r_[0, np.cumsum(blocks.trust < SURE)], np.minimum(0.1, rr_s / 4)
    start_s, end_s = edges_s[:-1] + clear_s, edges_s[1:] - clear_s
    doubted = unsure[blocks.at(end_s - clear_s) + 1] > unsure[blocks.at(start_s + clear_s)]
    doubted &= odd | (ratio > MISSED)
    doubted[[0, -1]] = False
    doubted |= rr_s > SHORTEST_S
    start_s[0], end_s[-1] = 0, evidence.duration_s
    return Spans(start_s, end_s).take(doubted)


def filled_pauses(evidence: Evidence, beats_s: Floats) -> Spans:
    """Where the network finds no beat for long and another detector does. Its beats would hide a pause."""
    found_s = evidence.candidates.time_s
    empty = Spans(found_s[:-1] + _CLEAR_S, found_s[1:] - _CLEAR_S).take(np.diff(found_s) > SHORTEST_S)
    return empty.take(np.searchsorted(beats_s, empty.end_s) > np.searchsorted(beats_s, empty.start_s))


def without_ventricular_runs(lost: Spans, beats_s: Floats, ventricular: Floats) -> Spans:
    """Sure VES in a row, with readable ECG on both sides, are no artifact, though they look like one."""
    first, stop = runs(ventricular > SURE_VES)
    near = Spans(beats_s[first] - VES_REACH_S, beats_s[stop - 1] + VES_REACH_S).take(
        stop - first >= LEAST_VES
    )
    long = np.flatnonzero(np.diff(beats_s) > SHORTEST_S)
    rest = Spans.concat([lost.without(near.merged()), Spans(beats_s[long], beats_s[long + 1])]).merged()
    return lost.take(rest.overlaps(lost.start_s, lost.end_s))
