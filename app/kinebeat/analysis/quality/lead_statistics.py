"""What each second of a lead looks like. Quality, oscillation and the choice of lead are judged from it.

It needs neither beats nor a unit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinebeat.analysis.signal.chunks import Chunk, bridged
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.spans import Spans, runs
from kinebeat.model.table import Table, column

BLOCKS = 10
"""A frame is about a second, in this many blocks."""
WINDOW_FRAMES = 3
MARGIN_S = 3.0
SLOW_FS = 60.0
"""The signal is thinned to between this rate and twice it."""
QRS_HZ = (8.0, 24.0)
BASELINE_HZ = 1.0
WAVE_SPREAD = (0.7, 1.4)


@dataclass(frozen=True, eq=False)
class Survey(Table):
    """One row a frame. `low` to `stuck` are of the frame itself, the rest of the 3 s around it."""

    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")
    low: Floats = column(np.float32)
    high: Floats = column(np.float32)
    stuck: Floats = column(np.float32)
    """The value at which the signal stands quite still for a block, or NaN."""
    peak: Floats = column(np.float32)
    """The height of the second-highest block in the band of the QRS."""
    floor: Floats = column(np.float32)
    """The height that a third of the blocks stay under, which is what lies between the beats."""
    swing: Floats = column(np.float32)
    """The root mean square without the baseline."""
    wave_hz: Floats = column(np.float32, "Hz")
    """The strongest frequency."""
    wave_share: Floats = column(np.float32)
    """The share of the power that lies near it."""

    @property
    def contrast(self) -> Floats:
        """How far the QRS stands above what lies between beats: about 20 if clean, and 3 in mere noise."""
        return np.where(self.high > self.low, self.peak / np.maximum(self.floor, 1e-30), 0)

    def spans(self, frames: Bools, least_s: float = 0.0) -> Spans:
        """The runs of the chosen frames that last about that long or longer."""
        first, stop = runs(frames)
        return Spans(self.start_s[first], self.end_s[stop - 1]).take(stop - first >= least_s)


def frame_length(fs: float) -> int:
    step = _thinning(fs)
    return BLOCKS * step * round(fs / step / BLOCKS)


def survey(chunk: Chunk) -> Survey:
    """The frames of the chunk's core, which starts on a frame and has `MARGIN_S` of frames around it."""
    frame, step = frame_length(chunk.fs), _thinning(chunk.fs)
    first, stop = chunk.core.start // frame, -(-chunk.core.stop // frame)
    samples = chunk.samples[: len(chunk.samples) // frame * frame]
    blocks = samples[first * frame : stop * frame].reshape(-1, BLOCKS, frame // BLOCKS)
    edges = np.arange(0, blocks.size, frame // BLOCKS)
    low, high = (
        each.reduceat(blocks.ravel(), edges).reshape(-1, BLOCKS) for each in (np.minimum, np.maximum)
    )
    stuck = np.fmax.reduce(np.where(low == high, low, np.nan), axis=1)

    slow, slow_fs, width = _thinned(bridged(samples), step), chunk.fs / step, frame // step
    around = slice(first - WINDOW_FRAMES // 2, stop - WINDOW_FRAMES // 2)
    sharp = np.abs(np.convolve(slow, _band(QRS_HZ, slow_fs), "same"))
    heights = np.maximum.reduceat(sharp, np.arange(0, len(sharp), width // BLOCKS))
    heights = np.sort(sliding_window_view(heights, WINDOW_FRAMES * BLOCKS)[::BLOCKS][around], axis=1)
    start_s = (chunk.first + frame * np.arange(first, stop)) / chunk.fs
    return Survey(
        start_s,
        np.minimum(np.r_[start_s[1:], np.inf], (chunk.first + chunk.core.stop) / chunk.fs),
        np.fmin.reduce(low, axis=1),
        np.fmax.reduce(high, axis=1),
        stuck,
        heights[:, -2],
        heights[:, heights.shape[1] // 3],
        *_waves(sliding_window_view(slow, WINDOW_FRAMES * width)[::width][around], slow_fs),
    )


def _thinning(fs: float) -> int:
    return max(int(fs / SLOW_FS), 1)


def _low_pass(hz: float, fs: float, count: int) -> Floats:
    taps = np.sinc(2 * hz / fs * (np.arange(count) - (count - 1) / 2)) * np.hanning(count + 2)[1:-1]
    return (taps / taps.sum()).astype(np.float32)


def _band(band_hz: tuple[float, float], fs: float) -> Floats:
    count = 2 * round(fs / band_hz[0]) + 1
    return _low_pass(band_hz[1], fs, count) - _low_pass(band_hz[0], fs, count)


def _thinned(samples: Floats, step: int) -> Floats:
    """Every `step`-th value of the signal without mains hum, computed at those points only."""
    parts = _low_pass(QRS_HZ[1], SLOW_FS * step, 7 * step).reshape(7, step) @ samples.reshape(-1, step).T
    return np.pad(sum(parts[shift, shift : shift - 6 or None] for shift in range(7)), 3, "edge")


def _waves(windows: Floats, fs: float) -> tuple[Floats, Floats, Floats]:
    from scipy.fft import rfft

    count = windows.shape[1]
    hz = np.fft.rfftfreq(count, 1 / fs)
    band = slice(*np.searchsorted(hz, [BASELINE_HZ - 0.1, QRS_HZ[1]]))
    taper = np.hanning(count).astype(np.float32)
    spectrum = rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)[:, band]
    power, hz = spectrum.real**2 + spectrum.imag**2, hz[band]
    wave_hz = hz[power.argmax(axis=1)]
    below = np.cumsum(np.pad(power, ((0, 0), (1, 0))), axis=1)
    low, high = (below[np.arange(len(below)), np.searchsorted(hz, wave_hz * side)] for side in WAVE_SPREAD)
    total = below[:, -1]
    return np.sqrt(2 * total / (count * taper @ taper)), wave_hz, (high - low) / np.maximum(total, 1e-30)
