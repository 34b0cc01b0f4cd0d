"""What the beat network learns from: real records in many guises, their beats re-timed, and simulations."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kinebeat.analysis.beats.learned_beats import beats_from
from kinebeat.analysis.classes.beat_features import inputs_without_signal
from kinebeat.analysis.classes.beat_network import section_inputs, sections
from kinebeat.analysis.quality.evidence import gather
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.analysis.signal.standard_lead import FS
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.progress import silent
from kinebeat.model.recording import Channel
from training.artifact import Bank, as_recorded, movement_noise, size_of
from training.beats.truth import ANY, Truth, paired, truth_of
from training.corpus import Take
from training.retiming import retimed
from training.simulated_rhythms import Rhythm, simulated_ecg, simulated_rhythm
from training.standard import log_uniform, mixed, played, standard_leads

GUISES = {
    "mitdb": 14,
    "svdb": 11,
    "qtdb": 4,
    "cpsc2021": 8,
    "healthy": 2,
    "aftdb": 6,
    "cinc2017": 3,
    "vfdb": 2,
    "alarms": 2,
    "shirts": 3,
    "postures": 5,
    "activities": 5,
    "treadmill": 6,
}
"""How many times each take is used. The first time it is as recorded."""
TIMES_ALONE = {"af_beats": 1, "mitdb": 2, "svdb": 1, "day_beats": 1}
SIMULATED = "simulated"
RETIMED = 6
RETIMED_MODES = {
    "ventricular runs": 2.0,
    "ventricular rhythm": 3,
    "atrial runs": 2,
    "atrial tachycardia": 1.5,
    "sinus": 2,
    "pauses": 0.7,
}
LONGEST_S = 1000
"""Of a take in another guise."""
_PIECE_S = 20
_FEWEST_BEATS = 15


@dataclass(frozen=True, eq=False)
class Series:
    person: str
    kind: str
    """The data set, or the way in which it was made."""
    inputs: np.ndarray
    """By lead, beat and input."""
    truth: Truth
    run: np.ndarray | None = None
    """For a VT alarm: 1 at the beats among which there is a ventricular run, or -1 where there is none."""


class Maker:
    def __init__(self, signal: Weights, bank: Bank, rng: Generator) -> None:
        self.signal, self.bank, self.rng = signal, bank, rng

    def recorded(self, take: Take) -> Iterator[Series]:
        rng, whole = self.rng, standard_leads(take.recording())
        for guise in range(GUISES[take.data_set]):
            leads, speed, first = whole, 1.0, 0
            if guise:
                speed = log_uniform(rng, 0.8, 1.3)
                count = min(int((whole.shape[1] - 4) / speed / FS), LONGEST_S) * FS
                first = int(rng.integers(whole.shape[1] - 2 - count * speed))
                leads = self._worn(played(whole, first, speed, count), len(whole))
            for time_s, inputs in self._read(leads):
                own_s = first / FS + speed * time_s
                run = _alarm_run(take, own_s) if take.data_set == "alarms" else None
                yield Series(take.person, take.data_set, inputs, truth_of(take, own_s), run)

    def retimed(self, take: Take) -> Iterator[Series]:
        for rhythm, leads in retimed(self.rng, take, RETIMED_MODES, RETIMED):
            yield from self._of_rhythm(take.person, "retimed", rhythm, leads)

    def simulated(self) -> Iterator[Series]:
        rhythm = simulated_rhythm(self.rng, round(log_uniform(self.rng, 100, 700)))
        yield from self._of_rhythm(SIMULATED, SIMULATED, rhythm, simulated_ecg(self.rng, rhythm, 2))

    def times_alone(self, take: Take) -> Iterator[Series]:
        beats, labels = take.labels.beats, take.labels
        for first in [*range(0, len(beats) - 200, 3000)] * TIMES_ALONE[take.data_set]:
            part = beats.take(slice(first, first + 3000))
            truth = truth_of(take, part.time_s) if take.data_set == "svdb" else None
            fibrillation = truth.fibrillation if truth else labels.during("(AFIB").contains(part.time_s) * 1.0
            fibrillation[labels.during("(AFL").contains(part.time_s)] = np.nan
            yield self._timed(take.person, part, fibrillation)

    def simulated_times(self) -> Series:
        rhythm = simulated_rhythm(self.rng, 600)
        return self._timed(SIMULATED, Beats(rhythm.time_s, rhythm.label), rhythm.fibrillating * 1.0)

    def _timed(self, person: str, beats: Beats, fibrillation: Floats) -> Series:
        """With some beats missed, some added and their times blurred, and with VES known or not."""
        rng, count = self.rng, len(beats)
        copies = (rng.random(count) > log_uniform(rng, 1e-4, 0.02)) * (
            1 + (rng.random(count) < log_uniform(rng, 1e-4, 0.03))
        )
        rows = np.repeat(np.arange(count), copies)
        added_s = (np.diff(rows, prepend=-1) == 0) * rng.uniform(0.2, 0.6, len(rows))
        blur_s = rng.normal(0, log_uniform(rng, 0.0005, 0.005), len(rows))
        time_s = np.sort(beats.time_s[rows] * log_uniform(rng, 0.85, 1.3) + added_s + blur_s)
        known = (beats.label[rows] == BeatClass.VES) & (rng.random(len(rows)) < rng.choice([0, 0.9, 1]))
        inputs = inputs_without_signal(time_s, known).leads[0].T[None].astype(np.float16)
        return Series(person, "times", inputs, Truth(np.tile(ANY, (len(rows), 1)), fibrillation[rows]))

    def _of_rhythm(self, person: str, kind: str, rhythm: Rhythm, leads: Floats) -> Iterator[Series]:
        for time_s, inputs in self._read(self._worn(leads, 2)):
            fibrillation = np.interp(time_s, rhythm.time_s, rhythm.fibrillating).round()
            yield Series(
                person, kind, inputs, Truth(paired(time_s, Beats(rhythm.time_s, rhythm.label)), fibrillation)
            )

    def _worn(self, leads: Floats, most: int) -> Floats:
        """Other leads, as another device might record them on a moving patient."""
        rng, count = self.rng, leads.shape[1]
        leads = mixed(
            rng, leads / np.array([[size_of(lead)] for lead in leads]), 1 if rng.random() < 0.3 else most
        )
        leads /= np.array([[size_of(lead)] for lead in leads])
        restless, piece = rng.choice([0, 0.1, 0.3, 0.7]), _PIECE_S * FS
        taper = np.minimum(np.minimum(np.arange(piece), np.arange(piece)[::-1]) / FS, 1)
        for first in range(0, count, piece):
            shaken = rng.random() < restless
            for lead in leads:
                if rng.random() < (0.8 * shaken or restless / 4):
                    noise = taper * movement_noise(rng, self.bank, piece, log_uniform(rng, 0.2, 1))
                    lead[first : first + piece] += noise[: count - first]
        return np.array([as_recorded(rng, lead) for lead in leads], np.float32)

    def _read(self, leads: Floats) -> Iterator[tuple[Floats, np.ndarray]]:
        """The beats that the product finds, and their inputs, section by section."""
        evidence = gather([Channel("", "ecg", FS, None, lead) for lead in leads], silent, self.signal)
        time_s = beats_from(evidence, silent)
        for rows, _ in sections(len(time_s), 0) if len(time_s) >= _FEWEST_BEATS else ():
            inputs = np.array(section_inputs(evidence, time_s[rows]).leads, np.float16)
            yield time_s[rows], np.ascontiguousarray(inputs.transpose(0, 2, 1))


def _alarm_run(take: Take, time_s: Floats) -> np.ndarray | None:
    kind, is_true = take.verdict["alarm"], take.verdict["true"] == "1"
    return (time_s > 74) * (1 if is_true else -1) if kind == "vt" or not is_true else None
