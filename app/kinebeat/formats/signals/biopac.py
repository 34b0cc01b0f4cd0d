"""Biopac's AcqKnowledge and Student Lab files, through bioread."""

import io
import logging
import math
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bioread.header_reader import GraphHeaderReader
from bioread.reader import Reader

from kinebeat.formats.cache import Arrays, cache_key, cached_arrays
from kinebeat.formats.files import cut_short
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.lazy import Scaled
from kinebeat.formats.signals.magic import is_acq
from kinebeat.formats.unpacking import Unpacker
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Annotation, ReadOptions, Recording

_CACHE_VERSION = 1
_MAX_PATTERN_SLOTS = 2**22
_FREE_READS = 5000
_BYTES_PER_READ = 200

logging.getLogger("bioread").disabled = True


class _HeaderFile(io.FileIO):
    """bioread trusts each count and length, so this ends its reading where they are past all reason."""

    def __init__(self, path: Path, progress: Progress) -> None:
        super().__init__(path)
        self._size_bytes, self._progress = path.stat().st_size, progress
        self._reads_left = _FREE_READS + self._size_bytes // _BYTES_PER_READ

    def read(self, size: int | None = -1, /) -> bytes:
        self._progress(0, "Reading")
        self._reads_left -= 1
        return super().read(min(max(size or 0, 0), self._size_bytes) if self._reads_left > 0 else 0)


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    reader = _read_headers(path, progress)
    channels = reader.datafile.channels
    for channel in channels:
        check_size(path, channels=0, fs=channel.samples_per_second, samples=channel.point_count)
    stated_s = [channel.point_count / channel.samples_per_second for channel in channels]
    unpack = _inflated if reader.is_compressed else _unwoven
    arrays = cached_arrays(cache_key(path, "acq", _CACHE_VERSION), partial(unpack, path, reader, progress))
    raw, warnings = [], []
    for channel, numbers, duration_s in zip(channels, arrays.values(), stated_s, strict=True):
        fs = channel.samples_per_second
        if len(numbers) / fs < duration_s:
            warnings.append(cut_short(path, len(numbers) / fs, duration_s))
        if len(numbers):
            samples = Scaled(numbers, channel.raw_scale_factor, channel.raw_offset)
            raw.append(RawChannel(channel.name, fs, channel.units, samples))
    if not raw:
        raise KinebeatError(f"{path.name}: the file ends before its first sample.")
    if reader.event_markers is None:
        warnings.append(f"{path.name} is cut short or damaged after its samples. Its event marks are lost.")
    markers = reader.event_markers or []
    # Each stretch of recording opens with a marker, which bears the time from version 4.4 on.
    created = next((marker.date_created_utc for marker in markers if not marker.sample_index), None)
    return Recording(
        identify(path, raw, options),
        (path,),
        start=created.astimezone().replace(tzinfo=None) if created and 1990 < created.year < 2200 else None,
        annotations=tuple(Annotation(marker.time_index, _text(marker)) for marker in markers),
        warnings=tuple(warnings[:1]),
    )


def _text(marker: Any) -> str:
    return str(marker.text or (marker.type if marker.type_code else "Marker"))


def _read_headers(path: Path, progress: Progress) -> Any:
    if not is_acq(path):
        raise KinebeatError(f"{path.name}: this is not a Biopac AcqKnowledge file.")
    with _HeaderFile(path, progress) as file:
        with suppress(ValueError):
            check_size(path, channels=GraphHeaderReader.bootstrap(file).channel_count, fs=1, samples=0)
        reader = Reader.read_headers(file)
    if reader.datafile is None:
        raise KinebeatError(f"{path.name}: its header is damaged or cut short.")
    if reader.is_compressed and not reader.channel_compression_headers:
        raise KinebeatError(f"{path.name}: it is compressed, and is damaged or cut short.")
    return reader


def _inflated(path: Path, reader: Any, progress: Progress) -> Arrays:
    arrays = {}
    with path.open("rb") as file:
        unpacker = Unpacker(path, file, progress)
        for i, header in enumerate(reader.channel_compression_headers):
            channel = reader.datafile.channels[i]
            data = unpacker.inflated(header.compressed_data_offset, header.compressed_data_len)
            arrays[str(i)] = np.frombuffer(data, channel.dtype, len(data) // channel.sample_size)
    if unpacker.is_damaged:
        raise KinebeatError(f"{path.name}: its compressed samples are damaged.")
    return arrays


def _unwoven(path: Path, reader: Any, progress: Progress) -> Arrays:
    """The channels lie interleaved in a pattern that repeats; a cut file is read to its last whole one."""
    channels, size_bytes = reader.datafile.channels, path.stat().st_size
    period = math.lcm(*(channel.frequency_divider for channel in channels))
    if period * len(channels) > _MAX_PATTERN_SLOTS:
        raise KinebeatError(f"{path.name}: its header states rates that no recorder would mix.")
    if reader.data_start_offset + reader.data_length > size_bytes:
        pattern_bytes = sum(period // c.frequency_divider * c.sample_size for c in channels)
        ticks = (size_bytes - reader.data_start_offset) // pattern_bytes * period
        for channel in channels:
            channel.point_count = min(channel.point_count, ticks // channel.frequency_divider)
    arrays = [np.empty(c.point_count, np.float32 if c.dtype.kind == "f" else np.int16) for c in channels]
    with path.open("rb") as reader.acq_file:
        for buffers in reader.stream():
            progress(reader.acq_file.tell() / size_bytes, "Reading")
            for array, piece in zip(arrays, buffers, strict=True):
                array[piece.channel_slice] = piece.buffer
    return {str(i): array for i, array in enumerate(arrays)}
