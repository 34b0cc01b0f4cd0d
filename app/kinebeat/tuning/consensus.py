"""Settling two reviewers' disagreements into a third set of labels. Their own are never touched."""

import time
from dataclasses import dataclass, replace

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.labels import CONSENSUS, BeatLabels, How, Mark, ReviewKind, Status
from kinebeat.model.pairing import pair
from kinebeat.model.table import Table, column
from kinebeat.study.content.edit import Change, Edit
from kinebeat.study.edits.mark_edits import span_mark
from kinebeat.study.views.shown_transitions import mark_times, pair_with_marks
from kinebeat.study.views.view import View
from kinebeat.tuning.agreement import Agreement, labels_of

OPEN = -1


@dataclass(frozen=True, eq=False)
class Disagreements(Table):
    """In time order. A verdict is a `BeatClass` for a beat, and 1 or 0 for a transition."""

    time_s: Floats = column(np.float64, "s")
    is_beat: Bools = column(np.bool_)
    row: Ints = column(np.intp)
    """In the agreement's beats or transitions."""
    first: Ints = column(np.int8)
    second: Ints = column(np.int8)
    settled: Ints = column(np.int8, fill=OPEN)


def disagreements(view: View, agreed: Agreement) -> Disagreements:
    consensus = labels_of(view, CONSENSUS)
    rows = np.flatnonzero(agreed.beats.label != agreed.second_classes)
    time_s, classes = agreed.beats.time_s[rows], (agreed.beats.label[rows], agreed.second_classes[rows])
    beats = Disagreements(time_s, np.ones(len(rows), bool), rows, *classes)
    ours, theirs = pair(time_s, consensus.beat_labels.time_s, BEAT_TOLERANCE_S)
    beats.settled[ours] = consensus.beat_labels.label[theirs]
    rows = np.flatnonzero([each.first != each.second for each in agreed.transitions])
    time_s = mark_times([agreed.transitions[row].mark for row in rows])[0]
    said = np.array([agreed.transitions[row].first for row in rows], np.int8)
    transitions = Disagreements(time_s, np.zeros(len(rows), bool), rows, said, 1 - said)
    status_at = {mark.time_s: mark.status for mark in consensus.marks("transition")}
    transitions.settled[:] = [status_at[t] == Status.CONFIRMED if t in status_at else OPEN for t in time_s]
    both = Disagreements.concat([beats, transitions])
    return both.take(np.argsort(both.time_s, kind="stable"))


def settle(view: View, agreed: Agreement, disputes: Disagreements, index: int, verdict: int) -> Edit:
    title, row = (
        f"Settle the disagreement at {view.when(disputes.time_s[index], 1)}",
        disputes.row[index],
    )
    if disputes.is_beat[index]:
        status = Status.REJECTED if verdict == BeatClass.X else Status.CONFIRMED
        label, how = np.array([verdict]), np.array([How.SINGLE])
        new = _stamped(replace(agreed.beats.take([row]), label=label, status=np.array([status]), how=how))
        own = view.content.beats.get(CONSENSUS, BeatLabels())
        old = own.take(pair(own.time_s, new.time_s, BEAT_TOLERANCE_S)[0])
        return Edit(title, beats={CONSENSUS: Change(old, new)})
    mark = _signed(
        replace(agreed.transitions[row].mark, status=Status.CONFIRMED if verdict else Status.REJECTED)
    )
    earlier = [old for old in labels_of(view, CONSENSUS).marks("transition") if old.time_s == mark.time_s]
    return Edit(title, marks=Change(tuple(earlier), (mark,)))


def complete(view: View, agreed: Agreement) -> Edit:
    """Add what the consensus lacks: all that the two agree on, and the spans that both reviewed."""
    consensus = labels_of(view, CONSENSUS)
    beats = agreed.beats.take(agreed.beats.label == agreed.second_classes)
    held = pair(beats.time_s, consensus.beat_labels.time_s, BEAT_TOLERANCE_S)[0]
    beats = beats.take(np.delete(np.arange(len(beats)), held))
    marks = [each.mark for each in agreed.transitions if each.first == each.second]
    known = set(pair_with_marks(mark_times(consensus.marks("transition"))[0], marks)[1].tolist())
    marks = [mark for index, mark in enumerate(marks) if index not in known]
    kinds: tuple[ReviewKind, ...] = ("beats", "transitions")
    for kind in kinds:
        first, second = (each.reviewed(kind) for each in agreed.views)
        both = first.without(first.without(second)).without(consensus.reviewed(kind))
        marks += [
            span_mark("reviewed", a, b, name=kind) for a, b in zip(both.start_s, both.end_s, strict=True)
        ]
    return Edit(
        "Complete the consensus",
        beats={CONSENSUS: Change(BeatLabels(), _stamped(beats))},
        marks=Change((), tuple(map(_signed, marks))),
    )


def _signed(mark: Mark) -> Mark:
    return replace(mark, reviewer=CONSENSUS, made_at=time.time())


def _stamped(labels: BeatLabels) -> BeatLabels:
    return replace(labels, made_at=np.full(len(labels), time.time()))
