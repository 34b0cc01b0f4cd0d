"""Beats that come with no signal, as from a beat file."""

import numpy as np

from kinebeat.analysis.signal.rr_intervals import prematurity_among
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass, Beats

ECTOPIC = (BeatClass.AES, BeatClass.VES)


def classify_times(time_s: Floats, label: Ints | None = None) -> Beats:
    """The beats with their prematurity, and the file's own labels or else N.

    Timing cannot tell AES from VES, or either from a false beat, so it calls no extrasystole.
    """
    label = np.zeros(len(time_s), np.uint8) if label is None else label
    real, ectopic = label != BeatClass.X, np.isin(label, ECTOPIC)
    early = np.full(len(time_s), np.nan)
    early[real] = prematurity_among(time_s[real], ~ectopic[real])
    return Beats(time_s, label, score=ectopic.astype(np.float32), prematurity=early)
