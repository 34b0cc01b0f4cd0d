"""Finding the table in a label file, and reading its cells."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from kinebeat.formats.labels.wall_times import parse_wall_time
from kinebeat.formats.limits import DAY_S, MAX_DURATION_S
from kinebeat.formats.signals.text.clock_text import has_date, parse_clock
from kinebeat.formats.signals.text.code_pages import code_page_doubt
from kinebeat.formats.signals.text.headings import bare_unit, split_heading, to_seconds
from kinebeat.formats.signals.text.numbers import decimal_mark, is_missing, parse_number
from kinebeat.formats.signals.text.source import TextSource
from kinebeat.formats.signals.text.table import is_comment, is_value, read_numbered_rows
from kinebeat.model.errors import KinebeatError

TIMES = ("time", "start", "end", "duration")
_TIME_NAMES = {
    "time": "t|times?|time ?stamp|date ?time|clock|elapsed|(clock|elapsed|event|symptom|beat) time|when"
    "|time of day|sec(ond)?s?|latency|(r ?)?peaks?( times?)?|zeit|uhrzeit|heure|hora|время|時間|时间|czas",
    "start": "(start|begin|onset)( ?time)?|time (start|from)|t start|beginn",
    "end": "(end|stop|offset|finish)( ?time)?|time (end|to)|t end|until|ende",
    "duration": "duration|dur|length|dauer",
}
_SYNONYMS = {"notes": "note", "symbol": "label", "behaviour": "behavior", "datum": "date"}
_SAMPLED_ROWS = 2000
Rows = list[tuple[int, list[str]]]
"""Each row's line number and cells."""


class BadRowError(Exception):
    """The cause alone; `Columns.row` adds the file and the line."""


@dataclass(frozen=True)
class Columns:
    path: Path
    index: dict[str, int]
    unit_s: dict[str, float]
    header: list[str]
    decimal: str | None
    warnings: tuple[str, ...] = ()

    @contextmanager
    def row(self, line: int, cells: list[str]) -> Iterator[None]:
        try:
            if any(cells[len(self.header) :]):
                raise BadRowError("it has more cells than the header")
            yield
        except BadRowError as error:
            raise KinebeatError(f"{self.path.name}, line {line}: {error}.") from None

    def text(self, cells: list[str], name: str) -> str:
        """A cell, less the apostrophe that keeps a spreadsheet from running it."""
        index = self.index.get(name, len(cells))
        cell = cells[index] if index < len(cells) else ""
        return cell[1:] if cell[:1] == "'" and cell[1:].lstrip().startswith(tuple("=+-@")) else cell

    def time_s(self, cells: list[str], name: str) -> float | None:
        cell = self.text(cells, name)
        digits, _, unit = cell.rpartition(" ")
        unit_s = to_seconds(unit)
        number = parse_number(digits if unit_s else cell, self.decimal)
        if number is None and is_missing(cell):
            return None
        time_s = float(parse_clock([cell])[0]) if number is None else number * (unit_s or self.unit_s[name])
        if not 0 <= time_s <= MAX_DURATION_S or (number is None and has_date(cell)):
            raise BadRowError(
                f"'{cell[:40]}' in {name}_s is not a time from the recording's start, "
                f"between 0 and {MAX_DURATION_S // DAY_S} days"
            )
        return time_s

    def times_s(self, cells: list[str]) -> tuple[float, float, float]:
        """A row's time, start and end, each taken from the others where it is absent."""
        time_s, start_s, end_s = (self.time_s(cells, name) for name in TIMES[:3])
        if time_s is None:
            if start_s is None or end_s is None:
                raise BadRowError("it needs time_s, or both start_s and end_s")
            time_s = (start_s + end_s) / 2
        start_s, end_s = (time_s if edge_s is None else edge_s for edge_s in (start_s, end_s))
        if end_s < start_s:
            raise BadRowError(f"it ends at {end_s:g} s, before its start at {start_s:g} s")
        return time_s, start_s, end_s


