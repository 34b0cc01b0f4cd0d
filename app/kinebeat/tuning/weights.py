"""The joined rule's θ and weights, fitted to the decisions, and scored on those that the fit did not see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.transitions.learning import LEAST_DECISIONS, Lessons, learned
from kinebeat.model.arrays import Floats
from kinebeat.model.detections import Detections
from kinebeat.model.parameters import Parameters
from kinebeat.study.review.lessons import CLEARLY_BETTER, lessons_of
from kinebeat.tuning.cases import Trial, marks_s
from kinebeat.tuning.held_out import folds_of


@dataclass(frozen=True, eq=False)
class Fitted:
    parameters: Parameters
    before: Floats
    """Found, missed and false for each block. Only what was judged counts."""
    after: Floats
    """The same, by the fit without the block's fold."""


def fit_weights(trials: Sequence[Trial], traced: Sequence[Detections], start: Parameters) -> Fitted | None:
    """None with few decisions, or unless the fit foretells the held-out ones better than the start does."""
    own = [lessons_of(trial.case.view, found) for trial, found in zip(trials, traced, strict=True)]
    lessons = Lessons.concat(own)
    if len(lessons) < LEAST_DECISIONS:
        return None
    folds = folds_of(trials)[0]
    by_trial = np.split(folds, np.cumsum([trial.blocks for trial in trials])[:-1])
    fold = np.concatenate(
        [f[t.block_of(each.time_s)] for t, f, each in zip(trials, by_trial, own, strict=True)]
    )
    fits = {each: learned(lessons.take(fold != each), start) for each in np.unique(folds).tolist()}
    held_out = sum(lessons.take(fold == each).surprise(fit) for each, fit in fits.items())
    if lessons.surprise(start) - held_out < CLEARLY_BETTER:
        return None
    before, after = [], []
    for trial, found, own_folds in zip(trials, traced, by_trial, strict=True):
        counts = {each: trial.count(marks_s(found, fits[each]), False) for each in set(own_folds.tolist())}
        after += [counts[each][block] for block, each in enumerate(own_folds.tolist())]
        before.append(trial.count(marks_s(found), False))
    return Fitted(learned(lessons, start), np.concatenate(before), np.array(after))
