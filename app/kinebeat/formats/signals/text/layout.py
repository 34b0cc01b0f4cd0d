"""Where a recording's table begins, and what its columns are called."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, takewhile
from pathlib import Path

from kinebeat.formats.limits import MAX_CHANNELS, check_size
from kinebeat.formats.signals.channels.names import kind_by_name
from kinebeat.formats.signals.text.cell_units import bare_lines, column_units, has_cell_units
from kinebeat.formats.signals.text.clock_text import has_date, has_time
from kinebeat.formats.signals.text.code_pages import mend_heading
from kinebeat.formats.signals.text.headings import bare_unit, is_unit, split_heading
from kinebeat.formats.signals.text.numbers import decimal_mark, is_missing
from kinebeat.formats.signals.text.source import TextSource
from kinebeat.formats.signals.text.table import (
    ONE_COLUMN,
    SPACES,
    find_separator,
    is_comment,
    is_value,
    split_line,
)
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import ChannelKind

_HEAD_LINES = 4000
_SAMPLED_ROWS = 200
_GARBLED_NUMBER = re.compile(r"[-+]?\d[-+.,\d]*\S{1,2}[-+.,\d]+")

Row = tuple[int, list[str]]
"""A line's index in the file, and its cells."""


@dataclass(frozen=True)
class Column:
    """One column. Its values are `cell * gain + offset`, in `unit`."""

    index: int
    name: str = ""
    unit: str | None = None
    heading: str = ""
    """The name as written, with any unit."""
    hint: ChannelKind | None = None
    sensor: str = ""
    gain: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Layout:
    """What the start of a file shows. Device profiles add to it."""

    path: Path
    separator: str
    decimal: str | None
    preamble: tuple[str, ...]
    """Every line above the first row of data."""
    rows: tuple[Row, ...]
    """The first few thousand rows of data."""
    columns: tuple[Column, ...]
    """Those that do not hold text."""
    cell_units: frozenset[str]
    """The units that follow the numbers in their cells."""
    warnings: tuple[str, ...] = ()
    fs: float | None = None
    start: datetime | None = None

    def cells(self, column: Column) -> list[str]:
        return [cells[column.index] if column.index < len(cells) else "" for _, cells in self.rows]

    def lines_lost_above(self, column: Column) -> int:
        """A first row with a bad cell is taken for part of the heading."""
        above = takewhile(lambda line: column.heading not in line, reversed(self.preamble))
        return sum(any(map(str.isdigit, line)) and not is_comment(line) for line in above)


