"""What kind of transition a mark is, from the movement before and after it."""

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.events import TransitionKind

SIDE_S = np.arange(3.0, 9.0, 0.5)
CHANGED = 0.2
"""In the logarithm of the ECG's disturbance."""
QUIET_SHARE, NEARLY_QUIET = 0.15, 0.5
"""The level under which that share of the recording lies is rest, and so is this much more."""
_QUIET_SAMPLES = 4000


def kinds_of(step: Floats, calm: Bools, changed: float, postural: Bools) -> Ints:
    """`step` is the rise in movement, and `calm` tells whether its quieter side is rest."""
    moves = np.where(calm, np.where(step > 0, TransitionKind.START, TransitionKind.STOP), TransitionKind.PACE)
    return np.select(
        [postural, np.abs(step) >= changed], [TransitionKind.POSTURE, moves], TransitionKind.BRIEF
    )


def kinds_by_ecg(marks_s: Floats, time_s: Floats, level: Floats, new_shape: Bools) -> Ints:
    """`level` is the logarithm of the ECG's disturbance at `time_s`. A new QRS alone is a new posture."""
    sample = level[:: len(level) // _QUIET_SAMPLES + 1].astype(float)
    if not len(marks_s) or not np.isfinite(sample).any():
        return np.full(len(marks_s), TransitionKind.NONE)
    quiet = np.quantile(sample[np.isfinite(sample)], QUIET_SHARE)
    sides = level.take(np.searchsorted(time_s, marks_s[:, None] + [[-SIDE_S], [SIDE_S]]), mode="clip")
    known = np.isfinite(sides)
    before, after = np.where(known, sides - quiet, 0).sum(axis=2) / np.maximum(known.sum(axis=2), 1)
    step = after - before
    calm = np.minimum(before, after) < np.maximum(NEARLY_QUIET, np.abs(step) / 2)
    return kinds_of(step, calm, CHANGED, new_shape & (np.abs(step) < 4 * CHANGED))
