"""Where the ECG can be read: the detector's verdict, with the reviewers' corrections laid over it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.labels import Mark
from kinebeat.model.quality import Cause, Unreadable
from kinebeat.model.spans import Spans

READABLE, UNREADABLE = "readable", "unreadable"
"""The names of quality marks."""


def gaps_in(detected: Unreadable) -> Spans:
    gaps = detected.take(detected.cause == Cause.GAP)
    return Spans(gaps.start_s, gaps.end_s)


def off_scale_in(detections: Detections) -> Spans:
    """Where the main lead is flat or clipped, so that its size says nothing of the heart or of movement."""
    faults = detections.faults_of(detections.lead)
    return faults.take(np.isin(faults.cause, [Cause.FLAT, Cause.CLIPPED]))


def corrected(detected: Unreadable, marks: Sequence[Mark]) -> Spans:
    """Where marks overlap, the newest stands. No mark makes a gap readable."""
    spans = Spans(detected.start_s, detected.end_s).merged()
    for mark in sorted(marks, key=lambda mark: mark.made_at):
        marked = Spans(np.array([mark.start_s]), np.array([mark.end_s]))
        spans = spans.without(marked) if mark.name == READABLE else Spans.concat([spans, marked]).merged()
    return Spans.concat([spans, gaps_in(detected)]).merged()


def without_ectopy_in(spans: Spans, beats: Beats) -> Beats:
    """An extrasystole proposed where the ECG cannot be read is an unknown beat, until someone labels it."""
    rows = np.flatnonzero((beats.label == BeatClass.AES) | (beats.label == BeatClass.VES))
    rows = rows[spans.contains(beats.time_s[rows])]
    if not len(rows):
        return beats
    label = beats.label.copy()
    label[rows] = BeatClass.Q
    return replace(beats, label=label)
