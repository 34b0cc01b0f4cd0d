"""Templates as shown: the detector's groups, with the reviewers' splits and merges laid over them."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, NO_TEMPLATE, BeatClass
from kinebeat.model.labels import Status
from kinebeat.model.pairing import pair
from kinebeat.model.table import Table, column
from kinebeat.study.views.movement import grade, movement_during
from kinebeat.study.views.shown_beats import is_own_label
from kinebeat.study.views.view import View

_CLASSES = len(BeatClass)
_RARE_SHAPE = 0.01


@dataclass(frozen=True, eq=False)
class Members(Table):
    """One row for each of `view.beats`."""

    template: Ints = column(np.int32)
    """`NO_TEMPLATE` for a beat that was added, until it is merged into one."""
    atypicality: Floats = column(np.float32)
    representative: Bools = column(np.bool_)
    moved: Ints = column(np.int32, fill=-1)
    """Its row in the study's `Grouping`, or -1."""


@dataclass(frozen=True, eq=False)
class Group:
    """What is known of a template whatever its labels."""

    number: int
    rows: Ints
    """In `view.beats`, the least typical first. The last is the representative."""
    prematurity: float
    """The median; NaN if it is not known."""
    moving: float
    """The share of its beats that came during movement; NaN if it is not known."""
    sources: Floats
    """The share of its beats that came from each of the detector's templates."""
    unreadable: bool
    """Most of its beats lie in unreadable ECG."""

    @property
    def name(self) -> str:
        if self.unreadable:
            return "Beats in artifact"
        return "Added beats" if self.number == NO_TEMPLATE else f"Template {self.number}"


@dataclass(frozen=True, eq=False)
class Template(Group):
    label: BeatClass
    """The commonest class among the beats that follow the template: those with no label of their own.

    What single corrections re-propose has no say, so weeding out beats never changes what Enter confirms.
    """
    classes: Ints
    """How many of its beats are in each class."""
    undecided: int
    expected: Floats
    """How many of its undecided beats are expected to be in each class."""

    @property
    def errors(self) -> float:
        """How many of them are expected not to be in its class."""
        return float(self.expected.sum() - self.expected[self.label])


def members(view: View) -> Members:
    beats = view.beats
    layout = beats.detection.tobytes(), beats.time_s[beats.detection < 0].tobytes()
    inputs = (view.detections.beats, view.content.grouping, layout)
    return view.reuse("members", inputs, lambda: _members(view))


def templates(view: View) -> dict[int, Template]:
    """By number, in the order to review them in: the undecided first, by the errors that they may hold."""
    shown = members(view)
    groups = view.reuse("groups", (shown, view.detections), lambda: _groups(view, shown))
    return view.reuse("templates", (groups, view.beats, view.taught), lambda: _templates(view, shown, groups))


def typical_s(view: View, label: BeatClass) -> float | None:
    """The most typical beat of a class, from the template that holds most of them."""
    rows, shown = np.flatnonzero(view.beats.label == label), members(view)
    if not len(rows):
        return None
    rows = rows[shown.template[rows] == np.bincount(shown.template[rows] + 1).argmax() - 1]
    return float(view.beats.time_s[rows[shown.atypicality[rows].argmin()]])


def ves_shapes(view: View) -> list[tuple[int, float]]:
    """The count and the most typical beat of each shape of VES, the commonest first.

    A shape is left out if it holds under a hundredth of them, as VES labelled singly among other beats may.
    """
    rows, atypicality = np.flatnonzero(view.beats.label == BeatClass.VES), members(view).atypicality
    shape, template = (
        view.beats.from_detections(view.detections.beats.shape, -1)[rows],
        members(view).template,
    )
    shapes = []
    for own in (rows[shape == each] for each in np.unique(shape[shape >= 0])):
        main = own[template[own] == np.bincount(template[own] + 1).argmax() - 1]
        shapes.append((len(own), float(view.beats.time_s[main[atypicality[main].argmin()]])))
    return sorted((each for each in shapes if each[0] >= _RARE_SHAPE * len(rows)), reverse=True)


def movement_grades(view: View) -> Ints:
    """For each of `view.beats`."""
    inputs, time_s = (members(view), view.detections), view.beats.time_s
    return view.reuse("grades", inputs, lambda: grade(movement_during(view, time_s, time_s).level))


