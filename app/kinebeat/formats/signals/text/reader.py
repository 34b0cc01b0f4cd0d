"""Recordings in delimited text."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kinebeat.formats.cache import Arrays, cache_key, cached_arrays
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, distinct_names, identify, require_kinds
from kinebeat.formats.signals.grid import PiecedSamples, even_grid, fit_grid
from kinebeat.formats.signals.text.beat_times import read_beat_times
from kinebeat.formats.signals.text.body import read_body
from kinebeat.formats.signals.text.intervals import interval_column, read_intervals
from kinebeat.formats.signals.text.layout import Column, Layout, find_layout
from kinebeat.formats.signals.text.profiles import apply_profiles
from kinebeat.formats.signals.text.row_order import HOUR_S, close_daylight_saving, stamp_order
from kinebeat.formats.signals.text.timing import (
    Timing,
    find_timing,
    head_values,
    names_time,
    rate_needed,
    settle_rate,
)
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import ReadOptions, Recording

_CACHE_VERSION = 3
_NEAR_START_S = 60.0


def preview(path: Path) -> list[RawChannel]:
    """The first rows of the signal columns."""
    layout, timing = _survey(apply_profiles(find_layout(path)), None)
    return [
        RawChannel(name, layout.fs or 0.0, c.unit, head_values(layout, c) * c.gain + c.offset, hint=c.hint)
        for c, name in zip(timing.signals, _names(timing.signals), strict=True)
    ]


def read(path: Path, options: ReadOptions, progress: Progress = silent) -> Recording:
    """Columns that tell the time or count the rows set the grid; every other numeric one is a channel."""
    layout = apply_profiles(find_layout(path))
    try:
        if not (options.ecg or options.acc) and (beats := read_beat_times(layout, options.fs)):
            return beats
        if not (options.fs or options.ecg or options.acc) and (rr := interval_column(layout)):
            return read_intervals(layout, rr, progress)
        return _signals(layout, options, progress)
    except KinebeatError as error:
        error.args = (" ".join([str(error), *(text for text in layout.warnings if "UTF-8" in text)]),)
        raise


def _signals(layout: Layout, options: ReadOptions, progress: Progress) -> Recording:
    path = layout.path
    layout, timing = _survey(layout, options.fs)
    if options.fs is not None:
        check_size(path, channels=0, fs=options.fs, samples=0)
    elif not layout.fs and (timing.time is None or timing.time.form == "counter"):
        if timing.time and names_time(timing.time.column):
            cause = (
                f"its column '{timing.time.column.name}' counts in ones, so it may be rows or milliseconds"
            )
            raise rate_needed(path, f"{cause}. Milliseconds would make it 1000 Hz")
        raise rate_needed(path, "it has no times and does not state its sampling rate")
    key = cache_key(path, "text", _CACHE_VERSION, options.fs)
    arrays = cached_arrays(key, lambda: _placed(layout, timing, options.fs, progress))
    names = _names(timing.signals)
    raw = []
    for i, (column, name) in enumerate(zip(timing.signals, names, strict=True)):
        samples = PiecedSamples(arrays[f"rows {i}"], arrays[f"pieces {i}"])
        fs, start_s = float(arrays["fs"][i]), float(arrays["start_s"][i])
        check_size(path, channels=len(names), fs=fs, samples=len(samples))
        raw.append(RawChannel(name, fs, column.unit, samples, start_s, column.hint, column.sensor))
    name_of = {column.heading.casefold(): name for column, name in zip(timing.signals, names, strict=True)}
    ecg, acc = (
        tuple(wanted if wanted in names else name_of.get(wanted.casefold(), wanted) for wanted in chosen)
        for chosen in (options.ecg, options.acc)
    )
    channels = identify(path, raw, replace(options, ecg=ecg, acc=acc))
    kinds = {channel.kind for channel in channels}
    require_kinds(path, channels)
    if len(channels) == 1 and kinds == {"ecg"} and not timing.signals[0].name:
        channels = (replace(channels[0], name="ecg"),)
    first_s = float(arrays["first_s"])
    # A stamp far beyond the file's own length counts from the device's start-up, not from the ECG's start.
    if (
        "ecg" not in kinds
        and not (timing.start and timing.time and timing.time.form == "clock")
        and abs(first_s) <= max(channels[0].duration_s, _NEAR_START_S)
    ):
        channels = tuple(replace(channel, start_s=channel.start_s + first_s) for channel in channels)
    warnings = (*layout.warnings, *timing.warnings, *arrays["warnings"].tolist())
    return Recording(channels, (path,), timing.start, warnings=warnings)


def _survey(layout: Layout, fs: float | None) -> tuple[Layout, Timing]:
    path = layout.path
    timing = find_timing(layout, rate_is_known=bool(fs or layout.fs))
    if not timing.signals:
        raise KinebeatError(f"{path.name}: it has times, but no column of samples.")
    check_size(path, channels=len(timing.signals), fs=1, samples=0)
    return layout, timing


def _names(signals: Sequence[Column]) -> list[str]:
    return distinct_names([column.name or f"column {number}" for number, column in enumerate(signals, 1)])


def _placed(layout: Layout, timing: Timing, chosen_fs: float | None, progress: Progress) -> Arrays:
    """Each column's rows, pieces, rate and start, in the form that the cache holds."""
    body = read_body(layout, timing, part(progress, 0, 0.9))
    time, signals, warnings = body.time, body.signals, list(body.warnings)
    if time is not None and np.sum(time[1:] < time[:-1]) > 4 * np.sum(time[1:] > time[:-1]):
        time, signals = time[::-1], [values[::-1] for values in signals]
    if time is not None and timing.time and timing.time.form == "clock":
        warnings += [
            f"{layout.path.name}: its clock jumps {'forward' if sign > 0 else 'back'} by an hour at "
            f"{round(at_s / HOUR_S) % 24}:00, as for daylight saving. The samples "
            "were read as unbroken. Choose "
            "a time zone under File > Start Time and Time Zone, for the clock times after it."
            for at_s, sign in close_daylight_saving(time)
        ]
    if time is not None and (order := stamp_order(time)) is not None:
        time, signals = time[order], [values[order] for values in signals]
        warnings.append(
            f"{layout.path.name}: some rows were out of order, and were put in that of their stamps."
        )
    sparse = [_is_sparse(values) for values in signals]
    rows: Any = slice(None)
    if time is not None and any(sparse):
        # Rows that only the slower columns fill are no samples of the others.
        filled = [np.isfinite(values) for values, slow in zip(signals, sparse, strict=True) if not slow]
        rows = np.logical_or.reduce(filled) if np.any(filled) else rows
    main = None if time is None else fit_grid(time[rows], part(progress, 0.9, 1))
    fs = settle_rate(layout.path, timing.time, main, layout.fs, chosen_fs, warnings)
    if time is None or main is None:
        rows, main = slice(None), even_grid(fs, len(signals[0]))
        time = np.arange(len(signals[0])) / fs if any(sparse) else None
    if main.was_set_back:
        warnings.append(f"{layout.path.name}: its clock jumps back. The rows were kept in the file's order.")
    arrays: Arrays = {}
    grids = []
    for i, values in enumerate(signals):
        own = np.isfinite(values) if sparse[i] else rows
        grid = fit_grid(time[own]) if sparse[i] and time is not None else None
        arrays[f"rows {i}"] = grid.rows(values[own]) if grid else main.rows(values[rows])
        grids.append(grid or main)
        arrays[f"pieces {i}"] = grids[i].pieces
    is_relative = timing.time is not None and timing.time.form != "counter"
    return arrays | {
        "fs": np.array([fs if grid is main else grid.fs * fs / main.fs for grid in grids]),
        "start_s": np.array([(grid.first_s - main.first_s) * main.fs / fs for grid in grids]),
        "first_s": np.array(main.first_s if is_relative else 0.0),
        "warnings": np.array(warnings, str),
    }


def _is_sparse(values: Floats) -> bool:
    """Whether a column was sampled more slowly than the rows, and so fills only every few of them."""
    filled = np.isfinite(values)
    count = int(filled.sum())
    return count > 2 and int(np.sum(filled[1:] & filled[:-1])) < count / 2
