"""Checks on the network's beats that need a longer view than its few seconds.

Its input is scaled to whatever is nearby, so in a long pause it sees P waves and noise at full size.
"""

import numpy as np

from kinebeat.analysis.quality.evidence import Candidates
from kinebeat.analysis.quality.unreadable import TRUSTED
from kinebeat.analysis.signal.running import running_median, running_median_where
from kinebeat.model.arrays import Bools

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


def vetted(found: Candidates) -> Candidates:
    """Only the leads that are trusted at a candidate have a say on it, or else the one that comes nearest."""
    trust = np.where(found.height > 0, found.trust, -1)
    has_say = trust >= np.minimum(TRUSTED, trust.max(axis=1, keepdims=True))
    kept = np.column_stack([_outside_pauses(found, lead) for lead in range(has_say.shape[1])])
    found = found.take((kept & has_say).any(axis=1))
    return found.take(_in_company(found))


def _outside_pauses(found: Candidates, lead: int) -> Bools:
    """Faint waves are beats at a lower gain if most are frequent, sure, and too sharp or tall for P waves."""
    from scipy.ndimage import maximum_filter1d

    kept, sure = np.ones(len(found), bool), (found.belief > SURE) & (found.trust[:, lead] >= TRUSTED)
    height, sharpness = found.height[:, lead], found.sharpness[:, lead]
    if not sure.any():
        return kept
    second = found.time_s.astype(np.intp)
    heights = np.zeros(second[-1] + 1)
    heights[second[sure]] = running_median(height[sure], VOTERS)
    full = height >= FAINT * maximum_filter1d(heights, 2 * MEMORY_S + 1)[second]
    full_s = np.r_[-np.inf, found.time_s[full & sure], np.inf]
    doubted = ~full & (np.diff(full_s)[np.searchsorted(full_s, found.time_s) - 1] > PAUSE_S)
    sharpness = sharpness / np.maximum(running_median_where(sharpness, full & sure, VOTERS), 1e-30)
    interval_s = np.diff(found.time_s, prepend=0)
    is_tall = height > TALL * running_median_where(found.p_height[:, lead], full & sure, VOTERS)
    votes = found.belief > SURE, (sharpness > BLUNT) | is_tall, interval_s < LONGEST_RR_S
    kept[doubted] = np.all([running_median(1.0 * vote[doubted], VOTERS) for vote in votes], axis=0)
    return kept


def _in_company(found: Candidates) -> Bools:
    """Noise alone gives a doubtful candidate now and then, but never many good ones together."""
    evidence = np.r_[0, np.cumsum(found.belief.astype(float) ** 4)]
    first, stop = (np.searchsorted(found.time_s, found.time_s + side * COMPANY_S) for side in (-1, 1))
    return (evidence[stop] - evidence[first] > MIN_EVIDENCE) | (found.belief > CERTAIN)
