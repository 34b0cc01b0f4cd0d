"""Taking the labels of an outside file into a study."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BEAT_TOLERANCE_S
from kinebeat.model.clock import Clock, format_elapsed
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import NOT_DETECTED, BeatLabels, How, LabelFile, Mark, ReviewKind
from kinebeat.model.pairing import pair
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.encoding import storable
from kinebeat.study.edits.beat_edits import put_labels
from kinebeat.study.edits.mark_edits import put_marks, span_mark
from kinebeat.study.exchange.implied_transitions import implied_transitions
from kinebeat.study.rhythm.episodes import KINDS
from kinebeat.study.study import Study
from kinebeat.study.views.shown_transitions import mark_times, pair_with_marks

_SLACK_S = 1.0
_ROUNDING_S = 0.01
"""A label that has been through another format comes back this close."""
_EPISODES = {text.casefold(): key for key, kind in KINDS.items() for text in (key, kind.title)}


def fitted(study: Study, labels: LabelFile, file_name: str) -> LabelFile:
    """A file's labels on the ECG's clock, with the transitions that they imply, and what to say of that."""
    clock, said = _clock(study, labels)
    duration_s = study.view.duration_s
    marks = [_fitted(mark, clock, duration_s, file_name) for mark in dict.fromkeys(labels.marks)]
    if labels.implies_transitions:
        marks += implied_transitions(marks, duration_s)
    beats = replace(labels.beats, time_s=clock.to_ecg(labels.beats.time_s))
    _require_within(np.concatenate([beats.time_s, mark_times(marks)[1]]), duration_s, file_name)
    return LabelFile(beats, tuple(marks), warnings=(*labels.warnings, *[f"{file_name}: {said}"] * bool(said)))


def import_edit(study: Study, labels: LabelFile, file_name: str, complete: bool = False) -> Edit:
    """Add all of a file's `fitted` labels, each in place of the one that the reviewer gave the same thing.

    With `complete`, the whole recording is marked reviewed for the kinds of label that the file holds.
    """
    duration_s = study.view.duration_s
    marks = [replace(mark, how=How.IMPORT) for mark in dict.fromkeys(labels.marks)]
    if complete:
        marks += [span_mark("reviewed", 0, duration_s, name=k, how=How.IMPORT) for k in review_kinds(labels)]
    title = f"Import {file_name}"
    edit = put_labels(study, title, _beat_labels(study, labels.beats))
    return replace(edit, marks=put_marks(study, title, marks, _replaced(study, marks)).marks)


def review_kinds(labels: LabelFile) -> list[ReviewKind]:
    """What a file can be complete for."""
    has: dict[ReviewKind, bool] = {
        "beats": len(labels.beats) > 0,
        "transitions": any(mark.kind == "transition" for mark in labels.marks),
    }
    return [kind for kind in has if has[kind]]


def _require_within(time_s: Floats, duration_s: float, file_name: str) -> None:
    if not len(time_s):
        raise KinebeatError(f"{file_name}: it holds no labels.")
    if len(outside := time_s[~((time_s >= -_SLACK_S) & (time_s <= duration_s + _SLACK_S))]):
        raise KinebeatError(
            f"{file_name}: {len(outside):,} of its labels, the first at {outside[0]:.1f} s, lie outside the "
            f"recording, which lasts {format_elapsed(duration_s)}. Nothing was imported."
        )


def _clock(study: Study, labels: LabelFile) -> tuple[Clock, str]:
    """The file's clock, from the study's video that it was coded on, or else from its start time."""
    view = study.view
    videos = {source.name.casefold(): source for source in study.sources if source.role == "video"}
    # This splits a path of either kind of system.
    names = {PureWindowsPath(path).name: origin_s for path, origin_s in labels.videos.items()}
    for name, origin_s in names.items():
        if source := videos.get(name.casefold()):
            clock = view.clock(source.streams[0])
            clock = Clock(clock.to_ecg(origin_s), clock.drift)
            return clock, f"its times are those of {name}, and are moved by {clock.offset_s:+.2f} s."
    if names:
        return (
            Clock(),
            f"this study has no video {next(iter(names))}, so the times are taken as the ECG's.",
        )
    if labels.start and view.start:
        offset_s = (labels.start - view.start.replace(tzinfo=None)).total_seconds()
        if _ROUNDING_S < abs(offset_s) < view.duration_s:
            return Clock(
                offset_s
            ), f"it starts at another time, and its labels are moved by {offset_s:+.2f} s."
    return Clock(), ""


def _fitted(mark: Mark, clock: Clock, duration_s: float, file_name: str) -> Mark:
    """An activity or episode that reaches past the recording is cut to it."""
    time_s, start_s, end_s = map(clock.to_ecg, (mark.time_s, mark.start_s, mark.end_s))
    if mark.kind in ("activity", "episode") and start_s < duration_s and end_s > 0:
        time_s = start_s = max(start_s, 0.0)
        end_s = min(end_s, duration_s)
    name = _EPISODES.get(mark.name.casefold()) if mark.kind == "episode" else mark.name
    if name is None:
        raise KinebeatError(f"{file_name}: the episode '{mark.name[:40]}' is none of {', '.join(KINDS)}.")
    return replace(mark, time_s=time_s, start_s=start_s, end_s=end_s, name=name)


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
    olds, same, repeats = _alike(own), set[Mark](), set[Mark]()
    for key, news in _alike(new).items():
        for i, j in zip(*pair(mark_times(olds[key])[1], mark_times(news)[1], _ROUNDING_S), strict=True):
            if abs(olds[key][i].end_s - news[j].end_s) <= _ROUNDING_S:
                same.add(olds[key][i])
                repeats.add(news[j])
    # An earlier import's transition may be a close neighbour of a new one, and not the same event.
    by_hand = [m for m in own if m.kind == "transition" and m.how != How.IMPORT and m not in same]
    fresh = [mark for mark in new if mark.kind == "transition" and mark not in repeats]
    outdated = (by_hand[index] for index in pair_with_marks(mark_times(by_hand)[0], fresh)[0])
    return [*(mark for mark in own if mark in same), *outdated]


def _alike(marks: Sequence[Mark]) -> defaultdict[tuple[str, str], list[Mark]]:
    """The marks by kind and by what they say, in the order of their starts."""
    groups = defaultdict[tuple[str, str], list[Mark]](list)
    for mark in sorted(marks, key=lambda mark: (mark.start_s, mark.end_s)):
        groups[mark.kind, storable(mark.text if mark.kind == "note" else mark.name)].append(mark)
    return groups
