"""Labels as EDF+ annotations: those of a recording, or a file of annotations alone."""

from datetime import timedelta
from pathlib import Path

from kinebeat.formats.labels.label_text import as_line, coded_state, from_line, gathered, named
from kinebeat.formats.labels.wfdb import beat_class
from kinebeat.formats.signals.edf.header import read_header
from kinebeat.formats.signals.edf.timeline import read_timeline
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile
from kinebeat.model.progress import silent

_LONGEST_BEAT_S = 0.5
_YEARS = range(1985, 2085)
"""Those that the header can state."""


def read(path: Path) -> LabelFile:
    """Another program's annotation is an activity if it lasts, and otherwise a note."""
    header = read_header(path)
    records = (path.stat().st_size - header.size_bytes) // max(header.width * header.coding.group_bytes, 1)
    if records < max(header.stated_records, 1):
        raise KinebeatError(f"{path.name}: the file is cut short.")
    timeline = read_timeline(path, header, records, silent)
    beats, marks = [], []
    for found in timeline.annotations:
        span_s, label = (found.time_s, found.time_s + found.duration_s), beat_class(found.text)
        if label is not None and found.duration_s <= _LONGEST_BEAT_S:
            beats.append((found.time_s, label))
        elif found.duration_s:
            marks.append(coded_state(found.text, *span_s))
        else:
            marks.append(from_line(found.text, *span_s) or named("note", found.text, *span_s))
    has_signals = not all(signal.holds_annotations for signal in header.signals)
    if has_signals and not beats and all(mark.kind == "note" for mark in marks):
        raise KinebeatError(f"{path.name}: it is a recording, and holds no labels beyond its event marks.")
    return gathered(beats, marks, start=header.start and header.start + timedelta(seconds=timeline.delay_s))


def write(labels: LabelFile, path: Path) -> None:
    import edfio

    beats = zip(labels.beats.time_s.round(6).tolist(), labels.beats.label.tolist(), strict=True)
    annotations = [edfio.EdfAnnotation(time_s, None, BeatClass(label).name) for time_s, label in beats]
    for mark in labels.marks:
        line, duration_s = as_line(mark, mark.start_s, mark.end_s), round(mark.end_s - mark.start_s, 6)
        annotations.append(edfio.EdfAnnotation(round(mark.start_s, 6), duration_s, line))
    start = labels.start
    edfio.Edf(
        [],
        recording=edfio.Recording(startdate=start.date() if start and start.year in _YEARS else None),
        starttime=start.time() if start else None,
        annotations=iter(annotations),  # edfio refuses an empty list
    ).write(path)
