"""Taking the labels of an outside file into a study."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import PureWindowsPath

import numpy as np

from kinebeat.formats.labels.rhythm_names import episode_key
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BEAT_TOLERANCE_S
from kinebeat.model.clock import Clock, elapsed_at, format_elapsed, has_date
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.labels import NOT_DETECTED, BeatLabels, How, LabelFile, Mark, Status
from kinebeat.model.pairing import pair, pair_with_spans
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.encoding import storable
from kinebeat.study.edits.beat_edits import put_labels
from kinebeat.study.edits.mark_edits import put_marks, span_mark
from kinebeat.study.exchange.implied_transitions import implied_transitions
from kinebeat.study.rhythm.episodes import KINDS
from kinebeat.study.study import Study
from kinebeat.study.views.shown_transitions import mark_times

_SLACK_S = 1.0
_ROUNDING_S = 0.01
"""A label that has been through another format comes back this close."""
_EPISODES = {text.casefold(): key for key, kind in KINDS.items() for text in (key, kind.title)}


def fitted(study: Study, labels: LabelFile, file_name: str, confirm_unreviewed: bool = False) -> LabelFile:
    """A file's labels on the ECG's clock, with the transitions that they imply, and what to say of that."""
    clock, said = _clock(study, labels)
    duration_s = study.view.duration_s
    marks = [_fitted(mark, clock, duration_s, file_name) for mark in dict.fromkeys(labels.marks)]
    if labels.implies_transitions:
        marks += implied_transitions(marks, duration_s)
    beats = replace(labels.beats, time_s=clock.to_ecg(labels.beats.time_s))
    if len(beats) or marks or not labels.covers:
        _require_within(np.concatenate([beats.time_s, mark_times(marks)[1]]), duration_s, file_name)
    if confirm_unreviewed:
        beats = replace(beats, status=np.full(len(beats), Status.CONFIRMED))
        marks = [replace(mark, status=mark.status or Status.CONFIRMED) for mark in marks]
    notes = [said] * bool(said)
    if count := count_unreviewed(LabelFile(beats, tuple(marks))):
        notes.append(
            f"what it calls unreviewed stays so ({count:,}), and the file is not complete for those kinds. "
            "If a person has checked them, pass --confirm-unreviewed."
        )
    warnings = (*labels.warnings, *(f"{file_name}: {note}" for note in notes))
    return replace(labels, beats=beats, marks=tuple(marks), warnings=warnings)


def decided(labels: LabelFile) -> LabelFile:
    """Without the detector's marks that nobody has reviewed, which never become labels."""
    marks = tuple(mark for mark in dict.fromkeys(labels.marks) if mark.status != Status.UNREVIEWED)
    return replace(labels, beats=labels.beats.take(labels.beats.status != Status.UNREVIEWED), marks=marks)


def count_unreviewed(labels: LabelFile) -> int:
    marks = sum(mark.status == Status.UNREVIEWED for mark in labels.marks)
    return marks + int(np.sum(labels.beats.status == Status.UNREVIEWED))


def import_edit(study: Study, labels: LabelFile, file_name: str, complete: bool = False) -> Edit:
    """Add all of a file's `fitted` labels, each in place of the one that the reviewer gave the same thing.

    With `complete`, the whole recording is marked reviewed for the kinds of label that the file holds.
    """
    duration_s, kinds, labels = study.view.duration_s, review_kinds(labels), decided(labels)
    marks = [replace(mark, how=How.IMPORT) for mark in labels.marks]
    if complete:
        marks += [span_mark("reviewed", 0, duration_s, name=kind, how=How.IMPORT) for kind in kinds]
    replaced = _replaced(study, marks)
    marks = [_keeping(replaced.get(mark), mark) for mark in marks]
    title = f"Import {file_name}"
    edit = put_labels(study, title, _beat_labels(study, labels.beats))
    return replace(edit, marks=put_marks(study, title, marks, replaced.values()).marks)


def review_kinds(labels: LabelFile) -> list[str]:
    """What a file can be complete for: beats, transitions or kinds of episode, of which none is
    unreviewed."""
    rows = [("beats", Status(status)) for status in np.unique(labels.beats.status)]
    rows += [("transitions", mark.status) for mark in labels.marks if mark.kind == "transition"]
    rows += [(mark.name, mark.status) for mark in labels.marks if mark.kind == "episode"]
    kinds = dict.fromkeys([*(kind for kind, _ in rows), *labels.covers])
    return [kind for kind in kinds if (kind, Status.UNREVIEWED) not in rows]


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
        start = labels.start
        if not (has_date(start) and has_date(view.start)):
            start = datetime.combine(view.start.date(), start.time())
        offset_s = elapsed_at(view.start, start)
        if _ROUNDING_S < abs(offset_s) < view.duration_s:
            return Clock(
                offset_s
            ), f"it starts at another time, and its labels are moved by {offset_s:+.2f} s."
    return Clock(), ""


def _fitted(mark: Mark, clock: Clock, duration_s: float, file_name: str) -> Mark:
    """A span that reaches past the recording is cut to it."""
    time_s, start_s, end_s = map(clock.to_ecg, (mark.time_s, mark.start_s, mark.end_s))
    if mark.kind != "transition" and start_s < duration_s and end_s > 0:
        time_s = start_s = max(start_s, 0.0)
        end_s = min(end_s, duration_s)
    name: str | None = mark.name
    if mark.kind == "episode":
        name = _EPISODES.get(mark.name.casefold()) or episode_key(mark.name, end_s - start_s)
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


def _replaced(study: Study, new: list[Mark]) -> dict[Mark, Mark]:
    """By new mark, the reviewer's own of the same thing, so that importing a file twice adds nothing."""
    own = [mark for mark in study.view.content.marks if mark.reviewer == study.reviewer]
    olds, replaced = _alike(own), dict[Mark, Mark]()
    for key, news in _alike(new).items():
        for i, j in zip(*pair(mark_times(olds[key])[1], mark_times(news)[1], _ROUNDING_S), strict=True):
            if abs(olds[key][i].end_s - news[j].end_s) <= _ROUNDING_S:
                replaced[news[j]] = olds[key][i]
    # An earlier import's transition may be a close neighbour of a new one. It is the same only if within it.
    for imported, tolerance_s in ((False, TRANSITION_TOLERANCE_S), (True, _ROUNDING_S)):
        taken = set(replaced.values())
        left = [
            m for m in own if m.kind == "transition" and (m.how == How.IMPORT) == imported and m not in taken
        ]
        fresh = [mark for mark in new if mark.kind == "transition" and mark not in replaced]
        pairs = pair_with_spans(mark_times(left)[0], *mark_times(fresh)[1:], tolerance_s)
        replaced |= {fresh[j]: left[i] for i, j in zip(*pairs, strict=True)}
    return replaced


def _keeping(old: Mark | None, new: Mark) -> Mark:
    """What the reviewer said of a transition stays, where the file says nothing."""
    if old is None or new.kind != "transition" or old.status != new.status:
        return new
    before, after = (new.before, new.after) if new.before or new.after else (old.before, old.after)
    return replace(new, name=new.name or old.name, before=before, after=after, text=new.text or old.text)


def _alike(marks: Sequence[Mark]) -> defaultdict[tuple[str, str], list[Mark]]:
    """The marks by kind and by what they say, in the order of their starts."""
    groups = defaultdict[tuple[str, str], list[Mark]](list)
    for mark in sorted(marks, key=lambda mark: (mark.start_s, mark.end_s)):
        groups[mark.kind, storable(mark.text if mark.kind == "note" else mark.name)].append(mark)
    return groups
