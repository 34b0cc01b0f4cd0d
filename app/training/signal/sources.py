"""Each recording with what is known of every frame: from its labels, or computed where it has none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from kinebeat.analysis.quality.signal_network import FRAME_FS, beats_in, read_signal
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.analysis.signal.running import running_median
from kinebeat.analysis.signal.standard_lead import FS, without_baseline
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.spans import Spans, runs
from training.corpus import FIBRILLATING, HEALTHY_MOVERS, Take
from training.retiming import retimed
from training.standard import standard_leads

BURIED_MV = 7.0
"""A shirt's QRS is about 1 mV, and does not show in swings of this size."""
_RETIMED, _RETIMED_MODES = 2, {"ventricular runs": 3.0, "ventricular rhythm": 1.0}
_LEAST_BELIEF = 0.45
_ALARM_FROM_S = 60
_LEAST_STRETCH_S = 6


@dataclass(frozen=True, eq=False)
class Source:
    take: Take
    leads: Floats
    beats_s: Floats
    known: Bools
    """For each frame, whether `beats_s` holds there."""
    artifact: Bools
    danger: Floats
    """1, 0, or NaN where it is not known."""
    fibrillation: Floats
    ves_s: Floats
    """Where the labelled VES are. One in a couplet or a run stands here several times."""

    @property
    def frame_s(self) -> Floats:
        return (np.arange(len(self.known)) + 0.5) / FRAME_FS


