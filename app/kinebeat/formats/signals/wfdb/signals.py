"""The signal files of one WFDB segment, after the manual page signal(5)."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from kinebeat.formats.files import plain_errors, require_file
from kinebeat.formats.signals import codings
from kinebeat.formats.signals.lazy import BLOCK_SAMPLES, Interleaved, PackedStream, Pieces, Scale, Stream
from kinebeat.formats.signals.wfdb.header import ABSENT, Header, Signal
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Samples

_NULL_FORMAT = 0
_DIFFERENCE_FORMAT = 8
_CODINGS = {
    _DIFFERENCE_FORMAT: codings.plain("i1"),
    16: codings.INT16,
    24: codings.INT24,
    32: codings.plain("<i4"),
    61: codings.plain(">i2"),
    80: codings.OFFSET_8,
    160: codings.OFFSET_16,
    212: codings.PACKED_212,
    310: codings.PACKED_310,
    311: codings.PACKED_311,
}
_BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10, 508: 8, 516: 16, 524: 24}
"""The lowest number that these bits can hold marks an invalid sample."""


def open_signals(header: Header, progress: Progress) -> list[tuple[Signal, Samples]]:
    """Each stored signal with its samples, which end early where its file does."""
    opened = []
    stored = [s for s in header.signals if s.file_name != ABSENT and s.format != _NULL_FORMAT]
    for file_name, group in groupby(stored, lambda signal: signal.file_name):
        signals = list(group)
        stream = _stream(header, header.path.parent / file_name, signals)
        width, column = sum(signal.per_frame for signal in signals), 0
        found = len(stream) // width
        frames = min(found, header.frames or found)
        for signal in signals:
            samples = _physical(signal, stream, frames, width, column, progress)
            opened.append((signal, _without_skew(samples, signal.skew_frames * signal.per_frame)))
            column += signal.per_frame
    return opened


def _stream(header: Header, path: Path, signals: list[Signal]) -> Stream:
    first = signals[0]
    if not path.exists():
        raise KinebeatError(f"{header.path.name}: its signal file {path.name} is missing.")
    require_file(path)
    if any(signal.format != first.format for signal in signals):
        raise KinebeatError(f"{header.path.name}: the header gives {path.name} more than one format.")
    if first.format in _CODINGS:
        return PackedStream(path, first.offset_bytes, _CODINGS[first.format])
    if first.format not in _BITS:
        raise KinebeatError(f"{header.path.name}: {first.format} is not a WFDB signal format.")
    from kinebeat.formats.signals.wfdb.flac import FlacStream

    with plain_errors(path):
        return FlacStream(path, signals, _BITS[first.format])


def _physical(
    signal: Signal, stream: Stream, frames: int, width: int, column: int, progress: Progress
) -> Samples:
    if signal.format != _DIFFERENCE_FORMAT:
        scale = Scale(1 / signal.gain, signal.baseline, invalid=-(2 ** (_BITS[signal.format] - 1)))
        return Interleaved(stream, frames, width, column, signal.per_frame, scale)
    steps = Interleaved(stream, frames, width, column, signal.per_frame, Scale(1.0))
    levels = [signal.initial]
    for first in range(0, len(steps), BLOCK_SAMPLES):
        progress(first / len(steps), "Reading samples")
        levels.append(levels[-1] + int(steps[first : first + BLOCK_SAMPLES].sum(dtype=np.float64)))
    return _Summed(steps, np.array(levels), Scale(1 / signal.gain, signal.baseline))


@dataclass(frozen=True, eq=False)
class _Summed:
    """A signal stored as differences. `levels` holds the sum before each block."""

    steps: Samples
    levels: Ints
    scale: Scale

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(len(self))
        block, skip = divmod(first, BLOCK_SAMPLES)
        numbers = self.levels[block] + self.steps[first - skip : stop].astype(np.int64).cumsum()[skip:]
        values = np.empty(len(numbers), np.float32)
        self.scale.apply(numbers, values)
        return values


def _without_skew(samples: Samples, skew: int) -> Samples:
    """A skewed signal's first `skew` stored samples come before the record's start."""
    if not skew:
        return samples
    skew = min(skew, len(samples))
    return Pieces(len(samples), [samples], np.array([skew]), np.array([len(samples) - skew]), np.array([0]))
