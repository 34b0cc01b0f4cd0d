"""The header that an ISHNE 1.0 recording and its beat file both start with."""

import re
import struct
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from kinebeat.formats.files import head, read_bytes
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.starts import start_of
from kinebeat.model.errors import KinebeatError

SIGNAL_MAGIC = b"ISHNE1.0"
ANNOTATION_MAGIC = b"ANN  1.0"
FIXED_BYTES = 522

_MAX_LEADS = 12
_LEAD_NAMES = dict(enumerate(re.findall(r"\w+", "X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI"), 2))


@dataclass(frozen=True)
class Header:
    """The subject's name and number are left unread."""

    fs: float
    start: datetime | None
    data_offset_bytes: int
    stated_samples: int
    """Most writers count one lead's samples, and some all leads' or their bytes."""
    leads: tuple[str, ...]
    steps_nv: tuple[int, ...]
    warnings: tuple[str, ...]


def is_ishne(path: Path) -> bool:
    return head(path).startswith((SIGNAL_MAGIC, ANNOTATION_MAGIC))


def read_header(path: Path) -> Header:
    data = read_bytes(path, 0, FIXED_BYTES)
    if not data.startswith((SIGNAL_MAGIC, ANNOTATION_MAGIC)):
        raise KinebeatError(f"{path.name}: this is not an ISHNE file.")
    if len(data) < FIXED_BYTES:
        raise KinebeatError(f"{path.name}: the file ends inside its header.")
    free_text_bytes, stated_samples, _, offset_bytes = struct.unpack_from("<4i", data, 10)
    day, month, year, _, _, _, hour, minute, second, count = struct.unpack_from("<10h", data, 138)
    codes, steps_nv = (struct.unpack_from("<12h", data, at)[:count] for at in (158, 206))
    [fs] = struct.unpack_from("<h", data, 272)
    if not 0 < count <= _MAX_LEADS:
        raise KinebeatError(f"{path.name}: its header states {count} leads, and ISHNE allows 1 to 12.")
    check_size(path, channels=count, fs=fs, samples=0)
    if offset_bytes < FIXED_BYTES:
        offset_bytes = FIXED_BYTES + max(free_text_bytes, 0)
    start, warnings = start_of(path, (year, month, day), (hour, minute, second))
    if not any((year, month, day, hour, minute, second)) or min(hour, year) < 0 > max(hour, year):
        start, warnings = None, ()
    leads = tuple(_LEAD_NAMES.get(code, "ECG") for code in codes)
    return Header(float(fs), start, offset_bytes, stated_samples, leads, steps_nv, warnings)
