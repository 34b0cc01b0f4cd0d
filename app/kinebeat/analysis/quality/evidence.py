"""One reading of every lead: what each half second holds, and where beats may be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kinebeat.analysis.quality.signal_network import FRAME_FS, beats_in, read_signal
from kinebeat.analysis.signal.chunks import Chunk, chunk_between, in_parallel, whole_seconds
from kinebeat.analysis.signal.lead_network import Weights, shipped
from kinebeat.analysis.signal.running import running_median
from kinebeat.analysis.signal.standard_lead import FS, resampled, without_baseline
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans, runs
from kinebeat.model.table import Table, column

STEP = "Reading the leads"
BLOCK_FS = 2
LEAST_BELIEF = 0.35
FAINT_BELIEF, DOUBTFUL, TRAIN_RR_S, EVEN = 0.1, 0.8, 0.4, 0.1
"""The first is enough in an even train of doubtful beats at least this fast, as in a smooth VT."""
MARGIN_S = 14
"""How far a sample's influence reaches, through the scaling and the network."""
QRS_REACH_S = 0.1
P_WAVE_S = 0.19
MOST_MV = 12.0
"""From peak to peak within a block."""
_BEYOND_ANY_RECORDER_MV = 100.0
MIN_LEVELS = 4
"""Fewer distinct sample values than this are a flat lead, or its last bit flickering."""


@dataclass(frozen=True, eq=False)
class Blocks(Table):
    """A row for each half second. From `lead_trust` on, there is a column for each lead."""

    trust: Floats = column(np.float32)
    danger: Floats = column(np.float32)
    fibrillation: Floats = column(np.float32)
    lead_trust: Floats = column(np.float32)
    slope: Floats = column(np.float32)
    """The steepest, over two samples of the standard lead."""
    swing: Floats = column(np.float32)
    """From peak to peak, without the baseline."""
    low: Floats = column(np.float32)
    """Of the samples as recorded; NaN if there is none."""
    high: Floats = column(np.float32)

    def at(self, time_s: Floats) -> Ints:
        return np.clip((time_s * BLOCK_FS).astype(np.intp), 0, len(self) - 1)

    @cached_property
    def soundness(self) -> Floats:
        """Each lead's trust, raised so that the best has that of all together, which reads deeper."""
        best = np.maximum(self.lead_trust.max(axis=1), 1e-6)
        return self.lead_trust * np.maximum(self.trust / best, 1)[:, None]

    @property
    def middle_s(self) -> Floats:
        return (np.arange(len(self)) + 0.5) / BLOCK_FS


@dataclass(frozen=True, eq=False)
class Candidates(Table):
    """What the network takes for beats. From `height` on, there is a column for each lead."""

    time_s: Floats = column(np.float64, "s")
    belief: Floats = column(np.float32)
    """About the chance that this is a beat."""
    height: Floats = column(np.float32)
    sharpness: Floats = column(np.float32)
    """The steepest slope over the height."""
    p_height: Floats = column(np.float32)
    """The height of the wave before it."""
    trust: Floats = column(np.float32)


@dataclass(frozen=True, eq=False)
class Evidence:
    leads: tuple[Channel, ...]
    """The first is the main one, on which beats are aligned and transitions are traced."""
    blocks: Blocks
    candidates: Candidates
    gaps: Spans
    """Where no lead was recorded."""

    @property
    def duration_s(self) -> float:
        return max(lead.duration_s for lead in self.leads)


def spans_of(blocks: Bools) -> Spans:
    first, stop = runs(blocks)
    return Spans(first / BLOCK_FS, stop / BLOCK_FS)


def gather(leads: Sequence[Channel], progress: Progress, weights: Weights | None = None) -> Evidence:
    """Other weights serve to score the network on people left out of its fit."""
    network, duration_s = weights or shipped("signal"), max(lead.duration_s for lead in leads)
    parts = in_parallel(
        lambda span_s: _read(leads, network, duration_s, *span_s), whole_seconds(duration_s), progress, STEP
    )
    blocks, candidates, gaps = zip(*parts, strict=True)
    every = Blocks.concat(blocks).take(slice(max(math.ceil(duration_s * BLOCK_FS), 1)))
    return Evidence(
        tuple(leads), _within_reason(every, leads), Candidates.concat(candidates), Spans.concat(gaps).merged()
    )


def _within_reason(blocks: Blocks, leads: Sequence[Channel]) -> Blocks:
    """The network is blind to the unit. Where that is known, a swing that no heart makes is artifact."""
    swing = blocks.high - blocks.low
    wild = (swing > MOST_MV) & [in_millivolts(lead, own) for lead, own in zip(leads, swing.T, strict=True)]
    calm = ~wild.all(axis=1)
    return replace(
        blocks, lead_trust=blocks.lead_trust * ~wild, trust=blocks.trust * calm, danger=blocks.danger * calm
    )


def in_millivolts(lead: Channel, swings: Floats) -> bool:
    """Whether the lead has a unit, and its swings are not so large as to belie it."""
    return bool(lead.unit) and not np.any(swings > _BEYOND_ANY_RECORDER_MV)


