"""The edits that label beats. Rows are those of `study.view.beats`."""

import time
from dataclasses import replace

import numpy as np

from kinebeat.model.arrays import Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.clock import format_elapsed
from kinebeat.model.labels import NOT_DETECTED, BeatLabels, How, Status
from kinebeat.model.pairing import pair
from kinebeat.study.edits import Change, Edit
from kinebeat.study.shown_beats import ShownBeats, is_own_label
from kinebeat.study.study import Study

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
    """Give beats a class. A template's label passes over those that were labelled by themselves."""
    beats = study.view.beats.take(np.sort(rows))
    if how == How.TEMPLATE:
        beats = beats.take(~is_own_label(beats.how))
    labels = labels_for(study, replace(beats, label=np.full(len(beats), label)), how)
    return put_labels(study, f"Label {_which(beats)} {CLASS_NAMES[label]}", labels)


def confirm_beats(study: Study, rows: Ints) -> Edit:
    """Confirm beats as shown. One that had been rejected gets the detector's class back."""
    beats = study.view.beats.take(np.sort(rows))
    restored = (beats.status == Status.REJECTED) & (beats.detected != NOT_DETECTED)
    beats = replace(beats, label=np.where(restored, beats.detected, beats.label))
    return put_labels(study, f"Confirm {_which(beats)}", labels_for(study, beats, How.SINGLE))


def reject_beats(study: Study, rows: Ints) -> Edit:
    """A rejected AES or VES becomes N."""
    beats = study.view.beats.take(np.sort(rows))
    labels = labels_for(study, replace(beats, label=np.full(len(beats), BeatClass.N)), How.SINGLE)
    labels = replace(labels, status=np.full(len(labels), Status.REJECTED))
    return put_labels(study, f"Reject {_which(beats)}", labels)


def add_beat(study: Study, time_s: float, label: BeatClass = BeatClass.N) -> Edit:
    labels = labels_for(study, ShownBeats(np.array([time_s]), np.array([label])), How.SINGLE)
    return put_labels(study, f"Add a beat at {format_elapsed(time_s, 1)}", labels)


def move_beat(study: Study, row: int, time_s: float) -> Edit:
    """Dragged out of reach of its detection, a beat leaves that detection behind as not a beat."""
    beat = study.view.beats.take([row])
    moved = [labels_for(study, replace(beat, time_s=np.array([time_s])), How.SINGLE)]
    was_s = study.view.detections.beats.time_s[beat.detection] if beat.detection[0] >= 0 else beat.time_s
    own = study.view.content.beats.get(study.reviewer, BeatLabels())
    old = own.take(own.time_s == beat.time_s[0])
    if abs(time_s - was_s[0]) > BEAT_TOLERANCE_S and (beat.detection[0] >= 0 or not len(old)):
        moved.append(
            labels_for(study, replace(beat, time_s=was_s, label=np.array([BeatClass.X])), How.SINGLE)
        )
    new = BeatLabels.concat(sorted(moved, key=lambda labels: labels.time_s[0]))
    old = own.take(np.isin(own.time_s, [*old.time_s, *new.time_s]))
    title = f"Move {_which(beat)} to {format_elapsed(time_s, 2)}"
    return Edit(title, beats={study.reviewer: Change(old, new)})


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
    """Store labels as the reviewer's, each in place of the one they had given that beat."""
    own = study.view.content.beats.get(study.reviewer, BeatLabels())
    replaced, _ = pair(own.time_s, labels.time_s, BEAT_TOLERANCE_S)
    return Edit(title, beats={study.reviewer: Change(own.take(replaced), labels)})


def _which(beats: ShownBeats) -> str:
    return f"the beat at {format_elapsed(beats.time_s[0], 1)}" if len(beats) == 1 else f"{len(beats):,} beats"
