"""The eigensystem of `diag(d) + z zᵀ`, for many small problems side by side.

The eigenvalues are the roots of the secular equation `1 + Σ z_j² / (d_j − λ) = 0`, one above each `d_j`.
Solving it with whole-array operations is several times faster than a LAPACK call for each problem.
"""

import numpy as np

from kinebeat.model.arrays import Floats

ITERATIONS = 4
NUDGE = 1e-9
LARGEST = 1e12
"""Each problem is scaled to this size, which keeps every sum within single precision's range."""
NEGLIGIBLE = 1 / LARGEST


def update_eigensystem(d: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues `[i, problem]`, falling, and eigenvectors `[i, j, problem]`.

    `d[j, problem]` falls along j and is not negative.
    """
    size = len(d)
    scale = np.maximum(d[0] + np.einsum("jp,jp->p", z, z), 1e-200) / LARGEST
    # Poles are nudged apart and weights off zero, which spares the usual deflation step.
    rank = np.arange(size, 0, -1)[:, None]
    d = d / scale * (1 + NUDGE * rank) + NEGLIGIBLE * rank
    weight = z * z / scale + NEGLIGIBLE**2
    origin, shift = _roots(d, weight)

    # Löwner's formula gives the weights for which these roots are exact, so the vectors are orthogonal.
    distance = d - origin[:, None]
    distance -= shift[:, None]
    apart = d - d[:, None]
    apart[np.arange(size), np.arange(size)] = 1
    exact = np.copysign(np.sqrt(np.abs(np.divide(distance, apart, out=apart).prod(axis=0))), z)
    vectors = np.divide(exact, distance, out=distance)
    vectors *= 1 / np.sqrt(np.einsum("ijp,ijp->ip", vectors, vectors))[:, None]
    return (origin + shift) * scale, vectors


def _roots(d: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Each root as its nearer pole and the shift from there, which keeps small distances exact."""
    gap = np.concatenate([2 * weight.sum(axis=0, keepdims=True) + NUDGE * d[:1], d[:-1] - d[1:]])
    # Differences are taken in double precision; single is enough for the sums over them.
    light = weight.astype(np.float32)
    work = (d - (d + gap / 2)[:, None]).astype(np.float32)
    upper = np.einsum("ijp,jp->ip", np.reciprocal(work, out=work), light) < -1
    upper[0] = False
    rows, problems = np.arange(len(d))[:, None], np.arange(d.shape[1])
    nearer = rows - upper
    origin, own = d[nearer, problems], weight[nearer, problems]
    other = np.where(upper, -gap, gap)
    poles = (d - origin[:, None]).astype(np.float32)
    poles[rows, nearer, problems] = np.inf
    work[rows, nearer, problems] = 0
    side, limit = np.sign(other), gap / 2
    shift: Floats = other / 2
    for iteration in range(ITERATIONS):
        if iteration:
            np.reciprocal(np.subtract(poles, shift.astype(np.float32)[:, None], out=work), out=work)
        terms = work * light
        value = 1 + terms.sum(axis=1)
        slope = np.einsum("ijp,ijp->ip", terms, work)
        # Lumping the poles behind the nearer one with it closes in from afar; its true weight then polishes.
        behind = np.zeros_like(slope)
        if iteration < ITERATIONS - 1:
            signed = np.einsum("ijp,ijp->ip", terms, np.abs(work, out=work))
            behind = np.minimum(np.abs(slope - side * signed) / 2, slope)
        reach = other - shift
        near, far = behind * shift, (slope - behind) * reach
        shift = _two_pole_root(value + near - far, own + near * shift, far * reach, other)
        shift = side * np.minimum(np.abs(shift), limit)
    return origin, shift


def _two_pole_root(constant: Floats, near: Floats, far: Floats, other: Floats) -> Floats:
    """The x between 0 and `other` at which `constant − near / x + far / (other − x)` is zero."""
    scaled = constant * other
    middle = scaled + near + far
    large = np.abs(middle) + np.sqrt((scaled - near + far) ** 2 + 4 * near * far)
    positive = middle > 0
    return np.where(positive, 2 * near * other, -large) / np.where(positive, large, 2 * constant)
