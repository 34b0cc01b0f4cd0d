"""Repeatable k-means that spends its clusters on rare beats as well as on common ones."""

import numpy as np

from kinebeat.model.arrays import Floats, Ints

SAMPLE, ODD = 4000, 300
"""The centres of each kind are fitted to this many of its points at random, and this many odd ones."""
LANDMARKS = 64
ROUNDS = 6
SIZE_POWER = 0.6
"""At 1 a cluster's claim to be split grows with its size, as in plain k-means; at 0 only spread counts."""
ALIKE = 1e-4
"""A cluster whose mean squared distance from its centre is below this is never split."""
AT_ONCE = 20_000


def cluster(points: Floats, kind: Ints, most: int) -> Ints:
    """A cluster number for each point. No cluster mixes kinds, and some numbers may go unused."""
    kinds = [np.flatnonzero(kind == each) for each in np.unique(kind)]
    samples = [points[_sampled(points, rows)] for rows in kinds]
    parts = [(number, sample) for number, sample in enumerate(samples)]
    claims = [_claim(sample, len(kinds[number]) / len(sample)) for number, sample in parts]
    while len(parts) < most and max(claims) > 0:
        widest = int(np.argmax(claims))
        claims.pop(widest)
        number, sample = parts.pop(widest)
        for half in _halves(sample):
            parts.append((number, half))
            claims.append(_claim(half, len(kinds[number]) / len(samples[number])))

    group, first = np.empty(len(points), np.intp), 0
    for number, (rows, sample) in enumerate(zip(kinds, samples, strict=True)):
        centres = _settled(sample, np.array([own.mean(axis=0) for each, own in parts if each == number]))
        for batch in _batches(rows):
            group[batch] = first + distances(points[batch], centres).argmin(axis=1)
        first += len(centres)
    return group


def distances(points: Floats, centres: Floats) -> Floats:
    """Squared distances: a row for each point and a column for each centre."""
    lengths = np.einsum("pm,pm->p", points, points)[:, None] + np.einsum("cm,cm->c", centres, centres)
    return np.maximum(lengths - 2 * points @ centres.T, 0)


def _sampled(points: Floats, rows: Ints) -> Ints:
    """Rows drawn at random, and those least like any drawn, so that no rare shape is passed over."""
    if len(rows) <= SAMPLE + ODD:
        return rows
    drawn = np.random.default_rng(0).choice(rows, SAMPLE, replace=False)
    landmarks = points[drawn[:LANDMARKS]]
    oddness = np.concatenate([distances(points[batch], landmarks).min(axis=1) for batch in _batches(rows)])
    return np.union1d(drawn, rows[np.argpartition(oddness, -ODD)[-ODD:]])


def _batches(rows: Ints) -> list[Ints]:
    return np.array_split(rows, len(rows) // AT_ONCE + 1)


def _claim(points: Floats, stands_for: float) -> float:
    spread = float(points.var(axis=0).sum())
    return spread * (len(points) * stands_for) ** SIZE_POWER if spread > ALIKE else 0.0


def _halves(points: Floats) -> tuple[Floats, Floats]:
    """Two-means, started from the best cut across the main axis."""
    centred = points - points.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    order = np.argsort(along)
    below = np.arange(1, len(points))
    cut = int(np.argmax(np.cumsum(along[order])[:-1] ** 2 / (below * below[::-1]))) + 1
    centres = _settled(points, np.array([points[side].mean(axis=0) for side in np.split(order, [cut])]))
    second = distances(points, centres).argmin(axis=1) == 1
    return points[~second], points[second]


def _settled(points: Floats, centres: Floats) -> Floats:
    for _ in range(ROUNDS):
        owns = distances(points, centres).argmin(axis=1) == np.arange(len(centres))[:, None]
        counts = owns.sum(axis=1, keepdims=True, dtype=np.float32)
        centres = np.where(counts > 0, owns.astype(np.float32) @ points / np.maximum(counts, 1), centres)
    return centres
