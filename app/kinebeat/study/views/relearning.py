"""Corrections to some beats re-rank and re-propose the unreviewed beats that are like them.

Nothing is stored: it all follows from the labels, so undoing a correction undoes what it taught. Only
beats that a reviewer labelled by themselves teach. Alike means in the same template, about as early, and
about as far from the patient's normal QRS.
"""

from dataclasses import dataclass, replace

import numpy as np

from kinebeat.model.arrays import Bools, Ints
from kinebeat.model.beats import NO_TEMPLATE, BeatClass, Beats
from kinebeat.model.labels import How, Status
from kinebeat.model.spans import Spans
from kinebeat.model.table import Table, column
from kinebeat.study.views.shown_beats import ShownBeats

TIMING_EDGES = np.arange(-0.3, 0.7, 0.06)
LIKENESS_EDGES = 1 - np.geomspace(1.6, 0.025, 5)
"""Beats are alike if they lie in the same or in neighbouring steps of both."""
TYPICAL = 0.8
"""The rest of a template are its odd beats. Weeding those out says nothing of the typical ones."""
FEWEST = 2
"""A single correction may be a slip, and only re-ranks."""
AGREEMENT = 0.75
MOST_EACH = 30
"""A correction speaks for at most this many beats, so that a few odd ones cannot turn a common kind."""
_CLASSES = len(BeatClass)
_CELLS = (len(TIMING_EDGES) + 1, len(LIKENESS_EDGES) + 1)


@dataclass(frozen=True, eq=False)
class Hints(Table):
    """The unreviewed beats that are like corrected ones, in time order."""

    row: Ints = column(np.intp)
    """In the shown beats."""
    label: Ints = column(np.uint8)
    """The class that those were given."""
    count: Ints = column(np.int32)
    """How many of them there are."""
    proposed: Bools = column(np.bool_)
    """Whether the beat is now shown in that class. Otherwise it only ranks as more doubtful."""
    whole: Bools = column(np.bool_)
    """Whether all of its template is, for being like templates that were decided."""


def cells_of(beats: Beats, unreadable: Spans) -> Ints:
    """Each detected beat's place by template, timing and shape; -1 where it can neither teach nor learn."""
    known = (beats.template != NO_TEMPLATE) & np.isfinite(beats.prematurity + beats.likeness)
    timing, shape = np.digitize(beats.prematurity, TIMING_EDGES), np.digitize(beats.likeness, LIKENESS_EDGES)
    is_odd = np.zeros(len(beats), bool)
    for number in np.unique(beats.template):
        rows = np.flatnonzero(beats.template == number)
        is_odd[rows] = beats.atypicality[rows] > np.quantile(beats.atypicality[rows], TYPICAL)
    cell = ((2 * beats.template + is_odd) * _CELLS[0] + timing) * _CELLS[1] + shape
    return np.where(known & ~unreadable.contains(beats.time_s), cell, -1)


def has_corrections(shown: ShownBeats) -> bool:
    return bool(np.any((shown.how == How.SINGLE) & (shown.label != shown.detected)))


def find_hints(shown: ShownBeats, cells: Ints) -> Hints:
    cell = shown.from_detections(cells, -1)
    usable = (cell >= 0) & (shown.detected <= BeatClass.VES)
    size = int(cells.max(initial=0) // np.prod(_CELLS) + 1) * int(np.prod(_CELLS))
    teachers = np.flatnonzero(usable & (shown.how == How.SINGLE))
    corrected = teachers[shown.label[teachers] != shown.detected[teachers]]
    reached = _around(np.bincount(cell[corrected], minlength=size)) > 0
    rows = np.flatnonzero(usable & (shown.status == Status.UNREVIEWED) & reached[cell])
    places, place = np.unique(cell[rows], return_inverse=True)
    votes = np.zeros((_CLASSES, len(places)), np.intp)
    for label in np.unique(shown.label[teachers]):
        own = teachers[shown.label[teachers] == label]
        votes[label] = _around(np.bincount(cell[own], minlength=size))[places]
    crowd = _around(np.bincount(cell[usable], minlength=size))[places]
    label, count = votes.argmax(axis=0), votes.max(axis=0)
    heard = count * MOST_EACH >= crowd
    sure = (count >= FEWEST) & (count >= AGREEMENT * votes.sum(axis=0)) & (label <= BeatClass.VES)
    hints = Hints(rows, label[place], count[place], (heard & sure)[place])
    return hints.take(hints.label != shown.detected[rows])


def with_proposals(shown: ShownBeats, hints: Hints) -> ShownBeats:
    """The beats with the re-proposed classes. They stay unreviewed, and `detected` stays the detector's."""
    hints = hints.take(hints.proposed)
    if not len(hints):
        return shown
    label = shown.label.copy()
    label[hints.row] = hints.label
    return replace(shown, label=label)


def is_set_aside(beats: ShownBeats) -> Bools:
    """The extrasystoles that are re-proposed as normal. They stay in their queue until someone decides."""
    is_open = beats.status == Status.UNREVIEWED
    return is_open & (beats.label == BeatClass.N) & np.isin(beats.detected, (BeatClass.AES, BeatClass.VES))


def _around(counts: Ints) -> Ints:
    """Each cell's count with those of its neighbours in timing and likeness."""
    grid = np.pad(counts.reshape(-1, *_CELLS), ((0, 0), (1, 1), (1, 1)))
    grid = grid[:, :-2] + grid[:, 1:-1] + grid[:, 2:]
    return (grid[:, :, :-2] + grid[:, :, 1:-1] + grid[:, :, 2:]).ravel()
