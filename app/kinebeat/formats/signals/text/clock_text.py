"""Dates and times of day written as text."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from kinebeat.formats.limits import DAY_S
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.clock import MONTHS

DateOrder = Literal["day first", "month first"]

_MAX_CHARS = 48
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*"
_TIME = re.compile(
    r"(?:(?P<hour>\d{1,3}):)?(?P<minute>\d{1,4}):(?P<second>\d\d?)(?!\d)(?:[.,:](?P<fraction>\d{1,12}))?"
    r" ?(?P<half>[ap]m)?(?: ?(?:z|utc|gmt))?(?: ?(?P<sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_DATES = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?)[-. ]+(?P<name>{_MONTH})[-., ]+(?P<year>\d{{4}}|\d\d)",
        rf"(?P<name>{_MONTH})[. ]+(?P<day>\d\d?)[, ]+(?P<year>\d{{4}})",
        r"(?P<minus>-)?(?P<days>\d\d?) days?(?: +\+)?",
    )
]


def has_time(cell: str) -> bool:
    return _match(cell)[0] is not None


def has_date(cell: str) -> bool:
    return _match(cell)[1] is not None


def date_order(cells: Iterable[str]) -> DateOrder | None:
    """Which way dates such as 03/04/2024 are to be read, if any of these shows it."""
    for cell in cells:
        date = _match(cell)[1]
        if date and "first" in date.groupdict():
            # PhysioNet's tools put stamps in brackets, and always write the day first.
            if int(date["first"]) > 12 or "[" in cell or date["first"] == date["other"]:
                return "day first"
            if int(date["other"]) > 12:
                return "month first"
    return None


def parse_clock(cells: Sequence[str], order: DateOrder | None = None, *, in_utc: bool = False) -> Floats:
    """Seconds since 1970 on the writer's clock; since midnight where there is no date or its order is open.

    Cells that differ only in their digits are converted together, so the cost per cell is small.
    """
    texts = np.array(cells, str)
    texts = texts.astype(f"U{min(texts.itemsize // 4, _MAX_CHARS)}")
    seconds = np.full(len(texts), np.nan)
    if not len(texts):
        return seconds
    codes = texts.view(np.uint32).reshape(len(texts), -1)
    is_digit = codes - ord("0") < 10
    shapes = np.where(is_digit, np.uint32(ord("0")), codes).view(texts.dtype).ravel()
    changes = np.flatnonzero(np.r_[True, shapes[1:] != shapes[:-1]])
    runs_of: dict[str, list[Ints]] = {}
    for shape, rows in zip(shapes[changes], np.split(np.arange(len(texts)), changes[1:]), strict=True):
        runs_of.setdefault(str(shape), []).append(rows)
    for shape, runs in runs_of.items():
        time, date = _match(shape)
        if time or date:
            rows = np.concatenate(runs)
            digits = codes[rows].astype(np.int16) - ord("0")
            time_s = _time_s(time, digits, in_utc) if time else 0.0
            seconds[rows] = time_s + (_date_s(date, digits, order) if date else 0.0)
    return seconds


def _match(cell: str) -> tuple[re.Match[str] | None, re.Match[str] | None]:
    """The time and the date in a cell that holds nothing else."""
    if len(cell) > _MAX_CHARS:
        return None, None
    date = next((found for pattern in _DATES if (found := pattern.search(_without_time(cell)))), None)
    rest = _blank(cell, date)
    time = _TIME.search(rest)
    return (None, None) if _blank(rest, time).strip(" \t'\"[]Tt_,") else (time, date)


def _without_time(cell: str) -> str:
    return _blank(cell, _TIME.search(cell))


def _blank(cell: str, found: re.Match[str] | None) -> str:
    return cell[: found.start()] + " " * len(found[0]) + cell[found.end() :] if found else cell


def _field(found: re.Match[str], name: str, digits: Ints) -> Ints:
    start, end = found.span(name)
    return digits[:, start:end] @ 10 ** np.arange(end - start - 1, -1, -1, dtype=np.int64)


def _time_s(time: re.Match[str], digits: Ints, in_utc: bool) -> Floats:
    hour, minute, second = (_field(time, name, digits) for name in ("hour", "minute", "second"))
    if time["half"]:
        hour = hour % 12 + (12 if time["half"].lower() == "pm" else 0)
    seconds = hour * 3600 + minute * 60 + second
    if in_utc and time["sign"]:
        zone_s = _field(time, "zone_hour", digits) * 3600 + _field(time, "zone_minute", digits) * 60
        seconds = seconds - zone_s if time["sign"] == "+" else seconds + zone_s
    return seconds + _field(time, "fraction", digits) / 10.0 ** len(time["fraction"] or "")


def _date_s(date: re.Match[str], digits: Ints, order: DateOrder | None) -> Floats:
    names = date.groupdict()
    if "days" in names:
        return _field(date, "days", digits) * float(-DAY_S if date["minus"] else DAY_S)
    if "first" in names:
        if order is None:
            return np.zeros(len(digits))
        first, other = _field(date, "first", digits), _field(date, "other", digits)
        day, month = (first, other) if order == "day first" else (other, first)
    elif "name" in names:
        day = _field(date, "day", digits)
        month = np.full(len(digits), MONTHS.index(date["name"][:3].lower()) + 1)
    else:
        day, month = _field(date, "day", digits), _field(date, "month", digits)
    year = _field(date, "year", digits) + (2000 if len(date["year"]) == 2 else 0)
    days = ((year - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[D]").astype(np.int64) + day - 1
    return np.where((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31), days * float(DAY_S), np.nan)
