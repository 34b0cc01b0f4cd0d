"""Beats from an ISHNE annotation file, as the Telemetric and Holter ECG Warehouse defines it."""

from pathlib import Path

import numpy as np

from kinebeat.formats.labels.label_text import gathered
from kinebeat.formats.signals.ishne.header import read_header
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile

_CLASSES = {
    b"N": BeatClass.N,
    b"B": BeatClass.N,
    b"S": BeatClass.AES,
    b"V": BeatClass.VES,
    b"F": BeatClass.F,
    b"P": BeatClass.P,
    b"U": BeatClass.Q,
    b"X": BeatClass.X,
}
_NO_BEATS = (b"!", b"C")
"""Time that passes with no beat, and a calibration pulse."""
_ENTRY = np.dtype([("label", "S1"), ("detail", "S1"), ("samples", "<u2")])
_MAX_BYTES = 2**26


def read(path: Path) -> LabelFile:
    """After the header comes the first position, and then entries that each count on from the last."""
    header = read_header(path)
    if path.stat().st_size > _MAX_BYTES:
        raise KinebeatError(f"{path.name}: it is larger than the limit of {_MAX_BYTES >> 20} MB.")
    data = path.read_bytes()[header.data_offset_bytes :]
    if not data or len(data) % _ENTRY.itemsize:
        raise KinebeatError(f"{path.name}: the annotation file is cut short.")
    entries = np.frombuffer(data, _ENTRY, offset=4)
    time_s = (int.from_bytes(data[:4], "little") + np.cumsum(entries["samples"], dtype=np.int64)) / header.fs
    labels = entries["label"].tolist()
    if odd := set(labels) - {*_CLASSES, *_NO_BEATS}:
        raise KinebeatError(f"{path.name}: {min(odd).decode('latin-1')!r} is not an ISHNE beat label.")
    pairs = zip(time_s.tolist(), labels, strict=True)
    return gathered(((at_s, _CLASSES[label]) for at_s, label in pairs if label in _CLASSES), ())
