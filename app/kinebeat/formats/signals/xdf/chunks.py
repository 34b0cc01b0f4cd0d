"""The streams of an XDF file, with their stamps on the recording computer's clock.

pyxdf reads a sample at a time and trusts every count. So the samples are checked and unpacked here, and
pyxdf is given the rest of the file, to read the headers and to follow each stream's clock.
"""

import io
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyxdf
from numpy.lib.stride_tricks import sliding_window_view

from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.magic import XDF_MAGIC
from kinebeat.formats.unpacking import Unpacker
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part

_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _FOOTER = 1, 2, 3, 4, 6
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_TYPES = {"int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8", "float32": "<f4", "double64": "<f8"}
_STAMP_BYTES = 8
_MAX_WIDTH = 2**16
_MAX_XML_BYTES = 2**24
_DAMAGE = (ValueError, LookupError, ElementTree.ParseError)

logging.getLogger("pyxdf.pyxdf").disabled = True


@dataclass(eq=False)
class Stream:
    info: ElementTree.Element
    width: int
    nominal_fs: float
    dtype: np.dtype | None
    """None for text."""
    stamps_s: Floats = field(default_factory=lambda: np.empty(0))
    values: Any = ()
    """A row for each stamp."""

    def text(self, tag: str) -> str:
        return (self.info.findtext(tag) or "").strip()


@dataclass(frozen=True)
class Content:
    streams: list[Stream]
    recorded: str
    """When the recorder was started, as ISO 8601 text, if the file says."""
    is_whole: bool


def read_content(path: Path, progress: Progress) -> Content:
    with path.open("rb") as file:
        unpacker = Unpacker(path, file, part(progress, 0, 0.2))
        data = unpacker.whole()
    if data[: len(XDF_MAGIC)] != XDF_MAGIC:
        raise KinebeatError(f"{path.name}: this is not an XDF file.")
    parser = _Parser(path)
    parser.parse(data, part(progress, 0.2, 1))
    return Content(parser.synchronised(), parser.recorded, parser.is_whole and not unpacker.is_damaged)


class _Parser:
    def __init__(self, path: Path) -> None:
        self.path, self.recorded, self.is_whole = path, "", True
        self._streams: dict[int, Stream] = {}
        self._pieces: dict[int, list[tuple[Floats, Any]]] = {}
        self._outline = bytearray(XDF_MAGIC)

    def parse(self, data: memoryview, progress: Progress) -> None:
        """After damage, reading goes on from the next boundary chunk."""
        at = len(XDF_MAGIC)
        while at < len(data):
            progress(at / len(data), "Reading")
            try:
                size, start = _count(data, at)
                self.is_whole &= start + size <= len(data)
                self._take(data[start : start + size])
                at = start + size
            except _DAMAGE:
                self.is_whole = False
                found = data.obj.find(_BOUNDARY, at)  # type: ignore[attr-defined]
                at = found + len(_BOUNDARY) if found >= 0 else len(data)

    def synchronised(self) -> list[Stream]:
        def own_samples(values: Any, stamps: Any, header: Any, key: int) -> tuple[Any, Floats, Any]:
            stamps_s, rows = zip(*self._pieces.pop(key), strict=True)
            joined = _filled(np.concatenate(stamps_s), self._streams[key].nominal_fs)
            self._streams[key].values = np.concatenate(rows)
            return np.empty((len(joined), 0)), joined, header

        for key in self._pieces:
            self._keep(_SAMPLES, key.to_bytes(4, "little") + b"\1\0")
        loaded, _ = pyxdf.load_xdf(io.BytesIO(self._outline), on_chunk=own_samples, dejitter_timestamps=False)
        for entry in loaded:
            stream = self._streams[entry["info"]["stream_id"]]
            stream.stamps_s, stream.values = entry["time_stamps"], stream.values[: len(entry["time_stamps"])]
        return [stream for stream in self._streams.values() if len(stream.stamps_s)]

    def _take(self, chunk: memoryview) -> None:
        tag, key = chunk[0] | chunk[1] << 8, int.from_bytes(chunk[2:6], "little")
        if tag == _FILE_HEADER:
            self.recorded = _xml(chunk[2:]).findtext("datetime") or ""
        elif tag == _STREAM_HEADER and key not in self._streams:
            self._streams[key] = _stream(_xml(chunk[6:]))
            check_size(self.path, channels=len(self._streams), fs=1, samples=0)
            self._keep(tag, chunk[2:])
        elif tag == _SAMPLES:
            stream = self._streams[key]
            piece = (_texts if stream.dtype is None else _numbers)(stream, chunk, *_count(chunk, 6))
            if len(piece[0]):
                self._pieces.setdefault(key, []).append(piece)
        elif tag == _CLOCK_OFFSET and key in self._streams:
            if np.isfinite(np.frombuffer(chunk, "<f8", 2, 6)).all():
                self._keep(tag, chunk[2:22])
        elif (
            tag == _FOOTER
            and key in self._streams
            and _xml(chunk[6:]).findtext("sample_count", "").isdecimal()
        ):
            self._keep(tag, chunk[2:])

    def _keep(self, tag: int, content: bytes | memoryview) -> None:
        self._outline += b"\4" + (len(content) + 2).to_bytes(4, "little") + bytes([tag, 0]) + content


