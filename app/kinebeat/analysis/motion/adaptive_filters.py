"""LMS and RLS noise cancellers. Rows are separate stretches that run side by side, for speed."""

import numpy as np

from kinebeat.model.arrays import Floats

LMS_MEMORY_S = 1.0
RLS_MEMORY_S = 8.0


def lms(taps: Floats, signal: Floats, fs: float) -> Floats:
    """The part of the signal that the taps predict. `taps` is by row, sample and tap, of about unit power."""
    weights, predicted = np.zeros_like(taps[:, 0]), np.empty_like(signal)
    power = np.square(taps).sum(axis=2, keepdims=True) + taps.shape[2]
    steps = taps / power * (2 / (LMS_MEMORY_S * fs))
    for n in range(signal.shape[1]):
        predicted[:, n] = np.vecdot(weights, taps[:, n])
        weights += steps[:, n] * (signal[:, n] - predicted[:, n])[:, None]
    return predicted


def rls(taps: Floats, signal: Floats, fs: float) -> Floats:
    """As `lms`, by recursive least squares."""
    forgetting = 1 - 1 / (RLS_MEMORY_S * fs)
    weights, predicted = np.zeros_like(taps[:, 0]), np.empty_like(signal)
    inverse = np.tile(np.eye(taps.shape[2]) / fs, (len(taps), 1, 1))
    for n in range(signal.shape[1]):
        predicted[:, n] = np.vecdot(weights, taps[:, n])
        spread = np.vecdot(inverse, taps[:, n, None])
        gain = spread / (forgetting + np.vecdot(spread, taps[:, n]))[:, None]
        weights += gain * (signal[:, n] - predicted[:, n])[:, None]
        inverse = (inverse - gain[:, :, None] * spread[:, None]) / forgetting
    return predicted
