"""Times as people write them in a diary, and their place in a recording."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone

from kinebeat.model.clock import MONTHS, elapsed_at, has_date

SLACK_S = 60.0
"""A time to the minute may lie this far before the start, and is then put at the start."""
_MONTH = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*\.?"
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<other>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d(?=[ ,]))",
    rf"(?P<day>\d\d?)[-. ]*{_MONTH}(?:[-, ]+(?P<year>\d{{4}}|\d\d(?=[ ,]+\d)))?",
    rf"{_MONTH} (?P<day>\d\d?)(?:[, ]+(?P<year>\d{{4}}))?",
    r"day ?(?P<number>\d\d?)",
)
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h)? ?(?P<zone>z|utc|[-+]\d\d:?\d\d)?",
    re.ASCII,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")


@dataclass(frozen=True)
class WallTime:
    time: time
    days: tuple[tuple[int | None, int, int], ...] = ()
    """The dates that it may mean, as year, month and day: two for 03/04/2025."""
    day_number: int | None = None
    """Of the recording, from 1."""
    is_plain: bool = False
    """It can only be a time of day: it has a date, AM or PM, or a time zone."""

    def places_s(self, start: datetime, duration_s: float) -> list[float]:
        """Every moment of the recording that it may mean, in order."""
        found = {elapsed_at(start, datetime.combine(day, self.time)) for day in self._days(start, duration_s)}
        return sorted(max(at_s, 0.0) for at_s in found if -SLACK_S < at_s <= duration_s)

    def _days(self, start: datetime, duration_s: float) -> Iterator[date]:
        for number in range(-1, int(duration_s // 86_400) + 2):
            day = start.date() + timedelta(days=number)
            dated = any(
                year in (None, day.year) and rest == [day.month, day.day] for year, *rest in self.days
            )
            if (dated or not self.days or not has_date(start)) and self.day_number in (None, number + 1):
                yield day


def parse_wall_time(text: str) -> WallTime | None:
    """Such as "14:35", "2:35 pm", "14.35", "day 2 03:10", "15 Mar 3:10" or "2025-03-15T03:10:00+01:00"."""
    text = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", text[:80]).casefold().split()))
    dated = next(filter(None, (re.match(pattern, text, re.ASCII) for pattern in _DATES)), None)
    clock = _TIME.fullmatch(text[dated.end() :].lstrip(" ,t") if dated else text)
    if clock is None:
        return None
    hour, second = int(clock["hour"]), float((clock["second"] or "0").replace(",", "."))
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    with suppress(ValueError):
        at = time(hour, int(clock["minute"] or 0), int(second), int(second % 1 * 1e6), _zone(clock["zone"]))
        fields = dated.groupdict() if dated else {}
        number = int(fields["number"]) if "number" in fields else None
        return WallTime(at, _days_of(fields), number, bool(dated or clock["half"] or clock["zone"]))
    return None


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    minutes = 0 if text in ("z", "utc") else int(text[1:3]) * 60 + int(text[-2:])
    return timezone(timedelta(minutes=-minutes if text[0] == "-" else minutes))


def _days_of(fields: dict[str, str]) -> tuple[tuple[int | None, int, int], ...]:
    year = int(fields["year"]) + 2000 * (len(fields["year"]) == 2) if fields.get("year") else None
    if "first" in fields:
        first, other = int(fields["first"]), int(fields["other"])
        return (year, other, first), (year, first, other)
    if "day" not in fields:
        return ()
    month = MONTHS.index(fields["name"]) + 1 if "name" in fields else int(fields["month"])
    return ((year, month, int(fields["day"])),)
