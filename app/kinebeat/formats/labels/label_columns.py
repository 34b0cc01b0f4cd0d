"""Finding the table in a label file, and reading its cells."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from kinebeat.formats.limits import DAY_S, MAX_DURATION_S
from kinebeat.formats.signals.text.clock_text import has_date, parse_clock
from kinebeat.formats.signals.text.headings import bare_unit, split_heading, to_seconds
from kinebeat.formats.signals.text.numbers import decimal_mark, is_missing, parse_number
from kinebeat.formats.signals.text.table import is_comment, is_value, read_numbered_rows
from kinebeat.model.errors import KinebeatError

TIMES = ("time", "start", "end")
_SYNONYMS = {
    **dict.fromkeys(("start time", "begin", "begin time"), "start"),
    **dict.fromkeys(("end time", "stop", "stop time"), "end"),
    "notes": "note",
    "symbol": "label",
    "behaviour": "behavior",
}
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
    width: int
    decimal: str | None

    @contextmanager
    def row(self, line: int, cells: list[str]) -> Iterator[None]:
        try:
            if any(cells[self.width :]):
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
        time_s, start_s, end_s = (self.time_s(cells, name) for name in TIMES)
        if time_s is None:
            if start_s is None or end_s is None:
                raise BadRowError("it needs time_s, or both start_s and end_s")
            time_s = (start_s + end_s) / 2
        start_s, end_s = (time_s if edge_s is None else edge_s for edge_s in (start_s, end_s))
        if end_s < start_s:
            raise BadRowError(f"it ends at {end_s:g} s, before its start at {start_s:g} s")
        return time_s, start_s, end_s


def find_table(path: Path) -> tuple[Rows, Columns, Rows]:
    """The rows above the header, its columns, and the rows below it that are no comments."""
    rows = read_numbered_rows(path)
    for position, (_, header) in enumerate(rows):
        index, unit_s = _columns(header)
        if any(map(is_value, header)) or not ("time" in index or {"start", "end"} <= index.keys()):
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
        return rows[:position], Columns(path, index, unit_s, len(header), decimal), below
    raise KinebeatError(f"{path.name}: a label file needs a column time_s, or the columns start_s and end_s.")


def keyword(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold().strip(". ")


def heading(cell: str) -> tuple[str, str | None]:
    """A column's name in its plainest spelling, and its unit."""
    name, unit = split_heading(keyword(cell).lstrip("#/% "))
    name = re.sub(r"[\s_-]+", " ", name)
    return _SYNONYMS.get(name, name), unit


def _columns(header: list[str]) -> tuple[dict[str, int], dict[str, float]]:
    """Where each column is, and the unit of those that hold times."""
    index: dict[str, int] = {}
    unit_s: dict[str, float] = {}
    for position, (name, unit) in enumerate(map(heading, header)):
        if index.setdefault(name, position) == position and name in TIMES:
            unit_s[name] = to_seconds(unit) or 1.0
    return index, unit_s
