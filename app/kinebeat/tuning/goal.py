"""What tuning aims for."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.errors import KinebeatError

SHORTFALL_COST = 10
"""Each transition short of the chosen sensitivity weighs as much as this many false marks."""


@dataclass(frozen=True)
class Goal:
    """The best F1, or with a `sensitivity` from 0 to 1, the fewest false marks that reach it."""

    sensitivity: float | None = None

    def __post_init__(self) -> None:
        if self.sensitivity is not None and not 0 < self.sensitivity <= 1:
            raise KinebeatError(f"sensitivity must be above 0 and at most 1, not {self.sensitivity:g}.")

    def __str__(self) -> str:
        return (
            "best F1" if self.sensitivity is None else f"fewest false marks at {self.sensitivity:.0%} found"
        )

    def value(self, counts: Floats) -> Floats:
        """Higher is better. The last axis of `counts` is found, missed and false."""
        if self.sensitivity is None:
            return f1(counts)
        real = counts[..., 0] + counts[..., 1]
        short = np.maximum(self.sensitivity * real - counts[..., 0], 0)
        return -(counts[..., 2] + SHORTFALL_COST * short) / np.maximum(real, 1)

    def is_met(self, counts: Floats) -> Bools:
        return counts[..., 0] + 1e-9 >= (self.sensitivity or 0) * (counts[..., 0] + counts[..., 1])


def f1(counts: Floats) -> Floats:
    return 2 * counts[..., 0] / np.maximum(counts[..., 0] + counts.sum(-1), 1)
