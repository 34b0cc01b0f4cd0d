"""Labels from EDF+ annotations: those of a recording, or a file of annotations alone."""

from datetime import timedelta
from pathlib import Path

from kinebeat.formats.labels.label_text import UNREVIEWED_BEATS, coded_state, from_line, gathered, named
from kinebeat.formats.labels.wfdb import beat_class
from kinebeat.formats.signals.edf.header import read_header
from kinebeat.formats.signals.edf.timeline import read_timeline
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile
from kinebeat.model.progress import silent

_LONGEST_BEAT_S = 0.5


def read(path: Path) -> LabelFile:
    """Another program's annotation is an activity if it lasts, and otherwise a note."""
    header = read_header(path)
    records = (path.stat().st_size - header.size_bytes) // max(header.width * header.coding.group_bytes, 1)
    if records < max(header.stated_records, 1):
        raise KinebeatError(f"{path.name}: the file is cut short.")
    timeline = read_timeline(path, header, records, silent)
    beats, marks, unreviewed = [], [], []
    for found in timeline.annotations:
        span_s, label = (found.time_s, found.time_s + found.duration_s), beat_class(found.text)
        if found.text == UNREVIEWED_BEATS:
            unreviewed.append(span_s)
        elif label is not None and found.duration_s <= _LONGEST_BEAT_S:
            beats.append((found.time_s, label))
        elif found.duration_s:
            marks.append(coded_state(found.text, *span_s))
        else:
            marks.append(from_line(found.text, *span_s) or named("note", found.text, *span_s))
    has_signals = not all(signal.holds_annotations for signal in header.signals)
    if has_signals and not beats and all(mark.kind == "note" for mark in marks):
        raise KinebeatError(f"{path.name}: it is a recording, and holds no labels beyond its event marks.")
    return gathered(
        beats, marks, unreviewed, start=header.start and header.start + timedelta(seconds=timeline.delay_s)
    )
