"""The convolutional network that recognises a QRS, and the form in which it takes the signal."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kinebeat.analysis.signal.chunks import Chunk, bridged
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Floats

FS = 128
FRAME_FS = 16
"""The rate of the network's output."""
LOW_PASS_HZ = 40.0
LOW_PASS_REACH_S = 0.07
BASELINE_S = 0.5
SCALE_S = 9
MAX_SLOPE = 12.0
"""How many times the usual steepest slope an artifact may reach before it lowers the gain at once."""


def resampled(chunk: Chunk, seconds: Floats, fs: int = FS) -> Floats:
    """The chunk's band below 40 Hz at the network's rate, over the given whole seconds of the recording."""
    import cv2

    reach = round(LOW_PASS_REACH_S * chunk.fs)
    taps = np.arange(-reach, reach + 1)
    kernel = np.sinc(min(2 * LOW_PASS_HZ / chunk.fs, 1) * taps) * np.hamming(len(taps))
    smooth = cv2.sepFilter2D(bridged(chunk.samples)[None], -1, kernel / kernel.sum(), np.ones(1))[0]
    return replace(chunk, samples=smooth).at(seconds, np.arange(fs) / fs).ravel()


def network_input(samples: Floats) -> Floats:
    """Slope and level, as two rows, against the steepest slopes nearby. So units and gain drop out."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    slope = np.gradient(samples)
    level = samples - uniform_filter1d(samples, round(BASELINE_S * FS) + 1)
    steepest = maximum_filter1d(np.abs(slope).reshape(-1, FS).max(axis=1), 3)
    scale = np.maximum(np.maximum(running_median(steepest, SCALE_S), steepest / MAX_SLOPE), 1e-20)
    edges = np.maximum(np.r_[scale[0], scale], np.r_[scale, scale[-1]])[:, None]
    ramp = np.linspace(0, 1, FS, dtype=np.float32)
    gain = 1 / (edges[:-1] * (1 - ramp) + edges[1:] * ramp).ravel()
    both = np.stack([4 * gain * slope, np.clip(gain * level, -100, 100)])
    return both / np.sqrt(1 + np.abs(both))


class Network:
    """One loaded copy, for one thread."""

    def __init__(self, path: Path) -> None:
        import cv2

        self._net = cv2.dnn.readNetFromONNX(np.fromfile(path, np.uint8))

    def expected_beats(self, samples: Floats) -> Floats:
        """How much of a beat each frame holds. A sure beat adds up to 1 over the frames on its two sides."""
        self._net.setInput(network_input(samples)[None, :, None])
        return np.asarray(self._net.forward(), np.float32).ravel()
