"""The edits of transitions, spans and notes. Rows are those of `study.view.transitions`."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import TRANSITION_TOLERANCE_S, Source, TransitionKind
from kinebeat.model.labels import How, Mark, MarkKind, ReviewKind, Status
from kinebeat.study.content.edit import Change, Edit
from kinebeat.study.content.encoding import storable
from kinebeat.study.edits.beat_edits import store_shown_beats
from kinebeat.study.study import Study
from kinebeat.study.views.readability import READABLE, UNREADABLE
from kinebeat.study.views.relearning import is_set_aside
from kinebeat.study.views.shown_transitions import pair_with_marks
from kinebeat.study.views.view import View

_TEXTS = ("name", "before", "after", "text")
_MAX_TEXT_LENGTH = 10_000


def put_marks(study: Study, title: str, new: Iterable[Mark] = (), old: Iterable[Mark] = ()) -> Edit:
    """Store marks as the reviewer's and take others out. Those of other reviewers are never touched."""
    signed = tuple(
        replace(mark, **_texts(mark), reviewer=study.reviewer, made_at=time.time()) for mark in new
    )
    return Edit(title, marks=Change(tuple(mark for mark in old if mark.reviewer == study.reviewer), signed))


def span_mark(kind: MarkKind, start_s: float, end_s: float, **values: Any) -> Mark:
    return Mark(kind, float(start_s), float(start_s), float(end_s), **values)


def decide_transition(study: Study, row: int, status: Status) -> Edit:
    verb = "Confirm" if status == Status.CONFIRMED else "Reject"
    return _change_transition(study, row, verb, status=status)


def name_transition(study: Study, row: int, before: str, after: str) -> Edit:
    """Naming the activities on either side confirms a transition that was not yet decided."""
    return _change_transition(study, row, "Name", before=before, after=after)


def set_transition_kind(study: Study, row: int, kind: TransitionKind) -> Edit:
    """This too confirms one that was not yet decided."""
    return _change_transition(study, row, "Set the kind of", name=kind.key)


def add_transition(study: Study, time_s: float, end_s: float | None = None) -> Edit:
    start_s, end_s = sorted(map(study.view.clipped, (time_s, time_s if end_s is None else end_s)))
    mark = _between_activities(study.view, Mark("transition", (start_s + end_s) / 2, start_s, end_s))
    same = [old for old in study.view.marks("transition") if old.time_s == mark.time_s]
    return put_marks(study, f"Add a transition at {study.view.when(mark.time_s)}", [mark], same)


def move_transition(study: Study, row: int, time_s: float, start_s: float, end_s: float) -> Edit:
    """Dragged out of reach of its detection, a transition leaves that detection behind as rejected."""
    view, mark = study.view, _as_mark(study.view, row)
    own, detection = _own_labels(study, mark), view.transitions.detection[row]
    start_s, time_s, end_s = sorted(map(view.clipped, (start_s, time_s, end_s)))
    mark = replace(mark, how=How.SINGLE)
    new = [replace(mark, time_s=time_s, start_s=start_s, end_s=end_s, status=Status.CONFIRMED)]
    was_s = float(view.joined_proposals.time_s[detection]) if detection >= 0 else mark.time_s
    in_reach = start_s - TRANSITION_TOLERANCE_S <= was_s <= end_s + TRANSITION_TOLERANCE_S
    if not in_reach and (detection >= 0 or not own):
        new.append(replace(mark, time_s=was_s, start_s=was_s, end_s=was_s, status=Status.REJECTED))
    return put_marks(study, f"Move a transition to {study.view.when(time_s, 1)}", new, own)


def note_at(view: View, time_s: float) -> Mark | None:
    """The newest note at that very time."""
    notes = [note for note in view.marks("note") if note.time_s == time_s]
    return max(notes, key=lambda note: note.made_at, default=None)


def put_note(study: Study, time_s: float, text: str) -> Edit:
    """Write the reviewer's note at a time; with no text, remove it."""
    old = [note for note in study.view.marks("note") if note.time_s == time_s]
    new = [span_mark("note", time_s, time_s, text=text)] if text else []
    return put_marks(study, f"{'Write' if text else 'Remove'} a note at {study.view.when(time_s)}", new, old)


def mark_quality(study: Study, start_s: float, end_s: float, readable: bool) -> Edit:
    start_s, end_s = sorted(map(study.view.clipped, (start_s, end_s)))
    name = READABLE if readable else UNREADABLE
    title = f"Mark {study.view.when(start_s)} to {study.view.when(end_s)} {name}"
    return put_marks(study, title, [span_mark("quality", start_s, end_s, name=name)])


