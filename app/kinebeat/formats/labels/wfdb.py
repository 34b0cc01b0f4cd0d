"""Labels from a WFDB annotation file, after the manual page annot(5)."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from kinebeat.formats.files import head, is_binary, read_bytes
from kinebeat.formats.labels.label_text import from_line, gathered, named
from kinebeat.formats.limits import MAX_DURATION_S
from kinebeat.formats.signals.wfdb.header import header_beside, read_header
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, Mark

_BEATS = {
    BeatClass.N: {"N": 1, "L": 2, "R": 3, "j": 11, "B": 25, "e": 34, "n": 35},
    BeatClass.AES: {"A": 8, "a": 4, "J": 7, "S": 9},
    BeatClass.VES: {"V": 5, "E": 10, "r": 41},
    BeatClass.F: {"F": 6},
    BeatClass.P: {"/": 12, "f": 38},
    BeatClass.Q: {"Q": 13, "?": 30},
}
"""The symbols of each class, with the codes that stand for them in a file. The first is written."""
CLASS_OF_SYMBOL = {symbol: label for label, symbols in _BEATS.items() for symbol in symbols}
_CLASS_OF_CODE = {code: label for label, symbols in _BEATS.items() for code in symbols.values()}
CODE_OF_CLASS = {label.value: next(iter(symbols.values())) for label, symbols in _BEATS.items()}
_QUALITY, ARTIFACT, COMMENT, _RHYTHM, SKIP, AUX = 14, 16, 22, 28, 59, 63
NOT_A_BEAT = b"not a beat"
"""The text that sets a detection labelled X apart from any other artifact."""
END = b"\0\0"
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
    if head(path).startswith(_GZIP) or size_bytes % 2 or read_bytes(path, size_bytes - 2, 2) != END:
        return False
    try:
        return any(code in _CLASS_OF_CODE for code in _parse(path)[1])
    except KinebeatError:
        return False


def lacks_signals(path: Path) -> bool:
    """Whether this is an annotation file with no header, or with none of its signal files, beside it."""
    if not is_annotation_file(path):
        return False
    beside = header_beside(path)
    return not beside or not any((path.parent / name).exists() for name in read_header(beside).file_names)


def beat_class(text: str) -> BeatClass | None:
    """The class that a WFDB symbol, or one of our own names, stands for."""
    return CLASS_OF_SYMBOL.get(text, BeatClass.__members__.get(text))


def read(path: Path) -> LabelFile:
    """The beats, the atrial fibrillation among the rhythms, and the comments that Kinebeat wrote."""
    samples, codes, texts = _parse(path)
    beats = {row: _CLASS_OF_CODE[code] for row, code in enumerate(codes) if code in _CLASS_OF_CODE}
    beats |= {row: BeatClass.X for row, text in texts.items() if text == NOT_A_BEAT}
    time_s = (np.array(samples) / (_stated_fs(path) or _header_fs(path))).tolist()
    if not all(0 <= time_s[row] <= MAX_DURATION_S for row in beats):
        raise KinebeatError(f"{path.name}: its beats lie outside the time that a recording can span.")
    remarks = [(time_s[row], codes[row], text.decode(errors="replace")) for row, text in texts.items()]
    marks = list(_marks(remarks))
    if not beats and not marks:
        raise KinebeatError(f"{path.name}: the file holds no beat annotations.")
    return gathered(((time_s[row], label) for row, label in beats.items()), marks)


def noise_s(path: Path) -> Floats:
    """When the annotator marked a change in signal quality, or an artifact."""
    samples, codes, _ = _parse(path)
    noisy = np.array(samples)[np.isin(codes, (_QUALITY, ARTIFACT))]
    return np.sort(noisy) / (_stated_fs(path) or _header_fs(path))


def _marks(remarks: list[tuple[float, int, str]]) -> Iterator[Mark]:
    """A rhythm lasts until the next one, and the last to the recording's end."""
    fibrillating_since_s = None
    for time_s, code, text in [*remarks, (math.inf, _RHYTHM, "")]:
        if code == COMMENT and (mark := from_line(text, time_s, time_s)):
            yield mark
        elif code == _RHYTHM and text == "(AFIB":
            fibrillating_since_s = time_s if fibrillating_since_s is None else fibrillating_since_s
        elif code == _RHYTHM and fibrillating_since_s is not None:
            yield named("episode", "af", fibrillating_since_s, time_s)
            fibrillating_since_s = None


def _parse(path: Path) -> tuple[list[int], list[int], dict[int, bytes]]:
    """Each annotation's sample and code, and the texts by row.

    A word holds a code in its top six bits, and in the rest the samples since the last annotation.
    """
    data = path.read_bytes()
    words = iter(memoryview(np.frombuffer(data, "<u2", len(data) // 2).astype(np.uint16).data))
    samples, codes, texts = list[int](), [], {}
    sample = 0
    for word in words:
        if not word:
            break
        code, value = word >> 10, word & 1023
        if code == SKIP:
            jump = next(words, 0) << 16 | next(words, 0)
            sample += jump - (jump >> 31 << 32)
        elif code == AUX:
            text = b"".join(next(words, 0).to_bytes(2, "little") for _ in range(((value & 255) + 1) // 2))
            if samples:
                texts[len(samples) - 1] = text[: value & 255].partition(b"\0")[0]
        elif code < SKIP:
            sample += value
            samples.append(sample)
            codes.append(code)
    else:
        raise KinebeatError(f"{path.name}: the annotation file is cut short.")
    if any(words):
        raise KinebeatError(f"{path.name}: this is not a WFDB annotation file.")
    return samples, codes, texts


def _stated_fs(path: Path) -> float | None:
    stated = _RESOLUTION.search(read_bytes(path, 0, 4096))
    return float(stated[1]) if stated else None


def _header_fs(path: Path) -> float:
    if beside := header_beside(path):
        return read_header(beside).frame_fs
    raise KinebeatError(
        f"{path.name}: it does not state its sampling rate, and its header {path.stem}.hea is missing."
    )
