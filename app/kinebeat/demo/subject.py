"""The simulated subject: a recording whose every beat and movement is known."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from kinebeat.demo.heart import LEADS, beat_rhythm, clean_ecg
from kinebeat.demo.movement import acceleration, artifact
from kinebeat.demo.routine import Routine, plan_routine
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.labels import Mark
from kinebeat.model.recording import Annotation, Channel, Recording

START = datetime(2025, 3, 14, 9, 30)
ACC_FS = 64.0


@dataclass(frozen=True, eq=False)
class Subject:
    """A simulated recording and its truth."""

    recording: Recording
    beats: Beats
    routine: Routine
    clean_ecg: Floats
    """The leads without noise or artifact, in mV: one row for each of `recording.leads`."""

    @property
    def transitions(self) -> tuple[Mark, ...]:
        return self.routine.transitions

    @property
    def activities(self) -> tuple[Mark, ...]:
        return self.routine.activities


def simulate(duration_s: float = 360.0, fs: float = 256.0, seed: int = 0) -> Subject:
    """A subject who sits, stands, walks, runs and lies down. Its truth does not depend on `fs`."""
    rng = np.random.default_rng(seed)
    routine = plan_routine(duration_s, rng)
    beats = beat_rhythm(routine, rng)
    acc = acceleration(routine, np.arange(round(duration_s * ACC_FS)) / ACC_FS, ACC_FS, rng)
    time_s = np.arange(round(duration_s * fs)) / fs
    clean = clean_ecg(beats, routine, time_s, fs)
    ecg = clean + artifact(routine, time_s, fs, rng)
    leads = [
        Channel(name, "ecg", fs, "mV", samples.astype(np.float32), "mV")
        for name, samples in zip(LEADS, ecg, strict=True)
    ]
    axes = [
        Channel(f"Acc {axis}", "acc", ACC_FS, "m/s^2", samples.astype(np.float32), "m/s^2", sensor="Chest")
        for axis, samples in zip("XYZ", acc, strict=True)
    ]
    recording = Recording((*leads, *axes), start=START, annotations=_diary(routine, beats))
    return Subject(recording, beats, routine, clean.astype(np.float32))


def _diary(routine: Routine, beats: Beats) -> tuple[Annotation, ...]:
    """One complaint that movement explains, and one that the heart does."""
    run = next(activity for activity in routine.activities if activity.name == "running")
    notes = [Annotation(round(0.2 * run.start_s + 0.8 * run.end_s, 1), "Diary: short of breath")]
    ves_s = beats.time_s[beats.label == BeatClass.VES]
    couplets_s = ves_s[1:][np.diff(ves_s) < 1.0]
    notes += [Annotation(round(at_s + 2, 1), "Diary: palpitations") for at_s in couplets_s[:1].tolist()]
    return tuple(notes)
