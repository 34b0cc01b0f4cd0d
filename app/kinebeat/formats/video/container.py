"""What a video's container says without a decoder: that it is one, and when it was recorded."""

import re
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path

from kinebeat.formats.files import head, is_binary, read_bytes

_MARKS = re.compile(
    rb"""[\0-\x7f][\0-\xff]{3}(ftyp|moov|mdat)|\0[\0-\xff]{3}(wide|free|skip)  # MP4, QuickTime, 3GP
    | RIFF....AVI | \x1a\x45\xdf\xa3  # AVI; Matroska and WebM
    | \0\0\x01[\xba\xb3] | G.{187}G.{187}G | ....G.{191}G.{191}G  # MPEG streams
    | \x30\x26\xb2\x75 | FLV\x01 | OggS""",
    re.VERBOSE | re.DOTALL,
)
_MATROSKA_DATE = re.compile(rb"\A\x1a\x45\xdf\xa3.*?\x44\x61\x88(.{8})", re.DOTALL)
_MATROSKA_EPOCH = datetime(2001, 1, 1, tzinfo=UTC)
_MP4_EPOCH = datetime(1904, 1, 1, tzinfo=UTC)
_CLOCK_NEVER_SET = datetime(1971, 1, 1, tzinfo=UTC)
_MAX_BOXES = 64
_METADATA_BYTES = 2**22


def is_container(path: Path) -> bool:
    return bool(_MARKS.match(head(path))) and is_binary(path)


def stated_start(path: Path) -> datetime | None:
    """When an MP4, QuickTime or Matroska file was made: local time with no zone, like a recorder's."""
    try:
        start = _matroska_start(path) or _mp4_start(path)
        return start.astimezone().replace(tzinfo=None) if start and start > _CLOCK_NEVER_SET else None
    except (struct.error, OverflowError, ValueError, OSError):
        return None


def is_stamped_at_end(path: Path) -> bool:
    """Android writes the stamp when recording stops. It names itself among the metadata, at either end."""
    size_bytes = path.stat().st_size
    return any(
        b"com.android." in read_bytes(path, at, _METADATA_BYTES)
        for at in (0, max(size_bytes - _METADATA_BYTES, 0))
    )


def _matroska_start(path: Path) -> datetime | None:
    found = _MATROSKA_DATE.match(read_bytes(path, 0, 8192).partition(b"\x1f\x43\xb6\x75\x01")[0])
    return _MATROSKA_EPOCH + timedelta(seconds=int.from_bytes(found[1], signed=True) / 1e9) if found else None


def _mp4_start(path: Path) -> datetime | None:
    at = 0
    for _ in range(_MAX_BOXES):
        box = read_bytes(path, at, 20)
        size, kind, long_size = struct.unpack_from(">I4sQ", box)
        if kind == b"mvhd":
            return _MP4_EPOCH + timedelta(seconds=int.from_bytes(box[12:20] if box[8] else box[12:16]))
        if kind == b"moov":
            at += 16 if size == 1 else 8
        else:
            at += long_size if size == 1 else size
    return None
