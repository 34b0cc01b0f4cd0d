"""Streaming through a channel in overlapping chunks, so that memory never follows its length."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from kinebeat.analysis.signal.blas import one_blas_thread
from kinebeat.analysis.signal.heap import reuse_blocks
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

CHUNK_S = 600.0
_EDGE_S = 0.2
_MOST_THREADS = 4
Job = TypeVar("Job")
Result = TypeVar("Result")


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
    return (_chunk(channel, *core) for core in _cores(channel, margin_s, progress, step, frame))


def _cores(
    channel: Channel, margin_s: float, progress: Progress, step: str, frame: int = 1
) -> Iterator[tuple[int, int, int]]:
    total, length = len(channel.samples), round(CHUNK_S * channel.fs / frame) * frame
    margin = math.ceil((margin_s * channel.fs + 3) / frame) * frame
    for start in range(0, total, length):
        progress(start / total, step)
        yield start, min(start + length, total), margin


def _chunk(channel: Channel, start: int, stop: int, margin: int) -> Chunk:
    samples = finite_samples(channel, start - margin, stop + margin)
    return Chunk(samples, channel.fs, start - margin, slice(margin, margin + stop - start))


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
    for start, stop, margin in _cores(channel, reach_s, progress, step):
        end = int(np.searchsorted(time_s, stop / channel.fs)) if stop < len(channel.samples) else len(time_s)
        if end > done:
            yield slice(done, end), _chunk(channel, start, stop, margin)
        done = end


def bridged(samples: Floats) -> Floats:
    """The samples with gaps crossed by straight lines, so that a filter can run over them."""
    missing = np.isnan(samples)
    if not missing.any():
        return samples
    filled = np.where(missing, 0, samples)
    if not missing.all():
        filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), samples[~missing])
    return filled


def whole_seconds(duration_s: float) -> list[tuple[int, int]]:
    """The starts and ends of chunks for leads whose rates may differ. There is always one."""
    end_s, length_s = max(math.ceil(duration_s), 1), math.ceil(CHUNK_S)
    return [(start_s, min(start_s + length_s, end_s)) for start_s in range(0, end_s, length_s)]


def chunk_between(channel: Channel, start_s: float, end_s: float) -> Chunk:
    """With a margin that filters and interpolation may reach into."""
    first, stop = math.floor((start_s - _EDGE_S) * channel.fs), math.ceil((end_s + _EDGE_S) * channel.fs)
    return Chunk(finite_samples(channel, first, stop), channel.fs, first, slice(None))


def in_parallel(
    work: Callable[[Job], Result], jobs: Sequence[Job], progress: Progress, step: str
) -> list[Result]:
    """The results in order. Small matrices multiply faster side by side than one at a time on all cores."""
    results: list[Result] = []
    progress(0, step)
    if len(jobs) < 2:
        return list(map(work, jobs))
    reuse_blocks()
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    with one_blas_thread():
        try:
            for result in pool.map(work, jobs):
                results.append(result)
                progress(len(results) / len(jobs), step)
        finally:
            pool.shutdown(cancel_futures=True)
    return results
