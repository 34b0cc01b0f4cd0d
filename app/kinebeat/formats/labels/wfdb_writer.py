"""Labels as a WFDB annotation file. Any label but a beat's is a comment annotation."""

import struct
from pathlib import Path

from kinebeat.formats.labels.label_text import as_line
from kinebeat.formats.labels.wfdb import (
    ARTIFACT,
    AUX,
    CODE_OF_CLASS,
    COMMENT,
    END,
    NOT_A_BEAT,
    SKIP,
    UNREVIEWED,
)
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, Status

_MAX_STEP = 1023
_MAX_SKIP = 2**31 - 1
_MAX_TEXT_BYTES = 255


def write(labels: LabelFile, path: Path, fs: float) -> None:
    """The file states its rate, so it needs no header."""
    columns = (labels.beats.time_s, labels.beats.label, labels.beats.status)
    rows = [
        (max(round(time_s * fs), 0), CODE_OF_CLASS.get(label, ARTIFACT), _remark(label, status))
        for time_s, label, status in zip(*(column.tolist() for column in columns), strict=True)
    ]
    for mark in labels.marks:
        sample = max(round(mark.time_s * fs), 1)  # A comment at sample 0 is taken for a definition.
        text = as_line(mark, sample / fs, sample / fs).encode()
        if len(text) > _MAX_TEXT_BYTES:
            raise KinebeatError(
                f"The {mark.kind} at {mark.time_s:.1f} s has more text than the {_MAX_TEXT_BYTES} bytes "
                "of a WFDB annotation. Choose another format."
            )
        rows.append((sample, COMMENT, text))
    data, last = bytearray(), 0
    for sample, code, text in [(0, COMMENT, b"## time resolution: %.12g" % fs), *sorted(rows)]:
        while sample - last > _MAX_STEP:
            jump = min(sample - last, _MAX_SKIP)
            data += struct.pack("<3H", SKIP << 10, jump >> 16, jump & 0xFFFF)
            last += jump
        data += struct.pack("<H", code << 10 | sample - last)
        if text:
            data += struct.pack("<H", AUX << 10 | len(text)) + text + bytes(len(text) % 2)
        last = sample
    path.write_bytes(data + END)


def _remark(label: int, status: int) -> bytes:
    return UNREVIEWED if status == Status.UNREVIEWED else NOT_A_BEAT * (label == BeatClass.X)
