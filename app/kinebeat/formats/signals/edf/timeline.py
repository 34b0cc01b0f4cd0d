"""The annotation signals of EDF+: when each data record starts, and the recorder's notes.

They are spread over the whole file, so it is scanned once and the result is cached.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinebeat.formats.cache import cache_key, load_arrays, store_arrays
from kinebeat.formats.files import read_bytes
from kinebeat.formats.signals.edf.header import Header, decode_text
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Annotation

_BLOCK_BYTES = 2**20
_CACHED_FROM_BYTES = 2**24
_SMALLEST_GAP_S = 0.002
"""Onsets are often rounded to the millisecond, which must not open gaps."""
_END_OF_TEXT = 20
_ONSET_BYTES = 32
_LIST = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?\x14([^\0]*)")


@dataclass(frozen=True, eq=False)
class Timeline:
    """The runs of records with no gap inside, and the annotations. Times count from the first sample."""

    delay_s: float
    """How long after the header's start time the first sample came."""
    run_records: Ints
    """The first record of each run."""
    run_starts_s: Floats
    annotations: tuple[Annotation, ...] = ()


def read_timeline(path: Path, header: Header, records: int, progress: Progress) -> Timeline:
    if not any(signal.holds_annotations and signal.per_record for signal in header.signals):
        return Timeline(0.0, np.zeros(1, int), np.zeros(1))
    key = cache_key(path, "edf timeline")
    found = load_arrays(key)
    if found is None:
        found = _scan(path, header, records, progress)
        if path.stat().st_size >= _CACHED_FROM_BYTES:
            store_arrays(key, found)
    delay_s, run_records = float(found["late_s"][0]), found["run_records"]
    annotations = [
        Annotation(float(onset) - delay_s, decode_text(text), float(duration or 0))
        for onset, duration, texts in _LIST.findall(found["lists"].tobytes())
        for text in texts.split(b"\x14")
        if text
    ]
    annotations.sort(key=lambda annotation: annotation.time_s)
    starts_s = run_records * header.record_s + found["late_s"] - delay_s
    return Timeline(delay_s, run_records, starts_s, tuple(annotations))


def _scan(path: Path, header: Header, records: int, progress: Progress) -> dict[str, NDArray[Any]]:
    """Each run's first record and how late it is against a file with no gaps; and every list with a text."""
    lists, run_records, late_s = [], [0], []
    latest_s = 0.0
    for first, signals in _blocks(path, header, records):
        progress(first / records, "Reading annotations")
        for i, rows in enumerate(signals):
            # The first signal opens each record with an empty annotation, whose onset is the record's.
            ends = rows == _END_OF_TEXT
            bare = 0 if i else 2
            if np.count_nonzero(ends) != bare * len(rows):
                lists.append(rows[ends.sum(axis=1) > bare].tobytes())
        if not first:
            opening = _LIST.match(signals[0][0].tobytes())
            latest_s = float(opening[1]) if opening else 0.0
            late_s.append(latest_s)
        if header.discontinuous:
            late = _onsets_s(path, signals[0]) - (first + np.arange(len(signals[0]))) * header.record_s
            latest = np.maximum.accumulate(np.r_[latest_s, late])
            if np.any(latest[1:] - late > header.record_s / 2):
                raise KinebeatError(f"{path.name}: its data records overlap or are out of order.")
            gaps = np.flatnonzero(np.diff(latest) > _SMALLEST_GAP_S)
            run_records += (first + gaps).tolist()
            late_s += late[gaps].tolist()
            latest_s = latest[-1]
    joined = np.frombuffer(b"\0".join(lists), np.uint8)
    return {"run_records": np.array(run_records), "late_s": np.array(late_s), "lists": joined}


def _blocks(path: Path, header: Header, records: int) -> Iterator[tuple[int, list[NDArray[np.uint8]]]]:
    """Block by block: the first record's number, and each annotation signal's bytes, one row a record."""
    size = header.coding.group_bytes
    record_bytes = header.width * size
    signals = [signal for signal in header.signals if signal.holds_annotations and signal.per_record]
    skip = signals[0].column
    span_bytes = (signals[-1].column + signals[-1].per_record - skip) * size
    step = max(_BLOCK_BYTES // record_bytes, 1)
    for first in range(0, records, step):
        count = min(step, records - first)
        offset = header.size_bytes + first * record_bytes + skip * size
        data = read_bytes(path, offset, (count - 1) * record_bytes + span_bytes)
        rows = np.ndarray((count, span_bytes), np.uint8, data, strides=(record_bytes, 1))
        yield first, [rows[:, (s.column - skip) * size :][:, : s.per_record * size] for s in signals]


def _onsets_s(path: Path, rows: NDArray[np.uint8]) -> Floats:
    digits = rows[:, :_ONSET_BYTES].copy()
    digits[np.logical_or.accumulate(digits < ord(" "), axis=1)] = 0
    try:
        onsets_s = digits.view(f"S{digits.shape[1]}").ravel().astype(np.float64)
    except ValueError:
        onsets_s = np.array([np.nan])
    if not np.isfinite(onsets_s).all():
        raise KinebeatError(f"{path.name}: a data record does not say when it starts.")
    return onsets_s
