"""Beats and their classes."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.table import Table, column

BEAT_TOLERANCE_S = 0.15
"""A label and a detection this close are the same beat."""

NO_TEMPLATE = -1


class BeatClass(IntEnum):
    """The names are those of the exported `label` column, and the numbers are stored in studies."""

    N = 0
    AES = 1
    VES = 2
    F = 3
    """Fusion."""
    P = 4
    """Paced."""
    Q = 5
    """Unknown."""
    X = 6
    """Not a beat."""


@dataclass(frozen=True, eq=False)
class Beats(Table):
    """Detected beats, in time order."""

    time_s: Floats = column(np.float64, "s")
    label: Ints = column(np.uint8)
    score: Floats = column(np.float32)
    """How likely the beat is to be an extrasystole, from 0 to 1."""
    prematurity: Floats = column(np.float32, fill=np.nan)
    """How early it came against the local rhythm: 0.28 is 28% early, and a late beat is negative."""
    likeness: Floats = column(np.float32, fill=np.nan)
    """The correlation of its QRS with the patient's normal beat."""
    widening: Floats = column(np.float32, fill=np.nan)
    """How much broader its QRS is than that beat's, judged by its slopes: 0.5 is half as broad again."""
    template: Ints = column(np.int32, fill=NO_TEMPLATE)
    """The number of its group of beats alike in shape and prematurity."""
    atypicality: Floats = column(np.float32)
    """How far it lies from the middle of its template; 0 is the most typical."""
    representative: Bools = column(np.bool_)
    """True for the one beat that stands for its template."""
    p_likeness: Floats = column(np.float32, fill=np.nan)
    """The correlation of what precedes its QRS with the normal beat's P wave."""
    atrial: Floats = column(np.float16, fill=np.nan)
    """The chance that it is an AES, if it is an extrasystole."""
    trust: Floats = column(np.float16, fill=np.nan)
    """In the ECG around it, from 0 to 1."""
    shape: Ints = column(np.int16, fill=NO_TEMPLATE)
    """Templates whose QRS is alike in every lead have the same number here."""
