"""Beats as the reviewer sees them: the detections, with the labels laid over them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.labels import NOT_DETECTED, BeatLabels, How, Status
from kinebeat.model.pairing import pair
from kinebeat.model.spans import Spans
from kinebeat.model.table import Table, column


@dataclass(frozen=True, eq=False)
class ShownBeats(Table):
    """One row per detection, and one per label that has no detection, in time order."""

    time_s: Floats = column(np.float64, "s")
    label: Ints = column(np.uint8)
    detected: Ints = column(np.uint8, fill=NOT_DETECTED)
    status: Ints = column(np.uint8)
    how: Ints = column(np.uint8)
    detection: Ints = column(np.int32, fill=-1)
    """The row in the detected beats and their traces, or -1."""

    def from_detections(self, values: np.ndarray, fill: float) -> np.ndarray:
        """A column of the detected beats or their traces, laid onto these rows."""
        return np.append(values, np.array(fill, values.dtype))[self.detection]


def show_beats(detected: Beats, labels: BeatLabels, reviewed: Spans) -> ShownBeats:
    time_s, label = detected.time_s.copy(), detected.label.copy()
    status, how = np.zeros((2, len(detected)), np.uint8)
    if len(reviewed):
        unlabelled_is_false = reviewed.contains(time_s)
        label[unlabelled_is_false], status[unlabelled_is_false] = BeatClass.X, Status.REJECTED
    mine, theirs = pair(labels.time_s, detected.time_s, BEAT_TOLERANCE_S)
    time_s[theirs], label[theirs] = labels.time_s[mine], labels.label[mine]
    status[theirs], how[theirs] = labels.status[mine], labels.how[mine]
    shown = ShownBeats(time_s, label, detected.label, status, how, np.arange(len(detected)))
    if len(mine) < len(labels):
        alone = labels.take(_all_but(mine, len(labels)))
        extra = ShownBeats(time_s=alone.time_s, label=alone.label, status=alone.status, how=alone.how)
        shown = ShownBeats.concat([shown, extra])
    if np.any(np.diff(shown.time_s) < 0):
        shown = shown.take(np.argsort(shown.time_s, kind="stable"))
    return shown


def combine_beat_labels(sets: Iterable[BeatLabels]) -> BeatLabels:
    """Several reviewers' labels as one set: a beat's own label outranks its template's, then the newest."""
    combined = BeatLabels()
    for labels in sets:
        if not len(combined):
            combined = labels
            continue
        old, new = pair(combined.time_s, labels.time_s, BEAT_TOLERANCE_S)
        old_is_own, new_is_own = is_own_label(combined.how[old]), is_own_label(labels.how[new])
        is_newer = labels.made_at[new] >= combined.made_at[old]
        new_wins = np.where(old_is_own == new_is_own, is_newer, new_is_own)
        kept = combined.take(_all_but(old[new_wins], len(combined)))
        combined = BeatLabels.concat([kept, labels.take(_all_but(new[~new_wins], len(labels)))])
        combined = combined.take(np.argsort(combined.time_s, kind="stable"))
    return combined


def is_own_label(how: Ints) -> Bools:
    """Whether a beat was labelled by itself, and not along with its template or its span."""
    return (how == How.SINGLE) | (how == How.IMPORT)


def _all_but(rows: Ints, count: int) -> Bools:
    mask = np.ones(count, bool)
    mask[rows] = False
    return mask
