"""An annotation file with no signals beside it, as a recording."""

from pathlib import Path

from kinebeat.formats.labels import wfdb
from kinebeat.formats.signals.wfdb.header import header_beside, read_header
from kinebeat.model.beats import Beats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import ReadOptions, Recording


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    labels, header = wfdb.read(path).beats, header_beside(path)
    if not len(labels):
        raise KinebeatError(f"{path.name}: the file holds no beat annotations.")
    start = read_header(header).start if header else None
    beats = Beats(labels.time_s, labels.label)
    return Recording((), (path,), start, beats=beats, noise_s=tuple(wfdb.noise_s(path).tolist()))
