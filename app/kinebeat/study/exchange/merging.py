"""Merging a copy of a study that was labelled on another computer."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from kinebeat.model.beats import BEAT_TOLERANCE_S
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import BeatLabels, Mark
from kinebeat.model.pairing import pair
from kinebeat.study.content.edit import Change, Content, Edit, rows_at
from kinebeat.study.content.encoding import decode_edit
from kinebeat.study.content.settings import ORIGIN
from kinebeat.study.study import Study
from kinebeat.study.views.shown_beats import combine_beat_labels
from kinebeat.study.views.shown_transitions import mark_times, pair_with_marks

_MERGE = "Merge "


def new_labels(study: Study, copy: Study) -> Content:
    """The copy's labels that the study has never had. A label is known by its time and by when it
    was made."""
    if not _identities(study) & _identities(copy):
        raise KinebeatError(
            f"{copy.path.name}: its recording, {copy.sources[0].name}, does not have the content of this "
            f"study's, {study.sources[0].name}. Nothing was merged."
        )
    ours, theirs = study.view.content, copy.view.content
    former_beats, former_marks = _former(study)
    held = BeatLabels.concat([*ours.beats.values(), *former_beats])
    beats = {name: labels.take(~np.isin(_keys(labels), _keys(held))) for name, labels in theirs.beats.items()}
    known = {replace(mark, reviewer="") for mark in (*ours.marks, *former_marks)}
    marks = tuple(mark for mark in theirs.marks if replace(mark, reviewer="") not in known)
    return Content({name: labels for name, labels in beats.items() if len(labels)}, marks)


def merge_edit(
    study: Study, incoming: Content, file_name: str, names: Mapping[str, str] | None = None
) -> Edit:
    """Labels keep their reviewers, unless `names` gives others. Of one reviewer's two, the newer stands."""
    ours, names = study.view.content, names or {}
    beats: dict[str, BeatLabels] = {}
    for name, labels in incoming.beats.items():
        name = names.get(name, name)
        beats[name] = combine_beat_labels([beats.get(name, BeatLabels()), labels])
    marks = [replace(mark, reviewer=names.get(mark.reviewer, mark.reviewer)) for mark in incoming.marks]
    rivals = _rivals(ours.marks, marks)
    outdated = {min(two, key=lambda mark: mark.made_at) for two in rivals}
    return Edit(
        f"{_MERGE}{file_name}",
        {name: _beat_change(ours.beats.get(name, BeatLabels()), labels) for name, labels in beats.items()},
        Change(
            tuple(old for old, _ in rivals if old in outdated), tuple(m for m in marks if m not in outdated)
        ),
    )


def _former(study: Study) -> tuple[list[BeatLabels], list[Mark]]:
    """The labels that were removed or undone here. Those of a merge that was undone may be merged again."""
    beats, marks = list[BeatLabels](), list[Mark]()
    for entry in study.history.entries:
        if entry.edit:
            edit, sides = decode_edit(entry.title, entry.edit), 1 if entry.title.startswith(_MERGE) else 2
            beats += [side for change in edit.beats.values() for side in (change.old, change.new)[:sides]]
            marks += chain(*(edit.marks.old, edit.marks.new)[:sides]) if edit.marks else ()
    return beats, marks


def _identities(study: Study) -> set[frozenset[str]]:
    """The hashes of its recording, and if that is a data set, of the recording behind it."""
    known = (study.sources[0].data_hashes, ORIGIN.of(study.settings))
    return {frozenset(hashes) for hashes in known if hashes}


def _keys(labels: BeatLabels) -> np.ndarray:
    return labels.time_s + 1j * labels.made_at


def _beat_change(own: BeatLabels, incoming: BeatLabels) -> Change[BeatLabels]:
    rivals = own.take(pair(own.time_s, incoming.time_s, BEAT_TOLERANCE_S)[0])
    standing = combine_beat_labels([rivals, incoming])
    new = standing.take(~np.isin(_keys(standing), _keys(rivals)))
    return Change(rivals.take(~rows_at(rivals, standing.time_s) | rows_at(rivals, new.time_s)), new)


def _rivals(ours: tuple[Mark, ...], theirs: list[Mark]) -> list[tuple[Mark, Mark]]:
    """One reviewer's two decisions on the same transition or episode."""
    pairs = []
    for reviewer in {mark.reviewer for mark in theirs}:
        old, new = ([m for m in marks if m.reviewer == reviewer] for marks in (ours, theirs))
        episodes = {(m.name, m.start_s): m for m in old if m.kind == "episode"}
        pairs += [
            (episodes[m.name, m.start_s], m)
            for m in new
            if m.kind == "episode" and (m.name, m.start_s) in episodes
        ]
        old, new = ([m for m in marks if m.kind == "transition"] for marks in (old, new))
        pairs += [(old[i], new[j]) for i, j in zip(*pair_with_marks(mark_times(old)[0], new), strict=True)]
    return pairs
