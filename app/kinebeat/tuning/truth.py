"""What a study's labels say about any set of detected transitions. Unreviewed is not negative."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.labels import Status
from kinebeat.model.pairing import pair_with_spans
from kinebeat.study.content.settings import PATIENT
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View

MISSES_UNKNOWN = "Nothing is marked fully reviewed for {kind}, so misses are unknown: only decisions count."


@dataclass(frozen=True, eq=False)
class Judgement:
    """One row per detection, but for `found`. A detection neither true nor false is unjudged."""

    label: Ints
    """The label that it pairs with, or -1."""
    true: Bools
    false: Bools
    reviewed: Bools
    """Whether it, or else its label, lies in a reviewed span."""
    found: Bools
    """One row per label: whether it is confirmed and detected."""


class Truth:
    """The decided transitions and the reviewed spans that are in a view's scope."""

    def __init__(self, view: View) -> None:
        self.marks = tuple(mark for mark in view.transition_labels if mark.status != Status.UNREVIEWED)
        self.time_s, self._start_s, self._end_s = mark_times(self.marks)
        self.confirmed: Bools = np.array([mark.status == Status.CONFIRMED for mark in self.marks], bool)
        self.spans = view.reviewed("transitions")
        self.reviewed = self.spans.overlaps(self._start_s, self._end_s)
        spans = [mark for mark in view.marks("reviewed") if mark.name == "transitions"]
        self.reviewers = {mark.reviewer for mark in (*self.marks, *spans)}

    def judge(self, time_s: Floats) -> Judgement:
        rows, labels = pair_with_spans(time_s, self._start_s, self._end_s, TRANSITION_TOLERANCE_S)
        label, true = np.full(len(time_s), -1), np.zeros(len(time_s), bool)
        found, reviewed = np.zeros(len(self.marks), bool), self.spans.contains(time_s)
        label[rows], reviewed[rows] = labels, self.reviewed[labels]
        true[rows] = found[labels] = self.confirmed[labels]
        return Judgement(label, true, ~true & (reviewed | (label >= 0)), reviewed, found)


def person_of(view: View) -> str:
    return str(PATIENT.of(view.content.settings).get("id") or "")


def whose_labels(reviewers: tuple[str, ...]) -> str:
    return f"The labels are those of {', '.join(reviewers)}." if reviewers else "There are no labels."
