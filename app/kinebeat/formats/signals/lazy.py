"""Samples that stay in their file until a slice is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from kinebeat.formats.files import plain_errors, read_bytes
from kinebeat.formats.signals.codings import Coding
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Samples

BLOCK_SAMPLES = 2**18
"""How many stored numbers are decoded at once: few enough to stay in the processor's cache."""


class Stream(Protocol):
    """The whole numbers in a file, with all channels in the order in which they are stored."""

    def __len__(self) -> int: ...

    def read(self, first: int, stop: int) -> Ints: ...


@dataclass(frozen=True)
class PackedStream:
    """An uncompressed `Stream`, which starts `offset_bytes` into its file."""

    path: Path
    offset_bytes: int
    coding: Coding

    def __len__(self) -> int:
        return self.coding.samples_in(self.path.stat().st_size - self.offset_bytes)

    def read(self, first: int, stop: int) -> Ints:
        coding = self.coding
        group, skip = divmod(first, coding.group_samples)
        wanted = skip + stop - first
        size_bytes = -(-wanted // coding.group_samples) * coding.group_bytes
        with plain_errors(self.path):
            data = read_bytes(self.path, self.offset_bytes + group * coding.group_bytes, size_bytes)
        if coding.samples_in(len(data)) < wanted:
            raise KinebeatError(f"{self.path.name}: the file has become shorter since it was opened.")
        return coding.decode(data.ljust(size_bytes, b"\0"))[skip:wanted]


@dataclass(frozen=True)
class Scale:
    """From stored numbers to physical values: `(number - baseline) * step`, and NaN for `invalid`."""

    step: float
    baseline: float = 0.0
    invalid: int | None = None

    def apply(self, numbers: Ints, out: Floats) -> None:
        out[...] = numbers
        if self.invalid is not None:
            out[numbers == self.invalid] = np.nan
        out -= self.baseline
        out *= self.step


@dataclass(frozen=True, eq=False)
class Scaled:
    """Numbers of any type as `number * gain + offset`, with NaN for any that a float32 cannot hold."""

    numbers: Samples
    gain: float
    offset: float = 0.0

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: slice, /) -> Floats:
        with np.errstate(all="ignore"):
            values = (np.asarray(self.numbers[index], np.float64) * self.gain + self.offset).astype(
                np.float32
            )
        values[np.isinf(values)] = np.nan
        return values


@dataclass(frozen=True)
class Interleaved:
    """One channel of a stream of frames: `per_frame` numbers from `column` on, in each frame of `width`."""

    stream: Stream
    frames: int
    width: int
    column: int
    per_frame: int
    scale: Scale

    def __len__(self) -> int:
        return self.frames * self.per_frame

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(len(self))
        values = np.empty(max(stop - first, 0), np.float32)
        at = first
        while at < stop:
            numbers = self._block(at, stop - at)
            self.scale.apply(numbers, values[at - first : at - first + len(numbers)])
            at += len(numbers)
        return values

    def _block(self, first: int, count: int) -> Ints:
        """The numbers from sample `first` on: `count` of them, or as many as one read brings."""
        frame, skip = divmod(first, self.per_frame)
        start = frame * self.width
        frames = min(-(-(skip + count) // self.per_frame), BLOCK_SAMPLES // self.width)
        if frames <= 1:
            start += self.column + skip
            return self.stream.read(start, start + min(count, self.per_frame - skip, BLOCK_SAMPLES))
        rows = self.stream.read(start, start + frames * self.width).reshape(frames, self.width)
        return rows[:, self.column : self.column + self.per_frame].ravel()[skip : skip + count]


@dataclass(frozen=True, eq=False)
class Pieces:
    """Samples in pieces with NaN between them, in time order.

    Piece `i` is `counts[i]` samples of `sources[i]` from `firsts[i]` on, and it is put at `places[i]`.
    """

    length: int
    sources: Sequence[Samples]
    firsts: Ints
    counts: Ints
    places: Ints

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(self.length)
        values = np.full(max(stop - first, 0), np.nan, np.float32)
        after_first, after_last = np.searchsorted(self.places, [first, stop], "right")
        for i in range(max(after_first - 1, 0), after_last):
            place = int(self.places[i])
            low, high = max(first, place), min(stop, place + int(self.counts[i]))
            if low < high:
                shift = int(self.firsts[i]) - place
                values[low - first : high - first] = self.sources[i][low + shift : high + shift]
        return values
