"""Beats, classes and fibrillation against their references."""

from collections.abc import Iterable

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.pairing import pair
from kinebeat.model.spans import Spans
from kinebeat.tuning.score import Score
from training.corpus import Labels

IGNORED = {BeatClass.VES: (BeatClass.F, BeatClass.P, BeatClass.Q), BeatClass.AES: (BeatClass.Q,)}
"""Reference classes on which a call counts neither way, as in ANSI/AAMI EC57."""


def rates(scores: Iterable[Score]) -> str:
    """Sensitivity and positive predictivity of the scores together, and their F1, in percent."""
    total = sum(scores, Score())
    shares = (100 * (share or 0) for share in (total.sensitivity, total.precision, total.f1))
    return "{:.2f} / {:.2f}, F1 {:.2f}".format(*shares)


def score_beats(labels: Labels, time_s: Floats) -> Score:
    truth, found, rows, _ = paired(labels, Beats(time_s))
    return Score(len(rows), len(truth) - len(rows), len(found) - len(rows))


def score_class(labels: Labels, beats: Beats, label: BeatClass) -> Score:
    """AES or VES on the detector's own beats: an undetected one is missed, and a call on no beat is false."""
    truth, found, truth_rows, rows = paired(labels, beats)
    beneath = truth.label[truth_rows][found.label[rows] == label]
    right, ignored = int(np.sum(beneath == label)), int(np.isin(beneath, IGNORED[label]).sum())
    return Score(
        right, int(np.sum(truth.label == label)) - right, int(np.sum(found.label == label)) - right - ignored
    )


def score_fibrillation(labels: Labels, found: Spans) -> Score:
    """In seconds. Every labelled episode counts, however short, and atrial flutter is left out."""
    truth, found = labels.during("(AFIB"), found.without(labels.during("(AFL"))
    false_s = found.without(truth).total_s
    return Score(round(found.total_s - false_s), round(truth.without(found).total_s), round(false_s))


def paired(labels: Labels, beats: Beats) -> tuple[Beats, Beats, Ints, Ints]:
    """Both sides without ventricular flutter, and the rows of each that are the same beat."""
    truth, found = (each.take(~labels.during("[").contains(each.time_s)) for each in (labels.beats, beats))
    return truth, found, *pair(truth.time_s, found.time_s, BEAT_TOLERANCE_S)
