"""Scoring the search on labels that it did not see."""

from collections.abc import Hashable, Sequence

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.tuning.cases import Trial
from kinebeat.tuning.goal import Goal
from kinebeat.tuning.grid import Cell, best_cell

RESAMPLES = 2000
FOLDS_TO_RESAMPLE = 8
"""With fewer people or studies than this, the interval comes from their blocks of time."""


def folds_of(trials: Sequence[Trial]) -> tuple[Ints, str]:
    """The fold of each block of every trial, and what a fold is."""
    people = [trial.case.person or number for number, trial in enumerate(trials)]
    keys: Sequence[Hashable] = people
    if len(trials) == 1:
        return np.arange(trials[0].blocks), "blocks of time"
    if len(set(people)) > 1 and any(trial.case.person for trial in trials):
        unit = "people"
    else:
        keys, unit = range(len(trials)), "studies"
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.repeat([numbers[key] for key in keys], [trial.blocks for trial in trials]), unit


def choose(counts: Floats, start: Floats, goal: Goal) -> Cell | None:
    """The best setting by pooled counts, or None if it does no better than the start."""
    cell = best_cell(counts, goal)
    return cell if goal.value(counts[cell]) > goal.value(start) + 1e-6 else None


def held_out_counts(counts: Floats, start: Floats, folds: Ints, goal: Goal) -> Floats:
    """Each block's counts under the setting that was chosen without its fold."""
    result, total = start.copy(), counts.sum(0, dtype=float)
    for fold in np.unique(folds):
        out = folds == fold
        if cell := choose(total - counts[out].sum(0, dtype=float), start[~out].sum(0), goal):
            result[out] = counts[np.flatnonzero(out), *cell]
    return result


def resampling(folds: Ints) -> Floats:
    """Bootstrap weights `[resample, block]`. They are seeded, so that a run can be repeated."""
    units = folds if folds.max() + 1 >= FOLDS_TO_RESAMPLE else np.arange(len(folds))
    count = int(units.max()) + 1
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    return draws[:, units].astype(float)
