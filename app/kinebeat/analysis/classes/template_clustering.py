"""Templates: groups of beats so alike in shape and timing that one label serves them all.

The beats of each class start as one group. A group is halved while that would set many wrongly classed beats
apart, or while it holds two shapes of VES. So a clean record has few templates, and doubtful beats their own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinebeat.analysis.classes.beat_doubts import doubt_of, traits_of
from kinebeat.analysis.classes.beat_waves import (
    OFFSETS_S,
    Lead,
    differences,
    mean_wave,
    qrs_likeness,
    usual_waves,
    waves_of,
)
from kinebeat.analysis.signal.clusters import distances, halves
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Recording

MOST_TEMPLATES = 40
MOST_LEADS = 4
PLAIN_SCORE, PLAIN_LIKENESS, PLAIN_EARLY = 0.02, 0.9, 0.1
"""Plain beats are grouped by their timing alone, and only every so many is read as the normal one."""
EVERY = 8
LEAST_WEIGHT = 0.015
WORTH, WORTH_BEATS = 0.5, 2500
"""The gain that a halving needs in a record of so many beats: its doubtful beats, times how far apart."""
SURE, VISIBLE = 0.12, 0.5
"""A group whose mean doubt is below the first is halved only if the halves lie further apart than this."""
SAME_SHAPE, OTHER_SHAPE = 0.85, 0.4
"""Two halves of VES are parted if their QRS correlate less than the first, and any others the second."""
BATCH = 50_000


@dataclass(frozen=True, eq=False)
class _Points:
    """The beats that are grouped in one space."""

    rows: Ints
    places: Floats
    waves: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Group:
    points: _Points
    members: Ints
    second: Bools
    gain: float
    """Of halving it, where 1 is worth a template."""

    @property
    def rows(self) -> Ints:
        return self.points.rows[self.members]


def grouped_leads(recording: Recording, found: Detections) -> list[Lead]:
    return [(recording.lead(name), found.faults_of(name)) for name in found.leads[:MOST_LEADS]]


def group_beats(leads: Sequence[Lead], found: Detections, progress: Progress = silent) -> Beats:
    """The beats with their templates, numbered from 0. Those in unreadable ECG are the last one."""
    beats = found.beats
    if not len(beats):
        return beats
    fibrillating, lost = (
        found.atrial_fibrillation.contains(beats.time_s),
        found.unreadable.contains(beats.time_s),
    )
    doubt, traits = doubt_of(beats, fibrillating), traits_of(beats)
    plain = (beats.score < PLAIN_SCORE) & (beats.likeness > PLAIN_LIKENESS) & ~lost
    plain &= fibrillating | ~(beats.prematurity > PLAIN_EARLY)
    spaces = (
        _Points(np.flatnonzero(plain), traits[plain]),
        _shaped(leads, beats, plain, lost, traits, progress),
    )
    worth = WORTH * max(len(beats) / WORTH_BEATS, 1) ** 0.8

    def judged(points: _Points, members: Ints) -> _Group:
        own = doubt[points.rows[members]]
        weight = np.maximum(own, LEAST_WEIGHT)
        second, apart = halves(points.places[members], weight)
        if not apart:
            return _Group(points, members, second, 0.0)
        sizes = np.array([weight[second].sum(), weight[~second].sum()])
        gain = apart * sizes.prod() / sizes.sum() / worth
        label = beats.label[points.rows[members[0]]]
        gain *= label not in (BeatClass.AES, BeatClass.VES) or own.mean() > SURE or apart > VISIBLE
        if points.waves is not None:
            likeness = qrs_likeness(*(mean_wave(points.waves, members[s]) for s in (second, ~second)))
            gain = max(gain, 1 + (SAME_SHAPE if label == BeatClass.VES else OTHER_SHAPE) - likeness)
        return _Group(points, members, second, gain)

    groups = [
        judged(points, np.flatnonzero(beats.label[points.rows] == label))
        for points in spaces
        for label in np.unique(beats.label[points.rows])
    ]
    while 0 < len(groups) < MOST_TEMPLATES and (best := max(groups, key=lambda each: each.gain)).gain > 1:
        groups.remove(best)
        groups += [judged(best.points, best.members[side]) for side in (best.second, ~best.second)]
    groups.sort(key=lambda each: (beats.label[each.rows[0]], -len(each.members)))
    if lost.any():
        groups.append(_Group(_Points(np.flatnonzero(lost), traits[lost]), np.arange(lost.sum()), lost[:0], 0))
    return _numbered(beats, groups)


def split_beats(
    leads: Sequence[Lead], time_s: Floats, prematurity: Floats | None = None, progress: Progress = silent
) -> Bools:
    """Part beats in two by shape and prematurity. The mask picks the smaller part: none if all are the same.

    The times are sorted. They are only some of the recording's beats, so timing counts only if their
    `Beats.prematurity` is given.
    """
    if len(time_s) < 2:
        return np.zeros(len(time_s), bool)
    waves = waves_of(leads, time_s, progress)
    early = np.zeros(len(time_s)) if prematurity is None else np.nan_to_num(prematurity).clip(-0.1, 0.5)
    places = np.column_stack([differences(waves, mean_wave(waves)[None]), 3 * early])
    second, _ = halves(places, distances(places, np.median(places, axis=0)[None])[:, 0] ** 2 + 1e-9)
    return ~second if 2 * second.sum() > len(second) else second


def _shaped(
    leads: Sequence[Lead], beats: Beats, plain: Bools, lost: Bools, traits: Floats, progress: Progress
) -> _Points:
    """The beats that are not plain, placed by their waves too."""
    odd = ~plain & ~lost
    usual = plain & (np.cumsum(plain) % EVERY == 1) if plain.any() else ~lost & (beats.label == BeatClass.N)
    batches = np.array_split(np.flatnonzero(odd | usual), np.count_nonzero(odd | usual) // BATCH + 1)
    count, done = np.count_nonzero(odd), 0
    places, waves = traits[:0], np.empty((count, len(leads), len(OFFSETS_S)), np.float32)
    for number, rows in enumerate(batches if count else ()):
        own = waves_of(
            leads, beats.time_s[rows], part(progress, number / len(batches), (number + 1) / len(batches))
        )
        normal, kept = usual_waves(own, usual[rows]), odd[rows]
        if kept.any():
            placed = np.hstack([traits[rows[kept]], differences(own[kept], normal[kept])])
            places = places if done else np.empty((count, placed.shape[1]), placed.dtype)
            room = slice(done, done := done + len(placed))
            places[room], waves[room] = placed, own[kept]
    return _Points(np.flatnonzero(odd), places, waves)


def _numbered(beats: Beats, groups: Sequence[_Group]) -> Beats:
    template, shape = np.empty(len(beats), np.int32), np.zeros(len(beats), np.int16)
    atypicality, representative = np.empty(len(beats), np.float32), np.zeros(len(beats), bool)
    for number, group in enumerate(groups):
        own = group.points.places[group.members]
        distance = distances(own, np.median(own[:: len(own) // 500 + 1], axis=0)[None])[:, 0] ** 0.5
        template[group.rows], atypicality[group.rows] = number, distance - distance.min()
        representative[group.rows[distance.argmin()]] = True
    shapes: list[Floats] = []
    for group in sorted(groups, key=lambda each: -len(each.members)):
        if group.points.waves is not None:
            wave = mean_wave(group.points.waves, group.members)
            likeness = [qrs_likeness(each, wave) for each in shapes] + [SAME_SHAPE]
            shape[group.rows] = np.argmax(likeness) + 1
            shapes += [wave] * int(np.argmax(likeness) == len(shapes))
    return replace(
        beats, template=template, atypicality=atypicality, representative=representative, shape=shape
    )
