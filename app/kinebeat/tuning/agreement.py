"""How far two reviewers agree. What only one of them has looked at is no disagreement."""

from dataclasses import dataclass, replace

import numpy as np

from kinebeat.model.arrays import Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.labels import BeatLabels, Mark, Status
from kinebeat.model.pairing import pair
from kinebeat.study.views.shown_transitions import mark_times, pair_with_marks
from kinebeat.study.views.view import Scope, View


@dataclass(frozen=True)
class Verdicts:
    """A transition that both have judged."""

    mark: Mark
    first: bool
    second: bool


@dataclass(frozen=True, eq=False)
class Agreement:
    views: tuple[View, View]
    """The study with the labels of each reviewer alone."""
    transitions: tuple[Verdicts, ...]
    beats: BeatLabels
    """The beats that both have judged, with the first reviewer's classes."""
    second_classes: Ints
    seen_by_one: int
    """How many confirmed transitions and labelled beats the other reviewer has not looked at."""

    @property
    def event_f1(self) -> float | None:
        claimed = sum(each.first + each.second for each in self.transitions)
        return 2 * sum(each.first and each.second for each in self.transitions) / claimed if claimed else None

    @property
    def kappa(self) -> float | None:
        """Cohen's, over the beat classes. It is undefined where both used one and the same class alone."""
        first, second = self.beats.label, self.second_classes
        counts = [np.bincount(classes, minlength=len(BeatClass)) for classes in (first, second)]
        by_chance, most = int(counts[0] @ counts[1]), len(first) ** 2
        agreed = int(np.sum(first == second)) * len(first)
        return (agreed - by_chance) / (most - by_chance) if by_chance < most else None


def labels_of(view: View, reviewer: str) -> View:
    return View(view.content, view.detections, Scope(reviewer))


def agreement(view: View, first: str, second: str) -> Agreement:
    views = labels_of(view, first), labels_of(view, second)
    transitions, lone_transitions = _transitions(*views)
    beats, second_classes, lone_beats = _beats(*views)
    return Agreement(views, transitions, beats, second_classes, lone_transitions + lone_beats)


def _transitions(first: View, second: View) -> tuple[tuple[Verdicts, ...], int]:
    """Confirmations pair with each other before any pairs with a rejection."""
    left, verdicts = [list(first.marks("transition")), list(second.marks("transition"))], []
    for says in ((True, True), (True, False), (False, True), (False, False)):
        a, b = ([m for m in marks if _is_yes(m) == yes] for marks, yes in zip(left, says, strict=True))
        pairs = [(a[i], b[j]) for i, j in zip(*pair_with_marks(mark_times(a)[0], b), strict=True)]
        verdicts += [Verdicts(_joined(*both), *says) for both in pairs]
        paired = {mark for both in pairs for mark in both}
        left = [[mark for mark in marks if mark not in paired] for marks in left]
    lone = 0
    for marks, other, says in zip(left, (second, first), ((True, False), (False, True)), strict=True):
        claimed = list(filter(_is_yes, marks))
        passed_over = other.reviewed("transitions").contains(mark_times(claimed)[0])
        verdicts += [Verdicts(mark, *says) for mark, seen in zip(claimed, passed_over, strict=True) if seen]
        lone += int(np.sum(~passed_over))
    return tuple(sorted(verdicts, key=lambda each: each.mark.time_s)), lone


def _beats(first: View, second: View) -> tuple[BeatLabels, Ints, int]:
    """A beat is not a beat to a reviewer who has reviewed its span and given it no label."""
    a, b = first.beat_labels, second.beat_labels
    in_a, in_b = pair(a.time_s, b.time_s, BEAT_TOLERANCE_S)
    rest_a, rest_b = a.take(np.delete(np.arange(len(a)), in_a)), b.take(np.delete(np.arange(len(b)), in_b))
    only_a = rest_a.take(second.reviewed("beats").contains(rest_a.time_s))
    only_b = rest_b.take(first.reviewed("beats").contains(rest_b.time_s))
    beats = BeatLabels.concat(
        [a.take(in_a), only_a, replace(only_b, label=np.full(len(only_b), BeatClass.X))]
    )
    classes = np.concatenate([b.label[in_b], np.full(len(only_a), BeatClass.X), only_b.label])
    order = np.argsort(beats.time_s, kind="stable")
    return beats.take(order), classes[order], len(rest_a) + len(rest_b) - len(only_a) - len(only_b)


def _joined(first: Mark, second: Mark) -> Mark:
    """The one that confirms, with the activities and the note that only the other has."""
    mark, other = (second, first) if _is_yes(second) and not _is_yes(first) else (first, second)
    return replace(
        mark,
        name=mark.name or other.name,
        before=mark.before or other.before,
        after=mark.after or other.after,
        text=mark.text or other.text,
    )


def _is_yes(mark: Mark) -> bool:
    return mark.status == Status.CONFIRMED
