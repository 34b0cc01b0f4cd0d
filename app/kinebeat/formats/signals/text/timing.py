"""Which column tells the time, and in what unit."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

import numpy as np

from kinebeat.formats.limits import DAY_S
from kinebeat.formats.signals.grid import Grid
from kinebeat.formats.signals.starts import SET_THE_START
from kinebeat.formats.signals.text.clock_text import DateOrder, date_order, has_date, has_time, parse_clock
from kinebeat.formats.signals.text.headings import to_seconds
from kinebeat.formats.signals.text.layout import Column, Layout
from kinebeat.formats.signals.text.numbers import parse_number
from kinebeat.model.arrays import Floats
from kinebeat.model.clock import NO_DATE
from kinebeat.model.clock import has_date as has_a_date
from kinebeat.model.errors import NeedsInputError

_TIME_NAME = re.compile(
    r"time|stamp|zeit|tiempo|temps|tempo|tijd|elapsed|epoch|unix|clock|время|时间|時[間刻]|czas|čas|^ts?$"
)
_COUNTER_NAME = re.compile(r"count|index|idx|seq|sample|frame|packet|row|unnamed|^(n|i|no|nr|id|#|)$")
_UNIX_TIMES_S = (9e8, 4.2e9)
_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_LONGEST_STEP_S = 0.2
_SAMPLED_CELLS = 20
_RATE_TOLERANCE = 0.02
_SERIAL_DAYS = (3e4, 8e5)
"""The dates of spreadsheets and of MATLAB."""

Form = Literal["number", "clock", "unitless", "counter"]


@dataclass(frozen=True)
class TimeColumn:
    column: Column
    form: Form
    unit_s: float = 1.0
    guessed_unit: str = ""
    """Set where nothing but the size of the steps speaks for the unit."""
    order: DateOrder | None = None


@dataclass(frozen=True)
class Timing:
    time: TimeColumn | None
    """The best of the columns that tell the time or count the rows."""
    signals: tuple[Column, ...]
    start: datetime | None
    warnings: tuple[str, ...] = ()


def find_timing(layout: Layout, *, rate_is_known: bool) -> Timing:
    times, signals = [], []
    dates: list[str] = []
    for column in layout.columns:
        filled = [cell for cell in layout.cells(column) if cell]
        sample = filled[:_SAMPLED_CELLS]
        if 2 * sum(map(has_time, sample)) > len(sample):
            times.append(TimeColumn(column, "clock", order=date_order([filled[0], filled[-1]])))
        elif 2 * sum(map(has_date, sample)) > len(sample):
            dates = filled
        elif len(layout.columns) > 1 and (time := numeric_time(column, head_values(layout, column))):
            times.append(time)
        else:
            signals.append(column)
    forms = ["number", "clock", *(("counter", "unitless") if rate_is_known else ("unitless", "counter"))]
    times.sort(key=lambda time: (forms.index(time.form), time.unit_s))
    starts = [_start(layout, time, dates) for time in sorted(times, key=lambda time: time.form != "clock")]
    known = [start for start in (*starts, layout.start) if start]
    start = max(known, key=has_a_date, default=None)
    written = [
        *dates[:1],
        *(cell for time in times if time.form == "clock" for cell in layout.cells(time.column)[:1]),
    ]
    warnings = tuple(
        f"{layout.path.name}: the date in '{cell}' can be read in two ways, or not at all, so only the time "
        f"of day is known. {SET_THE_START}"
        for cell in [cell for cell in written if has_date(cell) and "day" not in cell][:1]
        if start and not has_a_date(start)
    )
    return Timing(times[0] if times else None, tuple(signals), start, warnings)


def names_time(column: Column) -> bool:
    return bool(_TIME_NAME.search(column.name.casefold()))


def head_values(layout: Layout, column: Column) -> Floats:
    """A column's numbers in the first rows, with NaN for anything else."""
    return np.array([parse_number(cell, layout.decimal) for cell in layout.cells(column)], float)


def unwrap(values: Floats, time: TimeColumn) -> Floats:
    """Times in seconds that run on past midnight, or counts that run on past their top. Works in place."""
    if time.form in ("number", "unitless"):
        values *= time.unit_s
        return values
    known = np.isfinite(values)
    stamps = values if known.all() else values[known]
    top = stamps.max(initial=1.0)
    if time.form == "counter":
        period = 2.0 ** min(np.ceil(np.log2(top + 1)), 64)
        wraps = np.diff(stamps) < -min(period / 2 - 1, 2**15)
    else:
        period = 3600 if top < 3600 else DAY_S
        wraps = (np.diff(stamps) < -period / 2) & (top <= DAY_S)
    if wraps.any():
        values[known] = stamps + period * np.r_[0, np.cumsum(wraps)]
    return values


def rate_needed(path: Path, cause: str) -> NeedsInputError:
    return NeedsInputError(f"{path.name}: {cause}. Pass --fs HZ, and --unit U if you know the unit.", "fs")


