"""Episodes of atrial fibrillation, from its chance at each beat."""

import numpy as np

from kinebeat.analysis.signal.rr_intervals import RR_LIMITS_S
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Floats
from kinebeat.model.spans import Spans, runs

SHORTEST_S = 30.0
"""The clinical definition of an episode."""
WHOLE_SHARE = 0.85
"""A recording of about that length, as from a watch, is an episode if this much of it fibrillates."""
FEWEST_BEATS = 15
VOTERS = 15
WITH_SIGNAL, TIMES_ALONE = (0.2, 0.6), (0.35, 0.85)
"""An episode reaches as far as the chance stays above the first, and must somewhere pass the second."""
JOIN_S = 5.0
LONGEST_UNREAD_S = 20.0
"""An episode goes on through unreadable ECG up to this long."""


def find_fibrillation(
    time_s: Floats,
    chance: Floats,
    unreadable: Spans,
    duration_s: float,
    limits: tuple[float, float] = WITH_SIGNAL,
) -> Spans:
    """Beats in unreadable ECG have no say, and an episode needs `SHORTEST_S` of readable ECG."""
    readable = ~unreadable.contains(time_s)
    if readable.sum() < FEWEST_BEATS:
        return Spans()
    time_s, chance = time_s[readable], running_median(chance[readable], VOTERS)[1:]
    longest_s = np.where(unreadable.overlaps(time_s[:-1], time_s[1:]), LONGEST_UNREAD_S, RR_LIMITS_S[1])
    first, stop = runs((chance > limits[0]) & (np.diff(time_s) <= longest_s))
    sure = np.r_[0, np.cumsum(chance > limits[1])]
    edges_s = time_s.copy()
    edges_s[0] *= edges_s[0] > RR_LIMITS_S[1]
    edges_s[-1] = duration_s if duration_s - edges_s[-1] < RR_LIMITS_S[1] else edges_s[-1]
    episodes = Spans(edges_s[first], edges_s[stop]).take(sure[stop] > sure[first]).merged(JOIN_S)
    parts = episodes.without(unreadable)
    episode = np.searchsorted(episodes.start_s, parts.start_s, "right") - 1
    readable_s = np.bincount(episode, parts.end_s - parts.start_s, len(episodes))
    return episodes.take(readable_s >= min(SHORTEST_S, WHOLE_SHARE * duration_s))
