"""θ and the cues' weights from a reviewer's decisions, held toward the shipped ones.

It is a logistic fit in which a mark at the threshold is as likely true as false.
"""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.transitions.joined_rule import THETA
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.events import CUE_FS, CUES, Cues
from kinebeat.model.parameters import MAX_WEIGHT, Parameters
from kinebeat.model.table import Table, column

SHARPNESS = 4.0
"""Log odds for each unit of the logarithm of error over threshold."""
WEIGHT_SPREAD, THETA_SPREAD = 0.3, 0.15
"""How far another device's weights, and the logarithm of its θ, are expected to lie from the shipped ones."""
SLIPS = 0.05
"""The share of decisions that no weights explain. It keeps one of them from pulling hard."""
LEAST_DECISIONS = 8
_SHIPPED = np.r_[np.ones(len(CUES)), np.log(THETA)]
_PRECISION = 1 / np.r_[np.full(len(CUES), WEIGHT_SPREAD), THETA_SPREAD] ** 2
_STEPS = 30


@dataclass(frozen=True, eq=False)
class Lessons(Table):
    """Moments at which it is known whether there is a transition."""

    time_s: Floats = column(np.float64, "s")
    is_true: Bools = column(np.bool_)
    terms: Floats = column(np.float64, width=len(CUES) + 1)
    """The cues, and -1 for θ."""
    doubt: Floats = column(np.float64)

    @classmethod
    def at(cls, cues: Cues, time_s: Floats, is_true: Bools | None = None) -> "Lessons":
        rows: Ints = np.clip((time_s * CUE_FS).astype(np.intp), 0, max(len(cues) - 1, 0))
        terms = np.c_[np.nan_to_num(cues.evidence(rows)), -np.ones(len(rows))]
        truth = np.zeros(len(rows), bool) if is_true is None else is_true
        return cls(time_s, truth, terms, np.nan_to_num(cues.doubt[rows]))

    def chances(self, values: Floats) -> Floats:
        """That each is a transition, given the weights and the logarithm of θ."""
        return 0.5 + 0.5 * np.tanh(SHARPNESS / 2 * (self.terms @ values - self.doubt))

    def surprise(self, parameters: Parameters) -> float:
        """The negative logarithm of the likelihood of the decisions."""
        chance = self.chances(_values(parameters))
        return float(-np.log(SLIPS + (1 - 2 * SLIPS) * np.where(self.is_true, chance, 1 - chance)).sum())


def learned(lessons: Lessons, start: Parameters) -> Parameters:
    """The start with the likeliest θ and weights."""
    values = _SHIPPED.copy()
    for _ in range(_STEPS):
        chance = lessons.chances(values)
        meant = (1 - SLIPS) * chance, SLIPS * (1 - chance), SLIPS * chance, (1 - SLIPS) * (1 - chance)
        truth = np.where(lessons.is_true, meant[0] / (meant[0] + meant[1]), meant[2] / (meant[2] + meant[3]))
        slope = SHARPNESS * (truth - chance) @ lessons.terms - _PRECISION * (values - _SHIPPED)
        values += np.linalg.solve(_information(lessons, np.full(len(lessons), 0.5)), slope)
    weights = np.clip(values[:-1], 0, MAX_WEIGHT).round(2).tolist()
    return start.weighed(round(float(np.exp(values[-1])), 2), weights)


def usefulness(lessons: Lessons, asked: Lessons, start: Parameters) -> Floats:
    """How much the answer at each of the `asked` moments would narrow θ and the weights."""
    values = _values(learned(lessons, start))
    spread, chance = np.linalg.inv(_information(lessons, lessons.chances(values))), asked.chances(values)
    return chance * (1 - chance) * np.einsum("mi,ij,mj->m", asked.terms, spread, asked.terms)


def _values(parameters: Parameters) -> Floats:
    return np.r_[parameters.weights, np.log(parameters.theta)]


def _information(lessons: Lessons, chance: Floats) -> Floats:
    return np.diag(_PRECISION) + SHARPNESS**2 * (lessons.terms.T * (chance * (1 - chance))) @ lessons.terms
