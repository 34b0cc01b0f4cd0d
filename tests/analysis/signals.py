"""Simulated ECG whose beat times are known exactly."""

import numpy as np

from kinebeat.analysis.pipeline import analyze
from kinebeat.model.parameters import Parameters
from tests.benchmarks.references import single_lead

# Each wave is its offset from R (s), its width (s) and its height (mV).
NORMAL = (
    (-0.16, 0.022, 0.12),
    (-0.025, 0.008, -0.1),
    (0, 0.011, 1.0),
    (0.03, 0.01, -0.25),
    (0.25, 0.045, 0.3),
)
VENTRICULAR = ((0, 0.028, -1.5), (0.07, 0.03, 0.4), (0.27, 0.055, 0.45))


def sinus_times(duration_s, rr_s=0.8):
    even_s = np.arange(0.7, duration_s - 0.7, rr_s)
    return even_s + 0.03 * rr_s * np.sin(1.3 * even_s)


def ecg(time_s, duration_s, fs=250, ventricular=(), waves=NORMAL, noise=0.01):
    clock_s = np.arange(round(duration_s * fs)) / fs
    samples = np.random.default_rng(1).normal(0, noise, len(clock_s)) + 0.1 * np.sin(1.5 * clock_s)
    for number, beat_s in enumerate(time_s):
        near = slice(*np.searchsorted(clock_s, [beat_s - 0.4, beat_s + 0.6]))
        for offset_s, width_s, height in VENTRICULAR if number in ventricular else waves:
            samples[near] += height * np.exp(-(((clock_s[near] - beat_s - offset_s) / width_s) ** 2) / 2)
    return samples


def with_movement(samples, start_s, fs=250):
    """The samples with two seconds of irregular swings added."""
    knots = np.r_[0, np.random.default_rng(2).normal(0, 0.25, 24), 0]
    moved = samples.copy()
    moved[start_s * fs : (start_s + 2) * fs] += np.interp(np.linspace(0, 25, 2 * fs), np.arange(26), knots)
    return moved


def analysed(samples, fs=250, **settings):
    return analyze(single_lead(samples, fs), Parameters(**settings))
