"""The settings that tuning tries, and the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinebeat.analysis.transitions.picking import pick_transitions, trace_of
from kinebeat.model.arrays import Floats
from kinebeat.model.events import Traces
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.tuning.cases import Trial
from kinebeat.tuning.goal import Goal

ALPHAS = (0.5, 0.7, 0.8, 0.9, 0.95)
COMPONENTS = (1, 2, 3, 4, 6, 8, 12, 16)
THETAS = 30
THETA_QUANTILES = (0.6, 0.9995)
"""The grid of θ runs from where this share of beats stays under the threshold to where that share does."""
THETA_RANGES = {"two-sided": (1.2, 5.0), "joined": (1.8, 7.0)}
"""In these rules θ means the same in any recording, and its best range is narrow."""

Cell = tuple[int, ...]
"""An index into the grid: error form, α, L, θ."""


@dataclass(frozen=True)
class Grid:
    forms: tuple[Parameters, ...]
    """The start, with each form of the error."""
    alphas: tuple[float, ...]
    components: tuple[int, ...]
    thetas: tuple[tuple[float, ...], ...]
    """For each form, since the form sets their scale."""

    @classmethod
    def around(cls, forms: Sequence[Parameters], traces: Sequence[Sequence[Traces]]) -> "Grid":
        """A grid with the start's α and L, and the θ that suit each form's traces."""
        return cls(
            tuple(forms),
            tuple(sorted({*ALPHAS, forms[0].alpha})),
            tuple(sorted({*COMPONENTS, forms[0].components})),
            tuple(_thetas(form, each) for form, each in zip(forms, traces, strict=True)),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.forms), len(self.alphas), len(self.components), THETAS

    def at(self, cell: Cell) -> Parameters:
        form, alpha, components, theta = cell
        return replace(
            self.forms[form],
            alpha=self.alphas[alpha],
            components=self.components[components],
            theta=self.thetas[form][theta],
        )

    def count(self, trial: Trial, progress: Progress) -> Floats:
        """`[block, form, α, L, θ]` holds found, missed and false."""
        counts = np.zeros((trial.blocks, *self.shape, 3), np.float32)
        rows = {self.at((*row, 0)): row for row in np.ndindex(self.shape[:3])}
        for found in trial.traced(list(rows), progress):
            setting, row = found.parameters, rows[found.parameters]
            trace = trace_of(found, setting)
            for column, theta in enumerate(self.thetas[row[0]]):
                marks = pick_transitions(trace, replace(setting, theta=theta))
                counts[:, *row, column] = trial.count(marks.time_s)
        return counts


def best_cell(counts: Floats, goal: Goal) -> Cell:
    """The setting that does best together with its neighbours, so that a plateau beats a sharp peak."""
    along_theta = _blur(goal.value(counts), 3)
    plateau = along_theta + _blur(_blur(along_theta, 1), 2)
    met = goal.is_met(counts)
    if met.any():
        plateau = np.where(met, plateau, -np.inf)
    # Among equals, as where every label is matched, the middle one lies furthest from the edges.
    best = np.argwhere(plateau >= plateau.max() - 1e-6)
    return tuple(best[np.abs(best - best.mean(0)).sum(1).argmin()].tolist())


def _blur(values: Floats, axis: int) -> Floats:
    rows = np.arange(values.shape[axis])
    return (values + sum(values.take(rows + step, axis, mode="clip") for step in (-1, 1))) / 3


def _thetas(start: Parameters, traces: Sequence[Traces]) -> tuple[float, ...]:
    if start.rule == "joined" or (start.rule in THETA_RANGES and not start.fixed_threshold):
        low, high = THETA_RANGES[start.rule]
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.concatenate([each.error / each.reference for each in traces])
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        low, high = np.quantile(ratios, THETA_QUANTILES) if len(ratios) else (start.theta, start.theta)
    return tuple(float(f"{theta:.3g}") for theta in np.geomspace(low, high, THETAS))
