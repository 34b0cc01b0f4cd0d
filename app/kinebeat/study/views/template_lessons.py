"""What is expected of each of the detector's templates, and how the decided ones change that.

A template that was given another class than expected moves the templates that are like it the same way, as
in a Gaussian process. Nothing is stored, so undoing a decision undoes what it taught.
"""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.classes.beat_doubts import class_chances, traits_of
from kinebeat.analysis.signal.clusters import distances
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import NO_TEMPLATE, BeatClass
from kinebeat.model.detections import Detections
from kinebeat.model.labels import Status
from kinebeat.study.views.relearning import Hints
from kinebeat.study.views.shown_beats import ShownBeats

REACH = 0.55
"""The distance between two templates' traits at which a lesson has faded to 60%."""
SLIP = 0.3
"""How much of a surprise is put down to that template alone."""
CONVINCED = 0.6
_CLASSES = len(BeatClass)


@dataclass(frozen=True, eq=False)
class Prior:
    """A row for each template."""

    size: Ints
    label: Ints
    chances: Floats
    """The expected share of its beats in each class."""
    likeness: Floats
    """To each other one, from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Taught:
    label: Ints
    """The detector's class, unless the lessons speak clearly for another."""
    chances: Floats
    teachers: Ints
    """How many beats like its own were corrected to that class."""


def prior_of(found: Detections) -> Prior:
    """Beats in unreadable ECG enter no count, so nothing is expected of them."""
    beats, count = found.beats, int(found.beats.template.max(initial=NO_TEMPLATE)) + 1
    number, readable = beats.template + 1, ~found.unreadable.contains(beats.time_s)
    size = np.bincount(number, minlength=count + 1)[1:]

    def means(values: np.ndarray) -> Floats:
        return np.bincount(number, values, count + 1)[1:] / np.maximum(size, 1)

    shown = np.where(readable | (beats.label > BeatClass.VES), beats.label, BeatClass.N)
    label = np.bincount(number * _CLASSES + shown, minlength=(count + 1) * _CLASSES)
    label = label.reshape(-1, _CLASSES)[1:].argmax(axis=1)
    aes, ves = (
        means(c * readable) for c in class_chances(beats, found.atrial_fibrillation.contains(beats.time_s))
    )
    chances = np.zeros((count, _CLASSES))
    chances[np.arange(count), np.where(label > BeatClass.VES, label, BeatClass.N)] = 1 - aes - ves
    chances[:, BeatClass.AES], chances[:, BeatClass.VES] = aes, ves
    columns = [*traits_of(beats).T, np.nan_to_num(beats.likeness), np.nan_to_num(beats.widening).clip(-1, 1)]
    centres = np.column_stack([means(values) for values in columns])
    shape, teaches = means(beats.shape).round(), (means(readable) > 0.5) & (means(beats.shape) >= 0)
    apart = distances(centres, centres) + REACH**2 * (shape[:, None] != shape)
    return Prior(size, label, chances, np.exp(-apart / (2 * REACH**2)) * teaches * teaches[:, None])


def taught_by(prior: Prior, template: Ints, shown: ShownBeats | None) -> Taught:
    """`template` is that of each shown beat. One teaches once most of its beats have been given one class."""
    none = Taught(prior.label, prior.chances, np.zeros(len(prior.size), np.intp))
    if shown is None or not len(rows := np.flatnonzero(shown.status != Status.UNREVIEWED)):
        return none
    votes = np.bincount(
        (template[rows] + 1) * _CLASSES + shown.label[rows], minlength=(len(prior.size) + 1) * _CLASSES
    )
    votes = votes.reshape(-1, _CLASSES)[1:]
    if not len(teachers := np.flatnonzero(2 * votes.max(axis=1, initial=0) > prior.size)):
        return none
    given, near = np.eye(_CLASSES)[votes[teachers].argmax(axis=1)], prior.likeness[:, teachers]
    pulls = np.linalg.solve(near[teachers] + SLIP * np.eye(len(teachers)), given - prior.chances[teachers])
    chances = np.maximum(prior.chances + near @ pulls, prior.chances / 4)
    chances /= chances.sum(axis=1, keepdims=True)
    best = chances.argmax(axis=1)
    corrected = given.argmax(axis=1) != prior.label[teachers]
    count = ((near > 0.3) * corrected * given[:, best].T) @ prior.size[teachers]
    sure = (chances.max(axis=1) > CONVINCED) & (best <= BeatClass.VES) & (count > 0)
    sure[teachers] = False
    return Taught(np.where(sure, best, prior.label), chances, count.astype(np.intp))


def with_template_hints(
    hints: Hints, prior: Prior, taught: Taught, template: Ints, shown: ShownBeats
) -> Hints:
    """What single corrections say of a beat stands before what its template has been taught."""
    changed = np.append(taught.label != prior.label, False)
    if not changed.any():
        return hints
    wanted = changed[template] & (shown.status == Status.UNREVIEWED)
    wanted[hints.row] = False
    rows = np.flatnonzero(wanted)
    every = np.ones(len(rows), bool)
    joined = Hints.concat(
        [hints, Hints(rows, taught.label[template[rows]], taught.teachers[template[rows]], every, every)]
    )
    return joined.take(np.argsort(joined.row))