def prematurity_of(view: View, rows: Ints) -> Floats:
    return view.beats.take(rows).from_detections(view.detections.beats.prematurity, np.nan)


def _members(view: View) -> Members:
    beats, detected, grouping = view.beats, view.detections.beats, view.content.grouping
    source = beats.from_detections(detected.template, NO_TEMPLATE)
    atypicality = beats.from_detections(detected.atypicality, np.inf)
    representative = beats.from_detections(detected.representative, False)
    template, moved = source.copy(), np.full(len(beats), -1)
    mine, theirs = pair(grouping.time_s, beats.time_s, BEAT_TOLERANCE_S)
    template[theirs], moved[theirs] = grouping.template[mine], mine
    for number in np.setdiff1d(np.r_[source[theirs], template[theirs]], NO_TEMPLATE):
        if len(rows := np.flatnonzero(template == number)):
            atypicality[rows] = _regrouped(view, rows, source[rows], atypicality[rows], representative[rows])
            representative[rows] = np.arange(len(rows)) == atypicality[rows].argmin()
    return Members(template, atypicality, representative, moved)


def _regrouped(view: View, rows: Ints, source: Ints, atypicality: Floats, representative: Bools) -> Floats:
    """How atypical the beats of a split or merged template are, judged without reading the signal.

    Those of its main source are the typical ones. If their representative has left, the middle one in
    timing, likeness and distance from that representative takes its place.
    """
    main = source == np.bincount(source + 1).argmax() - 1
    if not representative[main].any():
        likeness = view.beats.take(rows).from_detections(view.detections.beats.likeness, np.nan)
        traits = np.nan_to_num([prematurity_of(view, rows), likeness, atypicality], posinf=0)
        atypicality = np.abs(traits - np.median(traits[:, main], axis=1, keepdims=True)).sum(axis=0)
    return np.where(main, atypicality, atypicality + atypicality[main].max() + 1)


def _groups(view: View, shown: Members) -> list[Group]:
    beats, groups = view.beats, []
    prematurity = beats.from_detections(view.detections.beats.prematurity, np.nan)
    moving, lost = movement_grades(view), view.detections.unreadable.contains(beats.time_s)
    source = beats.from_detections(view.detections.beats.template, NO_TEMPLATE) + 1
    sources = len(view.taught.label) + 1
    order = np.lexsort((np.where(shown.representative, 1, -shown.atypicality), shown.template))
    for rows in np.split(order, np.flatnonzero(np.diff(shown.template[order])) + 1) if len(order) else ():
        early, grades = prematurity[rows], moving[rows]
        early, grades = early[np.isfinite(early)], grades[grades >= 0]
        groups.append(
            Group(
                int(shown.template[rows[0]]),
                rows,
                float(np.median(early)) if len(early) else np.nan,
                float(np.mean(grades > 0)) if len(grades) else np.nan,
                np.bincount(source[rows], minlength=sources)[1:] / len(rows),
                bool(lost[rows].mean() > 0.9),
            )
        )
    return groups


def _templates(view: View, shown: Members, groups: list[Group]) -> dict[int, Template]:
    beats, found = view.beats, []
    kind = np.uint8(2) * is_own_label(beats.how) + (beats.status != Status.UNREVIEWED)
    cell = ((shown.template + 1) * 4 + kind) * _CLASSES + beats.label
    size = (shown.template.max(initial=0) + 2) * 4 * _CLASSES
    counts = np.bincount(cell, minlength=size).reshape(-1, 4, _CLASSES)
    unlearned = counts.copy()
    rows = view.hints.row[view.hints.proposed & ~view.hints.whole]
    first_cell = (shown.template[rows] + 1) * 4 * _CLASSES
    np.subtract.at(unlearned.reshape(-1), first_cell + beats.label[rows], 1)
    np.add.at(unlearned.reshape(-1), first_cell + beats.detected[rows], 1)
    for group in groups:
        own = counts[group.number + 1]
        classes, following = own.sum(axis=0), unlearned[group.number + 1, :2].sum(axis=0)
        label = BeatClass((following if following.any() else classes).argmax())
        undecided = int(own[::2].sum())
        expected = undecided * group.sources @ view.taught.chances
        found.append(
            Template(**vars(group), label=label, classes=classes, undecided=undecided, expected=expected)
        )
    found.sort(key=lambda each: (not each.undecided, -each.errors, -len(each.rows)))
    return {each.number: each for each in found}