def settle_rate(
    path: Path,
    time: TimeColumn | None,
    grid: Grid | None,
    stated_fs: float | None,
    chosen_fs: float | None,
    warnings: list[str],
) -> float:
    """The user's rate; else the header's, unless the stamps plainly contradict it; else the stamps'."""
    given_fs = chosen_fs or stated_fs
    if grid is None or time is None:
        if not given_fs:
            raise rate_needed(path, "its times do not advance")
        return given_fs
    if not given_fs:
        if time.guessed_unit:
            warnings.append(
                f"{path.name}: its times have no unit and were read as {time.guessed_unit}, "
                f"which gives {grid.fs:.5g} Hz. Pass --fs HZ if that is wrong."
            )
        return grid.fs
    if time.form in ("counter", "unitless") or abs(grid.fs / given_fs - 1) <= _RATE_TOLERANCE:
        return given_fs
    fs = chosen_fs or grid.fs
    warnings.append(
        f"{path.name}: its times give {grid.fs:.5g} Hz, not {given_fs:g} Hz. It was read at {fs:.5g} Hz."
    )
    return fs


def parse_moment(text: str) -> datetime | None:
    """A date with a time. A date that can be read in two ways is left out."""
    if not (has_date(text) and has_time(text)):
        return None
    return wall_clock(parse_clock([text], date_order([text]))[0])


def parse_start(text: str) -> datetime | None:
    """As `parse_moment`, for a text that is known to be a start, and so may be a time of day alone."""
    return parse_moment(text) or (wall_clock(parse_clock([text])[0]) if _has_hours(text) else None)


def wall_clock(seconds: float) -> datetime | None:
    """The moment that `parse_clock` gave."""
    if 0 <= seconds < DAY_S:
        return datetime.combine(NO_DATE, datetime.min.time()) + timedelta(seconds=float(seconds))
    if not 100 * DAY_S < abs(seconds) < 2e11 or seconds < -3e9:
        return None
    return datetime(1970, 1, 1) + timedelta(seconds=float(seconds))


def _has_hours(text: str) -> bool:
    return has_time(text) and bool(re.search(r"\d:\d\d:\d", text))


def numeric_time(column: Column, values: Floats) -> TimeColumn | None:
    values = values[np.abs(values) < 1e30]
    steps = np.diff(values)
    moves = steps[steps != 0]
    name = column.name.casefold()
    unit_s = to_seconds(column.unit) or (to_seconds(name) if len(name) > 1 else None)
    named = names_time(column)
    if not len(moves):
        return None
    rising = np.mean(moves > 0)
    if not (max(rising, 1 - rising) > 0.8 if named else rising > 0.9):
        return None
    if unit_s and (named or not column.hint):
        return TimeColumn(column, "number", unit_s)
    if named or (not name and len(moves) > 1):
        for unit_s in _UNITS.values():
            if _UNIX_TIMES_S[0] < values[0] * unit_s < _UNIX_TIMES_S[1]:
                return TimeColumn(column, "number", unit_s)
    if np.mean(steps == 1) > 0.8:
        return TimeColumn(column, "counter") if named or _COUNTER_NAME.search(name) else None
    if not named and (name or rising < 0.98 or len(moves) < 2):
        return None
    step = np.median(np.abs(moves)) * len(moves) / len(steps)
    if _SERIAL_DAYS[0] < values[0] < _SERIAL_DAYS[1] and step * DAY_S <= _LONGEST_STEP_S:
        return TimeColumn(column, "unitless", DAY_S, "days")
    for unit, unit_s in _UNITS.items():
        if step * unit_s <= _LONGEST_STEP_S:
            return TimeColumn(column, "unitless", unit_s, "" if unit == "s" else unit)
    return None


def _start(layout: Layout, time: TimeColumn, dates: list[str]) -> datetime | None:
    """The first row's moment as a wall clock showed it; Unix times are taken to this computer's zone."""
    cells = layout.cells(time.column)[:_SAMPLED_CELLS]
    if time.form == "clock":
        if dates and not has_date(cells[0]):
            cells = [f"{dates[0]} {cell}" for cell in cells]
        moments = map(wall_clock, parse_clock(cells, time.order or date_order(dates[:1] + dates[-1:])))
        start = next(filter(None, moments), None)
        if start and not has_a_date(start) and not (has_date(cells[0]) and "day" not in cells[0]):
            # Times that begin at nought, or that have no hours, count from the start.
            is_elapsed = re.search("elapsed|duration", time.column.name.casefold()) or "day" in cells[0]
            return (
                None if is_elapsed or not _has_hours(cells[0]) or not (start.hour or start.minute) else start
            )
        return start
    for cell in cells:
        seconds = (parse_number(cell, layout.decimal) or 0) * time.unit_s
        if time.form == "number" and _UNIX_TIMES_S[0] < seconds < _UNIX_TIMES_S[1]:
            return datetime.fromtimestamp(seconds)
    return None
