"""Streaming through a channel in overlapping chunks, so that memory never follows its length."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

CHUNK_S = 600.0


@dataclass(frozen=True, eq=False)
class Chunk:
    """A stretch of a channel, with a margin on both sides that is shared with its neighbours."""

    samples: Floats
    """NaN in gaps and beyond the channel's ends."""
    fs: float
    first: int
    """The channel's number for `samples[0]`; negative in the first chunk's margin."""
    core: slice
    """The part of `samples` that belongs to this chunk alone."""

    def owns(self, time_s: Floats) -> Bools:
        """Which of the times lie in the core."""
        index = np.floor(time_s * self.fs + 1e-6) - self.first
        return (index >= self.core.start) & (index < self.core.stop)

    def at(self, centre_s: Floats, offset_s: Floats) -> Floats:
        """The signal at offsets from each centre, by cubic interpolation: one row a centre.

        `offset_s` is one row for all, or one row each. Values that touch a gap are NaN.
        """
        centre = centre_s * self.fs
        whole = np.floor(centre)
        position = (centre - whole).astype(np.float32)[:, None] + (offset_s * self.fs).astype(np.float32)
        below = np.floor(position)
        share = position - below
        index = below.astype(np.intp) + (whole.astype(np.intp) - self.first - 1)[:, None]
        a, b, c, d = (self.samples[shift:].take(index, mode="clip") for shift in range(4))
        rise = c - b
        early, late = b - a - rise, d - c - rise
        return b + share * (rise + 0.5 * (1 - share) * (early - share * (early + late)))


def chunks(
    channel: Channel, margin_s: float, progress: Progress, step: str, frame: int = 1
) -> Iterator[Chunk]:
    """The whole channel in order. The cores tile it exactly, and start on multiples of `frame` samples."""
    total, length = len(channel.samples), round(CHUNK_S * channel.fs / frame) * frame
    margin = math.ceil((margin_s * channel.fs + 3) / frame) * frame
    for start in range(0, total, length):
        progress(start / total, step)
        stop = min(start + length, total)
        samples = finite_samples(channel, start - margin, stop + margin)
        yield Chunk(samples, channel.fs, start - margin, slice(margin, margin + stop - start))


def finite_samples(channel: Channel, first: int, stop: int) -> Floats:
    """Samples `first` to `stop`, with an infinite one taken for a gap."""
    samples = channel.read(first, stop)
    finite = np.isfinite(samples)
    return samples if finite.all() else np.where(finite, samples, np.nan)


def beat_chunks(
    channel: Channel, time_s: Floats, reach_s: float, progress: Progress, step: str
) -> Iterator[tuple[slice, Chunk]]:
    """Each chunk that has beats, with their rows. It reaches `reach_s` to both sides of every one."""
    done = 0
    for chunk in chunks(channel, reach_s, progress, step):
        end = chunk.first + chunk.core.stop
        stop = int(np.searchsorted(time_s, end / chunk.fs)) if end < len(channel.samples) else len(time_s)
        if stop > done:
            yield slice(done, stop), chunk
        done = stop


def bridged(samples: Floats) -> Floats:
    """The samples with gaps crossed by straight lines, so that a filter can run over them."""
    missing = np.isnan(samples)
    if not missing.any():
        return samples
    filled = np.where(missing, 0, samples)
    if not missing.all():
        filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), samples[~missing])
    return filled
