"""Each activity's subspace of beats, after the supervised method that both Pawar papers cite.

There a beat belongs to the subspace that leaves the least error. But a quiet activity also lies within a
noisy one's subspace, so the default rule asks as well how far along each direction a beat usually goes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinebeat.analysis.beat_windows import BEAT_POINTS
from kinebeat.model.arrays import Floats

Rule = Literal["likeliest", "least error"]
COMPONENTS = 8
SPARE_BEATS = 4
"""Learning takes this many beats more than there are components."""
_MOST_BEATS = 4000
_FOLDS = 4
_DEGREES_OF_FREEDOM = 10
_TINY = 1e-20


@dataclass(frozen=True, eq=False)
class Subspace:
    mean: Floats
    basis: Floats
    """One eigenvector a row."""
    variance: Floats
    """Along each of them."""
    usual_error: float = 0.0
    """The median squared error of the activity's own beats, each left out of the fit."""

    def artifact(self, beats: Floats) -> Floats:
        """The part of each beat that lies in the subspace."""
        return (beats - self.mean) @ self.basis.T @ self.basis

    def error(self, beats: Floats) -> Floats:
        """The squared norm of what the subspace leaves of each beat."""
        return np.maximum(np.sum((beats - self.mean - self.artifact(beats)) ** 2, axis=1), _TINY)

    def surprise(self, beats: Floats) -> Floats:
        """Twice the negative log likelihood under probabilistic PCA with the heavy tails of Student's t."""
        others = BEAT_POINTS - len(self.basis)
        noise = self.usual_error / others
        variance = np.maximum(self.variance, noise)
        distance = self.error(beats) / noise + ((beats - self.mean) @ self.basis.T) ** 2 @ (1 / variance)
        spread = np.log(variance).sum() + others * np.log(noise)
        surprise: Floats = (BEAT_POINTS + _DEGREES_OF_FREEDOM) * np.log1p(distance / _DEGREES_OF_FREEDOM)
        return surprise + float(spread)


def learn_subspace(beats: Floats, components: int = COMPONENTS) -> Subspace | None:
    """From one resampled beat a row, in time order. None if they are too few."""
    if len(beats) < components + SPARE_BEATS:
        return None
    beats = beats[:: -(-len(beats) // _MOST_BEATS)].astype(float)
    folds = np.array_split(np.arange(len(beats)), _FOLDS)
    errors = [_fit(np.delete(beats, fold, axis=0), components).error(beats[fold]) for fold in folds]
    return _fit(beats, components, float(np.median(np.concatenate(errors))))


def costs(subspaces: Sequence[Subspace], beats: Floats, rule: Rule) -> Floats:
    """`[subspace, beat]`. A stretch belongs to the subspace with the least mean over its beats."""
    return np.array(
        [each.surprise(beats) if rule == "likeliest" else each.error(beats) for each in subspaces]
    )


def _fit(beats: Floats, components: int, usual_error: float = 0.0) -> Subspace:
    mean = beats.mean(axis=0)
    variance, vectors = np.linalg.eigh((beats - mean).T @ (beats - mean) / len(beats))
    return Subspace(mean, vectors.T[::-1][:components], variance[::-1][:components], usual_error)
