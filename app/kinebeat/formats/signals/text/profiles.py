"""What particular devices and programs mean by their headers. Each profile leaves other files as they are.

Polar's exports state names, units and times in the usual way, and need none.
"""

import json
import re
from dataclasses import replace
from datetime import datetime

from kinebeat.formats.signals.channels.names import kind_by_name
from kinebeat.formats.signals.channels.units import to_millivolts
from kinebeat.formats.signals.opensignals import plux_conversion
from kinebeat.formats.signals.text.clock_text import has_date
from kinebeat.formats.signals.text.layout import Column, Layout
from kinebeat.formats.signals.text.numbers import parse_number
from kinebeat.formats.signals.text.timing import parse_moment, parse_start
from kinebeat.model.errors import KinebeatError

_NUMBER = r"(\d{1,9}(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|(?:update|output)[ _]?rate|\bfs\b|\bsrate|abtast\w+|sampled at)"
    rf"(?:\W{{0,3}}(?:in )?hz)?\W{{0,8}}?{_NUMBER}\s*(k(?=hz))?",
    re.IGNORECASE,
)
_SETTING = re.compile(r'\W*([^,;:=\t"]+)"?\s*[,;:=\t][\s,;"]*(.*?)[\s,;"]*')
_MAX_SETTING_CHARS = 300


def apply_profiles(layout: Layout) -> Layout:
    for profile in (_stated_settings, _apple_watch, _biopac, _movesense, _opensignals, _physionet, _shimmer):
        layout = profile(layout)
    return _xsens(layout)


def _settings(layout: Layout) -> list[tuple[str, str]]:
    """The preamble's lines of a key and a value."""
    lines = [line for line in layout.preamble if len(line) < _MAX_SETTING_CHARS]
    return [(found[1].strip().casefold(), found[2]) for line in lines if (found := _SETTING.fullmatch(line))]


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_]", "", name).casefold()


def _stated_settings(layout: Layout) -> Layout:
    """Any file's "Sampling rate: 250 Hz", "Unit: mV" and "Start time: ..."."""
    if found := _RATE.search("\n".join(layout.preamble)):
        fs = (parse_number(found[1], layout.decimal) or 0) * (1000 if found[2] else 1)
        layout = replace(layout, fs=fs or None)
    for key, value in _settings(layout):
        if key in ("unit", "units") and to_millivolts(value):
            columns = [replace(column, unit=column.unit or value) for column in layout.columns]
            layout = replace(layout, columns=tuple(columns))
        elif re.match(r"start|record", key):
            layout = replace(layout, start=layout.start or _stated_start(layout, key, value))
    return layout


def _stated_start(layout: Layout, key: str, value: str) -> datetime | None:
    """The date may have a line of its own. "Recording time: 00:10:00" is a length, and no start."""
    dates = [date for name, date in _settings(layout) if "date" in name and has_date(date)]
    if not key.startswith("start") or has_date(value):
        return parse_moment(value)
    return parse_moment(f"{''.join(dates[:1])} {value}") or parse_start(value)


def _apple_watch(layout: Layout) -> Layout:
    """The keys may be translated, so the settings are told by their values."""
    values = [value for _, value in _settings(layout)]
    rates = [
        found[1]
        for value in values
        if (found := re.fullmatch(rf"(?i){_NUMBER}\s*(hertz|hz|赫兹|ヘルツ|гц)", value))
    ]
    units = [value for value in values if to_millivolts(value)]
    if not (len(layout.columns) == 1 and len(rates) == 1 and units):
        return layout
    name = next((value for value in values if re.fullmatch(r"\w+\sI", value)), "ECG")
    start = next(filter(None, map(parse_moment, values)), None)
    column = Column(layout.columns[0].index, name, units[0], hint="ecg")
    return replace(layout, columns=(column,), fs=parse_number(rates[0]), start=start)


