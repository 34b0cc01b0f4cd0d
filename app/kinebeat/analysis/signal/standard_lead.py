"""A lead as the fitted networks take it: at one rate, below 40 Hz, and free of unit and gain."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.chunks import Chunk, bridged
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Floats

FS = 128
LOW_PASS_HZ = 40.0
LOW_PASS_REACH_S = 0.07
BASELINE_S = 0.5
SCALE_S = 13
MAX_SLOPE = 12.0
"""How many times the usual steepest slope an artifact may reach before it lowers the gain at once."""


def low_passed(samples: Floats, fs: float) -> Floats:
    import cv2

    reach = round(LOW_PASS_REACH_S * fs)
    taps = np.arange(-reach, reach + 1)
    kernel = np.sinc(min(2 * LOW_PASS_HZ / fs, 1) * taps) * np.hamming(len(taps))
    return np.asarray(cv2.sepFilter2D(samples[None], -1, kernel / kernel.sum(), np.ones(1))[0])


def resampled(chunk: Chunk, start_s: int, end_s: int) -> Floats:
    """The chunk at `FS` between two whole seconds of the recording, with its gaps bridged."""
    smooth = low_passed(bridged(chunk.samples), chunk.fs)
    first, stop = int(start_s * chunk.fs) - chunk.first, int(end_s * chunk.fs) - chunk.first
    if chunk.fs % FS == 0 and first >= 0 and stop <= len(smooth):
        return smooth[first : stop : int(chunk.fs // FS)].copy()
    seconds = np.arange(start_s, end_s, dtype=float)
    return replace(chunk, samples=smooth).at(seconds, np.arange(FS) / FS).ravel()


def without_baseline(samples: Floats) -> Floats:
    import cv2

    return samples - cv2.blur(samples[None], (round(BASELINE_S * FS) + 1, 1))[0]


def scaled(samples: Floats) -> Floats:
    """Slope and level of whole seconds, as two rows, against the steepest slopes nearby."""
    slope = np.gradient(samples)
    steepest = np.pad(np.abs(slope).reshape(-1, FS).max(axis=1), 1)
    steepest = np.maximum(steepest[1:-1], np.maximum(steepest[:-2], steepest[2:]))
    scale = np.maximum(np.maximum(running_median(steepest, SCALE_S), steepest / MAX_SLOPE), 1e-20)
    edges = np.maximum(np.r_[scale[0], scale], np.r_[scale, scale[-1]])[:, None]
    ramp = np.linspace(0, 1, FS, dtype=np.float32)
    gain = 1 / (edges[:-1] * (1 - ramp) + edges[1:] * ramp).ravel()
    both = np.stack([4 * gain * slope, np.clip(gain * without_baseline(samples), -100, 100)])
    return both / np.sqrt(1 + np.abs(both))
