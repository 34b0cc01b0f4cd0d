"""The recursive PCA exactly as the paper states it: the yardstick for the fast path."""

import numpy as np

from kinebeat.analysis.signal.beat_windows import resampled_beats
from kinebeat.model.progress import silent


def beat_vectors(channel, time_s):
    """Every whole beat as the PCA sees it, one row each."""
    pieces = resampled_beats(channel, time_s, np.zeros(len(time_s), bool), silent, "")
    beats = np.concatenate([piece for _, piece in pieces])
    return beats[np.isfinite(beats[:, 0])]


def literal_errors(beats, alpha, depth):
    """The squared error `[beat, L - 1]`, from a full eigendecomposition at every beat."""
    covariance = np.zeros((beats.shape[1],) * 2)
    errors = np.empty((len(beats), depth))
    for row, beat in enumerate(beats.astype(np.float64)):
        leading = np.linalg.eigh(covariance)[1][:, ::-1][:, :depth]
        errors[row] = beat @ beat - np.cumsum((beat @ leading) ** 2)
        covariance = alpha * covariance + np.outer(beat, beat)
    return errors
