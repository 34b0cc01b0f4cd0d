"""Packed data, unpacked a piece at a time and only as far as the limit."""

import gzip
import io
import mmap
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from kinebeat.formats.limits import check_packing
from kinebeat.model.folders import user_folder
from kinebeat.model.progress import Progress

GZIP_MAGIC = b"\x1f\x8b"

_PIECE_BYTES = 2**20
_IN_MEMORY_BYTES = 2**24


class Unpacker:
    """Reads stretches of one file. A stretch that is cut short or damaged gives all that comes before."""

    def __init__(self, path: Path, file: BinaryIO, progress: Progress) -> None:
        self._path, self._file, self._progress = path, file, progress
        self._unpacked_bytes = 0
        self.size_bytes = path.stat().st_size
        self.is_damaged = False
        """Whether a packed stretch failed its checksum, or could not be unpacked."""

    def plain(self, offset: int, count: int) -> memoryview:
        return _gathered(self._pieces(offset, count))

    def inflated(self, offset: int, count: int) -> memoryview:
        """A zlib stream."""
        return _gathered(self._limited(self._inflate(offset, count)))

    def whole(self) -> memoryview:
        """The file, less its gzip packing if it has any."""
        if self.plain(0, len(GZIP_MAGIC)) != GZIP_MAGIC:
            return self.plain(0, self.size_bytes)
        return _gathered(self._limited(self._gunzip()))

    def _pieces(self, offset: int, count: int) -> Iterator[bytes]:
        stop = min(offset + count, self.size_bytes)
        for at in range(offset, stop, _PIECE_BYTES):
            self._progress(at / self.size_bytes, "Reading")
            self._file.seek(at)
            yield self._file.read(min(_PIECE_BYTES, stop - at))

    def _inflate(self, offset: int, count: int) -> Iterator[bytes]:
        stream = zlib.decompressobj()
        try:
            for piece in self._pieces(offset, count):
                while not stream.eof and (unpacked := stream.decompress(piece, _PIECE_BYTES)):
                    yield unpacked
                    piece = stream.unconsumed_tail
        except zlib.error:
            self.is_damaged = True

    def _gunzip(self) -> Iterator[bytes]:
        self._file.seek(0)
        with gzip.GzipFile(fileobj=self._file) as stream:
            try:
                while piece := stream.read1(io.DEFAULT_BUFFER_SIZE * 16):
                    self._progress(self._file.tell() / self.size_bytes, "Reading")
                    yield piece
            except (zlib.error, gzip.BadGzipFile):
                self.is_damaged = True
            except EOFError:
                return

    def _limited(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            self._unpacked_bytes += len(piece)
            check_packing(self._path, self._unpacked_bytes, self._file.tell())
            yield piece


def gzipped_head(start: bytes) -> bytes:
    """What the first bytes of a gzip file unpack to; those of another file as they are."""
    with suppress(zlib.error):
        return zlib.decompressobj(zlib.MAX_WBITS + 16).decompress(start, len(start))
    return start


def _gathered(pieces: Iterator[bytes]) -> memoryview:
    """Joined in memory, or if large in a file with no name, which the system pages in as it is needed."""
    start = bytearray()
    for piece in pieces:
        start += piece
        if len(start) > _IN_MEMORY_BYTES:
            with tempfile.TemporaryFile(dir=user_folder("cache")) as spool:
                spool.writelines(chain([bytes(start)], pieces))
                spool.flush()
                return memoryview(mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ))
    return memoryview(bytes(start))
