"""Transitions as the reviewer sees them: the detections, with the labels laid over them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.events import TRANSITION_TOLERANCE_S, Source, TransitionKind, Transitions
from kinebeat.model.labels import Mark
from kinebeat.model.pairing import pair_with_spans
from kinebeat.model.table import Table, column


@dataclass(frozen=True, eq=False)
class ShownTransitions(Table):
    """One row per detection, and one per label that has no detection, in time order."""

    time_s: Floats = column(np.float64, "s")
    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")
    score: Floats = column(np.float32, fill=np.nan)
    source: Ints = column(np.uint8, fill=Source.REVIEWER)
    status: Ints = column(np.uint8)
    detection: Ints = column(np.int32, fill=-1)
    """The row in the view's joined proposals, or -1."""
    mark: np.ndarray = column(object, fill=None)
    """The `Mark` that labels it, or None."""
    kind: Ints = column(np.uint8)
    """The label's `TransitionKind`, or with no label the proposed one."""
    sensor_score: Floats = column(np.float32, fill=np.nan)

    @property
    def seen_by(self) -> np.ndarray:
        """The names of the detectors that have a mark here, such as "ecg+acc"."""
        names = np.array(["", "ecg", "acc", "ecg+acc"])
        return names[(self.source == Source.ECG) + 2 * np.isfinite(self.sensor_score)]


def show_transitions(proposals: Transitions, marks: Sequence[Mark]) -> ShownTransitions:
    time_s, start_s, end_s = mark_times(marks)
    found, labelled = pair_with_marks(proposals.time_s, marks)
    score, source = np.full(len(marks), np.nan), np.full(len(marks), Source.REVIEWER)
    detection, objects = np.full(len(marks), -1), np.fromiter(marks, object, len(marks))
    score[labelled], source[labelled] = proposals.score[found], proposals.source[found]
    detection[labelled] = found
    status = np.array([mark.status for mark in marks], np.uint8)
    kind, sensor = np.array([TransitionKind.named(mark.name) for mark in marks]), np.full(len(marks), np.nan)
    sensor[labelled] = proposals.sensor_score[found]
    decided = ShownTransitions(
        time_s, start_s, end_s, score, source, status, detection, objects, kind, sensor
    )
    rest = np.delete(np.arange(len(proposals)), found)
    undecided = ShownTransitions(**proposals.take(rest).columns(), detection=rest)
    shown = ShownTransitions.concat([decided, undecided])
    return shown.take(np.argsort(shown.time_s, kind="stable"))


def combine_transition_marks(marks: Sequence[Mark]) -> tuple[Mark, ...]:
    """Several reviewers' labels as one set: where two label the same transition, the newest stands."""
    reviewers = sorted({mark.reviewer for mark in marks})
    if len(reviewers) < 2:
        return tuple(marks)
    combined: list[Mark] = []
    for reviewer in reviewers:
        theirs = [mark for mark in marks if mark.reviewer == reviewer]
        old, new = pair_with_marks(mark_times(combined)[0], theirs)
        for i, j in zip(old, new, strict=True):
            combined[i] = max(combined[i], theirs[j], key=lambda mark: mark.made_at)
        paired = set(new.tolist())
        combined += [mark for j, mark in enumerate(theirs) if j not in paired]
        combined.sort(key=lambda mark: mark.time_s)
    return tuple(combined)


def pair_with_marks(time_s: Floats, marks: Sequence[Mark]) -> tuple[Ints, Ints]:
    """Pair sorted times with transition labels, one to one. Returns indices of times and of marks."""
    _, start_s, end_s = mark_times(marks)
    return pair_with_spans(time_s, start_s, end_s, TRANSITION_TOLERANCE_S)


def mark_times(marks: Sequence[Mark]) -> tuple[Floats, Floats, Floats]:
    """The marks' times, starts and ends."""
    time_s, start_s, end_s = np.array([(m.time_s, m.start_s, m.end_s) for m in marks], float).reshape(-1, 3).T
    return time_s, start_s, end_s
