"""A list of the times of beats, in delimited text."""

import re

import numpy as np

from kinebeat.formats.labels.table_meaning import NO_BEAT_SYMBOLS, beat_named
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.text.headings import to_seconds
from kinebeat.formats.signals.text.intervals import unit_of_intervals_s
from kinebeat.formats.signals.text.layout import Layout
from kinebeat.formats.signals.text.numbers import parse_number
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
    if not (np.all(np.diff(values) > 0) and values[0] >= 0):
        return None
    in_samples = not column.unit and not np.any(values % 1) and not re.search("(?i)time", column.name)
    unit_s = to_seconds(column.unit) or (
        1 / fs if fs and in_samples else unit_of_intervals_s(np.diff(values))
    )
    if in_samples and not fs and 20 < np.median(np.diff(values)) < 5000:
        raise rate_needed(layout.path, "it seems to list beats by their sample numbers, and gives no rate")
    if not unit_s or unit_of_intervals_s(np.diff(values) * unit_s) != 1:
        return None
    symbols = next((i for i, cell in enumerate(layout.rows[0][1]) if cell and i != column.index), None)
    beats: dict[float, BeatClass] = {}
    for line, cells in read_numbered_rows(layout.path):
        if line > layout.rows[0][0] and not is_comment(cells[0]):
            symbol = cells[symbols] if symbols is not None and symbols < len(cells) else "N"
            value, label = (
                parse_number("".join(cells[column.index :][:1]), layout.decimal),
                beat_named(symbol),
            )
            if value is None or value < 0 or (label is None and symbol not in NO_BEAT_SYMBOLS):
                raise KinebeatError(
                    f"{name}, line {line}: it is no beat. If the file holds labels, import it."
                )
            beats |= {} if label is None else {value * unit_s: label}
    time_s, labels = np.array(sorted(beats.items()), float).reshape(-1, 2).T
    check_size(layout.path, channels=0, fs=1, samples=time_s[-1])
    unclassed = "" if symbols is not None else " It gives no classes, so every beat counts as normal."
    warning = f"{name} was read as the times of beats, with no signal.{unclassed}"
    return Recording((), (layout.path,), warnings=(warning,), beats=Beats(time_s, labels))
