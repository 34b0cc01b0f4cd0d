"""How disturbed a lead is between its beats. It needs no beats, so it works where movement buries them."""

import numpy as np

from kinebeat.analysis.signal.chunks import chunk_between, whole_seconds
from kinebeat.analysis.signal.standard_lead import FS, resampled
from kinebeat.analysis.transitions.recursive_pca import STEP
from kinebeat.model.arrays import Floats
from kinebeat.model.events import CUE_FS
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

BANDS = ("low", "middle", "high")
"""About 0.5 to 5 Hz, where electrodes move; 5 to 20 Hz; and 25 to 40 Hz, where muscles work."""
BLURS_S = (1.0, 0.1, 0.02)
"""Each lower band is what one of these takes from the lead, and the next leaves."""
HIGH_HZ = 25
"""Its filter is steep, since swings of the electrodes are far larger than the muscles' noise."""
QUANTILES = (0.35, 0.35, 0.5)
"""Of each second's amplitudes. The waves of a beat lie above it."""
FLOOR = 0.05
"""No level counts as less than this share of the lead's usual one."""
_MARGIN_S = 2
_TAPS = np.arange(-9, 10)
_BELOW = np.sinc(2 * HIGH_HZ / FS * _TAPS) * np.hamming(len(_TAPS))
_HIGH_PASS = (_TAPS == 0) - _BELOW / _BELOW.sum()
_HUM = np.float32((2 / FS) ** 0.5) * np.sin(
    2 * np.pi * 50 * np.arange(FS) / FS + [[0], [np.pi / 2]], dtype=np.float32
)
"""The standard lead keeps a trace of 50 Hz, and none of 60 Hz."""


def noise_levels(lead: Channel, duration_s: float, progress: Progress) -> Floats:
    """The logarithm of each band's level, as `[band, half second]`. NaN in gaps."""
    parts = []
    for start_s, end_s in whole_seconds(duration_s):
        progress(start_s / max(duration_s, 1), STEP)
        parts.append(_levels(lead, start_s, end_s))
    levels = np.hstack(parts)[:, : int(np.ceil(duration_s * CUE_FS))]
    usual = [np.median(band[band > 0]) if (band > 0).any() else np.nan for band in levels]
    return np.log(levels / np.array(usual, np.float32)[:, None] + FLOOR)


def _levels(lead: Channel, start_s: int, end_s: int) -> Floats:
    import cv2

    chunk = chunk_between(lead, start_s - _MARGIN_S, end_s + _MARGIN_S)
    samples = resampled(chunk, start_s - _MARGIN_S, end_s + _MARGIN_S)[None]
    slow, quick, sharp = (cv2.blur(samples, (round(width_s * FS) | 1, 1))[0] for width_s in BLURS_S)
    high = cv2.sepFilter2D(samples, -1, _HIGH_PASS, np.ones(1)).reshape(-1, FS)
    bands = (quick - slow, 4), (sharp - quick, 2), ((high - high @ _HUM.T @ _HUM).ravel(), 1)
    first, count = _MARGIN_S * FS - FS // 2 + FS // CUE_FS // 2, (end_s - start_s) * CUE_FS
    levels = np.empty((len(BANDS), count), np.float32)
    for row, (band, every) in enumerate(bands):
        seconds = np.lib.stride_tricks.sliding_window_view(np.abs(band[first::every]), FS // every)
        levels[row] = np.sort(seconds[:: FS // every // CUE_FS][:count])[
            :, round(QUANTILES[row] * FS / every)
        ]
    middle = ((start_s + (np.arange(count) + 0.5) / CUE_FS) * chunk.fs).astype(np.intp) - chunk.first
    levels[:, np.isnan(chunk.samples[middle])] = np.nan
    return levels
