"""An annotation file with no signals beside it, as a recording."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kinebeat.formats.labels import wfdb
from kinebeat.formats.signals.wfdb.header import header_beside, read_header
from kinebeat.model.beats import Beats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import Status
from kinebeat.model.progress import Progress
from kinebeat.model.recording import ReadOptions, Recording
from kinebeat.model.spans import Spans


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    labels, header = wfdb.read(path), header_beside(path)
    if not len(labels.beats):
        raise KinebeatError(f"{path.name}: the file holds no beat annotations.")
    start = read_header(header).start if header else None
    beats = Beats(labels.beats.time_s, labels.beats.label)
    found = Recording((), (path,), start, beats=beats, noise_s=tuple(wfdb.noise_s(path).tolist()))
    spans = [(m.start_s, m.end_s) for m in labels.marks if m.name == "vt_vf" and m.status != Status.REJECTED]
    flutter = Spans(*np.reshape(spans, (-1, 2)).T.clip(max=found.duration_s)).merged()
    return replace(found, flutter=flutter.take(flutter.end_s > flutter.start_s))
