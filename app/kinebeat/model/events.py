"""Detected transitions, and the per-beat traces that they are picked from."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.table import Table, column

TRANSITION_TOLERANCE_S = 3.0
"""A detection this close to a label's start or end is the same transition."""


class Source(IntEnum):
    """Who proposed a transition."""

    ECG = 0
    ACC = 1
    REVIEWER = 2


@dataclass(frozen=True, eq=False)
class Traces(Table):
    """One row per detected beat; NaN where a beat was left out.

    A beat crosses when `error >= theta * reference`, so a new θ needs no new pass over the signal.
    """

    error: Floats = column(np.float32, fill=np.nan)
    """The very quantity that the transition rule compares with its threshold. Never negative."""
    reference: Floats = column(np.float32, fill=np.nan)
    """The threshold at θ = 1."""
    impact: Floats = column(np.float32, "unit of the lead", fill=np.nan)
    """The norm of what the recursive PCA leaves unexplained."""


@dataclass(frozen=True, eq=False)
class Movement(Table):
    """How much the accelerometer moved: one row per detected beat, or none without an accelerometer."""

    acceleration: Floats = column(np.float32, "m/s²", fill=np.nan)
    """The root mean square, around the beat, of the acceleration without gravity."""


@dataclass(frozen=True, eq=False)
class Transitions(Table):
    """Detected transitions, in time order."""

    time_s: Floats = column(np.float64, "s")
    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")
    score: Floats = column(np.float32, fill=np.nan)
    """Higher is likelier to be real. From the ECG it is the largest θ at which the mark would fire."""
    source: Ints = column(np.uint8)
