"""The rows of a recording's table as arrays, parsed a block at a time."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinebeat.formats.signals.text.cell_units import without_units
from kinebeat.formats.signals.text.clock_text import parse_clock
from kinebeat.formats.signals.text.code_pages import mend_stray_bytes
from kinebeat.formats.signals.text.layout import Layout
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.formats.signals.text.source import TextSource
from kinebeat.formats.signals.text.table import SPACES, is_comment, split_line
from kinebeat.formats.signals.text.timing import Timing, unwrap
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress

_TOTALS = re.compile(r"(?im)^\W{0,3}(total|sum|mean|average)\b.*\n?")
_TAIL_CHARS = 4000
_FLOAT32_MAX = float(np.finfo(np.float32).max)


@dataclass(frozen=True, eq=False)
class Body:
    time: Floats | None
    """Seconds, or the count of a counter; NaN where a row has no stamp."""
    signals: list[Floats]
    warnings: list[str]


def read_body(layout: Layout, timing: Timing, progress: Progress) -> Body:
    source = TextSource(layout.path)
    source.refuse_if_huge()
    parser = _Parser(layout, timing)
    parts: list[list[Floats]] = [[] for _ in parser.columns]
    is_cut = False
    blanks = _BlankLines(layout)
    for block in _data_blocks(source, layout.rows[0][0]):
        block = block if timing.time else blanks.filled(block)
        progress(source.fraction, "Reading")
        if layout.cell_units:
            block = without_units(block, layout.cell_units)
        if not block.endswith("\n") and _is_partial(block, layout):
            is_cut = True
            continue
        for part, values in zip(parts, parser.parse(block), strict=True):
            part.append(values)
    if not any(len(values) for values in parts[0]):
        raise KinebeatError(f"{layout.path.name}: it has no rows of samples.")
    arrays = [np.concatenate(parts.pop(0)) for _ in parser.columns]
    time = unwrap(arrays.pop(), timing.time) if timing.time else None
    warnings = []
    if is_cut or source.cut_short:
        warnings.append(f"{layout.path.name} is cut short. It was read up to the cut.")
    if blanks.count:
        warnings.append(f"{layout.path.name}: {blanks.count:,} empty lines were read as missing samples.")
    if parser.unreadable:
        warnings.append(
            f"{layout.path.name}: cells that hold no number were left as gaps "
            f"({parser.unreadable}, such as '{parser.example}')."
        )
    return Body(time, arrays, warnings)


def _data_blocks(source: TextSource, first_line: int) -> Iterator[str]:
    """The text from that line on, less comments and any row of totals."""
    for block in source.blocks():
        if first_line:
            lines = block.split("\n", first_line)
            first_line, block = first_line - len(lines) + 1, lines[-1]
        if not block.isascii():
            block = mend_stray_bytes(block)
        if any(mark in block for mark in ("#", "//", "%", "`")):
            block = "\n".join(line for line in block.split("\n") if not is_comment(line))
        if source.fraction == 1:
            block = block[:-_TAIL_CHARS] + _TOTALS.sub("", block[-_TAIL_CHARS:])
        if block.strip():
            yield block


class _BlankLines:
    """Without times, a run of empty lines is a gap: that is how a spreadsheet saves a column's empty cells.

    One by itself is a mere spacer, as is every other line of a file that is double-spaced.
    """

    def __init__(self, layout: Layout) -> None:
        self.count = 0
        self._spacing = int(np.median(np.diff([line for line, _ in layout.rows]))) if layout.rows[1:] else 1
        self._held = ""
        """Those at the end of a block, which are no gap unless rows follow."""

    def filled(self, block: str) -> str:
        block = self._held + block
        rows = block.rstrip(" \n")
        self._held = block[len(rows) :]
        return re.sub(r"\n(?: *\n){2,}", self._fill, rows).lstrip("\n") + "\n" * block.endswith("\n")

    def _fill(self, run: re.Match[str]) -> str:
        missing = run[0].count("\n") // self._spacing - 1
        missing *= missing > 1
        self.count += missing
        return "\n" + "nan\n" * missing


def _is_partial(last_line: str, layout: Layout) -> bool:
    """Whether a last line with no line end stops short of the rows above it."""
    cells = split_line(last_line, layout.separator)
    above = [row for _, row in layout.rows[:-1][-50:]]
    needed = min((max(i for i, cell in enumerate(row) if cell) for row in above), default=0)
    return any(cells) and (len(cells) <= needed or cells[needed] in ("", "-"))


class _Parser:
    """Turns blocks of lines into one array per signal, and last one for the time."""

    def __init__(self, layout: Layout, timing: Timing) -> None:
        self.layout, self.time = layout, timing.time
        self.columns = [*timing.signals, *([timing.time.column] if timing.time else [])]
        self.unreadable = 0
        self.example = ""

    def parse(self, block: str) -> list[Floats]:
        frame = self._frame(block)
        arrays = []
        is_worded = np.zeros(len(frame), bool)
        for column in self.columns:
            cells = frame[f"c{column.index}"]
            is_time = self.time is not None and column is self.time.column
            if self.time and is_time and self.time.form == "clock":
                arrays.append(parse_clock(cells.fillna("").tolist(), self.time.order, in_utc=True))
                continue
            values = self._numbers(cells, is_worded) * column.gain + column.offset
            values[~(np.abs(values) < _FLOAT32_MAX)] = np.nan
            arrays.append(values if is_time else values.astype(np.float32))
        keep = self._rows_to_keep(arrays, is_worded)
        return arrays if keep.all() else [values[keep] for values in arrays]

    def _rows_to_keep(self, arrays: list[Floats], is_worded: Bools) -> Bools:
        """Without times, a row of no values holds a sample's place unless it is a mere spacer."""
        empty = np.logical_and.reduce([np.isnan(values) for values in arrays])
        if self.time:
            return ~empty
        if len(arrays) == 1:
            return np.ones(len(empty), bool)
        alone = empty & ~np.r_[False, empty[:-1]] & ~np.r_[empty[1:], False]
        return ~(alone & ~is_worded)

    def _frame(self, block: str) -> Any:
        import pandas as pd

        separator = self.layout.separator
        width = max(column.index for column in self.columns) + 1
        text = separator.join(f"c{index}" for index in range(width)) + "\n" + block
        is_clock = self.time is not None and self.time.form == "clock"
        settings: dict[str, Any] = {
            "sep": r"\s+" if separator == SPACES else separator,
            "decimal": "," if self.layout.decimal == "," != separator else ".",
            "usecols": [f"c{column.index}" for column in self.columns],
            "dtype": {f"c{self.columns[-1].index}": object} if is_clock else None,
            "index_col": False,
            "skipinitialspace": True,
            "low_memory": False,
            "keep_default_na": False,
            "na_values": [""],
        }
        if self.layout.decimal == "," == separator:
            settings["dtype"] = object
        # A stray quote would swallow the rows up to the next one.
        balanced = '"' not in block or not any(line.count('"') % 2 for line in block.split("\n"))
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE)[0 if balanced else 1 :]:
            try:
                return pd.read_csv(io.BytesIO(text.encode()), quoting=quoting, **settings)
            except (ValueError, OverflowError):
                continue
        raise KinebeatError(f"{self.layout.path.name}: its rows do not form a table.")

    def _numbers(self, cells: Any, is_worded: Bools) -> Floats:
        """The numbers in a column; rows that hold a word in their place are set in `is_worded`."""
        if cells.dtype.kind in "fiub":
            return cells.to_numpy(float)
        codes, distinct = cells.factorize()
        texts = [str(cell) for cell in distinct.tolist()]
        values = np.array([*(parse_number(text, self.layout.decimal) for text in texts), None], float)
        for code in np.flatnonzero(np.isnan(values[:-1]))[:100]:
            rows = codes == code
            is_worded |= rows & bool(texts[code].strip())
            if not is_missing(texts[code]):
                self.unreadable += int(rows.sum())
                self.example = self.example or texts[code].strip()[:20]
        return values[codes]
