"""The network that reads a series of beats: each one's class, and whether the atria fibrillate."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinebeat.analysis.classes.beat_features import OFFSETS_S, Inputs, beat_inputs, inputs_without_signal
from kinebeat.analysis.quality.evidence import Evidence
from kinebeat.analysis.signal.chunks import CHUNK_S, Chunk, chunk_between, in_parallel
from kinebeat.analysis.signal.lead_network import (
    Weights,
    chance,
    dense,
    reach,
    rectified,
    run_network,
    shipped,
)
from kinebeat.analysis.signal.standard_lead import FS, resampled
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel
from kinebeat.model.table import Table, column

STEP = "Classing beats"
CLASSES = (BeatClass.N, BeatClass.AES, BeatClass.VES, BeatClass.P, BeatClass.X)
"""The network's outputs. One more follows them, for fibrillation."""
SECTION_BEATS = 2000
"""The patient's normal beat is learned afresh from about this many."""
FEWEST_BEATS = 3
LIMIT = 5.0
"""Inputs are held within this many deviations of what fitting saw."""


@dataclass(frozen=True, eq=False)
class Chances(Table):
    """A row for each beat."""

    classes: Floats = column(np.float32, width=len(CLASSES))
    fibrillation: Floats = column(np.float32)
    likeness: Floats = column(np.float32, fill=np.nan)
    widening: Floats = column(np.float32, fill=np.nan)
    p_likeness: Floats = column(np.float32, fill=np.nan)

    def of(self, label: BeatClass) -> Floats:
        return self.classes[:, CLASSES.index(label)]

    @property
    def arrhythmic(self) -> Floats:
        return np.maximum(self.of(BeatClass.AES) + self.of(BeatClass.VES), self.fibrillation)


def read_beats(
    evidence: Evidence, time_s: Floats, progress: Progress, weights: Weights | None = None
) -> Chances:
    """Other weights serve to score the network on people left out of its fit."""
    network = weights or shipped("beats")
    if len(time_s) < FEWEST_BEATS:
        return Chances(fibrillation=np.zeros(len(time_s)))

    def read(section: tuple[slice, slice]) -> Chances:
        return _chances(network, section_inputs(evidence, time_s[section[0]])).take(section[1])

    return Chances.concat(in_parallel(read, sections(len(time_s), reach(network)), progress, STEP))


def read_times(time_s: Floats, ventricular: Bools, weights: Weights | None = None) -> Chances:
    """For beats that come with no signal. Only the chance of fibrillation means anything."""
    network = weights or shipped("beats")
    if len(time_s) < FEWEST_BEATS:
        return Chances(fibrillation=np.zeros(len(time_s)))
    return Chances.concat(
        [
            _chances(network, inputs_without_signal(time_s[rows], ventricular[rows])).take(core)
            for rows, core in sections(len(time_s), reach(network))
        ]
    )


def section_inputs(evidence: Evidence, time_s: Floats) -> Inputs:
    blocks = evidence.blocks.take(evidence.blocks.at(time_s))
    windows = [_windows(lead, time_s) for lead in evidence.leads]
    return beat_inputs(windows, time_s, blocks.lead_trust.T, blocks.trust)


def sections(count: int, margin: int) -> list[tuple[slice, slice]]:
    """Even stretches of beats, each with its margins, and the place of its core within it."""
    edges = np.linspace(0, count, max(round(count / SECTION_BEATS), 1) + 1).astype(int).tolist()
    return [
        (
            slice(max(start - margin, 0), min(stop + margin, count)),
            slice(min(start, margin), min(start, margin) + stop - start),
        )
        for start, stop in pairwise(edges)
    ]


def _chances(weights: Weights, inputs: Inputs) -> Chances:
    usual = (np.clip((lead - weights["mean"]) / weights["deviation"], -LIMIT, LIMIT) for lead in inputs.leads)
    _, logits = run_network(weights, (rectified(dense(weights, "beat", lead)) for lead in usual))
    odds = np.exp(logits[:-1] - logits[:-1].max(axis=0))
    return Chances(
        (odds / odds.sum(axis=0)).T, chance(logits[-1]), inputs.likeness, inputs.widening, inputs.p_likeness
    )


def _windows(lead: Channel, time_s: Floats) -> Floats:
    """The standard lead at `OFFSETS_S` from each beat."""
    rows = []
    for part_s in np.split(time_s, np.flatnonzero(np.diff((time_s - time_s[0]) // CHUNK_S)) + 1):
        start_s, end_s = math.floor(part_s[0]) - 1, math.ceil(part_s[-1]) + 1
        samples = resampled(chunk_between(lead, start_s, end_s), start_s, end_s)
        rows.append(Chunk(samples, FS, start_s * FS, slice(None)).at(part_s, OFFSETS_S))
    return np.concatenate(rows)
