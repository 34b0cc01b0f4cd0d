"""A study's tables as the labels that annotation formats hold."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kinebeat.formats.labels.label_text import named
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import BeatLabels, LabelFile, Mark, MarkKind, Status
from kinebeat.study.exchange.export_tables import Columns, Selection
from kinebeat.study.study import Study

_KINDS: dict[str, MarkKind] = {"activity-spans": "activity", "episodes": "episode", "notes": "note"}


def label_file(study: Study, selections: list[Selection]) -> LabelFile:
    """The rows of these tables, with the study's start and its videos."""
    view, beats, marks = selections[0].view, BeatLabels(), list[Mark]()
    for selection in selections:
        table = selection.table()
        if selection.what == "beats":
            names, rows = np.unique(table["label"], return_inverse=True)
            status = np.where(table["status"] == "unreviewed", Status.UNREVIEWED, Status.CONFIRMED)
            beats = BeatLabels(table["time_s"], np.array([BeatClass[name] for name in names])[rows], status)
        else:
            marks += _marks(selection.what, table)
    folder = study.path.parent
    videos = {
        str(source.locate(folder) or Path(folder, source.files[0].path)): view.clock(name).to_stream(0.0)
        for source in study.sources
        if source.role == "video"
        for name in source.streams
    }
    return LabelFile(beats, tuple(marks), view.start, videos)


def _marks(what: str, table: Columns) -> list[Mark]:
    marks = []
    for values in zip(*(column.tolist() for column in table.values()), strict=True):
        row = dict(zip(table, values, strict=True))
        span_s = [row[name if name in row else "time_s"] for name in ("start_s", "end_s")]
        if kind := _KINDS.get(what):
            mark = named(kind, row[kind], *span_s)
        else:
            mark = Mark("transition", row["time_s"], span_s[0], span_s[1], row["kind"])
            mark = replace(mark, before=row["from"], after=row["to"], text=row["note"])
        marks.append(replace(mark, status=Status[row.get("status", "confirmed").upper()]))
    return marks