def _read(
    leads: Sequence[Channel], weights: Weights, duration_s: float, start_s: int, end_s: int
) -> tuple[Blocks, Candidates, Spans]:
    from_s, to_s = max(start_s - MARGIN_S, 0), max(min(end_s + MARGIN_S, math.ceil(duration_s)), end_s)
    chunks = [chunk_between(lead, from_s, to_s) for lead in leads]
    standard = [resampled(_held(chunk), from_s, to_s) for chunk in chunks]
    reading = read_signal(weights, standard)
    core = slice((start_s - from_s) * BLOCK_FS, (end_s - from_s) * BLOCK_FS)

    def means(values: Floats) -> Floats:
        return values.reshape(*values.shape[:-1], -1, FRAME_FS // BLOCK_FS).mean(axis=-1).T[core]

    measures = [
        [*(each[core] for each in _sizes(samples)), *_extremes(chunk, start_s, end_s)]
        for samples, chunk in zip(standard, chunks, strict=True)
    ]
    chances = (reading.trust, reading.danger, reading.fibrillation, reading.lead_trust)
    blocks = Blocks(*map(means, chances), *np.transpose(measures, (1, 2, 0)))

    time_s, belief = beats_in(reading, FAINT_BELIEF)
    believed = (belief > LEAST_BELIEF) | _in_train(time_s, belief)
    time_s, belief = time_s[believed], belief[believed]
    own = (from_s + time_s >= start_s) & (from_s + time_s < min(end_s, duration_s))
    time_s, belief = time_s[own], belief[own]
    height, sharpness, p_height = np.transpose([_shapes(samples, time_s) for samples in standard], (1, 2, 0))
    trust = reading.lead_trust[:, (time_s * FRAME_FS).astype(np.intp)].T
    recorded = np.zeros(len(time_s), bool)
    for chunk in chunks:
        recorded[~recorded] = _is_recorded(chunk, from_s + time_s[~recorded])
    candidates = Candidates(from_s + time_s, belief, height, sharpness, p_height, trust).take(recorded)
    return blocks, candidates, _gaps(chunks, start_s, min(end_s, duration_s))


def _in_train(time_s: Floats, belief: Floats) -> Bools:
    """T waves can lie evenly between beats too, but then their neighbours are sure."""
    if len(time_s) < 3:
        return np.zeros(len(time_s), bool)
    rr_s = np.diff(time_s)
    usual_s = running_median(rr_s, 9)
    off = np.minimum(np.abs(rr_s / usual_s - 1), np.abs(rr_s / usual_s - 2))
    even = np.pad((off < EVEN) & (usual_s < TRAIN_RR_S) & (np.maximum(belief[1:], belief[:-1]) < DOUBTFUL), 2)
    return np.asarray(even[:-3] & even[1:-2] & even[2:-1] & even[3:])


def _held(chunk: Chunk) -> Chunk:
    """A long gap as a flat line. A bridge across it would have a slope, which scaling makes steep."""
    first, stop = runs(np.isnan(chunk.samples))
    long = (stop - first > chunk.fs / BLOCK_FS) & (first > 0)
    samples = chunk.samples.copy() if long.any() else chunk.samples
    for start, end in zip(first[long], stop[long], strict=True):
        samples[start:end] = samples[start - 1]
    return replace(chunk, samples=samples)


def _sizes(samples: Floats) -> tuple[Floats, Floats]:
    edges, level = np.arange(0, len(samples), FS // BLOCK_FS), without_baseline(samples)
    slope = np.maximum.reduceat(np.abs(samples[2:] - samples[:-2]), edges)
    return slope, np.maximum.reduceat(level, edges) - np.minimum.reduceat(level, edges)


def _extremes(chunk: Chunk, start_s: int, end_s: int) -> tuple[Floats, Floats]:
    edges_s = np.arange(start_s * BLOCK_FS, end_s * BLOCK_FS + 1) / BLOCK_FS
    edges = np.ceil(edges_s * chunk.fs - 1e-6).astype(np.intp) - chunk.first
    return np.fmin.reduceat(chunk.samples, edges)[:-1], np.fmax.reduceat(chunk.samples, edges)[:-1]


def _shapes(samples: Floats, time_s: Floats) -> tuple[Floats, Floats, Floats]:
    qrs = _around(samples, time_s, FS)
    height = np.ptp(qrs, axis=0)
    sharpness = np.abs(qrs[2:] - qrs[:-2]).max(axis=0) / np.maximum(height, 1e-30)
    return height, sharpness, np.ptp(_around(samples, time_s - P_WAVE_S, FS), axis=0)


def _is_recorded(chunk: Chunk, time_s: Floats) -> Bools:
    raw = _around(chunk.samples, time_s - chunk.first / chunk.fs, chunk.fs)
    levels = 1 + np.count_nonzero(np.diff(np.sort(raw, axis=0), axis=0) > 0, axis=0)
    return (levels >= MIN_LEVELS) & ~np.isnan(raw[len(raw) // 2])


def _around(samples: Floats, time_s: Floats, fs: float) -> Floats:
    """A column for each time."""
    reach = round(QRS_REACH_S * fs)
    return samples.take(
        np.round(time_s * fs).astype(np.intp) + np.arange(-reach, reach + 1)[:, None], mode="clip"
    )


def _gaps(chunks: Sequence[Chunk], start_s: float, end_s: float) -> Spans:
    gaps = Spans(np.array([start_s]), np.array([end_s]))
    for chunk in chunks:
        if len(gaps):
            gaps = gaps.without(Spans(*(np.array(runs(~np.isnan(chunk.samples))) + chunk.first) / chunk.fs))
    return gaps
