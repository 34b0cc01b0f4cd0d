"""Labels in delimited text, read by what the columns mean."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from kinebeat.formats.labels import boris
from kinebeat.formats.labels.label_columns import TIMES, BadRowError, Columns, find_table, keyword
from kinebeat.formats.labels.label_text import from_line, gathered, named, names_a_change
from kinebeat.formats.labels.rhythm_names import is_normal, is_rhythm, rhythm_mark
from kinebeat.formats.labels.row_times import RowTimes
from kinebeat.formats.labels.table_meaning import (
    BY_ROW,
    NO_BEAT_SYMBOLS,
    beat_named,
    holds_beats,
    label_column,
    refuse_if_no_labels,
)
from kinebeat.formats.signals.text.numbers import is_missing
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import How, LabelFile, Mark, Status, TableReading

_STATUSES = {"": Status.CONFIRMED} | {status.name.lower(): status for status in Status}
_NOTES = re.compile("note|comments?|remarks?")
_TRANSITION_KINDS = {text.casefold(): kind for kind in TransitionKind for text in (kind.name, kind.title)}
_LONGEST_BEAT_S = 0.5
_NO_WORDS = "(no text)"


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]
    time_s: float
    start_s: float
    end_s: float
    status: Status
    text: str


def read(path: Path, asked: TableReading, start: datetime | None, duration_s: float) -> LabelFile:
    """All of a file's labels, or an error that names the first bad line."""
    above, columns, lines = find_table(path, asked.time_column)
    if columns.index.keys() >= boris.COLUMNS and asked == TableReading():
        return boris.read(above, columns, lines)
    column, kind = label_column(columns, lines, asked.label_column)
    times, rows = RowTimes(columns, start, duration_s), []
    times.settle(lines, asked.times)
    for line, cells in lines:
        with columns.row(line, cells):
            rows.append(
                _Row(line, cells, *times.times_s(cells), _status(columns, cells), columns.text(cells, column))
            )
    kind, said = asked.kind or _kind(columns, column, kind, rows), sorted(times.doubts)
    if kind in ("activities", "episodes") and not {"end", "duration"} & columns.index.keys():
        rows = _until_the_next(rows, duration_s)
        said.append("its rows have no ends, so each lasts until the next.")
    notes = [name for name in columns.index if _NOTES.fullmatch(name) and name != column]
    marks, beats = list[Mark](), dict[float, BeatClass]()
    rhythms = kind == BY_ROW and any(is_rhythm(row.text) for row in rows)
    for row in rows:
        with columns.row(row.line, row.cells):
            if kind == "beats":
                _add_beat(beats, row, bool(column))
            elif not (rhythms and is_normal(row.text)) and (mark := _mark(kind, columns, column, row)):
                texts = [mark.text, *(columns.text(row.cells, name) for name in notes)]
                marks.append(replace(mark, status=row.status, text="; ".join(filter(None, texts))))
    if kind == "transitions" and column != "kind":
        said += _unknown_kinds({columns.text(row.cells, "kind") for row in rows})
    used = {*TIMES, column, "status", "date", "day", *(notes if marks else ())}
    used |= {"from", "to", "kind"} if kind == "transitions" else set()
    taken = {columns.index[name] for name in used & columns.index.keys()}
    titles = (
        columns.header[columns.index[n]] if n in columns.index else "" for n in ("time", "start", column)
    )
    time_title, start_title, label_title = titles
    return gathered(
        beats.items(),
        marks,
        [(row.start_s, row.end_s) for row in rows if row.status == Status.UNREVIEWED],
        warnings=tuple(f"{path.name}: {text}" for text in (*said, *columns.warnings)),
        covers=("af",) if rhythms or (kind == "episodes" and column != "episode") else (),
        reading=TableReading(kind, times.form, time_title or start_title, label_title if column else ""),
        unused_columns=tuple(cell for i, cell in enumerate(columns.header) if cell and i not in taken),
    )


