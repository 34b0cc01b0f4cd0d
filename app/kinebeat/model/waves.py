"""The waves of the median beat of each half minute."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.spans import Spans
from kinebeat.model.table import Table, column

WINDOW_S = 30.0
LIMITS = ("p_onset", "qrs_onset", "j", "t_end")
"""Labels are stored under these names."""
PROFILE_S = np.arange(-14, 29) * 0.01
"""Where the median beat's level is kept, from its R peak."""


@dataclass(frozen=True, eq=False)
class Waves(Spans):
    """A row for each window, whether or not it could be measured."""

    beats: Ints = column(np.uint8)
    """How many went into the median."""
    beat_s: Floats = column(np.float64, "s", fill=np.nan)
    """One of them. A mark that a reviewer moves is stored as a time on this beat."""
    limits_s: Floats = column(np.float32, "s", fill=np.nan, width=len(LIMITS))
    """From the R peak; NaN where a wave is absent or its limit unclear."""
    leads: Ints = column(np.uint8)
    """How many had a clear median beat."""


@dataclass(frozen=True, eq=False)
class Profiles(Table):
    """A row for each window and lead that had a clear median beat."""

    window: Ints = column(np.int32)
    lead: Ints = column(np.uint16)
    """The index in `Detections.leads`."""
    level: Floats = column(np.float16, "mV", fill=np.nan, width=len(PROFILE_S))
    """At `PROFILE_S`. NaN with no known unit."""
    noise: Floats = column(np.float16, "mV", fill=np.nan)
    """The standard error of the ST level."""
