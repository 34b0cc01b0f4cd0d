"""Detections scored against labels: beats, their classes, and transitions by kind."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from kinebeat.model.arrays import Bools
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import NOT_DETECTED, Mark, ReviewKind, Status
from kinebeat.model.spans import Spans
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View
from kinebeat.tuning.score import Score
from kinebeat.tuning.truth import MISSES_UNKNOWN, Truth, whose_labels

IGNORED = {BeatClass.AES: (BeatClass.Q,), BeatClass.VES: (BeatClass.F, BeatClass.Q)}
"""The labels on which a call counts neither way, as in ANSI/AAMI EC57."""
UNNAMED = "unnamed"


@dataclass(frozen=True)
class Tally:
    counted: Score = field(default_factory=Score)
    """The reviewed spans, and the explicit decisions outside them."""
    reviewed: Score = field(default_factory=Score)
    """The reviewed spans alone. Only there is the sensitivity known."""
    unjudged: int = 0
    """Detections that nobody has looked at."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.counted + other.counted, self.reviewed + other.reviewed, self.unjudged + other.unjudged
        )

    def as_json(self) -> dict[str, Any]:
        return self.counted.as_json() | {"sensitivity": self.reviewed.sensitivity, "unjudged": self.unjudged}


@dataclass(frozen=True)
class Evaluation:
    tallies: Mapping[str, Tally]
    """For beats, aes, ves and transitions."""
    by_kind: Mapping[str, Score]
    """The paper's Table I. A false mark in a reviewed span goes with the last transition before it."""
    reviewers: tuple[str, ...]
    notes: tuple[str, ...]

    def as_json(self) -> dict[str, Any]:
        kinds = [
            {"kind": kind, "found": score.found, "missed": score.missed, "false": score.false}
            for kind, score in self.by_kind.items()
        ]
        return {name: tally.as_json() for name, tally in self.tallies.items()} | {
            "transitions_by_kind": kinds,
            "reviewers": list(self.reviewers),
            "notes": list(self.notes),
        }


def evaluate(views: Sequence[View]) -> Evaluation:
    """The pooled score of what each study's detector proposes now."""
    tallies = {name: Tally() for name in ("beats", "aes", "ves", "transitions")}
    by_kind: dict[str, Score] = defaultdict(Score)
    reviewers: set[str] = set()
    for view in views:
        truth = Truth(view)
        transitions, kinds = _score_transitions(view, truth)
        for name, tally in (_score_beats(view) | {"transitions": transitions}).items():
            tallies[name] += tally
        for kind, score in kinds.items():
            by_kind[kind] += score
        labellers = {name for name, labels in view.content.beats.items() if len(labels)}
        reviewers |= truth.reviewers | {name for name in labellers if view.scope.reviewer in (None, name)}
    names = tuple(sorted(reviewers))
    notes = [whose_labels(names)]
    if not all(view.scope.template_labels for view in views):
        notes.append("Labels given through a template are left out.")
    for what in get_args(ReviewKind):
        tally = tallies[what]
        if tally.counted != Score() and not any(len(view.reviewed(what)) for view in views):
            notes.append(MISSES_UNKNOWN.format(kind=what))
        elif tally.counted != tally.reviewed:
            notes.append(f"Outside the spans reviewed for {what}, only decisions count: misses are unknown.")
    return Evaluation(tallies, dict(sorted(by_kind.items())), names, tuple(notes))


def _score_beats(view: View) -> dict[str, Tally]:
    """As bxb does, this leaves out the time that is labelled as ventricular flutter or fibrillation."""
    flutter = [m for m in view.marks("episode") if m.name == "vt_vf" and m.status == Status.CONFIRMED]
    beats = view.beats.take(~Spans(*mark_times(flutter)[1:]).merged().contains(view.beats.time_s))
    decided = beats.status != Status.UNREVIEWED
    reviewed = view.reviewed("beats").contains(beats.time_s)

    def tally(real: Bools, called: Bools) -> Tally:
        outcomes = np.array([real & called, real & ~called, ~real & called]) & decided
        counted, in_spans = (Score(*rows.sum(1).tolist()) for rows in (outcomes, outcomes & reviewed))
        return Tally(counted, in_spans, int(np.sum(called & ~decided)))

    is_beat, is_called = beats.label != BeatClass.X, ~np.isin(beats.detected, (NOT_DETECTED, BeatClass.X))
    return {"beats": tally(is_beat, is_called)} | {
        label.name.lower(): tally(
            beats.label == label, (beats.detected == label) & ~np.isin(beats.label, ignored)
        )
        for label, ignored in IGNORED.items()
    }


def _score_transitions(view: View, truth: Truth) -> tuple[Tally, dict[str, Score]]:
    time_s = view.proposals.time_s
    judged = truth.judge(time_s)
    missed = truth.confirmed & ~judged.found
    counted = (judged.found, missed, judged.false)
    in_spans = (judged.found & truth.reviewed, missed & truth.reviewed, judged.false & judged.reviewed)
    scores = [Score(*(int(rows.sum()) for rows in outcomes)) for outcomes in (counted, in_spans)]

    kinds = np.array([_kind(mark) for mark in truth.marks], object)
    after = np.array([UNNAMED, *kinds[truth.confirmed]], object)
    last = np.searchsorted(truth.time_s[truth.confirmed], time_s) * judged.reviewed
    found, lost, false = (
        Counter(kinds[judged.found]),
        Counter(kinds[missed]),
        Counter(after[last[judged.false]]),
    )
    by_kind = {kind: Score(found[kind], lost[kind], false[kind]) for kind in found + lost + false}
    return Tally(scores[0], scores[1], int(np.sum(~judged.true & ~judged.false))), by_kind


def _kind(mark: Mark) -> str:
    return (
        f"{mark.before or '?'} → {mark.after or '?'}" if mark.before or mark.after else mark.name or UNNAMED
    )
