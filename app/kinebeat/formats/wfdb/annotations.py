"""Beats from a WFDB annotation file, after the manual page annot(5)."""

import re
from pathlib import Path

import numpy as np

from kinebeat.formats.files import head, is_binary, read_bytes
from kinebeat.formats.limits import MAX_DURATION_S
from kinebeat.formats.wfdb.header import header_beside, read_header
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import BeatLabels, LabelFile

_BEATS = {
    BeatClass.N: {"N": 1, "L": 2, "R": 3, "j": 11, "B": 25, "e": 34, "n": 35},
    BeatClass.AES: {"a": 4, "J": 7, "A": 8, "S": 9},
    BeatClass.VES: {"V": 5, "E": 10, "r": 41},
    BeatClass.F: {"F": 6},
    BeatClass.P: {"/": 12, "f": 38},
    BeatClass.Q: {"Q": 13, "?": 30},
}
"""The symbols of each class, with the codes that stand for them in a file."""
CLASS_OF_SYMBOL = {symbol: label for label, symbols in _BEATS.items() for symbol in symbols}
_CLASS_OF_CODE = {code: label for label, symbols in _BEATS.items() for code in symbols.values()}
_NOISE_CODES = (14, 16)
"""A change in signal quality, and an artifact."""
_SKIP, _AUX = 59, 63
_END = b"\0\0"
_GZIP = b"\x1f\x8b"
_MAX_BYTES = 2**26
_RESOLUTION = re.compile(rb"## time resolution: (\d+(?:\.\d*)?)")


def is_annotation_file(path: Path) -> bool:
    """Annotation files have no mark at the start and any ending, but they close with a word of zero."""
    size_bytes = path.stat().st_size
    if not 0 < size_bytes <= _MAX_BYTES or not is_binary(path):
        return False
    if path.suffix.lower() in (".atr", ".qrs"):
        return True
    if head(path).startswith(_GZIP) or size_bytes % 2 or read_bytes(path, size_bytes - 2, 2) != _END:
        return False
    try:
        return bool(_parse(path)[0])
    except KinebeatError:
        return False


def lacks_signals(path: Path) -> bool:
    """Whether this is an annotation file with no header, or with none of its signal files, beside it."""
    if not is_annotation_file(path):
        return False
    beside = header_beside(path)
    return not beside or not any((path.parent / name).exists() for name in read_header(beside).file_names)


def read(path: Path) -> LabelFile:
    samples, labels, _ = _parse(path)
    if not samples:
        raise KinebeatError(f"{path.name}: the file holds no beat annotations.")
    time_s = np.array(samples) / (_stated_fs(path) or _header_fs(path))
    if time_s.min() < 0 or time_s.max() > MAX_DURATION_S:
        raise KinebeatError(f"{path.name}: its beats lie outside the time that a recording can span.")
    time_s, rows = np.unique(time_s, return_index=True)
    return LabelFile(BeatLabels(time_s, np.array(labels)[rows]))


def noise_s(path: Path) -> Floats:
    """When the annotator marked noise or an artifact."""
    return np.sort(_parse(path)[2]) / (_stated_fs(path) or _header_fs(path))


def _parse(path: Path) -> tuple[list[int], list[int], list[int]]:
    """Each word holds a code in its top six bits, and in the rest the samples since the last annotation."""
    data = path.read_bytes()
    words = iter(memoryview(np.frombuffer(data, "<u2", len(data) // 2).astype(np.uint16).data))
    samples, labels, noise = [], [], []
    sample = 0
    for word in words:
        if not word:
            break
        code, value = word >> 10, word & 1023
        if code == _SKIP:
            jump = next(words, 0) << 16 | next(words, 0)
            sample += jump - (jump >> 31 << 32)
        elif code == _AUX:
            for _ in range(((value & 255) + 1) // 2):
                next(words, 0)
        elif code < _SKIP:
            sample += value
            if code in _CLASS_OF_CODE:
                samples.append(sample)
                labels.append(_CLASS_OF_CODE[code].value)
            elif code in _NOISE_CODES:
                noise.append(sample)
    else:
        raise KinebeatError(f"{path.name}: the annotation file is cut short.")
    if any(words):
        raise KinebeatError(f"{path.name}: this is not a WFDB annotation file.")
    return samples, labels, noise


def _stated_fs(path: Path) -> float | None:
    stated = _RESOLUTION.search(read_bytes(path, 0, 4096))
    return float(stated[1]) if stated else None


def _header_fs(path: Path) -> float:
    if beside := header_beside(path):
        return read_header(beside).frame_fs
    raise KinebeatError(
        f"{path.name}: it does not state its sampling rate, and its header {path.stem}.hea is missing."
    )
