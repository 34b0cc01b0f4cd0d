"""Taking the labels of an outside file into a study."""

import time
from dataclasses import replace

import numpy as np

from kinebeat.model.beats import BEAT_TOLERANCE_S
from kinebeat.model.clock import format_elapsed
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import NOT_DETECTED, BeatLabels, How, LabelFile, Mark, ReviewKind
from kinebeat.model.pairing import pair
from kinebeat.study.beat_edits import put_labels
from kinebeat.study.edits import Edit
from kinebeat.study.encoding import storable
from kinebeat.study.mark_edits import put_marks, span_mark
from kinebeat.study.shown_transitions import mark_times, pair_with_marks
from kinebeat.study.study import Study

_SLACK_S = 1.0


def import_edit(study: Study, labels: LabelFile, file_name: str, complete: bool = False) -> Edit:
    """Add all of a file's labels, each in place of the one that the reviewer had given the same thing.

    With `complete`, the whole recording is marked reviewed for the kinds of label that the file holds.
    """
    if not len(labels.beats) and not labels.marks:
        raise KinebeatError(f"{file_name}: it holds no labels.")
    duration_s = study.view.duration_s
    times = np.concatenate([labels.beats.time_s, mark_times(labels.marks)[1]])
    if len(outside := times[~((times >= -_SLACK_S) & (times <= duration_s + _SLACK_S))]):
        raise KinebeatError(
            f"{file_name}: {len(outside):,} of its labels, the first at {outside[0]:.1f} s, lie outside the "
            f"recording, which lasts {format_elapsed(duration_s)}. Nothing was imported."
        )
    marks = [replace(mark, how=How.IMPORT) for mark in dict.fromkeys(labels.marks)]
    has: dict[ReviewKind, bool] = {
        "beats": len(labels.beats) > 0,
        "transitions": any(mark.kind == "transition" for mark in marks),
    }
    if complete:
        marks += [
            span_mark("reviewed", 0, duration_s, name=kind, how=How.IMPORT) for kind in has if has[kind]
        ]
    title = f"Import {file_name}"
    edit = put_labels(study, title, _beat_labels(study, labels.beats))
    return replace(edit, marks=put_marks(study, title, marks, _replaced(study, marks)).marks)


def _beat_labels(study: Study, labels: BeatLabels) -> BeatLabels:
    labels = labels.take(np.unique(labels.time_s, return_index=True)[1])
    detected, count = study.view.detections.beats, len(labels)
    mine, theirs = pair(labels.time_s, detected.time_s, BEAT_TOLERANCE_S)
    proposed = np.full(count, NOT_DETECTED)
    proposed[mine] = detected.label[theirs]
    return replace(
        labels, proposed=proposed, how=np.full(count, How.IMPORT), made_at=np.full(count, time.time())
    )


def _replaced(study: Study, new: list[Mark]) -> list[Mark]:
    """The reviewer's marks that the new ones repeat, so that importing a file twice adds nothing."""
    own = [mark for mark in study.view.content.marks if mark.reviewer == study.reviewer]
    keys = {_key(mark) for mark in new}
    same = [mark for mark in own if _key(mark) in keys]
    repeated = {_key(mark) for mark in same}
    # An earlier import's transition may be a close neighbour of a new one, and not the same event.
    by_hand = [m for m in own if m.kind == "transition" and m.how != How.IMPORT and _key(m) not in keys]
    fresh = [mark for mark in new if mark.kind == "transition" and _key(mark) not in repeated]
    return [*same, *(by_hand[index] for index in pair_with_marks(mark_times(by_hand)[0], fresh)[0])]


def _key(mark: Mark) -> tuple[str, float, float, str, str]:
    return mark.kind, mark.start_s, mark.end_s, storable(mark.name), storable(mark.text)
