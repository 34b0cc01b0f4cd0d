"""A lead without mains hum, which would otherwise drown the PCA error of small movements."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.chunks import bridged, finite_samples
from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Channel

MAINS_HZ = (50.0, 60.0)
BLOCK_S = 0.5
NEAR_BLOCKS = 16
STEADY = (0.7, 0.9)
"""Hum keeps its phase from block to block. Its removal fades in over this range of steadiness."""


def without_mains(channel: Channel) -> Channel:
    """The same lead with steady sine waves at the mains frequencies taken out. Muscle noise stays in."""
    return replace(channel, samples=_Notched(channel))


class _Notched:
    """Blocks are counted from the lead's first sample, so no value depends on the slice asked for."""

    def __init__(self, channel: Channel) -> None:
        self._channel, self._length = channel, round(BLOCK_S * channel.fs)
        time_s = np.arange(self._length) / channel.fs
        phase = 2 * np.pi * np.outer([hz for hz in MAINS_HZ if hz < channel.fs / 2], time_s)
        waves = np.r_[np.cos(phase), np.sin(phase)]
        # Fitting the baseline as well keeps it from leaking into the waves.
        fit = np.linalg.pinv(np.c_[waves.T, np.vander(time_s, 2)])[: len(waves)].T
        self._waves, self._fit = waves.astype(np.float32), fit.astype(np.float32)

    def __len__(self) -> int:
        return len(self._channel.samples)

    def __getitem__(self, index: slice, /) -> Floats:
        start, stop, _ = index.indices(len(self))
        first, last = start // self._length - NEAR_BLOCKS, stop // self._length + 1 + NEAR_BLOCKS
        samples = finite_samples(self._channel, first * self._length, last * self._length)
        blocks = bridged(samples).reshape(-1, self._length)
        sizes = (blocks - blocks[:, :1]) @ self._fit
        cosines, sines = np.hsplit(sizes, 2)
        turns = np.exp(1j * np.diff(np.arctan2(sines, cosines), axis=0)).cumsum(axis=0)
        turns = np.pad(turns, ((1, 0), (0, 0)))
        steadiness = np.abs(turns[2 * NEAR_BLOCKS :] - turns[: -2 * NEAR_BLOCKS]) / (2 * NEAR_BLOCKS)
        sizes[NEAR_BLOCKS:-NEAR_BLOCKS] *= np.tile(np.interp(steadiness, STEADY, (0, 1)), 2)
        return (samples - (sizes @ self._waves).ravel())[start - first * self._length :][: stop - start]