def _xml(data: memoryview) -> ElementTree.Element:
    text = bytes(data[:_MAX_XML_BYTES]).decode(errors="replace")
    if "<!ENTITY" in text or (info := ElementTree.fromstring(text)).tag != "info":
        raise ValueError
    return info


def _stream(info: ElementTree.Element) -> Stream:
    width, fs, form = (
        info.findtext(tag) or "" for tag in ("channel_count", "nominal_srate", "channel_format")
    )
    if not 0 < int(width) <= _MAX_WIDTH or not 0 <= float(fs) < np.inf or info.find("name") is None:
        raise ValueError
    return Stream(info, int(width), float(fs), None if form == "string" else np.dtype(_TYPES[form]))


def _count(data: memoryview, at: int) -> tuple[int, int]:
    """A number of one, four or eight bytes, and where it ends."""
    end = at + 1 + data[at]
    if data[at] not in (1, 4, 8) or end > len(data):
        raise ValueError
    return int.from_bytes(data[at + 1 : end], "little"), end


def _row_starts(chunk: memoryview, count: int, at: int, row_bytes: int) -> Iterator[int]:
    """Each row opens with the length of its stamp. A cut chunk gives its whole rows."""
    for _ in range(count):
        if at >= len(chunk) or (end := at + 1 + chunk[at] + row_bytes) > len(chunk):
            return
        yield at
        at = end


def _numbers(stream: Stream, chunk: memoryview, count: int, at: int) -> tuple[Floats, Any]:
    row_bytes, data = stream.width * np.dtype(stream.dtype).itemsize, np.frombuffer(chunk, np.uint8)
    starts = np.fromiter(_row_starts(chunk, count, at, row_bytes), np.int64)
    if not len(starts):
        return np.empty(0), ()
    stamp_bytes = data[starts]
    if (stamp_bytes & ~np.uint8(_STAMP_BYTES)).any():
        raise ValueError
    stamps_s, is_stamped = np.full(len(starts), np.nan), stamp_bytes > 0
    stamps_s[is_stamped] = sliding_window_view(data, _STAMP_BYTES)[starts[is_stamped] + 1].view("<f8")[:, 0]
    rows = sliding_window_view(data, row_bytes)[starts + 1 + stamp_bytes]
    return stamps_s, rows.view(stream.dtype).astype(np.float32)


def _texts(stream: Stream, chunk: memoryview, count: int, at: int) -> tuple[Floats, Any]:
    stamps_s, rows = [], []
    for _ in range(count):
        stamps_s.append(np.frombuffer(chunk, "<f8", 1, at + 1)[0] if chunk[at] else np.nan)
        at, cells = at + 1 + chunk[at], []
        for _ in range(stream.width):
            size, at = _count(chunk, at)
            cells.append(bytes(chunk[at : (at := at + size)]).decode(errors="replace"))
        rows.append(cells)
    return np.array(stamps_s), np.array(rows, object)


def _filled(stamps_s: Floats, nominal_fs: float) -> Floats:
    """A row with no stamp follows the one before at the nominal rate."""
    if (known := np.isfinite(stamps_s)).all():
        return stamps_s
    rows = np.arange(len(stamps_s))
    last = np.maximum.accumulate(rows * known)
    return np.nan_to_num(stamps_s[last]) + (rows - last) * (1 / nominal_fs if nominal_fs else 0.0)
