"""Endless examples for the signal network: any heart, on any leads, under any artifact."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import maximum_filter1d

from kinebeat.analysis.quality.signal_network import BEAT_FS, FRAME_FS
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.analysis.signal.standard_lead import FS, scaled
from kinebeat.model.arrays import Bools, Floats
from training.artifact import (
    Bank,
    as_recorded,
    bursts,
    coloured_noise,
    movement_noise,
    noise_records,
    size_of,
)
from training.corpus import HEALTHY_MOVERS
from training.signal.simulated_hearts import heart, ventricular_waves
from training.signal.sources import Source, residues, retimed_sources, self_labelled, worn_artifact
from training.standard import log_uniform, mixed, played

LENGTH_S = 20
COUNT, FRAMES = LENGTH_S * FS, LENGTH_S * FRAME_FS
CLOCK_S = np.arange(COUNT) / FS
FRAME_S = (np.arange(FRAMES) + 0.5) / FRAME_FS
SHARES = {
    "mitdb": 19,
    "svdb": 15,
    "qtdb": 4,
    "cpsc2021": 1.5,
    "healthy": 3,
    "vfdb": 9,
    "cudb": 7,
    "alarms": 7,
    "cinc2017": 2,
    "aftdb": 0.5,
    "patients": 2,
    "straps": 0.5,
    "shirts": 8,
    "postures": 1,
    "activities": 3,
    "treadmill": 1.5,
}
SIMULATED = 0.13
RETIMED = 0.09
AT_VES = 0.4
"""The share of a labelled record's examples that hold one of its VES."""
_HEARTS = 5000


@dataclass(frozen=True, eq=False)
class Scene:
    """As a `Source`, for the length of an example. Its leads have a QRS of about height 1."""

    leads: Floats
    beats_s: Floats
    known: Bools
    artifact: Bools
    danger: Floats
    fibrillation: Floats


