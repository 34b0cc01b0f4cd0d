"""The recursive PCA of Pawar et al.: `C_i = α C_(i-1) + r_i r_iᵀ`, and what it leaves unexplained.

The beats are cut into stretches that run side by side. Each starts from the exact covariance, and from
there only the leading eigenvectors are carried, by rank-one updates.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from kinebeat.analysis.signal.beat_windows import BEAT_POINTS, resampled_beats
from kinebeat.analysis.transitions.rank_one import update_eigensystem
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.parameters import MAX_COMPONENTS
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Channel

STEP = "Tracing movement"
DEPTHS = (8, 16, MAX_COMPONENTS)
BATCH_BEATS = 65_536
FORGOTTEN = 1e-20
"""A beat whose weight has faded below this adds nothing to the covariance."""
DITHER = 1e-7
ROUNDING = 1e-10
"""The least error, as a share of the beat's energy. Below it there is only rounding noise."""
WARMING_BEATS = 48
LEFT_OUT = (BeatClass.AES, BeatClass.VES, BeatClass.F, BeatClass.X)


def depth_for(components: int) -> int:
    """The largest L that the pass for this L serves. Sharing passes makes tuning's results exact."""
    return next(depth for depth in DEPTHS if depth >= components)


def beat_errors(
    channel: Channel, beats: Beats, alpha: float, depth: int, progress: Progress, rough: bool = False
) -> Floats:
    """The squared error `[L - 1, beat]` for each L up to `depth`.

    It is NaN for beats that are ectopic or touch a gap, and for the first L, which have no subspace yet.
    """
    errors = np.full((depth, len(beats)), np.nan, np.float32)
    tracker = RecursivePca(alpha, depth, rough)
    done = 0.0
    pieces = resampled_beats(
        channel, beats.time_s, np.isin(beats.label, LEFT_OUT), lambda _, step: progress(done, step), STEP
    )
    for rows, vectors in _batches(pieces):
        end = (int(rows[-1]) + 1) / len(beats)
        errors[:, rows] = tracker.errors(vectors, part(progress, done, end)).T
        done = end
    return errors


def warmed_errors(channel: Channel, beats: Beats, alpha: float, depth: int, progress: Progress) -> Floats:
    """Rough errors, of which the first are against the beats that follow, since none came before."""
    errors = beat_errors(channel, beats, alpha, depth, progress, rough=True)
    first = beats.take(slice(3 * WARMING_BEATS))
    pieces = resampled_beats(channel, first.time_s, np.isin(first.label, LEFT_OUT), silent, STEP)
    for rows, vectors in _batches(pieces):
        count = min(WARMING_BEATS, len(rows) // 2)
        errors[:, rows[:count]] = RecursivePca(alpha, depth, True).errors(vectors[::-1])[::-1][:count].T
    return errors


class RecursivePca:
    """Takes beats in order, a batch at a time. A `rough` one is quicker, and will do for averages."""

    def __init__(self, alpha: float, depth: int, rough: bool = False) -> None:
        self._alpha, self._depth = alpha, depth
        # A longer memory spreads the variance over more directions.
        spare = depth // 4 + min(round(4.8 + 0.8 / (1 - alpha)), 48)
        self._rank = depth + (math.ceil(spare / 2) if rough else spare)
        self._covariance = np.zeros((BEAT_POINTS, BEAT_POINTS))
        self._seen = 0

    def errors(self, beats: Floats, progress: Progress = silent) -> Floats:
        """The squared error `[beat, L - 1]` of each beat against the eigenvectors of those before it."""
        # This length balances the cost of starting a stretch against the cost of a step.
        length = math.ceil(math.sqrt(10 * len(beats)))
        stretches = np.zeros((math.ceil(len(beats) / length), length, BEAT_POINTS), np.float32)
        stretches.reshape(-1, BEAT_POINTS)[: len(beats)] = beats
        values = np.zeros((self._rank + 1, len(stretches)))
        basis = np.zeros((len(stretches), self._rank + 1, BEAT_POINTS), np.float32)
        for lane in range(len(stretches)):
            progress(0, STEP)
            values[:-1, lane], basis[lane, :-1] = self._leading_eigensystem()
            self._absorb(beats[lane * length : (lane + 1) * length])
        errors = self._track(stretches, values, basis, progress).reshape(-1, self._depth)[: len(beats)]
        errors = np.maximum(errors, ROUNDING * np.einsum("bm,bm->b", beats, beats)[:, None])
        for row in range(min(self._depth - self._seen, len(beats))):
            errors[row, self._seen + row :] = np.nan
        self._seen += len(beats)
        return errors

    def _leading_eigensystem(self) -> tuple[Floats, Floats]:
        values, vectors = np.linalg.eigh(self._covariance)
        return np.maximum(values[::-1][: self._rank], 0), vectors.T[::-1][: self._rank]

    def _absorb(self, beats: Floats) -> None:
        recent = beats[-math.ceil(math.log(FORGOTTEN, self._alpha)) :]
        weighted = recent * np.sqrt(self._alpha ** np.arange(len(recent))[::-1, None])
        self._covariance = self._alpha ** len(beats) * self._covariance + weighted.T @ weighted

    def _track(self, stretches: Floats, values: Floats, basis: Floats, progress: Progress) -> Floats:
        """Step through all stretches at once. The last row of `basis` is room for each new direction."""
        lanes, length, _ = stretches.shape
        errors = np.empty((lanes, length, self._depth), np.float32)
        spare, z = np.empty_like(basis), np.empty_like(values)
        # A trace of noise gives even a beat that is fully explained a new direction that is orthogonal.
        dither = np.random.default_rng(0).standard_normal((length, BEAT_POINTS), np.float32) * DITHER
        size = np.sqrt(np.einsum("psm,psm->sp", stretches, stretches))[..., None, None]
        for step in range(length):
            progress(step / length, STEP)
            known, rest = basis[:, :-1], stretches[:, step, None] + size[step] * dither[step]
            z[:] = 0
            # The second round removes what rounding left of the first.
            for _ in range(2):
                along = rest @ known.mT
                rest = rest - along @ known
                z[:-1] += along[:, 0].T
            z[-1] = norm = np.sqrt(np.einsum("pim,pim->p", rest, rest))
            basis[:, -1] = rest[:, 0] / np.maximum(norm, 1e-30)[:, None]
            errors[:, step] = np.cumsum(z[::-1] ** 2, axis=0)[::-1][1 : self._depth + 1].T
            values, rotation = update_eigensystem(self._alpha * values, z)
            values[-1] = 0
            np.matmul(rotation[:-1].transpose(2, 0, 1).astype(np.float32, "C"), basis, out=spare[:, :-1])
            basis, spare = spare, basis
        return errors


def _batches(pieces: Iterable[tuple[slice, Floats]]) -> Iterator[tuple[Ints, Floats]]:
    """The usable beats and their rows, regrouped by count so that chunk edges leave no mark."""
    rows, batch, filled = np.empty(BATCH_BEATS, np.intp), np.empty((BATCH_BEATS, BEAT_POINTS), np.float32), 0
    for piece, beats in pieces:
        usable = np.flatnonzero(np.isfinite(beats[:, 0]))
        while len(usable):
            taken, usable = usable[: BATCH_BEATS - filled], usable[BATCH_BEATS - filled :]
            room = slice(filled, filled + len(taken))
            rows[room], batch[room], filled = piece.start + taken, beats[taken], room.stop
            if filled == BATCH_BEATS:
                yield rows, batch
                filled = 0
    if filled:
        yield rows[:filled], batch[:filled]
