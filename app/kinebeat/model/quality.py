"""Stretches of ECG that cannot be read, and the dangers that they might be."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.spans import Spans
from kinebeat.model.table import column


class Cause(IntEnum):
    """The numbers are stored in studies."""

    GAP = 0
    """Nothing was recorded."""
    FLAT = 1
    CLIPPED = 2
    NOISE = 3
    MOVEMENT = 4
    """It looks like VT/VF or asystole, and the wearer's steps explain it."""


class Suspicion(IntEnum):
    """The numbers are stored in studies."""

    VT_VF = 0
    ASYSTOLE = 1


@dataclass(frozen=True, eq=False)
class Unreadable(Spans):
    """In time order, and apart."""

    cause: Ints = column(np.uint8)


@dataclass(frozen=True, eq=False)
class LeadFaults(Unreadable):
    """Where each lead cannot be read by itself: by lead, and then in time order."""

    lead: Ints = column(np.uint16)
    """The index in `Detections.leads`."""


@dataclass(frozen=True, eq=False)
class Suspects(Spans):
    """What the ECG alone suggests may be dangerous."""

    kind: Ints = column(np.uint8)
    score: Floats = column(np.float32, fill=1)
    explained: Bools = column(np.bool_)
    """The wearer's steps explain it."""

    def standing(self, kind: Suspicion) -> Spans:
        return self.take((self.kind == kind) & ~self.explained).merged()


def by_precedence(found: Mapping[Cause, Spans]) -> Unreadable:
    """One table of spans that are apart. Where two causes meet, the one listed first stands."""
    taken, parts = Spans(), []
    for cause, spans in found.items():
        own = spans.without(taken)
        parts.append(Unreadable(own.start_s, own.end_s, np.full(len(own), cause)))
        taken = Spans.concat([taken, own]).merged()
    table = Unreadable.concat(parts)
    return table.take(np.argsort(table.start_s))
