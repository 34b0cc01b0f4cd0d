"""Repeatable two-means, and distances between points."""

import numpy as np

from kinebeat.model.arrays import Bools, Floats

SAMPLE = 1500
"""The centres are fitted to about this many points."""
ROUNDS = 5


def distances(points: Floats, centres: Floats) -> Floats:
    """Squared distances: a row for each point and a column for each centre."""
    lengths = np.einsum("pm,pm->p", points, points)[:, None] + np.einsum("cm,cm->c", centres, centres)
    return np.maximum(lengths - 2 * points @ centres.T, 0)


def halves(points: Floats, weight: Floats) -> tuple[Bools, float]:
    """Which points lie in the second half, and the squared distance between the two centres: 0 if alike."""
    sample, share = points, weight
    if len(points) > SAMPLE:
        total = np.cumsum(weight, dtype=float)
        sample = points[np.searchsorted(total, (np.arange(SAMPLE) + 0.5) * total[-1] / SAMPLE)]
        share = np.ones(SAMPLE, np.float32)
    centred = sample - share @ sample / share.sum()
    second = centred @ np.linalg.eigh((centred * share[:, None]).T @ centred)[1][:, -1] > 1e-6
    for _ in range(ROUNDS):
        if second.all() or not second.any():
            return np.zeros(len(points), bool), 0.0
        low, high = (share[side] @ sample[side] / share[side].sum() for side in (~second, second))
        border = (high @ high - low @ low) / 2
        second = sample @ (high - low) > border
    second = points @ (high - low) > border
    return second, float(np.sum((high - low) ** 2)) * (second.any() and not second.all())
