"""The convolutional network that recognises a QRS, and the form in which it takes the signal."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinebeat.analysis.chunks import Chunk, bridged
from kinebeat.analysis.running import running_median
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


class Layer(NamedTuple):
    weight: Floats
    """By tap, input and output."""
    bias: Floats
    stride: int
    dilation: int


def load_layers(path: Path) -> list[Layer]:
    with np.load(path, allow_pickle=False) as file:
        steps = enumerate(file["steps"].tolist())
        return [Layer(file[f"weight{number}"], file[f"bias{number}"], *step) for number, step in steps]


def resampled(chunk: Chunk, seconds: Floats, fs: int = FS) -> Floats:
    """The chunk's band below 40 Hz at the network's rate, over the given whole seconds of the recording."""
    reach = round(LOW_PASS_REACH_S * chunk.fs)
    taps = np.arange(-reach, reach + 1)
    kernel = np.sinc(min(2 * LOW_PASS_HZ / chunk.fs, 1) * taps) * np.hamming(len(taps))
    smooth = np.convolve(bridged(chunk.samples), (kernel / kernel.sum()).astype(np.float32), "same")
    return replace(chunk, samples=smooth).at(seconds, np.arange(fs) / fs).ravel()


def network_input(samples: Floats) -> Floats:
    """Slope and level, as two columns, against the steepest slopes nearby. So units and gain drop out."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    slope = np.gradient(samples)
    level = samples - uniform_filter1d(samples, round(BASELINE_S * FS) + 1)
    steepest = maximum_filter1d(np.abs(slope).reshape(-1, FS).max(axis=1), 3)
    scale = np.maximum(np.maximum(running_median(steepest, SCALE_S), steepest / MAX_SLOPE), 1e-20)
    edges = np.maximum(np.r_[scale[0], scale], np.r_[scale, scale[-1]])[:, None]
    ramp = np.linspace(0, 1, FS, dtype=np.float32)
    gain = 1 / (edges[:-1] * (1 - ramp) + edges[1:] * ramp).ravel()
    both = np.stack([4 * gain * slope, np.clip(gain * level, -100, 100)], axis=1)
    return both / np.sqrt(1 + np.abs(both))


def expected_beats(layers: list[Layer], values: Floats) -> Floats:
    """How much of a beat each frame holds. A sure beat adds up to 1 over the frames on its two sides."""
    for number, (weight, bias, stride, dilation) in enumerate(layers):
        if number:
            np.maximum(values, 0, out=values)
        span = (len(weight) - 1) * dilation + 1
        edge = np.zeros(((span - stride) // 2, values.shape[1]), np.float32)
        windows = sliding_window_view(np.concatenate([edge, values, edge]), span, axis=0)
        taps = np.ascontiguousarray(windows[::stride, :, ::dilation].swapaxes(1, 2))
        values = taps.reshape(len(taps), -1) @ weight.reshape(-1, len(bias))
        values += bias
    return 0.5 + 0.5 * np.tanh(values[:, 0] / 2)
