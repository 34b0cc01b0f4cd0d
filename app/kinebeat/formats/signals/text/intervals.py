"""RR intervals in delimited text, in seconds or milliseconds."""

import re
from datetime import timedelta

import numpy as np

from kinebeat.formats.labels.wfdb import CLASS_OF_SYMBOL
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.text.cell_units import without_units
from kinebeat.formats.signals.text.clock_text import has_time
from kinebeat.formats.signals.text.dropouts import lost_before_s, stamps_s
from kinebeat.formats.signals.text.headings import to_seconds
from kinebeat.formats.signals.text.layout import Column, Layout
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.formats.signals.text.table import is_comment, read_numbered_rows
from kinebeat.formats.signals.text.timing import find_timing, names_time
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.clock import format_length
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans

_NAME = re.compile(r"(r[\W_]?ri?|nni?|ibi|inter[\W_]?beat)([\W_]*intervals?)?|intervals?", re.IGNORECASE)
_SIGNAL_NAME = re.compile(r"e[ck]g|lead|acc", re.IGNORECASE)
_UNITS_S = (1.0, 1e-3)
_USUAL_S = (0.25, 2.5)
_FEWEST_UNNAMED = 10
_FEWEST_SAMPLES = 500
_ROWS_A_STEP = 10_000
_CLASSES = CLASS_OF_SYMBOL | dict(BeatClass.__members__)


def interval_column(layout: Layout) -> Column | None:
    """The column of RR intervals, if that is what the file is about."""
    if layout.fs or any(_SIGNAL_NAME.search(column.name) for column in layout.columns):
        return None
    named = [column for column in layout.columns if _NAME.fullmatch(column.name.strip())]
    if named:
        # An interval that is repeated, or left out, from row to row belongs to a sampled signal.
        values = _head(layout, named[0])
        is_held = len(layout.columns) > 1 and np.mean(np.diff(values, prepend=0) == 0) > 0.5
        return named[0] if 2 * len(values) > len(layout.rows) and not is_held else None
    if not 0 < len(layout.columns) <= 2 or layout.columns[-1].name:
        return None
    *time, values = (_head(layout, column) for column in layout.columns)
    if len(values) < _FEWEST_UNNAMED or not unit_of_intervals_s(values):
        return None
    fits = _adds_up(time[0], values) if time else not _is_a_waveform(values)
    return layout.columns[-1] if fits else None


def read_intervals(layout: Layout, column: Column, progress: Progress) -> Recording:
    """The first beat is at 0. A column of symbols gives the class of the beat that ends each interval.

    A column of times shows where intervals were lost. Without one, a row of 0 or none is a gap of one beat.
    """
    name, values, labels, stamps = layout.path.name, list[float](), list[BeatClass](), list[str]()
    skipped = layout.lines_lost_above(column)
    first_line, first_cells = layout.rows[0]
    symbols = next((index for index, cell in enumerate(first_cells) if cell in _CLASSES), None)
    clock = next((each for each in layout.columns if each != column and _tells_time(layout, each)), None)
    rows, after_lost = read_numbered_rows(layout.path), list[int]()
    for line, cells in rows:
        if line % _ROWS_A_STEP == 0:
            progress(line / rows[-1][0], f"Reading {name}")
        if line <= first_line or is_comment(cells[0]):
            continue
        cell = without_units(_cell(cells, column.index), layout.cell_units)
        value = parse_number(cell, layout.decimal)
        if value == 0 or (value is None and is_missing(cell)):
            skipped += 1
            after_lost += [len(values)] * bool(values)
        elif value is None or value < 0:
            raise KinebeatError(f"{name}, line {line}: '{cell[:40]}' is not an RR interval.")
        else:
            values.append(value)
            labels.append(_CLASSES.get("N" if symbols is None else _cell(cells, symbols) or "N", BeatClass.Q))
            stamps.append(_cell(cells, clock.index) if clock else "")
    stated_s = to_seconds(column.unit)
    unit_s = unit_of_intervals_s(np.array(values), (stated_s,) if stated_s else _UNITS_S)
    if unit_s is None:
        units = column.unit if stated_s else "seconds or milliseconds"
        raise KinebeatError(f"{name}: its values are not plausible RR intervals in {units}.")
    rr_s = np.array(values) * unit_s
    warnings = [f"{name}: rows that could not be read were passed over: {skipped:,}."] * bool(skipped)
    lost_s = lost_before_s(stamps_s(layout, clock, stamps, rr_s), rr_s) if clock else None
    if lost_s is None:
        lost_s = np.bincount(after_lost, minlength=len(rr_s) + 1)[:-1] * np.median(rr_s)
        warnings += [f"{name}: its times do not fit its intervals, and were not used."] * bool(clock)
    ends_s, gaps = np.cumsum(rr_s + lost_s), np.flatnonzero(lost_s)
    again_s = (ends_s - rr_s)[gaps]
    time_s, label = np.r_[0, np.insert(ends_s, gaps, again_s)], np.r_[0, np.insert(labels, gaps, BeatClass.N)]
    check_size(layout.path, channels=0, fs=1, samples=time_s[-1])
    if len(gaps):
        warnings.append(f"{name}: {format_length(lost_s.sum())} of intervals are missing, and stay as gaps.")
    if not column.name:
        unit = "seconds" if unit_s == 1 else "milliseconds"
        warnings.append(f"{name} was read as RR intervals in {unit}. If it is a signal, pass --fs HZ.")
    timing = find_timing(layout, rate_is_known=False)
    start = timing.start and timing.start - timedelta(seconds=float(rr_s[0]) * (timing.start != layout.start))
    return Recording(
        (),
        (layout.path,),
        start,
        warnings=(*warnings, *timing.warnings),
        beats=Beats(time_s, label),
        gaps=Spans(again_s - lost_s[gaps], again_s),
    )


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _tells_time(layout: Layout, column: Column) -> bool:
    return has_time(layout.cells(column)[0]) or names_time(column) or not column.name


def _head(layout: Layout, column: Column) -> Floats:
    numbers = (parse_number(cell, layout.decimal) for cell in layout.cells(column))
    return np.array([number for number in numbers if number is not None], float)


def unit_of_intervals_s(values: Floats, units_s: tuple[float, ...] = _UNITS_S) -> float | None:
    """Seconds or milliseconds: whichever makes nearly all the values a heart's intervals."""
    for unit_s in units_s if len(values) else ():
        if np.mean((values * unit_s >= _USUAL_S[0]) & (values * unit_s <= _USUAL_S[1])) > 0.8:
            return unit_s
    return None


def _adds_up(time: Floats, values: Floats) -> bool:
    """Whether the first column is the running sum of the second, in either unit."""
    if len(time) != len(values):
        return False
    steps = np.diff(time)
    return any(
        np.mean(np.isclose(steps * scale, own, rtol=0.005)) > 0.9
        for scale in (1, 1e3)
        for own in (values[1:], values[:-1])
    )


def _is_a_waveform(values: Floats) -> bool:
    """An ECG in counts can have the size of intervals. But its steep slopes take several samples, where an
    interval that jumps comes straight back.
    """
    if values.min() <= 0 or len(values) < _FEWEST_SAMPLES:
        return bool(values.min() <= 0)
    steps = np.diff(values)
    before, step, after = steps[:-2], steps[1:-1], steps[2:]
    usual, steep = np.percentile(np.abs(step), [60, 98])
    led_up, goes_on = (np.array([before, after]) * step > 0.25 * step**2)[:, np.abs(step) >= steep]
    return bool(goes_on.mean() > 0.5 or (steep > 5 * usual and (led_up | goes_on).mean() > 0.5))