class Examples:
    def __init__(self, sources: list[Source], rng: Generator) -> None:
        self.rng, self.sources = rng, sources
        self.bank = Bank(noise_records())
        self.hearts = [heart(rng, LENGTH_S) for _ in range(_HEARTS)]
        labelled = (source.take for source in sources if source.take.data_set in ("mitdb", "svdb", "qtdb"))
        self.retimed = [each for take in labelled for each in retimed_sources(rng, take)]
        self._gather()

    def relabel(self, weights: Weights) -> None:
        self.sources = [self_labelled(source, weights) for source in self.sources]
        self._gather()

    def example(self, leads: int) -> tuple[Floats, Floats, Floats]:
        """The inputs; then for each lead and for all together, the beats and the rest of the targets.

        That rest is trust, danger and fibrillation. A target that is not known is NaN.
        """
        scene = self._simulated(leads) if self.rng.random() < SIMULATED else self._real(leads)
        noise, lost = self._noise(scene), self._lost(leads)
        signals = [self._recorded(*each) for each in zip(scene.leads, noise, lost, strict=True)]
        lost = lost[:, :: FS // FRAME_FS]
        loudness = np.ptp(noise.reshape(leads, -1, FS // 2), axis=2).repeat(FRAME_FS // 2, axis=1)
        loudness[lost] = np.inf
        lost, loudness = np.vstack([lost, lost.all(axis=0)]), np.vstack([loudness, loudness.min(axis=0)])

        beat_s = (np.arange(LENGTH_S * BEAT_FS) + 0.5) / BEAT_FS
        beats = np.maximum(1 - np.abs(beat_s - scene.beats_s[:, None]) * BEAT_FS, 0).sum(axis=0)
        beats = np.where(lost.repeat(2, axis=1), 0, np.where(scene.known.repeat(2), beats.clip(0, 1), np.nan))
        beatless = maximum_filter1d(beats[-1, ::2] > 0, 5 * FRAME_FS // 2) == 0
        hidden = lost | scene.artifact | (scene.known & beatless & (loudness > 0.7))
        trust = np.where(hidden, 0, np.where(scene.known, 1, np.nan))
        trust[:, scene.fibrillation == 1] = np.nan
        drowned = maximum_filter1d(loudness[-1], FRAME_FS) > 1.2
        danger = [
            np.where(drowned & (each == 1), np.nan, each) for each in (scene.danger, scene.fibrillation)
        ]
        return np.array([scaled(each) for each in signals]), beats, np.vstack([trust, *danger])

    def _gather(self) -> None:
        movers = [source for source in self.sources if source.take.data_set in HEALTHY_MOVERS]
        self.bank.kinds["worn"] = [each for source in movers for each in worn_artifact(source)]
        self.bank.kinds["residue"] = [each for source in movers for each in residues(source)]
        self._sets = {name: [s for s in self.sources if s.take.data_set == name] for name in SHARES}
        self._names = [name for name, sources in self._sets.items() if sources]
        self._odds = np.array([SHARES[name] for name in self._names], float)
        self._odds /= self._odds.sum()

    def _simulated(self, leads: int) -> Scene:
        samples, beats_s = self.hearts[self.rng.integers(_HEARTS)]
        if self.rng.random() < 0.08:
            return self._heartless(leads)
        calm = np.full(FRAMES, 0 if len(beats_s) < 2 * LENGTH_S else np.nan)
        everywhere = np.ones(FRAMES, bool)
        return Scene(np.tile(0.75 * samples, (leads, 1)), beats_s, everywhere, ~everywhere, calm, 0 * FRAME_S)

    def _heartless(self, leads: int) -> Scene:
        hiss = (
            coloured_noise(self.rng, COUNT) if self.rng.random() < 0.6 else self.rng.normal(size=COUNT)
            for _ in range(leads)
        )
        everywhere = np.ones(FRAMES, bool)
        return Scene(
            0.3 * np.array(list(hiss)), np.empty(0), everywhere, everywhere, 0 * FRAME_S, 0 * FRAME_S
        )

    def _fibrillating(self, scene: Scene) -> Scene:
        """Simulated waves take the place of the beats for a while."""
        start_s = self.rng.uniform(-5, LENGTH_S - 4)
        end_s = start_s + log_uniform(self.rng, 6, 30)
        samples, frames, beats = ((s > start_s) & (s < end_s) for s in (CLOCK_S, FRAME_S, scene.beats_s))
        waves = log_uniform(self.rng, 0.2, 2) * ventricular_waves(self.rng, COUNT)
        leads, marks = np.where(samples, waves, scene.leads), frames.astype(float)
        return replace(scene, leads=leads, beats_s=scene.beats_s[~beats], danger=marks, fibrillation=marks)

    def _real(self, leads: int) -> Scene:
        rng = self.rng
        sources = self._sets[self._names[rng.choice(len(self._names), p=self._odds)]]
        sources = self.retimed if rng.random() < RETIMED else sources
        while True:
            source = sources[rng.integers(len(sources))]
            labelled = len(source.take.labels.beats) > 0
            speed = 1.0 if rng.random() < 0.35 else log_uniform(rng, 0.7, 1.7 if labelled else 1.35)
            speed = rng.uniform(1.7, 3.4) if labelled and rng.random() < 0.07 else speed
            room = source.leads.shape[1] - COUNT * speed - 4
            if room < 1:
                continue
            first = int(rng.integers(room))
            if len(source.ves_s) > 10 and rng.random() < AT_VES:
                first = int(
                    np.clip(rng.choice(source.ves_s) * FS - rng.uniform(0.1, 0.9) * COUNT * speed, 0, room)
                )
            frames = ((first / FS + speed * FRAME_S) * FRAME_FS).astype(int)
            beats_s = (source.beats_s - first / FS) / speed
            beats_s = beats_s[(beats_s > 0) & (beats_s < LENGTH_S)]
            if self._is_wanted(source, frames, np.diff(beats_s)):
                break
        rows = played(source.leads, first, speed, COUNT)
        rows = mixed(rng, rows / np.array([[size_of(row)] for row in rows]), leads)
        marks = (source.known, source.artifact, source.danger, source.fibrillation)
        scene = Scene(rows / np.array([[size_of(row)] for row in rows]), beats_s, *(m[frames] for m in marks))
        can_pause = scene.known.all() and len(beats_s) > 5 and not (scene.danger != 0).any()
        if can_pause and rng.random() < 0.025:
            return self._fibrillating(scene)
        return self._paused(scene) if can_pause and rng.random() < 0.16 else scene

    def _is_wanted(self, source: Source, frames: np.ndarray, rr_s: Floats) -> bool:
        """Plain sinus rhythm is passed over half of the time."""
        if source.take.data_set in ("vfdb", "cudb"):
            return bool((source.danger[frames] == 1).any() or self.rng.random() < 0.3)
        if not len(source.take.labels.beats) or len(rr_s) < 3:
            return True
        return bool(rr_s.min() > 0.185 and (np.log(rr_s).std() > 0.1 or self.rng.random() < 0.4))

    def _paused(self, scene: Scene) -> Scene:
        """Cut out a run of beats, perhaps all, with or without their P waves."""
        rng, beats_s = self.rng, scene.beats_s
        first = max(int(rng.integers(-len(beats_s) // 3, len(beats_s))), 0)
        stop = first + round(log_uniform(rng, 1, 30))
        edges_s = np.r_[beats_s, LENGTH_S + 0.3]
        cuts_s = [(edges_s[first] - 0.25, edges_s[min(stop, len(beats_s))] - 0.25)]
        if rng.random() < 0.6:
            following_s = edges_s[first + 1 : stop + 1]
            ends_s = np.maximum(following_s - 0.26, beats_s[first:stop] + 0.7 * np.diff(edges_s)[first:stop])
            cuts_s = list(zip(beats_s[first:stop] - 0.09, ends_s, strict=True))
        kept = np.ones(COUNT, bool)
        for start_s, end_s in cuts_s:
            kept[max(round(start_s * FS), 1) : max(round(end_s * FS), 1)] = False
        leads = np.array([np.interp(CLOCK_S, CLOCK_S[kept], lead[kept]) for lead in scene.leads])
        leads += log_uniform(rng, 0.002, 0.02) * self.bank.draw(rng, "ma", COUNT)
        return replace(scene, leads=leads, beats_s=np.r_[beats_s[:first], beats_s[stop:]])

    def _noise(self, scene: Scene) -> Floats:
        """A movement shakes all leads at once, and a bad electrode only its own."""
        rng, leads = self.rng, len(scene.leads)
        noise = np.zeros((leads, COUNT))
        if rng.random() < (0.3 if scene.known.mean() > 0.5 else 0.65):
            return noise
        together, shared = rng.random() < 0.55, bursts(rng, COUNT) if rng.random() < 0.45 else 1.0
        for row in noise:
            if together or leads == 1:
                row += shared * movement_noise(rng, self.bank, COUNT)
            elif rng.random() < 0.7:
                row += (bursts(rng, COUNT) if rng.random() < 0.4 else 1) * movement_noise(
                    rng, self.bank, COUNT
                )
        return noise

    def _lost(self, leads: int) -> Bools:
        """Where each lead has come off."""
        rng = self.rng
        start_s = rng.uniform(-8, LENGTH_S, (leads, 1))
        length_s = np.array([[log_uniform(rng, 0.5, 60) * (rng.random() < 0.08 * leads)] for _ in start_s])
        return (start_s <= CLOCK_S) & (start_s + length_s > CLOCK_S)

    def _recorded(self, lead: Floats, noise: Floats, lost: Bools) -> Floats:
        rng, lead = self.rng, lead + noise
        if rng.random() < 0.06:
            lead[rng.integers(COUNT) :] *= log_uniform(rng, 0.12, 8)
        flat = lost.any() and rng.random() < 0.4
        if lost.any() and not flat:
            lead[lost] = movement_noise(rng, self.bank, COUNT, log_uniform(rng, 1, 10))[lost]
        lead = as_recorded(rng, lead)
        if flat:
            lead[lost] = rng.choice([0, lead[lost][0], rng.normal(), 10 * rng.normal()])
        return lead.astype(np.float32)