def _kind(columns: Columns, column: str, by_name: str, rows: list[_Row]) -> str:
    start_s, end_s = np.reshape([(row.start_s, row.end_s) for row in rows], (-1, 2)).T
    texts, is_brief = [row.text for row in rows], bool(np.all(end_s - start_s <= _LONGEST_BEAT_S))
    if by_name == BY_ROW and is_brief and "rank" not in columns.index and holds_beats(texts):
        return "beats"
    if by_name == "notes" and {"time", "start", "end"} <= columns.index.keys():
        return "transitions"
    if by_name == BY_ROW and column != "kind" and texts and not any(texts):
        raise KinebeatError(
            f"{columns.path.name}: its column '{columns.header[columns.index[column]]}' is empty, so nothing "
            "says what its rows are. Say so with --as, or name another column with --label-column."
        )
    if by_name == BY_ROW and all(keyword(text) in _TRANSITION_KINDS or not text for text in texts):
        by_name = "transitions"
    has_sides = bool({"from", "to"} & columns.index.keys())
    if (by_name == "transitions" and not has_sides) or (by_name == BY_ROW and is_brief):
        refuse_if_no_labels(columns, start_s, end_s, is_bare=not column)
    return by_name


def _unknown_kinds(texts: set[str]) -> list[str]:
    unknown = [f"'{text[:30]}'" for text in sorted(texts) if text and keyword(text) not in _TRANSITION_KINDS]
    known = ", ".join(kind.key for kind in TransitionKind if kind)
    return [f"its kinds {', '.join(unknown[:5])} are left out. The known ones are {known}."] * bool(unknown)


def _status(columns: Columns, cells: list[str]) -> Status:
    stated = columns.text(cells, "status")
    if (status := _STATUSES.get(keyword(stated))) is None:
        raise BadRowError(f"the status '{stated[:40]}' is not confirmed, rejected or unreviewed")
    return status


def _until_the_next(rows: list[_Row], duration_s: float) -> list[_Row]:
    changes = [next(same) for _, same in groupby(sorted(rows, key=lambda r: r.start_s), key=lambda r: r.text)]
    spans = pairwise([*(row.start_s for row in changes), duration_s])
    return [replace(row, end_s=end_s) for row, (_, end_s) in zip(changes, spans, strict=True) if row.text]


def _mark(kind: str, columns: Columns, column: str, row: _Row) -> Mark | None:
    span_s, text = (row.start_s, row.end_s), row.text
    if kind == "transitions":
        return _transition(columns, row)
    if kind == "notes":
        # In a diary, a time with no words is a press of the event button.
        return named("note", text or _NO_WORDS, *span_s)
    if is_missing(text):
        raise BadRowError(f"it names no {column or 'label'}")
    if kind == "episodes":
        return named("episode", text, *span_s) if column == "episode" else rhythm_mark(text, *span_s)
    if kind == "activities":
        return named("activity", text, *span_s)
    if mark := from_line(text, *span_s):
        return mark
    if names_a_change(text):
        return _transition(columns, row)
    if row.end_s == row.start_s:
        return named("note", text, *span_s)
    return rhythm_mark(text, *span_s) if is_rhythm(text) else named("activity", text, *span_s)


def _transition(columns: Columns, row: _Row) -> Mark:
    """Its text gives its kind, or the activities on either side, or else is its note."""
    kind = _TRANSITION_KINDS.get(keyword(row.text))
    told = named("transition", row.text if kind is None else "", row.start_s, row.end_s)
    name = (kind or TransitionKind.named(keyword(columns.text(row.cells, "kind")))).key
    before, after = (
        columns.text(row.cells, "from") or told.before,
        columns.text(row.cells, "to") or told.after,
    )
    return replace(told, time_s=row.time_s, name=name, before=before, after=after, how=How.IMPORT)


def _add_beat(beats: dict[float, BeatClass], row: _Row, has_classes: bool) -> None:
    if row.text in NO_BEAT_SYMBOLS:
        return
    label = beat_named(row.text) if has_classes else BeatClass.Q
    if label is None:
        raise BadRowError(
            f"the label '{row.text[:40]}' is none of {', '.join(BeatClass.__members__)}, and no WFDB symbol. "
            "If these are no beats, say what they are with --as"
        )
    if beats.setdefault(row.time_s, label) != label:
        raise BadRowError(f"the beat at {row.time_s:g} s already has the label {beats[row.time_s].name}")
