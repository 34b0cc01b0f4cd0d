"""Transitions and beats in delimited text."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinebeat.formats.limits import DAY_S, MAX_DURATION_S
from kinebeat.formats.text.clock_text import has_date, parse_clock
from kinebeat.formats.text.headings import bare_unit, split_heading, to_seconds
from kinebeat.formats.text.numbers import decimal_mark, is_missing, parse_number
from kinebeat.formats.text.table import is_comment, is_value, read_numbered_rows
from kinebeat.formats.wfdb.annotations import CLASS_OF_SYMBOL
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import BeatLabels, How, LabelFile, Mark, Status

_TIMES = ("time", "start", "end")
_TEXTS = ("from", "to", "status", "note", "label")
_SYNONYMS = {"start time": "start", "end time": "end", "stop": "end", "notes": "note", "symbol": "label"}
_OTHER_WFDB_SYMBOLS = frozenset("[!]()tu`'^|~+sT*D=\"@")
_STATUSES = {
    "": Status.CONFIRMED,
    "unreviewed": Status.CONFIRMED,
    "confirmed": Status.CONFIRMED,
    "rejected": Status.REJECTED,
}
_SAMPLED_ROWS = 2000


class _BadRowError(Exception):
    """The cause alone; `read` adds the file and the line."""


@dataclass(frozen=True)
class _Columns:
    index: dict[str, int]
    unit_s: dict[str, float]
    width: int
    decimal: str | None

    def text(self, cells: list[str], name: str) -> str:
        """A cell, less the apostrophe that keeps a spreadsheet from running it."""
        index = self.index.get(name, len(cells))
        cell = cells[index] if index < len(cells) else ""
        return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell

    def time_s(self, cells: list[str], name: str) -> float | None:
        cell = self.text(cells, name)
        digits, _, unit = cell.rpartition(" ")
        unit_s = to_seconds(unit)
        number = parse_number(digits if unit_s else cell, self.decimal)
        if number is None and is_missing(cell):
            return None
        time_s = float(parse_clock([cell])[0]) if number is None else number * (unit_s or self.unit_s[name])
        if not 0 <= time_s <= MAX_DURATION_S or (number is None and has_date(cell)):
            raise _BadRowError(
                f"'{cell[:40]}' in {name}_s is not a time from the recording's start, "
                f"between 0 and {MAX_DURATION_S // DAY_S} days"
            )
        return time_s


def read(path: Path) -> LabelFile:
    """All of a file's labels, or an error that names the first bad line."""
    columns, rows = _table(path)
    holds_beats = "label" in columns.index and not columns.index.keys() & {"start", "end", "from", "to"}
    marks, beats = [], dict[float, BeatClass]()
    for line, cells in rows:
        try:
            if any(cells[columns.width :]):
                raise _BadRowError("it has more cells than the header")
            if holds_beats:
                _add_beat(beats, columns, cells)
            else:
                marks.append(_transition(columns, cells))
        except _BadRowError as error:
            raise KinebeatError(f"{path.name}, line {line}: {error}.") from None
    time_s = sorted(beats)
    labels = BeatLabels(np.array(time_s), np.array([beats[time] for time in time_s], np.uint8))
    return LabelFile(labels, tuple(sorted(marks, key=lambda mark: mark.time_s)))


def _table(path: Path) -> tuple[_Columns, list[tuple[int, list[str]]]]:
    rows = read_numbered_rows(path)
    for position, (_, header) in enumerate(rows):
        index, unit_s = _known_columns(header)
        below = [row for row in rows[position + 1 :] if not is_comment(row[1][0])] if index else []
        is_setting = any(map(is_value, header))
        if is_setting or not ("time" in index or {"start", "end"} <= index.keys()):
            continue
        units = below[0][1] if below else []
        stated = {
            name: to_seconds(bare_unit(units[index[name]])) for name in unit_s if index[name] < len(units)
        }
        if any(stated.values()):
            unit_s, below = {name: stated.get(name) or unit_s[name] for name in unit_s}, below[1:]
        sample = [cells for _, cells in below[:: len(below) // _SAMPLED_ROWS + 1]]
        decimal = decimal_mark(
            [row[index[name]] for row in sample if index[name] < len(row)] for name in unit_s
        )
        return _Columns(index, unit_s, len(header), decimal), below
    raise KinebeatError(f"{path.name}: a label file needs a column time_s, or the columns start_s and end_s.")


def _known_columns(header: list[str]) -> tuple[dict[str, int], dict[str, float]]:
    """Where each known column is, and the unit of those that hold times."""
    index: dict[str, int] = {}
    unit_s: dict[str, float] = {}
    for position, cell in enumerate(header):
        name, unit = split_heading(_keyword(cell).lstrip("#/% "))
        name = re.sub(r"[\s_-]+", " ", name)
        name = _SYNONYMS.get(name, name)
        if name in _TIMES + _TEXTS and name not in index:
            index[name] = position
            if name in _TIMES:
                unit_s[name] = to_seconds(unit) or 1.0
    return index, unit_s


def _keyword(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold().strip(". ")


def _transition(columns: _Columns, cells: list[str]) -> Mark:
    time_s, start_s, end_s = (columns.time_s(cells, name) for name in _TIMES)
    if time_s is None:
        if start_s is None or end_s is None:
            raise _BadRowError("it needs time_s, or both start_s and end_s")
        time_s = (start_s + end_s) / 2
    start_s, end_s = (time_s if edge_s is None else edge_s for edge_s in (start_s, end_s))
    if end_s < start_s:
        raise _BadRowError(f"it ends at {end_s:g} s, before its start at {start_s:g} s")
    status = columns.text(cells, "status")
    if _keyword(status) not in _STATUSES:
        raise _BadRowError(f"the status '{status[:40]}' is not confirmed, rejected or unreviewed")
    return Mark(
        "transition",
        time_s,
        start_s,
        end_s,
        status=_STATUSES[_keyword(status)],
        before=columns.text(cells, "from"),
        after=columns.text(cells, "to"),
        text=columns.text(cells, "note"),
        how=How.IMPORT,
    )


def _add_beat(beats: dict[float, BeatClass], columns: _Columns, cells: list[str]) -> None:
    time_s, symbol = columns.time_s(cells, "time"), columns.text(cells, "label")
    if time_s is None:
        raise _BadRowError("it has no time_s")
    label = CLASS_OF_SYMBOL.get(symbol)
    if label is None:
        if symbol in _OTHER_WFDB_SYMBOLS:
            return
        name = _keyword(symbol).upper()
        label = BeatClass.__members__.get(name, CLASS_OF_SYMBOL.get(name))
    if label is None:
        known = ", ".join(BeatClass.__members__)
        raise _BadRowError(f"the label '{symbol[:40]}' is none of {known}, and no WFDB symbol")
    if beats.setdefault(time_s, label) != label:
        raise _BadRowError(f"the beat at {time_s:g} s already has the label {beats[time_s].name}")
