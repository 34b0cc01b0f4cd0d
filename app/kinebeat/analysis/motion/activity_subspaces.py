"""Each activity's subspace of beats, after the supervised method that both Pawar papers cite.

There a beat belongs to the subspace that leaves the least error. But a quiet activity also lies within a
noisy one's subspace, so "likeliest" asks as well how far along each direction a beat usually goes, and
how large the impact signal is, which follows the slow changes of shape that a fixed subspace cannot.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kinebeat.analysis.signal.beat_windows import BEAT_POINTS
from kinebeat.model.arrays import Floats

Rule = Literal["likeliest", "least error"]
COMPONENTS = 8
LEAST_BEATS = 8
_SPARE_BEATS = 4
"""There are at least this many more beats than components."""
_LEVEL_WEIGHT = 1000.0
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
    level: float = 0.0
    """The median logarithm of their impact."""

    def artifact(self, beats: Floats) -> Floats:
        """The part of each beat that lies in the subspace."""
        return (beats - self.mean) @ self.basis.T @ self.basis

    def error(self, beats: Floats) -> Floats:
        """The squared norm of what the subspace leaves of each beat."""
        return np.maximum(np.sum((beats - self.mean - self.artifact(beats)) ** 2, axis=1), _TINY)

    def misfit(self, beats: Floats, level: Floats) -> float:
        """A stretch's error over the usual one, or the ratio of the squared impacts if that is greater."""
        off = np.exp(2 * abs(np.median(level) - self.level))
        return float(max(np.median(self.error(beats)) / self.usual_error, off))

    def surprise(self, beats: Floats) -> Floats:
        """Twice the negative log likelihood under probabilistic PCA with the heavy tails of Student's t."""
        others = BEAT_POINTS - len(self.basis)
        noise = self.usual_error / others
        variance = np.maximum(self.variance, noise)
        distance = self.error(beats) / noise + ((beats - self.mean) @ self.basis.T) ** 2 @ (1 / variance)
        spread = np.log(variance).sum() + others * np.log(noise)
        surprise: Floats = (BEAT_POINTS + _DEGREES_OF_FREEDOM) * np.log1p(distance / _DEGREES_OF_FREEDOM)
        return surprise + float(spread)


def learn_subspace(beats: Floats, level: Floats, components: int = COMPONENTS) -> Subspace | None:
    """From resampled beats in time order, and the logarithms of their impact. None if too few."""
    if len(beats) < LEAST_BEATS:
        return None
    components = min(components, len(beats) - _SPARE_BEATS)
    beats = beats.astype(float)
    folds = np.array_split(np.arange(len(beats)), _FOLDS)
    errors = [_fit(np.delete(beats, fold, axis=0), components).error(beats[fold]) for fold in folds]
    usual_error = float(np.median(np.concatenate(errors)))
    return replace(_fit(beats, components), usual_error=usual_error, level=float(np.median(level)))


def costs(subspaces: Sequence[Subspace], beats: Floats, level: Floats, rule: Rule) -> Floats:
    """`[subspace, beat]`. A stretch belongs to the subspace with the least mean over its beats."""
    if rule == "least error":
        return np.array([each.error(beats) for each in subspaces])
    return np.array([each.surprise(beats) + _LEVEL_WEIGHT * (level - each.level) ** 2 for each in subspaces])


def _fit(beats: Floats, components: int) -> Subspace:
    mean = beats.mean(axis=0)
    variance, vectors = np.linalg.eigh((beats - mean).T @ (beats - mean) / len(beats))
    return Subspace(mean, vectors.T[::-1][:components], variance[::-1][:components])
