"""The matrices of a tree as signals, each with whatever the file says about it."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kinebeat.formats.signals.channels.identify import RawChannel
from kinebeat.formats.signals.channels.names import kind_by_name
from kinebeat.formats.signals.lazy import Scaled
from kinebeat.formats.signals.text.headings import split_heading, to_seconds
from kinebeat.formats.signals.text.layout import Column
from kinebeat.formats.signals.text.timing import TimeColumn, numeric_time
from kinebeat.formats.signals.variables.settings import Settings, squeezed
from kinebeat.formats.signals.variables.tree import Matrix, Place
from kinebeat.model.recording import ChannelKind, Samples

_HEAD_SAMPLES = 4000
_PLAIN_NAMES = {"data", "value", "values", "val", "signal", "signals", "samples", "raw"}
_TIME_WORDS = re.compile(r"time(?:stamp)?s?|^ts?|t$")


@dataclass(frozen=True, eq=False)
class Stamps:
    place: Place
    length: int
    samples: Samples
    time: TimeColumn


@dataclass(frozen=True, eq=False)
class Signals:
    """The columns of one matrix. Their rate is 0 where the file does not state it."""

    place: Place
    length: int
    channels: list[RawChannel]
    rate_place: Place | None
    """Where the rate is stated. Matrices of different lengths may share one place, but hardly one rate."""
    stamps: Stamps | None
    warnings: list[str]

    @property
    def name(self) -> str:
        return ".".join(self.place)

    @property
    def kinds(self) -> set[ChannelKind | None]:
        return {channel.hint or kind_by_name(channel.name) for channel in self.channels}


def find_signals(path: Path, matrices: list[tuple[Place, Matrix]], settings: Settings) -> list[Signals]:
    """A column that tells the time serves its own matrix, or else the nearest of its length."""
    found = [_signals(path, place, matrix, settings) for place, matrix in matrices]
    clocks = [each.stamps for each in found if each.stamps and not each.channels]
    return [each if each.stamps else _with_stamps(each, clocks, settings) for each in found if each.channels]


def _with_stamps(signals: Signals, clocks: list[Stamps], settings: Settings) -> Signals:
    def nearness(clock: Stamps) -> tuple[int, ...]:
        subject = _TIME_WORDS.sub("", squeezed(clock.time.column.name), 1)
        return settings.nearness(clock.place, subject, signals.place) or ()

    fitting = [clock for clock in clocks if clock.length == signals.length]
    return replace(signals, stamps=max(fitting, key=nearness, default=None))


def _signals(path: Path, place: Place, matrix: Matrix, settings: Settings) -> Signals:
    width = matrix.width
    title, title_unit = split_heading(_title(place))
    names = settings.own_words("names", place, width)
    units = settings.values("unit", place, width)
    rate_place, rates = _rates(place, width, settings)
    delays_s, kinds = settings.values("delay", place, width, 0.0), settings.own_words("kind", place, width)
    columns, warnings = _calibrated(path, place, matrix, settings)
    channels, stamps = [], None
    for i, samples in enumerate(columns):
        name, unit = split_heading(names[i])
        unit = unit or title_unit or units[i]
        if time := _as_time(Column(i, name or (title if width == 1 else ""), unit), matrix.columns[i]):
            if stamps is None or stamps.time.form == "counter":
                stamps = Stamps(place, matrix.length, matrix.columns[i], time)
        elif len(samples):
            named = kind_by_name(name) if name else None
            stated = "other" if kinds[i] == "other" else kind_by_name(kinds[i])
            hint = None if named else stated or _stated_kind(place)
            name = name or (title if width == 1 else f"{title} {i + 1}")
            sensor = title if hint == "acc" and width == 3 else ""
            channels.append(RawChannel(name, rates[i], unit, samples, delays_s[i], hint, sensor))
    return Signals(place, matrix.length, channels, rate_place, stamps, warnings)


def _title(place: Place) -> str:
    """The last name that says something, with any numbers after it."""
    names = [i for i, name in enumerate(place) if not name.isdecimal()] or [0]
    telling = [i for i in names if place[i].casefold() not in _PLAIN_NAMES] or names
    return " ".join([place[telling[-1]], *filter(str.isdecimal, place[telling[-1] + 1 :])])


def _stated_kind(place: Place) -> ChannelKind | None:
    """Acceleration or ECG by the variable's name, or by that of the struct or group which holds it."""
    named = next(filter(None, map(kind_by_name, reversed(place))), None)
    return named if named == "acc" or (named == "ecg" and re.search("(?i)e[ck]g", place[-1])) else None


def _as_time(column: Column, samples: Samples) -> TimeColumn | None:
    head = np.asarray(samples[:_HEAD_SAMPLES], np.float64)
    if re.match(r"(?i)t[_\W]|.*_t$", column.name):
        column = replace(column, name=f"time {column.name}")
    time = numeric_time(column, head)
    if time is None and len(head) > 2 and (np.diff(head) > 0).all():
        # Whatever else only rises, such as a list of beats, is no signal either.
        return TimeColumn(column, "counter")
    return time


def _rates(place: Place, width: int, settings: Settings) -> tuple[Place | None, list[float]]:
    if (found := settings.find("fs", place, width)) and all(found[1]):
        return found[0], [float(fs) for fs in found[1]]
    if (found := settings.find("interval", place, width)) and all(found[1]):
        unit_s = to_seconds(settings.values("interval unit", place, 1)[0])
        # With no unit, an interval of 1 or 4 is likelier to be in milliseconds than in seconds.
        if unit_s or max(found[1]) < 0.1:
            return found[0], [float(f"{1 / (interval * (unit_s or 1)):.12g}") for interval in found[1]]
    return None, [0.0] * width


def _calibrated(
    path: Path, place: Place, matrix: Matrix, settings: Settings
) -> tuple[list[Samples], list[str]]:
    """A gain is counts to a unit, as in WFDB; a scale is units to a count. Fractions were scaled already."""
    gains, baselines, scales, offsets = (
        settings.values(key, place, matrix.width) for key in ("gain", "baseline", "scale", "offset")
    )
    columns: list[Samples] = []
    warnings = []
    for samples, gain, baseline, scale, offset in zip(
        matrix.columns, gains, baselines, scales, offsets, strict=True
    ):
        is_counts = (gain or scale) and not np.nansum(np.asarray(samples[:_HEAD_SAMPLES], np.float64) % 1)
        if gain and baseline is not None:
            scale, offset = 1 / gain, -baseline / gain
        elif is_counts and gain and not scale:
            scale, verb = (1 / gain, "divided") if abs(gain) >= 1 else (gain, "multiplied")
            offset = offset and -offset / gain if abs(gain) >= 1 else offset
            if gain != 1:
                warnings = [f"{path.name}: '{'.'.join(place)}' was {verb} by its gain of {gain:g}."]
        elif not is_counts:
            scale = offset = None
        columns.append(Scaled(samples, scale or 1.0, offset or 0.0))
    return columns, warnings