def find_layout(path: Path) -> Layout:
    text, is_garbled = mend_heading("".join(islice(TextSource(path).blocks(), 2)))
    written = text.split("\n")[:_HEAD_LINES]
    lines = bare_lines(written) if has_cell_units(written) else written
    separator = find_separator(lines)
    rows = [(i, cells) for i, line in enumerate(lines) if any(cells := split_line(line, separator))]
    uncommented = [row for row in rows if not is_comment(lines[row[0]])]
    valued, worded = _column_contents([cells for _, cells in uncommented[-_SAMPLED_ROWS:]])
    data = _data_rows(uncommented, valued)
    if not data:
        raise KinebeatError(
            f"{path.name}: this is not a format that Kinebeat reads. It has no rows of samples."
        )
    if len(valued) > 2 * MAX_CHANNELS:
        check_size(path, channels=len(valued), fs=1, samples=0)
    width = Counter(len(cells) for _, cells in data).most_common(1)[0][0]
    damaged = _damaged_lines([row for row in uncommented if row[0] < data[0][0]], width)
    above = [lines[i] for i, _ in rows if i < data[0][0] and i not in damaged]
    names, units = _heading(above, separator, max(valued) + 1, width)
    in_cells = column_units(path, (written[i] for i, _ in data if written[i] != lines[i]), separator)
    columns = []
    for index in range(max(max(valued) + 1, min(len(names), width))):
        heading = names[index] if index < len(names) else ""
        name, unit = split_heading(heading)
        stated = bare_unit(units[index]) if index < len(units) else ""
        if index in valued or (index not in worded and (heading or not names)):
            columns.append(Column(index, name, in_cells.get(index) or unit or stated or None, heading))
    sample = [cells for _, cells in data[:: max(len(data) // _SAMPLED_ROWS, 1)]]
    decimal = decimal_mark([cells[i] for cells in sample if i < len(cells)] for i in valued)
    preamble, cell_units = tuple(lines[: data[0][0]]), frozenset(in_cells.values())
    warnings = tuple(
        f"{path.name}: its first rows are damaged. The samples were read from line {data[0][0] + 1}, "
        f"and not from line {i + 1}."
        for i in damaged[:1]
    )
    if is_garbled:
        warnings += (
            f"{path.name}: it is in an unknown text encoding, which garbles its names. Save it as UTF-8.",
        )
    return Layout(path, separator, decimal, preamble, tuple(data), tuple(columns), cell_units, warnings)


def _column_contents(rows: list[list[str]]) -> tuple[set[int], set[int]]:
    """The columns that hold values, and those that hold words, judged below any heading."""
    values: Counter[int] = Counter()
    words: Counter[int] = Counter()
    for cells in rows[len(rows) // 2 :]:
        for index, cell in enumerate(cells):
            if cell.casefold() == "nan" or is_value(cell):
                values[index] += 1
            elif not is_missing(cell):
                words[index] += 1
    valued = {index for index in values if values[index] >= words[index]}
    return valued, set(words) - valued


def _data_rows(rows: list[Row], valued: set[int]) -> list[Row]:
    """The rows from the first of three in a row that hold more values than words."""

    def is_data(cells: list[str]) -> bool:
        filled = [cells[i] for i in valued if i < len(cells) and cells[i]]
        words = sum(not (is_missing(cell) or is_value(cell)) for cell in filled)
        return len(filled) > 2 * words

    first = 0
    for position, (_, cells) in enumerate(rows):
        if not is_data(cells):
            first = position + 1
        elif position - first == 2:
            break
    return rows[first:]


def _damaged_lines(above: list[Row], width: int) -> list[int]:
    """The lines above the data that were meant as samples, and so are no heading."""
    named = [i for i, cells in above if not _is_numeric(cells[0]) and any(map(_is_heading, cells))]
    below = [(i, cells) for i, cells in above if i > max(named, default=-1) and len(cells) == width]
    starts = [i for i, cells in below if _is_numeric(cells[0]) or (width > 1 and has_time(cells[0]))]
    if not named:
        return starts
    # A word and a number are a setting, unless they stand between the heading and the data.
    starts += [i for i, cells in below if i == above[-1][0] and any(map(_is_numeric, cells))]
    return [i for i, _ in below if starts and i >= starts[0]]


def _is_numeric(cell: str) -> bool:
    is_moment = has_date(cell) or has_time(cell)
    return not is_moment and (is_value(cell) or bool(_GARBLED_NUMBER.fullmatch(cell)))


def _is_heading(cell: str) -> bool:
    name, unit = split_heading(cell)
    return bool(unit or (cell and is_unit(cell)) or kind_by_name(name) in ("ecg", "acc"))


def _heading(above: list[str], separator: str, needed: int, width: int) -> tuple[list[str], list[str]]:
    """The rows of names and of units, among the last lines above the data."""
    candidates: list[list[str]] = []
    for line in reversed(above[-6:]):
        cells = _heading_cells(line, separator, width)
        filled = max((i + 1 for i, cell in enumerate(cells) if cell), default=0)
        is_setting = bool(cells) and bool(re.search(r"[:=]\s|[:=]$|=|[{}]", cells[0]))
        if separator == ONE_COLUMN:
            is_setting = is_setting or is_comment(line) or bool(re.search(r"[,;\t]", line.strip(",;\t ")))
        fits = 0 < filled <= width + 1 and len(cells) >= needed and not any(map(is_value, cells))
        if fits and not is_setting and (filled >= needed or (not candidates and _is_unit_row(cells))):
            candidates.append(cells)
    if len(candidates) > 1 and _is_unit_row(candidates[0]):
        return candidates[1], candidates[0]
    if candidates and all(cell not in ("", "V") and is_unit(cell) for cell in candidates[0][:needed]):
        return candidates[0], candidates[0]
    return (candidates[0] if candidates else []), []


def _heading_cells(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r'^("?)\s*(#+|//|%)\s*(?=[^\s,;|"])', r"\1", line)
    if separator != SPACES:
        return split_line(line, separator)
    for cells in (
        split_line(line, SPACES),
        re.split(r"\s+(?![\s(\[])", line.strip()),
        re.split(r"\s{2,}|\t", line.strip()),
    ):
        if len(cells) == width:
            return cells
    return []


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(is_unit(cell) or cell.casefold() in ("unit", "units") for cell in filled) >= len(filled)
