"""A list of the times of beats, in delimited text."""

import re

import numpy as np

from kinebeat.formats.labels.table_meaning import NO_BEAT_SYMBOLS, beat_named, holds_beats
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.text.cell_units import without_units
from kinebeat.formats.signals.text.headings import to_seconds
from kinebeat.formats.signals.text.intervals import unit_of_intervals_s
from kinebeat.formats.signals.text.layout import Column, Layout
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.formats.signals.text.table import is_comment, read_numbered_rows
from kinebeat.formats.signals.text.timing import head_values, rate_needed
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Recording

_FEWEST_BEATS = 10


def read_beat_times(layout: Layout, fs: float | None) -> Recording | None:
    """None unless the file's only numbers rise as beats do, in seconds, in milliseconds or in samples."""
    if len(layout.columns) != 1 or len(layout.rows) < _FEWEST_BEATS or layout.fs:
        return None
    name, [column] = layout.path.name, layout.columns
    values = head_values(layout, column)
    values = values[np.isfinite(values)]
    if not (len(values) >= _FEWEST_BEATS and np.all(np.diff(values) > 0) and values[0] >= 0):
        return None
    in_samples = not column.unit and not np.any(values % 1) and not re.search("(?i)time", column.name)
    unit_s = to_seconds(column.unit) or (
        1 / fs if fs and in_samples else unit_of_intervals_s(np.diff(values))
    )
    if in_samples and not fs and 20 < np.median(np.diff(values)) < 5000:
        raise rate_needed(layout.path, "it seems to list beats by their sample numbers, and gives no rate")
    if not unit_s or unit_of_intervals_s(np.diff(values) * unit_s) != 1:
        return None
    worded = [i for i, cell in enumerate(layout.rows[0][1]) if cell and i != column.index]
    symbols = next((i for i in worded if holds_beats(layout.cells(Column(i)))), None)
    if worded and symbols is None and len(set(layout.cells(Column(worded[0])))) > 1:
        raise KinebeatError(f"{name}: its rows name no beats. If the file holds labels, import it.")
    beats, skipped = dict[float, BeatClass](), layout.lines_lost_above(column)
    for line, cells in read_numbered_rows(layout.path):
        if line <= layout.rows[0][0] or is_comment(cells[0]):
            continue
        cell = without_units("".join(cells[column.index :][:1]), layout.cell_units)
        symbol = cells[symbols] if symbols is not None and symbols < len(cells) else "N"
        value, label = parse_number(cell, layout.decimal), beat_named(symbol)
        if is_missing(cell):
            skipped += 1
        elif value is None or value < 0 or (label is None and symbol not in NO_BEAT_SYMBOLS):
            raise KinebeatError(f"{name}, line {line}: it is no beat. If the file holds labels, import it.")
        elif label is not None:
            beats[value * unit_s] = label
    time_s, labels = np.array(sorted(beats.items()), float).reshape(-1, 2).T
    check_size(layout.path, channels=0, fs=1, samples=time_s[-1])
    unclassed = "" if symbols is not None else " It gives no classes, so every beat counts as normal."
    warnings = [f"{name} was read as the times of beats, with no signal.{unclassed}"]
    warnings += [f"{name}: rows that could not be read were passed over: {skipped:,}."] * bool(skipped)
    return Recording((), (layout.path,), warnings=tuple(warnings), beats=Beats(time_s, labels))
