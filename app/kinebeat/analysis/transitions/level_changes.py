"""How a level, known for each half second, changes across each moment. NaN is not known."""

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.events import CUE_FS

NEAR_S, SIDE_S, LONG_SIDE_S = 0.5, 8.0, 16.0
BURST_S = 2.0
LEAST_SHARE = 0.5
"""Of a window, how much must be known."""
STEADIEST = 0.1
"""No logarithmic level is taken to scatter less than this."""
PLAIN = 0.3
"""A rise beyond the scatter by more than this is plain by itself."""
_REACH = round(2 * LONG_SIDE_S * CUE_FS)


class Means:
    """The mean of a level over any window around each half second."""

    def __init__(self, level: Floats) -> None:
        known, self._count = np.isfinite(level), len(level)
        self._sums, self._known = (
            np.pad(values, (_REACH + 1, _REACH)).cumsum(dtype=float)
            for values in (np.where(known, level, 0), known)
        )

    def __call__(self, from_s: float, to_s: float) -> Floats:
        first, stop = _REACH + round(from_s * CUE_FS), _REACH + round(to_s * CUE_FS) + 1
        total, known = (
            (sums[stop : stop + self._count] - sums[first : first + self._count]).astype(np.float32)
            for sums in (self._sums, self._known)
        )
        known[known < LEAST_SHARE * (stop - first)] = np.nan
        return total / known

    def sides(self, near_s: float, far_s: float) -> tuple[Floats, Floats]:
        return self(-far_s, -near_s), self(near_s, far_s)


def changes(level: Floats) -> dict[str, Floats]:
    """Figures of a logarithmic level. None is negative, and each is 0 where it is not known."""
    means = Means(level)
    (before, after), near = means.sides(NEAR_S, SIDE_S), Means(means(-1.5, 1.5))(-1, 1)
    beside = means.sides(BURST_S, SIDE_S + 1)
    squares = Means(level**2).sides(NEAR_S, SIDE_S)
    scatter = [
        np.sqrt(np.abs(square - side**2)) for square, side in zip(squares, (before, after), strict=True)
    ]
    restless, size = (np.fmin(*scatter) + np.fmax(*scatter)) / 2, np.abs(after - before)
    figures = {
        "step": size / (restless + STEADIEST),
        "size": size,
        "long step": np.abs(np.subtract(*means.sides(NEAR_S, LONG_SIDE_S))),
        "burst": 2 * (near - np.fmax(*beside)),
        "above": near - np.fmin(*beside),
        "lift": 2 * (np.fmax(near - np.fmin(*beside) - np.fmin(*scatter), size / 2 - restless / 2) - PLAIN),
        "restless": 2 * restless,
    }
    return {name: np.log1p(np.fmax(values, 0)) for name, values in figures.items()}


def cue_times(duration_s: float) -> Floats:
    """The middle of each half second."""
    return (np.arange(np.ceil(duration_s * CUE_FS)) + 0.5) / CUE_FS


def on_grid(time_s: Floats, values: Floats, grid_s: Floats, reach_s: float = 2.0) -> Floats:
    """Values at beats, for each half second that has one within reach."""
    known = np.isfinite(values)
    time_s, values = time_s[known], values[known]
    if not len(time_s):
        return np.full(len(grid_s), np.nan, np.float32)
    after = np.searchsorted(time_s, grid_s)
    away_s = np.minimum(*(np.abs(time_s.take(rows, mode="clip") - grid_s) for rows in (after - 1, after)))
    return np.where(away_s <= reach_s, np.interp(grid_s, time_s, values), np.nan).astype(np.float32)