def source_of(take: Take) -> Source:
    leads, beats = standard_leads(take.recording()), take.labels.beats
    frame_s = (np.arange(leads.shape[1] * FRAME_FS // FS) + 0.5) / FRAME_FS
    fibrillating = take.labels.during(*FIBRILLATING).contains(frame_s)
    known = np.full(len(frame_s), len(beats) > 0) | fibrillating
    fibrillation, danger = np.array([fibrillating, fibrillating], np.float32)
    if take.data_set == "healthy":
        known &= ~_skipped(beats.time_s).contains(frame_s)
    elif take.data_set == "vfdb":
        danger[take.labels.during("(VT").contains(frame_s)] = 1
        danger[take.labels.during("(HGEA", "(ASYS").contains(frame_s)] = np.nan
    elif take.data_set == "cudb":
        danger[~fibrillating] = np.nan
    elif take.data_set == "alarms":
        unsure = (frame_s < _ALARM_FROM_S) & (take.verdict["alarm"] == "vt") | (take.verdict["true"] == "1")
        danger[unsure] = np.nan
        fibrillation[unsure & (take.verdict["true"] == "1")] = np.nan
    danger[_ventricular_runs(beats).contains(frame_s) & ~fibrillating] = np.nan
    artifact = _buried(leads[0]) if take.data_set == "shirts" else np.zeros(len(frame_s), bool)
    return Source(take, leads, beats.time_s, known, artifact, danger, fibrillation, _ves_s(beats))


def retimed_sources(rng: Generator, take: Take) -> Iterator[Source]:
    """Ventricular runs, which look more like artifact than any other beats do."""
    for rhythm, leads in retimed(rng, take, _RETIMED_MODES, _RETIMED):
        beats, known = Beats(rhythm.time_s, rhythm.label), np.ones(leads.shape[1] * FRAME_FS // FS, bool)
        in_run = _ventricular_runs(beats).contains((np.arange(len(known)) + 0.5) / FRAME_FS)
        danger, calm = np.where(in_run, np.nan, 0), np.zeros(len(known))
        yield Source(take, leads, beats.time_s, known, ~known, danger, calm, _ves_s(beats))


def _ves_s(beats: Beats) -> Floats:
    ves = beats.label == BeatClass.VES
    return np.repeat(beats.time_s, ves + 4 * (ves & np.roll(ves, 1)))


def self_labelled(source: Source, weights: Weights) -> Source:
    """A recording with no beat labels, model-labelled where the network finds sure beats in a steady rhythm.

    A healthy volunteer's rhythm is steady, so wherever it is far from that, the beats are wrong.
    """
    if len(source.take.labels.beats):
        return source
    time_s, belief = beats_in(read_signal(weights, list(source.leads)), _LEAST_BELIEF)
    if len(time_s) < 10:
        return source
    frame_s, rr_s = source.frame_s, np.diff(time_s)
    intervals, off = Spans(time_s[:-1], time_s[1:]), np.abs(np.log(rr_s / running_median(rr_s, 9)))
    steady = (off < 0.17) & (np.minimum(belief[:-1], belief[1:]) > 0.6) & (rr_s < 1.8)
    steady = maximum_filter1d(minimum_filter1d(steady, 7), 7)
    buried = _buried(source.leads[0]) if source.take.data_set == "shirts" else np.zeros(len(frame_s), bool)
    known = intervals.take(steady).merged().contains(frame_s) & ~buried & (source.danger != 1)
    artifact = buried
    if source.take.data_set in HEALTHY_MOVERS:
        wrong = intervals.take((off > 0.4) | (rr_s > 1.8)).merged(1.5)
        artifact = buried | wrong.contains(frame_s)
    fibrillating = source.fibrillation == 1
    beats_s = time_s[~fibrillating.take((time_s * FRAME_FS).astype(int), mode="clip")]
    return replace(source, beats_s=beats_s, known=known | fibrillating, artifact=artifact)


def worn_artifact(source: Source) -> list[Floats]:
    """The stretches of a healthy mover in which no QRS shows."""
    return _stretches(source.leads[0], source.artifact)


def residues(source: Source) -> list[Floats]:
    """What is left of a mover's noisy stretches once the usual beat is taken out."""
    found = []
    for first, stop in zip(*runs(source.known), strict=True):
        for start in range(first, stop - 12 * FRAME_FS, 20 * FRAME_FS):
            start_s, end_s = start / FRAME_FS, min(start / FRAME_FS + 20, stop / FRAME_FS)
            beats_s = source.beats_s[(source.beats_s > start_s) & (source.beats_s < end_s)]
            for lead in source.leads:
                residue, height = _without_beats(lead, np.round(beats_s * FS).astype(int))
                if without_baseline(residue).std() > 0.09 * height:
                    found.append(residue)
    return found


def _without_beats(lead: Floats, beats: np.ndarray) -> tuple[Floats, float]:
    """Each QRS is bridged as well, since what remains of it would teach the network to miss small beats."""
    first, residue = beats[0], lead[beats[0] : beats[-1]].copy()
    period = int(np.median(np.diff(beats)))
    offsets = np.arange(period) - period // 3
    rows = np.clip(beats[1:-1, None] - first + offsets, 0, len(residue) - 1)
    usual = np.median(residue[rows] - residue[rows].mean(axis=1, keepdims=True), axis=0)
    usual -= np.linspace(usual[0], usual[-1], period)
    np.subtract.at(residue, rows.ravel(), np.tile(usual, len(rows)))
    qrs = np.zeros(len(residue), bool)
    qrs[rows[:, np.abs(offsets) <= 5]] = True
    residue = np.where(qrs, uniform_filter1d(residue, 9), residue)
    return residue[period:-period], float(np.ptp(usual))


def _buried(lead: Floats) -> Bools:
    swings = running_median(np.ptp(lead.reshape(-1, FS), axis=1), 3)
    return np.repeat(swings > BURIED_MV, FRAME_FS)


def _stretches(lead: Floats, frames: Bools) -> list[Floats]:
    step = FS // FRAME_FS
    spans = zip(*runs(frames), strict=True)
    return [lead[a * step : b * step] for a, b in spans if b - a > _LEAST_STRETCH_S * FRAME_FS]


def _skipped(time_s: Floats) -> Spans:
    """Where the reference of `healthy` has left beats out."""
    rr_s = np.diff(time_s)
    long = rr_s > 1.5 * running_median(rr_s, 31)
    return Spans(
        np.r_[0, time_s[:-1][long] - 2, time_s[-1]], np.r_[time_s[0], time_s[1:][long] + 2, np.inf]
    ).merged()


def _ventricular_runs(beats: Beats) -> Spans:
    first, stop = runs(beats.label == BeatClass.VES)
    long = stop - first > 4
    return Spans(beats.time_s[first[long]] - 1, beats.time_s[stop[long] - 1] + 1).merged()