def _biopac(layout: Layout) -> Layout:
    """AcqKnowledge: the interval, the channel count, a name and a unit for each, then their sample counts."""
    text = "\n".join(line.strip('\t ,;"') for line in layout.preamble if line.strip("\t ,;"))
    found = re.search(rf"(?i){_NUMBER} msec/sample.*\n(\d{{1,3}}) channels?\n", text)
    interval_ms = parse_number(found[1]) if found else None
    if not found or not interval_ms:
        return layout
    count, described = int(found[2]), text[found.end() :].split("\n")
    if not 0 < count <= min(len(layout.columns), len(described) // 2):
        return replace(layout, fs=1000 / interval_ms)
    # The time column is left out: in minutes to six digits, it is coarser than the interval.
    columns = [
        Column(column.index, described[2 * i], described[2 * i + 1], column.heading)
        for i, column in enumerate(layout.columns[-count:])
    ]
    rows = layout.rows
    counts = [cell for cell in rows[0][1] if cell]
    if len(rows) > 1 and re.search(r"(?i)\bCH\d", described[-1]) and len(counts) == count:
        has_time_column = len(layout.columns) > count
        if all(cell.isdecimal() for cell in counts) and (
            has_time_column or float(counts[0]) >= len(rows) - 1
        ):
            rows = rows[1:]
    return replace(layout, columns=tuple(columns), rows=rows, fs=1000 / interval_ms)


def _movesense(layout: Layout) -> Layout:
    """A first line after the manner of EDF: the signal, then date, time and rate with nothing between."""
    start = "\n".join(layout.preamble[:3])[:_MAX_SETTING_CHARS]
    found = re.search(r"\b(\w+)\s+\d\d\.\d\d\.\d{4}\.\d\d\.\d\d(\d{1,4})\b", start)
    if not found:
        return layout
    hint = kind_by_name(found[1])
    columns = [replace(c, hint=hint) if c.name.casefold() == "sample" else c for c in layout.columns]
    return replace(layout, columns=tuple(columns), fs=float(found[2]) or None)


def _opensignals(layout: Layout) -> Layout:
    """A JSON header that describes each device's columns, which hold a converter's counts."""
    header = next((line for line in layout.preamble if re.match(r'#\s*\{.*"sampling rate"', line)), None)
    if header is None:
        return layout
    columns: list[Column] = []
    try:
        devices = list(json.JSONDecoder().raw_decode(header[header.index("{") :])[0].values())
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            names, sensors = device["column"], device["sensor"]
            for position, name in enumerate(names, -len(names)):
                column = Column(len(columns), str(name), hint="other")
                if -position <= len(sensors):
                    bits = device["resolution"][position]
                    column = replace(
                        column, **plux_conversion(str(sensors[position]), bits, device)._asdict()
                    )
                columns.append(column)
        first = devices[0]
        if not first.get("convertedValues"):
            # Counts are whole, so any mark in them groups thousands.
            has_points = any("." in cell for cell in layout.rows[0][1])
            layout = replace(layout, decimal=layout.decimal or ("," if has_points else "."))
        start = parse_moment(f"{first.get('date')} {first.get('time')}")
        return replace(layout, columns=tuple(columns), fs=float(first["sampling rate"]), start=start)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise KinebeatError(f"{layout.path.name}: its OpenSignals header is damaged.") from error


def _physionet(layout: Layout) -> Layout:
    """`rdsamp` can count samples in a column whose unit is the interval: '0.004 sec'."""
    first = layout.columns[0]
    found = re.fullmatch(rf"{_NUMBER} sec", first.unit or "")
    if not found or not (interval_s := parse_number(found[1])):
        return layout
    fs = 1 / interval_s
    whole = round(fs) if abs(fs - round(fs)) < 2e-3 * fs else fs
    return replace(layout, columns=(Column(first.index, "index"), *layout.columns[1:]), fs=whole)


def _shimmer(layout: Layout) -> Layout:
    """The ExG amplifier's columns are called EMG in one of its modes, whatever the electrodes are on."""
    if any(kind_by_name(column.name) == "ecg" for column in layout.columns):
        return layout
    exg = re.compile(r"(?i)(emg|exg ?\d)[_ ]ch ?\d[_ ](16|24) ?bit")
    columns = [replace(c, hint="ecg") if exg.search(c.name) else c for c in layout.columns]
    return replace(layout, columns=tuple(columns))


def _xsens(layout: Layout) -> Layout:
    """Acceleration is in m/s². Orientation becomes Quat_w to Quat_z, or Mat_<row><column> from 1."""
    names = {_squeezed(column.name) for column in layout.columns}
    counted = names & {"packetcounter", "sampletimefine"}
    commented = any(line.lstrip('"').startswith("//") for line in layout.preamble) and "counter" in names
    if not (names & {"accx", "freeaccx"} and (counted or commented)):
        return layout
    serials = [value for key, value in _settings(layout) if key in ("deviceid", "devicetag")]
    serials += re.findall(r"(?<=[_-])[0-9A-F]{8}$", layout.path.name.partition(".")[0])
    sensor = f"Xsens {serials[0]}" if serials else "Xsens"
    axis = "acc[xyz]" if "accx" in names else "freeacc[xyz]"
    from_zero = int("mat[0][0]" in names)
    columns = []
    for column in layout.columns:
        name = _squeezed(column.name)
        if re.fullmatch(axis, name):
            columns.append(replace(column, unit=column.unit or "m/s^2", hint="acc", sensor=sensor))
        elif found := re.fullmatch(r"quat(?:q([0-3])|([wxyz]))", name):
            part = found[2] or "wxyz"[int(found[1])]
            columns.append(replace(column, name=f"Quat_{part}", hint="other", sensor=sensor))
        elif found := re.fullmatch(r"mat\[(\d)\]\[(\d)\]", name):
            cell = f"{int(found[1]) + from_zero}{int(found[2]) + from_zero}"
            columns.append(replace(column, name=f"Mat_{cell}", hint="other", sensor=sensor))
        elif any(layout.cells(column)):
            columns.append(replace(column, hint="other"))
    return replace(layout, columns=tuple(columns))
