"""Formats by their first bytes, told without importing the libraries that read them."""

import re
import struct
from pathlib import Path

from kinebeat.formats.files import head, read_bytes
from kinebeat.formats.unpacking import gzipped_head

XDF_MAGIC = b"XDF:"
MAT4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")

_HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSETS = (0, *(512 << doubling for doubling in range(12)))
_ACQ_REVISIONS = range(30, 300)
_AS_SIGNALS = "Export the signals from the program that made it, as EDF or CSV"
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "it is an old Excel workbook, or one with a password. Save it as .xlsx or CSV",
    rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|.{257}ustar": (
        "it is an archive of a kind other than zip. Unpack it first"
    ),
    rb"%PDF|\x89PNG|\xff\xd8\xff": f"it is a picture or a PDF, and holds no samples. {_AS_SIGNALS}",
    rb".{128}DICM": f"it is DICOM, which is not a format that Kinebeat reads. {_AS_SIGNALS}",
    rb"(\xef\xbb\xbf)?\s*<\?xml": (
        f"it is XML, which is not a format that Kinebeat reads signals from. {_AS_SIGNALS}"
    ),
    rb"\x93NUMPY|PAR1": (
        "it is an array or a data frame, not a format that Kinebeat reads. Save it as CSV or HDF5"
    ),
}


def why_foreign(path: Path) -> str | None:
    """For a well-known kind of file that no reader takes: what it is, and the way out."""
    return next((cause for mark, cause in _FOREIGN.items() if re.match(mark, head(path), re.DOTALL)), None)


def is_wav(path: Path) -> bool:
    return bool(re.match(rb"(RIF[FX]|RF64)....WAVE", head(path), re.DOTALL))


def is_hexoskin(path: Path) -> bool:
    """Any WAV file of a shirt's export, or its `info.json`, stands for the whole."""
    is_part = path.name == "info.json" or is_wav(path)
    return (
        is_part
        and path.with_name("ECG_I.wav").is_file()
        and (path.with_name("info.json").is_file() or path.with_name("acceleration_X.wav").is_file())
    )


def is_labchart(path: Path) -> bool:
    start = head(path).replace(b"\0", b"")
    return bool(re.match(rb"\W*Interval=\s", start)) and b"ChannelTitle=" in start


def is_xdf(path: Path) -> bool:
    return gzipped_head(head(path)).startswith(XDF_MAGIC)


def is_hdf5(path: Path) -> bool:
    """MATLAB's version 7.3 is HDF5 too, after a block of its own."""
    return any(read_bytes(path, offset, len(_HDF5_MAGIC)) == _HDF5_MAGIC for offset in _HDF5_OFFSETS)


def is_acq(path: Path) -> bool:
    start = head(path).ljust(24, b"\0")
    fields = (struct.unpack_from(f"{order}2xiih4xd", start) for order in "<>")
    return any(
        revision in _ACQ_REVISIONS and 0 < header_bytes < 2**20 and channels > 0 and 1e-6 < step_ms < 1e7
        for revision, header_bytes, channels, step_ms in fields
    )


def is_matlab(path: Path) -> bool:
    return bool(mat5_order(start := head(path)) or mat4_order(start))


def has_variables(path: Path) -> bool:
    return is_matlab(path) or is_hdf5(path)


def mat5_order(start: bytes) -> str | None:
    """The byte order of a MAT-file of version 5 to 7, or None for another file."""
    return {b"\0\x01IM": "<", b"\x01\0MI": ">"}.get(start[124:128])


def mat4_order(start: bytes) -> str | None:
    """The byte order of the version 4 matrix that starts here, or None if none does."""
    for machine, order in enumerate("<>"):
        code, _, _, is_complex, name_bytes = struct.unpack_from(f"{order}5I", start.ljust(20, b"\xff"))
        precision, form = divmod(code - 1000 * machine, 10)
        is_named = 1 < name_bytes < 256 and start[20:21].isalpha()
        if 0 <= precision < len(MAT4_TYPES) and form < 3 and is_complex < 2 and is_named:
            return order
    return None
