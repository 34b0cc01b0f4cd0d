"""Moody's activity index (Computers in Cardiology, 1992): how active the wearer was, from beat times alone.

As in the author's program, and unlike the printed equation 6, the power is capped and is not squared.
"""

import numpy as np

from kinebeat.model.arrays import Floats

WINDOW_S = 300.0
STEP_S = WINDOW_S / 2
RATE_FS = 2.0
_IDEAL_BPM, _LOWEST_BPM = 40.0, 25.0
_STATIONARITY_WEIGHT, _POWER_WEIGHT = 10.0, 100.0
_POWER_CAP = 100.0


def instantaneous_bpm(beat_s: Floats, duration_s: float) -> Floats:
    """Equation 1 at `RATE_FS`: the intervals, whole and in part, within one sample of each moment."""
    samples = int(duration_s * RATE_FS)
    if len(beat_s) < 2:
        return np.zeros(samples)
    # Two more beats at each end keep the recording's edges from reading as a fall in rate.
    times_s = np.pad(beat_s, min(2, len(beat_s) - 1), "reflect", reflect_type="odd")
    count = np.interp(np.arange(-1, samples + 1) / RATE_FS, times_s, np.arange(len(times_s)))
    return (count[2:] - count[:-2]) * 60 * RATE_FS / 2


def activity_index(bpm: Floats) -> Floats:
    """The index of each whole window of a rate sampled at `RATE_FS`. Window i starts at i × `STEP_S`."""
    length = round(STEP_S * RATE_FS)
    halves = bpm[: len(bpm) // length * length].reshape(-1, length)
    half_mean, half_power = halves.mean(axis=1), halves.var(axis=1)
    mean, stationarity = (half_mean[:-1] + half_mean[1:]) / 2, np.abs(np.diff(half_mean))
    power = np.minimum((half_power[:-1] + half_power[1:]) / 2 + (stationarity / 2) ** 2, _POWER_CAP)
    squared = (mean - _IDEAL_BPM) ** 2 + _STATIONARITY_WEIGHT * stationarity**2 + _POWER_WEIGHT * power
    index: Floats = np.sqrt(squared) + np.maximum(_LOWEST_BPM - mean, 0)
    return index
