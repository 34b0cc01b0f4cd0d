"""WFDB's compressed signal files: FLAC, with one audio channel to a signal."""

from bisect import bisect_left
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from kinebeat.formats.files import head, plain_errors
from kinebeat.formats.signals.wfdb.header import Signal
from kinebeat.model.arrays import Ints
from kinebeat.model.errors import KinebeatError


class FlacStream:
    """A `Stream` that puts the samples in the order of an uncompressed signal file."""

    def __init__(self, path: Path, signals: Sequence[Signal], bits: int) -> None:
        if not head(path).startswith(b"fLaC"):
            raise KinebeatError(f"{path.name}: this is not the FLAC file that its header describes.")
        self._path, self._bits = path, bits
        self._per_frame = signals[0].per_frame
        self._skip = signals[0].offset_bytes  # In these formats the offset counts samples.
        self._width = self._per_frame * len(signals)
        info = soundfile.info(path)
        if info.channels != len(signals) or any(s.per_frame != self._per_frame for s in signals):
            raise KinebeatError(f"{path.name}: its channels are not those that its header describes.")
        self._frames = max(info.frames - self._skip, 0) // self._per_frame
        if self._frames and self._is_lost(self._frames - 1):
            self._frames = bisect_left(range(self._frames), True, key=self._is_lost)

    def __len__(self) -> int:
        return self._frames * self._width

    def read(self, first: int, stop: int) -> Ints:
        frame, skip = divmod(first, self._width)
        count = -(-stop // self._width) - frame
        with plain_errors(self._path):
            rows = self._decode(frame, count).reshape(count, self._per_frame, -1)
        return rows.transpose(0, 2, 1).ravel()[skip : skip + stop - first] >> (32 - self._bits)

    def _decode(self, frame: int, count: int) -> Ints:
        start = self._skip + frame * self._per_frame
        rows, _ = soundfile.read(self._path, count * self._per_frame, start, dtype="int32")
        return np.asarray(rows)

    def _is_lost(self, frame: int) -> bool:
        """Whether the file was cut before this frame."""
        try:
            return len(self._decode(frame, 1)) < self._per_frame
        except soundfile.SoundFileError:
            return True
