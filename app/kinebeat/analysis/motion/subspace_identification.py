"""Iterative subspace identification: a few small subspaces that between them hold every frame."""

import numpy as np

from kinebeat.model.arrays import Floats

MAX_DIMENSIONS = 4
MAX_SUBSPACES = 32
UNEXPLAINED = 0.03
"""A subspace holds a frame if it leaves less than this share of its energy."""


def learn_subspaces(frames: Floats) -> Floats:
    """Orthonormal bases, by subspace, vector and sample. A smaller subspace ends in vectors of zeros."""
    size = np.linalg.norm(frames, axis=1)
    order = np.argsort(-size)[: np.count_nonzero(size)]
    left, bases = frames[order] / size[order, None], list[Floats]()
    while len(left) > 1 and len(bases) < MAX_SUBSPACES:
        bases.append(_pursue(left[0], left[1:]))
        left = left[1:][np.square(left[1:] @ bases[-1].T).sum(axis=1) < 1 - UNEXPLAINED]
    return np.reshape(bases, (-1, MAX_DIMENSIONS, frames.shape[1]))


def project(frames: Floats, guides: Floats, bases: Floats) -> Floats:
    """Each frame's part in the subspace that best holds its guide."""
    best = bases[np.square(bases @ guides.T).sum(axis=1).argmax(axis=0)]
    return np.einsum("fv,fvs->fs", np.einsum("fvs,fs->fv", best, frames), best)


def _pursue(frame: Floats, others: Floats) -> Floats:
    """The span of the few other frames that represent this one, by orthogonal matching pursuit."""
    basis = np.zeros((MAX_DIMENSIONS, len(frame)))
    for vector in basis:
        best = others[np.abs(others @ frame).argmax()]
        size = np.linalg.norm(best)
        if min(size, np.linalg.norm(frame)) < 1e-6:
            break
        vector[:] = best / size
        frame, others = frame - (frame @ vector) * vector, others - np.outer(others @ vector, vector)
    return basis
