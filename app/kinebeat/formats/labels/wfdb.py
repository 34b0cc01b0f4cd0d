"""Labels from a WFDB annotation file, after the manual page annot(5)."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from kinebeat.formats.files import head, is_binary, read_bytes
from kinebeat.formats.labels.label_text import from_line, gathered, named
from kinebeat.formats.labels.rhythm_names import rhythm_mark
from kinebeat.formats.limits import MAX_DURATION_S
from kinebeat.formats.signals.wfdb.header import header_beside, read_header
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, Mark
from kinebeat.model.spans import Spans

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
UNREVIEWED = b"unreviewed"
"""The text on a beat that nobody has decided."""
_FLUTTER = _FLUTTER_BEGINS, _FLUTTER_ENDS = 32, 33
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
    """The beats, the rhythms, ventricular flutter, and the comments that Kinebeat wrote."""
    samples, codes, texts = _parse(path)
    beats = {row: _CLASS_OF_CODE[code] for row, code in enumerate(codes) if code in _CLASS_OF_CODE}
    beats |= {row: BeatClass.X for row, text in texts.items() if text == NOT_A_BEAT}
    time_s = (np.array(samples) / (_stated_fs(path) or _header_fs(path))).tolist()
    if not all(0 <= time_s[row] <= MAX_DURATION_S for row in beats):
        raise KinebeatError(f"{path.name}: its beats lie outside the time that a recording can span.")
    remarks = [(time_s[row], codes[row], text.decode(errors="replace")) for row, text in texts.items()]
    marks = [
        mark for at_s, code, text in remarks if code == COMMENT and (mark := from_line(text, at_s, at_s))
    ]
    rhythms = [(at_s, text) for at_s, code, text in remarks if code == _RHYTHM and text.startswith("(")]
    edges = [(at_s, code) for at_s, code in zip(time_s, codes, strict=True) if code in _FLUTTER]
    marks += _episodes(rhythms, edges, np.sort([time_s[row] for row in beats]))
    if not beats and not marks and not rhythms:
        raise KinebeatError(f"{path.name}: the file holds no beat annotations.")
    return gathered(
        ((time_s[row], label) for row, label in beats.items()),
        marks,
        [(time_s[row], time_s[row]) for row, text in texts.items() if text == UNREVIEWED],
        covers=("af", "vt_vf") if rhythms else (),
    )


def noise_s(path: Path) -> Floats:
    """When the annotator marked a change in signal quality, or an artifact."""
    samples, codes, _ = _parse(path)
    noisy = np.array(samples)[np.isin(codes, (_QUALITY, ARTIFACT))]
    return np.sort(noisy) / (_stated_fs(path) or _header_fs(path))


def _episodes(
    rhythms: list[tuple[float, str]], edges: list[tuple[float, int]], beat_s: Floats
) -> Iterator[Mark]:
    """A rhythm lasts until the next one, and the last to the recording's end.

    Flutter is often given twice, as a rhythm and between brackets. The brackets then count, as they
    do for bxb.
    """
    flutter = [(a, b) for (a, code), (b, _) in pairwise([*edges, (math.inf, 0)]) if code == _FLUTTER_BEGINS]
    yield from (named("episode", "vt_vf", *span_s) for span_s in flutter)
    bracketed = Spans(*np.reshape(flutter, (-1, 2)).T)
    changes = [next(same) for _, same in groupby(rhythms, key=lambda rhythm: rhythm[1])]
    for (start_s, text), (end_s, _) in pairwise([*changes, (math.inf, "")]):
        mark = rhythm_mark(text, start_s, end_s)
        if not mark or (mark.name == "vt_vf" and bracketed.overlaps(np.r_[start_s], np.r_[end_s])[0]):
            continue
        inside_s = beat_s[slice(*np.searchsorted(beat_s, [start_s, end_s]))]
        if mark.name in ("nsvt", "sustained_vt", "idioventricular", "svt") and len(inside_s) > 1:
            # A run is measured from its first beat to its last.
            mark = rhythm_mark(text, float(inside_s[0]), float(inside_s[-1])) or mark
        elif mark.name in ("nsvt", "sustained_vt") and not len(beat_s):
            mark = replace(mark, name="vt_vf")
        yield mark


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
