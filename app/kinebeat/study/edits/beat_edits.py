"""The edits that label beats. Rows are those of `study.view.beats`."""

import time
from dataclasses import replace

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.labels import NOT_DETECTED, BeatLabels, How, Status
from kinebeat.model.pairing import pair
from kinebeat.study.content.edit import Change, Edit, rows_at
from kinebeat.study.study import Study
from kinebeat.study.views.relearning import is_set_aside
from kinebeat.study.views.shown_beats import ShownBeats, is_own_label

CLASS_NAMES = {
    BeatClass.N: "normal",
    BeatClass.AES: "AES",
    BeatClass.VES: "VES",
    BeatClass.F: "fusion",
    BeatClass.P: "paced",
    BeatClass.Q: "unknown",
    BeatClass.X: "not a beat",
}


def label_beats(study: Study, rows: Ints, label: BeatClass, how: How = How.SINGLE) -> Edit:
    """Give beats a class. A template's label passes over those that were decided by themselves."""
    beats = study.view.beats.take(np.unique(rows))
    if how == How.TEMPLATE:
        own, theirs = _own_labels(study, beats.time_s)
        decided = is_own_label(beats.how) | ((beats.label == BeatClass.X) & (beats.how == How.NONE))
        decided[theirs] |= is_own_label(own.how)
        beats = beats.take(~decided)
    labels = labels_for(study, replace(beats, label=np.full(len(beats), label)), how)
    return _relabel(study, f"Label {_which(study, beats)} {CLASS_NAMES[label]}", labels)


def confirm_beats(study: Study, rows: Ints) -> Edit:
    """Confirm beats as shown. One that had been rejected, or set aside, gets the detector's class back."""
    beats = study.view.beats.take(np.unique(rows))
    restored = (beats.status == Status.REJECTED) & (beats.detected != NOT_DETECTED) | is_set_aside(beats)
    beats = replace(beats, label=np.where(restored, beats.detected, beats.label))
    return _relabel(study, f"Confirm {_which(study, beats)}", labels_for(study, beats, How.SINGLE))


def reject_beats(study: Study, rows: Ints) -> Edit:
    """A rejected AES or VES becomes N."""
    beats = study.view.beats.take(np.unique(rows))
    labels = labels_for(study, replace(beats, label=np.full(len(beats), BeatClass.N)), How.SINGLE)
    labels = replace(labels, status=np.full(len(labels), Status.REJECTED))
    return _relabel(study, f"Reject {_which(study, beats)}", labels)


def add_beat(study: Study, time_s: float, label: BeatClass = BeatClass.N) -> Edit:
    time_s = study.view.clipped(time_s)
    labels = labels_for(study, ShownBeats(np.array([time_s]), np.array([label])), How.SINGLE)
    return put_labels(study, f"Add a beat at {study.view.when(time_s, 1)}", labels)


def move_beat(study: Study, row: int, time_s: float) -> Edit:
    """Dragged out of reach of its detection, a beat leaves that detection behind as not a beat."""
    beat, time_s = study.view.beats.take([row]), study.view.clipped(time_s)
    moved = [labels_for(study, replace(beat, time_s=np.array([time_s])), How.SINGLE)]
    was_s = study.view.detections.beats.time_s[beat.detection] if beat.detection[0] >= 0 else beat.time_s
    own = study.view.content.beats.get(study.reviewer, BeatLabels())
    old, _ = _own_labels(study, beat.time_s)
    if abs(time_s - was_s[0]) > BEAT_TOLERANCE_S and (beat.detection[0] >= 0 or not len(old)):
        moved.append(
            labels_for(study, replace(beat, time_s=was_s, label=np.array([BeatClass.X])), How.SINGLE)
        )
    new = BeatLabels.concat(sorted(moved, key=lambda labels: labels.time_s[0]))
    old = own.take(rows_at(own, np.concatenate([old.time_s, new.time_s])))
    title = f"Move {_which(study, beat)} to {study.view.when(time_s, 2)}"
    return Edit(title, beats={study.reviewer: Change(old, new)})


def store_shown_beats(study: Study, title: str, start_s: float, end_s: float) -> Edit:
    """Store the beats of a span as shown, but for those that the reviewer has labelled."""
    shown = study.view.beats
    inside = shown.take((shown.time_s >= start_s) & (shown.time_s <= end_s))
    fresh = inside.take(np.delete(np.arange(len(inside)), _own_labels(study, inside.time_s)[1]))
    return Edit(title, beats={study.reviewer: Change(BeatLabels(), labels_for(study, fresh, How.SPAN))})


def labels_for(study: Study, beats: ShownBeats, how: How) -> BeatLabels:
    """Labels that say of these beats what their `label` column says."""
    proposed = beats.from_detections(study.view.detections.beats.label, NOT_DETECTED)
    was_ectopic = (beats.detected == BeatClass.AES) | (beats.detected == BeatClass.VES)
    rejected = (beats.label == BeatClass.X) | (was_ectopic & (beats.label == BeatClass.N))
    status, count = np.where(rejected, Status.REJECTED, Status.CONFIRMED), len(beats)
    return BeatLabels(
        beats.time_s, beats.label, status, proposed, np.full(count, how), np.full(count, time.time())
    )


def put_labels(study: Study, title: str, labels: BeatLabels) -> Edit:
    """Store labels as the reviewer's, each in place of the one they had given near that time."""
    own = study.view.content.beats.get(study.reviewer, BeatLabels())
    replaced, _ = pair(own.time_s, labels.time_s, BEAT_TOLERANCE_S)
    return Edit(title, beats={study.reviewer: Change(own.take(replaced), labels)})


def _relabel(study: Study, title: str, labels: BeatLabels) -> Edit:
    return Edit(title, beats={study.reviewer: Change(_own_labels(study, labels.time_s)[0], labels)})


def _own_labels(study: Study, time_s: Floats) -> tuple[BeatLabels, Ints]:
    """The reviewer's labels of the beats shown at these times, and which of the times they belong to.

    A label that is on show as another beat is that beat's, however close. One that is hidden goes by time.
    """
    own = study.view.content.beats.get(study.reviewer, BeatLabels())
    if len(time_s):
        reach_s = [time_s[0] - 2 * BEAT_TOLERANCE_S, time_s[-1] + 2 * BEAT_TOLERANCE_S]
        own = own.take(slice(*np.searchsorted(own.time_s, reach_s)))
    own = own.take(rows_at(own, time_s) | ~_is_among(own.time_s, study.view.beats.time_s))
    mine, theirs = pair(own.time_s, time_s, BEAT_TOLERANCE_S)
    return own.take(mine), theirs


def _is_among(time_s: Floats, sorted_s: Floats) -> Bools:
    return np.searchsorted(sorted_s, time_s, "right") > np.searchsorted(sorted_s, time_s, "left")


def _which(study: Study, beats: ShownBeats) -> str:
    if len(beats) == 1:
        return f"the beat at {study.view.when(beats.time_s[0], 1)}"
    return f"{len(beats):,} beats"
