"""The transition rule of Pawar et al.: the error against θ times its mean over 15 beats."""

from collections.abc import Callable

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

WINDOW_BEATS = 15
BEATS_AHEAD = {"trailing": 0, "centred": WINDOW_BEATS // 2, "forward": WINDOW_BEATS - 1}


def prepare_rule(
    channel: Channel, beats: Beats, progress: Progress
) -> Callable[[Floats, Parameters], tuple[Floats, Floats]]:
    """This rule needs nothing but the PCA error."""
    return error_and_reference


def error_and_reference(squared: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
    """The error in its chosen form, and the threshold at θ = 1.

    The window counts only beats that have an error. There is no threshold until 15 of them have passed.
    """
    error = squared if parameters.error_form == "squared" else np.sqrt(squared)
    reference = np.full(len(error), np.nan)
    rows = np.flatnonzero(np.isfinite(error))
    if len(rows) < WINDOW_BEATS:
        return error, reference
    learned = rows[WINDOW_BEATS - 1 :]
    if parameters.fixed_threshold:
        reference[learned] = 1
    else:
        means = np.convolve(error[rows], np.full(WINDOW_BEATS, 1 / WINDOW_BEATS), "valid")
        window = np.minimum(np.arange(len(means)) + BEATS_AHEAD[parameters.window], len(means) - 1)
        reference[learned] = np.where(means[window] > 0, means[window], np.nan)
    return error, reference
