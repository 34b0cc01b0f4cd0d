"""Atrial fibrillation, from the times of the beats."""

import numpy as np

from kinebeat.analysis.signal.rr_intervals import RR_LIMITS_S, timing_features
from kinebeat.analysis.signal.running import running_median
from kinebeat.analysis.signal.series_network import Weights, probabilities, sections, stacked, trained
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.spans import Spans, runs

SHORTEST_S = 30.0
"""The clinical definition of an episode."""
FEWEST_BEATS = 20
VOTERS = 21
LIKELY, SURE = 0.2, 0.85
"""An episode reaches as far as the chance stays above the first, and must somewhere pass the second."""
JOIN_S = 5.0
SECTION_BEATS = 20_000


def find_fibrillation(beats: Beats, weights: Weights | None = None) -> Spans:
    """Episodes of an irregularly irregular rhythm. Known VES are allowed for; AES labels are not read."""
    beats = beats.take(beats.label != BeatClass.X)
    time_s = beats.time_s
    if len(beats) < FEWEST_BEATS:
        return Spans()
    parts = []
    for rows, core in sections(len(beats), SECTION_BEATS):
        features = rhythm_features(time_s[rows], beats.label[rows] == BeatClass.VES)
        parts.append(probabilities(weights or trained("fibrillation"), features)[core, 1])
    chance = running_median(np.concatenate(parts), VOTERS)[1:]
    first, stop = runs((chance > LIKELY) & (np.diff(time_s) <= RR_LIMITS_S[1]))
    sure = np.r_[0, np.cumsum(chance > SURE)]
    episodes = Spans(time_s[first], time_s[stop]).take(sure[stop] > sure[first]).merged(JOIN_S)
    return episodes.take(episodes.end_s - episodes.start_s >= SHORTEST_S)


def readable_parts(episodes: Spans, unreadable: Spans) -> Spans:
    """The episodes cut at unreadable spans, without those that the false beats there account for."""
    parts = episodes.without(unreadable)
    episode = np.searchsorted(episodes.start_s, parts.start_s, "right") - 1
    return parts.take(np.bincount(episode, parts.end_s - parts.start_s)[episode] >= SHORTEST_S)


def rhythm_features(time_s: Floats, ventricular: Bools) -> Floats:
    return stacked(timing_features(time_s) | {"ventricular": ventricular.astype(np.float32)})
