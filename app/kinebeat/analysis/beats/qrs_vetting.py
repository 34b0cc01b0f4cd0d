"""Checks on the network's beats that need a longer view than its few seconds.

Its input is scaled to whatever is nearby, so in a long pause it sees P waves and noise at full size.
"""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.signal.running import running_median, running_median_where
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.table import Table, column

REFRACTORY_S = 0.2
SURE = 0.85
MEMORY_S = 150
"""How far the height of sure beats is remembered, both ways."""
FAINT = 0.35
"""Below this share of that height, a wave could be a P wave or noise."""
PAUSE_S = 4.0
"""Across a shorter gap between full beats the network has their scale, and is trusted."""
BLUNT = 0.72
"""A P wave has less than this share of the sharpness of a narrow QRS."""
TALL = 1.6
"""A wave this much taller than the P waves of the full beats is not one of them."""
LONGEST_RR_S = 2.2
VOTERS = 15
COMPANY_S = 8.0
MIN_EVIDENCE = 1.5
"""About so many sure beats, or more doubtful ones, show that there is a heart in the signal."""
CERTAIN = 0.97


@dataclass(frozen=True, eq=False)
class Candidates(Table):
    time_s: Floats = column(np.float64, "s")
    belief: Floats = column(np.float32)
    """About the chance that this is a beat."""
    height: Floats = column(np.float32)
    sharpness: Floats = column(np.float32)
    """The steepest slope over the height."""
    p_height: Floats = column(np.float32)
    """The height of the wave before it."""


def vetted(found: Candidates) -> Candidates:
    for check in (_unrivalled, _outside_pauses, _in_company):
        found = found.take(check(found))
    return found


def _unrivalled(found: Candidates) -> Bools:
    """Of two candidates too close to be two beats, the likelier stays."""
    close = np.flatnonzero(np.diff(found.time_s) < REFRACTORY_S)
    kept = np.ones(len(found), bool)
    kept[close + (found.belief[close] >= found.belief[close + 1])] = False
    return kept


def _outside_pauses(found: Candidates) -> Bools:
    """Faint waves are beats at a lower gain if most are frequent, sure, and too sharp or tall for P waves."""
    from scipy.ndimage import maximum_filter1d

    kept, sure = np.ones(len(found), bool), found.belief > SURE
    if not sure.any():
        return kept
    second = found.time_s.astype(np.intp)
    heights = np.zeros(second[-1] + 1)
    heights[second[sure]] = running_median(found.height[sure], VOTERS)
    full = found.height >= FAINT * maximum_filter1d(heights, 2 * MEMORY_S + 1)[second]
    full_s = np.r_[-np.inf, found.time_s[full & sure], np.inf]
    doubted = ~full & (np.diff(full_s)[np.searchsorted(full_s, found.time_s) - 1] > PAUSE_S)
    sharpness = found.sharpness / running_median_where(found.sharpness, full & sure, VOTERS)
    interval_s = np.diff(found.time_s, prepend=0)
    is_tall = found.height > TALL * running_median_where(found.p_height, full & sure, VOTERS)
    votes = found.belief > SURE, (sharpness > BLUNT) | is_tall, interval_s < LONGEST_RR_S
    kept[doubted] = np.all([running_median(1.0 * vote[doubted], VOTERS) for vote in votes], axis=0)
    return kept


def _in_company(found: Candidates) -> Bools:
    """Noise alone gives a doubtful candidate now and then, but never many good ones together."""
    evidence = np.r_[0, np.cumsum(found.belief.astype(float) ** 4)]
    first, stop = (np.searchsorted(found.time_s, found.time_s + side * COMPANY_S) for side in (-1, 1))
    return (evidence[stop] - evidence[first] > MIN_EVIDENCE) | (found.belief > CERTAIN)
