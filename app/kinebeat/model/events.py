"""Detected transitions, and the traces that they are picked from."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.table import Table, column

TRANSITION_TOLERANCE_S = 3.0
"""A detection this close to a label's start or end is the same transition."""
CUE_FS = 2
CUES = ("error", "noise", "shape", "rate")
"""The kinds of evidence for a transition. `Parameters` has a weight for each."""


class Source(IntEnum):
    """Who proposed a transition."""

    ECG = 0
    ACC = 1
    REVIEWER = 2


class TransitionKind(IntEnum):
    """The numbers are stored with detections, and the names, in small letters, with labels."""

    NONE = 0
    START = 1
    STOP = 2
    PACE = 3
    POSTURE = 4
    BRIEF = 5

    @property
    def key(self) -> str:
        return self.name.lower() if self else ""

    @property
    def title(self) -> str:
        return ("Transition", "Start", "Stop", "Change of pace", "Change of posture", "Brief movement")[self]

    @classmethod
    def named(cls, key: str) -> "TransitionKind":
        return cls.__members__.get(key.upper(), cls.NONE)


@dataclass(frozen=True, eq=False)
class Traces(Table):
    """One row per detected beat; NaN where a beat was left out.

    A beat crosses when `error >= theta * reference`, so a new θ needs no new pass over the signal.
    """

    error: Floats = column(np.float32, fill=np.nan)
    """What the rule compares with its threshold; the joined rule's is read off at each beat."""
    reference: Floats = column(np.float32, fill=np.nan)
    """The threshold at θ = 1."""
    impact: Floats = column(np.float32, "unit of the lead", fill=np.nan)
    """The norm of what the recursive PCA leaves unexplained."""


@dataclass(frozen=True, eq=False)
class Cues(Table):
    """What the joined rule weighs: a row for each half second, NaN in gaps. Other rules have no rows.

    All are logarithms, and the first four are about 0 where nothing changes.
    """

    error: Floats = column(np.float16)
    noise: Floats = column(np.float16)
    shape: Floats = column(np.float16)
    rate: Floats = column(np.float16)
    doubt: Floats = column(np.float16)
    """Of the threshold at θ = 1."""
    level: Floats = column(np.float16)
    """Of the ECG's disturbance, by noise and error together. It tells a start from a stop."""

    def evidence(self, rows: Ints) -> Floats:
        """`[row, cue]`, in the order of `CUES`."""
        return np.column_stack([getattr(self, name)[rows] for name in CUES]).astype(float)


@dataclass(frozen=True, eq=False)
class Trace(Table):
    """What a rule compared, at each beat or each half second. It crosses where `error >= θ * reference`."""

    time_s: Floats = column(np.float64, "s")
    error: Floats = column(np.float32)
    reference: Floats = column(np.float32)

    def at(self, time_s: Floats) -> "Trace":
        if not len(self):
            return self
        return Trace(time_s, *(np.interp(time_s, self.time_s, each) for each in (self.error, self.reference)))


@dataclass(frozen=True, eq=False)
class Movement(Table):
    """How much the accelerometer moved: one row a second, or none without an accelerometer."""

    acceleration: Floats = column(np.float32, "m/s²", fill=np.nan)
    """The root mean square of the acceleration without gravity."""
    time_s: Floats = column(np.float64, "s", fill=np.nan)
    """NaN in studies of format version 1, which have a row for each detected beat."""


@dataclass(frozen=True, eq=False)
class Transitions(Table):
    """Detected transitions, in time order."""

    time_s: Floats = column(np.float64, "s")
    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")
    score: Floats = column(np.float32, fill=np.nan)
    """Higher is likelier to be real. From the ECG it is the largest θ at which the mark would fire."""
    source: Ints = column(np.uint8)
    kind: Ints = column(np.uint8)
    sensor_score: Floats = column(np.float32, fill=np.nan)
    """Of the accelerometer's mark at the same place, if it has one."""
