"""A text file's characters, whatever its packing, encoding and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from kinebeat.formats.limits import FREELY_UNPACKED_BYTES, check_packing
from kinebeat.formats.unpacking import GZIP_MAGIC
from kinebeat.model.errors import KinebeatError

_CHUNK_BYTES = 2**20
_MAX_LINE_CHARS = 2**20
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]|\x00+")


class TextSource:
    """Reads a file, gzipped or not, in blocks of whole lines."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.fraction = 0.0
        """How much of the file has been read."""
        self.cut_short = False
        """Whether the packed stream broke off."""
        self._is_packed = False

    def blocks(self) -> Iterator[str]:
        """Text with "\\n" line ends. A last line that has no line end comes as a block of its own."""
        chunks = self._chunks()
        first = next(chunks, b"")
        encoding = _encoding(first)
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
        rest, is_blank = "", True
        for chunk in chain([first], chunks, [b""]):
            text = decoder.decode(chunk, final=not chunk)
            if chunk is first and len(_CONTROL.findall(text[:8192])) > 1 + len(text[:8192]) / 25:
                raise KinebeatError(f"{self.path.name}: this is not a format that Kinebeat reads.")
            whole, end, rest = (rest + text.replace("\0", "").replace("\x1a", "")).rpartition("\n")
            if len(rest) > _MAX_LINE_CHARS:
                raise KinebeatError(f"{self.path.name}: this is not a format that Kinebeat reads.")
            is_blank = is_blank and not whole.strip()
            if end:
                yield whole + end
        if rest.strip() and not self.cut_short:
            yield rest
        elif is_blank:
            cause = "its gzip packing is damaged" if self.cut_short else "the file is empty"
            raise KinebeatError(f"{self.path.name}: {cause}.")

    def refuse_if_huge(self) -> None:
        """Unpack the start of a gzip file without keeping it, which raises if it swells beyond reason."""
        for _ in islice(self._chunks(), 2 * FREELY_UNPACKED_BYTES // _CHUNK_BYTES):
            if not self._is_packed:
                return

    def _chunks(self) -> Iterator[bytes]:
        try:
            with self.path.open("rb") as file:
                size_bytes = max(self.path.stat().st_size, 1)
                self._is_packed = file.peek(2)[:2] == GZIP_MAGIC
                stream = gzip.GzipFile(fileobj=file) if self._is_packed else file
                unpacked_bytes = 0
                while chunk := self._read(stream):
                    unpacked_bytes += len(chunk)
                    check_packing(self.path, unpacked_bytes, file.tell())
                    self.fraction = min(file.tell() / size_bytes, 1.0)
                    yield chunk
                    if self.cut_short:
                        return
        except OSError as error:
            raise KinebeatError(f"{self.path.name}: it cannot be read ({error.strerror}).") from error

    def _read(self, stream: io.BufferedIOBase) -> bytes:
        """One chunk, gathered piecewise so that everything before a break in the packing is kept."""
        chunk = bytearray()
        self.cut_short = False
        try:
            while piece := stream.read1(_CHUNK_BYTES - len(chunk)):
                chunk += piece
        except (EOFError, zlib.error, gzip.BadGzipFile):
            self.cut_short = True
        return bytes(chunk)


def _encoding(start: bytes) -> str:
    for bom, encoding in _BOMS:
        if start.startswith(bom):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.8 * len(high) and 0 not in low:
            return encoding
    return "utf-8-sig"
