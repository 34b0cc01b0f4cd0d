"""From the beat network's chances to classes."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.classes.beat_network import CLASSES, Chances
from kinebeat.analysis.classes.timed_classes import classify_times
from kinebeat.analysis.rhythm.atrial_tachycardia import in_sudden_tachycardia
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.spans import Spans

LIKELY = 0.5
NO_BEAT, NO_BEAT_IN_NOISE = 0.7, 0.3
"""The chances from which a beat is dropped."""
POOR, CLEAN = 0.3, 0.95
"""The second chance holds below the first trust in the ECG, and for a spare beat below the second."""
SPARE, USUAL_BEATS = 1.85, 15
"""Without a spare beat, the interval is at most this many times the usual one."""
RAW_SCORES = (0, 0.02, 0.18, 0.5, 0.86, 0.99, 1)
TRUE_SHARES = (0, 0.03, 0.36, 0.6, 0.78, 0.97, 0.99)
"""The network is too sure of itself on new people. These turn its chances into shares that hold."""
SUDDEN_IS_ATRIAL = 0.9
"""The chance that a beat of a sudden tachycardia is an AES, unless it is ventricular or paced."""


def without_artifacts(time_s: Floats, chances: Chances, trust: Floats) -> tuple[Floats, Chances]:
    """Without what the shapes and the rhythm around it show to be no beat."""
    spare, rr_s = np.zeros(len(time_s), bool), np.diff(time_s)
    if len(rr_s) > 1:
        spare[1:-1] = rr_s[1:] + rr_s[:-1] < SPARE * running_median(rr_s, USUAL_BEATS)[1:]
    kept = chances.of(BeatClass.X) < np.where(
        spare & (trust < CLEAN) | (trust < POOR), NO_BEAT_IN_NOISE, NO_BEAT
    )
    return time_s[kept], chances.take(kept)


def with_rhythm(time_s: Floats, chances: Chances, fibrillation: Spans, unreadable: Spans) -> Chances:
    """What the longer view adds: fibrillation holds no AES, and a sudden tachycardia is made of them."""
    normal, aes = (CLASSES.index(label) for label in (BeatClass.N, BeatClass.AES))
    classes, either = chances.classes.copy(), chances.classes[:, [normal, aes]].sum(axis=1)
    sudden = SUDDEN_IS_ATRIAL * either * in_sudden_tachycardia(time_s, unreadable)
    classes[:, aes] = np.maximum(classes[:, aes], sudden) * ~fibrillation.contains(time_s)
    classes[:, normal] = either - classes[:, aes]
    return replace(chances, classes=classes)


def classify_beats(time_s: Floats, chances: Chances) -> Beats:
    """Label each beat N, AES, VES or P."""
    aes, ves, paced = (chances.of(label) for label in (BeatClass.AES, BeatClass.VES, BeatClass.P))
    ectopic = np.where(ves > aes, BeatClass.VES, BeatClass.AES)
    score = np.interp(aes + ves, RAW_SCORES, TRUE_SHARES)
    label = np.select([paced > LIKELY, aes + ves > LIKELY], [BeatClass.P, ectopic], BeatClass.N)
    beats = classify_times(time_s, label)
    return replace(
        beats,
        score=score,
        atrial=aes / (aes + ves + 1e-12),
        likeness=chances.likeness,
        widening=chances.widening,
        p_likeness=chances.p_likeness,
    )
