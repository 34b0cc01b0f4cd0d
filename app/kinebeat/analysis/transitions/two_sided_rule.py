"""A transition rule that looks both ways, since review is offline.

The error around a beat is compared with the error before and after it, mostly on the quieter side. So
a burst, a start and a stop all cross, and steady movement does not. Where the QRS has one shape before
and another after, the posture has changed, and the threshold comes down.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from kinebeat.analysis.signal.window_means import WindowMeans
from kinebeat.analysis.transitions.qrs_change import shape_change
from kinebeat.analysis.transitions.recursive_pca import LEFT_OUT
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

LEARNING_BEATS = 14
QUIET_WEIGHT = 0.9
SCATTER_WEIGHT = 0.5
SHAPE_POWER = 0.3
ECTOPY_POWER = 0.5
"""The beats beside an extrasystole are a little changed too, so the threshold rises among them."""


def prepare_rule(
    channel: Channel, beats: Beats, progress: Progress
) -> Callable[[Floats, Parameters], tuple[Floats, Floats]]:
    """Beside the PCA error, this rule needs the change of the QRS across each beat."""
    ectopic = np.isin(beats.label, LEFT_OUT)
    factor = (1 + shape_change(channel, beats.time_s, ectopic, progress)) ** -SHAPE_POWER
    if ectopic.any():
        factor *= (1 + WindowMeans(beats.time_s).around(ectopic.astype(float))) ** ECTOPY_POWER
    return partial(_error_and_reference, beats.time_s, factor)


def background(near: WindowMeans, level: Floats) -> Floats:
    """What a transition must stand out from, given a logarithmic level. Restless sides raise it."""
    sides = near.sides(level)
    scatter = np.sqrt(np.abs(near.sides(level**2) - sides**2))
    usual = QUIET_WEIGHT * np.fmin(*sides) + (1 - QUIET_WEIGHT) * np.fmax(*sides)
    return np.exp(usual + SCATTER_WEIGHT * (np.fmin(*scatter) + np.fmax(*scatter)) / 2)


def _error_and_reference(
    time_s: Floats, factor: Floats, squared: Floats, parameters: Parameters
) -> tuple[Floats, Floats]:
    error, reference = np.full((2, len(squared)), np.nan)
    rows = np.flatnonzero(squared > 0)
    if len(rows) > LEARNING_BEATS:
        near, level = WindowMeans(time_s[rows]), np.log(squared[rows], dtype=float) / 2
        error[rows] = np.exp(near.around(level))
        reference[rows] = background(near, level) * factor[rows]
        if parameters.fixed_threshold:
            reference[rows] = 1
        reference[rows[:LEARNING_BEATS]] = np.nan
    return error, reference
