"""Stretches of a lead that cannot be read."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.model.arrays import Ints
from kinebeat.model.spans import Spans
from kinebeat.model.table import column


class Cause(IntEnum):
    """The numbers are stored in studies."""

    GAP = 0
    """Nothing was recorded."""
    FLAT = 1
    CLIPPED = 2
    NOISE = 3


@dataclass(frozen=True, eq=False)
class Unreadable(Spans):
    """In time order, and apart."""

    cause: Ints = column(np.uint8)
