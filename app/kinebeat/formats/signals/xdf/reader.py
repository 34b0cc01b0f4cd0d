"""XDF recordings. Each stream runs at the rate that its stamps show, and its marker streams are marks."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from kinebeat.formats.cache import Arrays, cache_key, cached_arrays
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, identify_apart
from kinebeat.formats.signals.channels.names import is_marker, kind_by_name
from kinebeat.formats.signals.grid import Grid, PiecedSamples, even_grid, fit_grid
from kinebeat.formats.signals.xdf.chunks import Stream, read_content
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Annotation, ChannelKind, ReadOptions, Recording

_CACHE_VERSION = 2
_RATE_TOLERANCE = 0.1
_MAX_JITTER_S = 2.0
_MAX_MARKS = 100_000
_SAMPLED_STAMPS = 100_000


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    arrays = cached_arrays(cache_key(path, "xdf", _CACHE_VERSION), partial(_converted, path, progress))
    about = json.loads(arrays["about"].item())
    raw = []
    for i, fields in enumerate(about["channels"]):
        raw.append(RawChannel(samples=PiecedSamples(arrays[f"rows {i}"], arrays[f"pieces {i}"]), **fields))
    channels, origin_s = identify_apart(path, raw, options)
    marks = tuple(Annotation(time_s - origin_s, text) for time_s, text in about["marks"])
    start = None
    with suppress(ValueError, OverflowError):
        # The date is that of the recorder's start, and the ECG's stream may have joined later.
        late = timedelta(seconds=round(max(origin_s - about["first_s"], 0)))
        start = datetime.fromisoformat(about["recorded"]).replace(tzinfo=None) + late
    return Recording(channels, (path,), start, marks, tuple(about["warnings"]))


def _converted(path: Path, progress: Progress) -> Arrays:
    """The samples, and all else as JSON, in the form that the cache holds."""
    content = read_content(path, part(progress, 0, 0.9))
    warnings = [] if content.is_whole else [f"{path.name} is cut short or damaged. What is whole was read."]
    arrays: Arrays = {}
    channels: list[dict[str, Any]] = []
    refusals = []
    for stream in filter(_is_signal, content.streams):
        try:
            check_size(path, channels=len(channels) + stream.width, fs=stream.nominal_fs or 1, samples=0)
            grid = _grid(path, stream, warnings, part(progress, 0.9, 1))
        except KinebeatError as error:
            refusals.append(error)
            warnings.append(f"The stream '{stream.text('name')}' was left out of {error}")
            continue
        for column, fields in enumerate(_described(stream)):
            arrays[f"rows {len(channels)}"] = grid.rows(stream.values[:, column])
            arrays[f"pieces {len(channels)}"] = grid.pieces
            channels.append(fields | {"fs": grid.fs, "start_s": grid.first_s})
    if not channels:
        cause = "it holds no signals" if content.is_whole else "it is cut short or damaged before any sample"
        raise refusals[0] if refusals else KinebeatError(f"{path.name}: {cause}.")
    names = [channel["name"] for channel in channels]
    for channel in channels:
        if names.count(channel["name"]) > 1:
            channel["name"] = f"{channel['sensor']} {channel['name']}"
    marks = [mark for stream in content.streams for mark in _marks(stream)]
    about: dict[str, Any] = {
        "channels": channels,
        "marks": marks,
        "warnings": warnings,
        "recorded": content.recorded,
    }
    about["first_s"] = min(channel["start_s"] for channel in channels)
    return arrays | {"about": np.array(json.dumps(about))}


def _kind(*words: str | None) -> ChannelKind | None:
    """The kind that the first telling word states."""
    return next(filter(None, (kind_by_name(word) for word in words if word)), None)


def _is_signal(stream: Stream) -> bool:
    """A stream with no rate, such as heart rate or mouse clicks, is no signal unless it says what it is."""
    is_sampled = stream.nominal_fs or _kind(stream.text("type"), stream.text("name")) in ("ecg", "acc")
    return stream.dtype is not None and bool(is_sampled)


def _grid(path: Path, stream: Stream, warnings: list[str], progress: Progress) -> Grid:
    stamps_s, nominal_fs = stream.stamps_s, stream.nominal_fs
    grid = fit_grid(stamps_s, progress) or even_grid(nominal_fs, len(stamps_s), float(stamps_s[0]))
    check_size(path, channels=0, fs=grid.fs, samples=grid.length)
    where = f"{path.name}: the stamps of '{stream.text('name')}'"
    if nominal_fs and abs(grid.fs / nominal_fs - 1) > _RATE_TOLERANCE:
        warnings.append(f"{where} give {grid.fs:.5g} Hz, not {nominal_fs:g} Hz. It was read by its stamps.")
    if grid.was_set_back:
        warnings.append(f"{where} jump back. Its samples were kept in the file's order.")
    elif grid.knots is None:
        # As in pyxdf, the samples of a packet lie on both sides of the moment at which it came.
        sample, row, length = grid.pieces[:, np.argmax(grid.pieces[2])].tolist()
        rows = np.arange(0, length, 1 + length // _SAMPLED_STAMPS)
        lag_s = stamps_s[row + rows] - (sample + rows) / grid.fs
        if length == len(stamps_s) and np.std(lag_s) * grid.fs > 1 and np.ptp(lag_s) < _MAX_JITTER_S:
            slope_s, first_s = np.polyfit(rows, lag_s - lag_s[0], 1)
            return replace(grid, fs=float(1 / (1 / grid.fs + slope_s)), first_s=float(lag_s[0] + first_s))
        return replace(grid, first_s=float(np.median(lag_s)))
    return grid


def _described(stream: Stream) -> list[dict[str, Any]]:
    """The name, unit and kind of each column. An EEG cap's stream may carry an ECG lead, and say so."""
    name, kind = stream.text("name"), _kind(stream.text("type"), stream.text("name"))
    entries = stream.info.findall("desc/channels/channel")
    columns = []
    for i in range(stream.width):
        said = {field.tag: (field.text or "").strip() for field in entries[i]} if i < len(entries) else {}
        label = said.get("label") or said.get("name") or ""
        named = kind_by_name(label)
        is_stated = named == "other" or re.search(r"(?i)e[ck]g|acc", label)
        hint = (named if is_stated else None) or _kind(said.get("type")) or kind
        label = label or (name if stream.width == 1 else f"{name} {i + 1}")
        columns.append({"name": label, "unit": said.get("unit"), "hint": hint, "sensor": name})
    return columns


def _marks(stream: Stream) -> list[tuple[float, str]]:
    name, is_text = stream.text("name"), stream.dtype is None
    says_so = is_marker(stream.text("type")) or is_marker(name)
    holds_marks = (says_so or not stream.nominal_fs) if is_text else (says_so and not stream.nominal_fs)
    if not holds_marks:
        return []
    marks = []
    for time_s, row in zip(stream.stamps_s[:_MAX_MARKS].tolist(), stream.values, strict=False):
        cells = row if is_text else [name, *(f"{value:g}" for value in row)]
        if (text := " ".join(cells).strip()) and np.isfinite(time_s):
            marks.append((time_s, text))
    return marks