def find_table(path: Path, time_column: str = "") -> tuple[Rows, Columns, Rows]:
    """The rows above the header, its columns, and the rows below it that are no comments."""
    rows = read_numbered_rows(path)
    for position, (_, header) in enumerate(rows):
        index, unit_s = _columns(header, time_column, rows[position + 1][1] if rows[position + 1 :] else [])
        if any(map(is_value, header)) or not {"time", "start"} & index.keys():
            continue
        # The name of a BORIS observation may well start with "#".
        has_names_first = index.get("observation id") == 0
        below = [
            (line, cells)
            for line, cells in rows[position + 1 :]
            if not is_comment(cells[0]) or (has_names_first and any(map(is_value, cells[1:])))
        ]
        units = below[0][1] if below else []
        stated = {
            name: to_seconds(bare_unit(units[index[name]])) for name in unit_s if index[name] < len(units)
        }
        if any(stated.values()) or all(map(is_missing, units)):
            unit_s, below = {name: stated.get(name) or unit_s[name] for name in unit_s}, below[1:]
        if below and keyword(below[-1][1][0]) == "total":
            below.pop()
        sample = [cells for _, cells in below[:: len(below) // _SAMPLED_ROWS + 1]]
        decimal = decimal_mark(
            [row[index[name]] for row in sample if index[name] < len(row)] for name in unit_s
        )
        return rows[:position], Columns(path, index, unit_s, header, decimal, _doubts(path)), below
    if time_column:
        raise KinebeatError(f"{path.name}: it has no column '{time_column}'.")
    raise KinebeatError(
        f"{path.name}: a label file needs a column time_s, or the columns start_s and end_s. "
        "If a column of another name holds the times, name it with --time-column."
    )


def _doubts(path: Path) -> tuple[str, ...]:
    doubt = code_page_doubt("".join(TextSource(path).blocks()))
    return (doubt,) if doubt else ()


def column_names(path: Path) -> list[str]:
    """To choose from, in a table whose column of times is not known."""
    rows = [cells for _, cells in read_numbered_rows(path)[:_SAMPLED_ROWS] if not any(map(is_value, cells))]
    return [cell for cell in max(rows, key=len, default=[]) if cell]


def keyword(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold().strip(". ")


def heading(cell: str) -> tuple[str, str | None]:
    """A column's name in its plainest spelling, and its unit."""
    name, unit = split_heading(keyword(cell).lstrip("#/% "))
    name = re.sub(r"[\s_-]+", " ", name)
    times = (time for time, names in _TIME_NAMES.items() if re.fullmatch(names, name))
    return next(times, _SYNONYMS.get(name, name)), unit


def _columns(
    header: list[str], time_column: str, first: list[str]
) -> tuple[dict[str, int], dict[str, float]]:
    """Where each column is, and the unit of those that hold times."""
    index: dict[str, int] = {}
    unit_s: dict[str, float] = {}
    names = [heading(cell) for cell in header]
    chosen = [position for position, cell in enumerate(header) if keyword(cell) == keyword(time_column) != ""]
    if time_column and not chosen:
        return index, unit_s
    for position in chosen[:1]:
        name = "start" if any(name in ("end", "duration") for name, _ in names) else "time"
        names = [(f"other {old}" if old in ("time", "start") else old, unit) for old, unit in names]
        names[position] = name, names[position][1]
    if not any(name in TIMES for name, _ in names):
        others = {"from": "start", "to": "end", "von": "start", "bis": "end", "date": "date"}
        for position, cell in enumerate(first[: len(names)]):
            if names[position][0] in others and (is_value(cell) or parse_wall_time(cell)):
                names[position] = others[names[position][0]], names[position][1]
    for position, (name, unit) in enumerate(names):
        if index.setdefault(name, position) == position and name in TIMES:
            unit_s[name] = to_seconds(unit) or 1.0
    return index, unit_s