def count_undecided(view: View, kind: ReviewKind, start_s: float, end_s: float) -> int:
    """How many transitions, or extrasystoles, in a span await a decision."""
    rows = view.transitions if kind == "transitions" else view.beats
    waiting = (rows.status == Status.UNREVIEWED) & (rows.time_s >= start_s) & (rows.time_s <= end_s)
    if kind == "beats":
        waiting &= np.isin(view.beats.label, (BeatClass.AES, BeatClass.VES)) | is_set_aside(view.beats)
    return int(waiting.sum())


def mark_reviewed(study: Study, kind: ReviewKind, start_s: float, end_s: float) -> Edit:
    """For beats, this stores those shown in the span as labels, since nobody clicks each normal beat."""
    start_s, end_s = sorted(map(study.view.clipped, (start_s, end_s)))
    if kind == "beats" and not study.view.analysed:
        raise KinebeatError("The beats have not been found yet, so they cannot be marked reviewed.")
    title = f"Mark {kind} reviewed from {study.view.when(start_s)} to {study.view.when(end_s)}"
    edit = put_marks(study, title, [span_mark("reviewed", start_s, end_s, name=kind)])
    if kind == "transitions":
        return edit
    return replace(store_shown_beats(study, title, start_s, end_s), marks=edit.marks)


def unmark_reviewed(study: Study, kind: ReviewKind, start_s: float, end_s: float) -> Edit:
    """Cut a span out of the reviewer's reviewed spans. The labels in it stay."""
    own = [m for m in study.view.marks("reviewed") if m.name == kind and m.reviewer == study.reviewer]
    old = [mark for mark in own if mark.start_s < end_s and mark.end_s > start_s]
    title = f"Mark {kind} not reviewed from {study.view.when(start_s)} to {study.view.when(end_s)}"
    return put_marks(study, title, outside(old, start_s, end_s), old)


def outside(marks: Iterable[Mark], start_s: float, end_s: float) -> list[Mark]:
    """What is left of spans that reach into a stretch, once that stretch is cut out of them."""
    return [
        replace(mark, time_s=a, start_s=a, end_s=b)
        for mark in marks
        for a, b in ((mark.start_s, float(start_s)), (float(end_s), mark.end_s))
        if a < b
    ]


def _texts(mark: Mark) -> dict[str, Any]:
    texts = {name: storable(value) for name, value in vars(mark).items() if name in _TEXTS}
    if (length := max(map(len, texts.values()))) > _MAX_TEXT_LENGTH:
        raise KinebeatError(f"A note or name may have {_MAX_TEXT_LENGTH:,} characters, not {length:,}.")
    return texts


def _change_transition(study: Study, row: int, verb: str, **changes: Any) -> Edit:
    mark = _as_mark(study.view, row)
    title = f"{verb} the transition at {study.view.when(mark.time_s)}"
    return put_marks(study, title, [replace(mark, how=How.SINGLE, **changes)], _own_labels(study, mark))


def _as_mark(view: View, row: int) -> Mark:
    """The label of a shown transition, or the one that confirming it would give."""
    shown = view.transitions
    known: Mark | None = shown.mark[row]
    time_s, start_s, end_s = (float(column[row]) for column in (shown.time_s, shown.start_s, shown.end_s))
    proposed, score = Source(shown.source[row]).name.lower(), float(np.nan_to_num(shown.score[row]))
    kind = TransitionKind(shown.kind[row]).key
    mark = Mark("transition", time_s, start_s, end_s, kind, proposed=proposed, proposed_score=score)
    return known or _between_activities(view, mark)


def _between_activities(view: View, mark: Mark) -> Mark:
    """The transition, named after the activities that are labelled on either side of it."""
    before, after = (
        next((m.name for m in view.marks("activity") if m.start_s <= at_s <= m.end_s), "")
        for at_s in (mark.start_s - TRANSITION_TOLERANCE_S, mark.end_s + TRANSITION_TOLERANCE_S)
    )
    return replace(mark, before=before, after=after)


def _own_labels(study: Study, shown: Mark) -> list[Mark]:
    """The reviewer's label of a shown transition, which another reviewer's newer one may hide."""
    if shown.reviewer == study.reviewer:
        return [shown]
    own = [mark for mark in study.view.content.marks if mark.reviewer == study.reviewer]
    on_show = set(study.view.transition_labels)
    hidden = [m for m in own if m.kind == "transition" and m not in on_show]
    return [hidden[i] for i in pair_with_marks(np.array([mark.time_s for mark in hidden]), [shown])[0]]
