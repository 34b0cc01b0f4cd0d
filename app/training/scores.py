"""Beats, classes and transitions scored against their references."""

import numpy as np

from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.pairing import pair, pair_with_spans
from kinebeat.tuning.score import Score
from training.references import BeatReference, TransitionReference

IGNORED = {BeatClass.VES: (BeatClass.F, BeatClass.Q), BeatClass.AES: (BeatClass.Q,)}
"""Reference classes on which a call counts neither way, as in ANSI/AAMI EC57."""


def rates(scores) -> str:
    """Sensitivity and positive predictivity of the scores together, in percent."""
    total = sum(scores, Score())
    return f"{100 * total.sensitivity:.1f} / {100 * total.precision:.1f}"


def score_beats(reference: BeatReference, time_s) -> Score:
    truth, detected, rows, _ = _paired(reference, Beats(time_s))
    return Score(len(rows), len(truth) - len(rows), len(detected) - len(rows))


def score_class(reference: BeatReference, beats: Beats, label: BeatClass) -> Score:
    """AES or VES on the detector's own beats: an undetected one is missed, and a call on no beat is false."""
    truth, detected, truth_rows, detected_rows = _paired(reference, beats)
    beneath = truth.label[truth_rows][detected.label[detected_rows] == label]
    found, ignored = int(np.sum(beneath == label)), int(np.isin(beneath, IGNORED[label]).sum())
    calls = int(np.sum(detected.label == label))
    return Score(found, int(np.sum(truth.label == label)) - found, calls - found - ignored)


def score_transitions(reference: TransitionReference, time_s) -> Score:
    first_s, last_s = reference.scored_s
    time_s = time_s[(time_s >= first_s) & (time_s <= last_s)]
    events = reference.events.take((reference.events.end_s >= first_s) & (reference.events.start_s <= last_s))
    found = len(pair_with_spans(time_s, events.start_s, events.end_s, TRANSITION_TOLERANCE_S)[0])
    return Score(found, len(events) - found, len(time_s) - found)


def _paired(reference: BeatReference, beats: Beats):
    truth, detected = (
        each.take(~reference.flutter.contains(each.time_s)) for each in (reference.beats, beats)
    )
    return truth, detected, *pair(truth.time_s, detected.time_s, BEAT_TOLERANCE_S)
