"""Whole recordings as standard leads, and ways to vary them."""

import numpy as np
from numpy.random import Generator

from kinebeat.analysis.signal.chunks import Chunk, finite_samples
from kinebeat.analysis.signal.standard_lead import FS, low_passed, resampled
from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Recording

_FINER = 4


def standard_leads(recording: Recording) -> Floats:
    """A row for each lead."""
    whole = (Chunk(finite_samples(c, 0, len(c.samples)), c.fs, 0, slice(None)) for c in recording.leads)
    return np.array([resampled(chunk, 0, int(recording.duration_s)) for chunk in whole], np.float32)


def played(leads: Floats, first: int, speed: float, count: int) -> Floats:
    """`count` samples of each row from `first` on, at another speed."""
    if speed == 1:
        return leads[:, first : first + count]
    finer = _FINER if speed > 1.5 else 1
    offsets = np.arange(count * finer) * (speed / finer)
    rows = [Chunk(lead, 1, 0, slice(None)).at(np.array([float(first)]), offsets)[0] for lead in leads]
    return np.array([low_passed(row, FS * finer)[::finer] for row in rows] if finer > 1 else rows)


def mixed(rng: Generator, leads: Floats, count: int) -> Floats:
    """`count` leads in any order: those that were recorded, or others that lie between them."""
    mixing = np.eye(len(leads))[np.resize(rng.permutation(len(leads)), count)]
    blended = (rng.random(count) < 0.35) | (np.arange(count) >= len(leads))
    mixing[blended] += rng.normal(0, 0.6, (blended.sum(), len(leads))) * (len(leads) > 1)
    return mixing.astype(np.float32) @ leads


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def sign(rng: Generator) -> int:
    return 1 if rng.random() < 0.5 else -1
