"""When each row of a label table is, whether it gives elapsed time or the time of day."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from kinebeat.formats.labels.label_columns import TIMES, BadRowError, Columns, Rows
from kinebeat.formats.labels.wall_times import WallTime, parse_wall_time
from kinebeat.formats.signals.text.clock_text import parse_clock
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.model.clock import elapsed_at, format_time, has_date
from kinebeat.model.errors import KinebeatError

_UNIX_S = (9e8, 4.2e9)
_SPREADSHEET_DAY = re.compile(r"([2-7]\d{4})(?:[.,]0*)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SET_THE_START = "Set it with File > Start Time and Time Zone, or with 'kinebeat analyze --start'"


@dataclass
class RowTimes:
    """Rows are asked for in order, since one with no date follows the row before it."""

    columns: Columns
    start: datetime | None
    duration_s: float
    form: str = "elapsed"
    doubts: set[str] = field(default_factory=set)
    _last_s: float = 0.0

    def settle(self, rows: Rows, asked: str) -> None:
        """Times such as 14:35 are the clock's, unless the column's name, or the recording, rules that out."""
        name = "time" if "time" in self.columns.index else "start"
        title = self.columns.header[self.columns.index[name]].casefold()
        cells = [cells for _, cells in rows if not is_missing(self.columns.text(cells, name))]
        texts = [self.columns.text(row, name) for row in cells]
        if asked or not texts or all(parse_number(text) is not None for text in texts):
            self.form = asked or "elapsed"
            return
        walls = [self._wall(row, name) for row in cells]
        if not any(walls) and any(map(parse_wall_time, texts)):
            date = self.columns.text(cells[0], "date")
            raise KinebeatError(
                f"{self.columns.path.name}: '{date[:40]}' is not a date. Write it as 2025-03-15, or pass "
                "--times elapsed if the times count from the recording's start."
            )
        if any(wall and wall.is_plain for wall in walls) or re.search("clock|of day|uhrzeit", title):
            self.form = "clock"
        elif any(walls) and not re.search(r"elapsed|mm:ss|[_(\[]s\b", title.replace("hh:mm:ss", "")):
            as_elapsed = sum(parse_clock(texts) <= self.duration_s)
            start = self.start
            as_clock = sum(bool(start and wall and wall.places_s(start, self.duration_s)) for wall in walls)
            self.form = "clock" if as_clock >= as_elapsed and (start or not as_elapsed) else "elapsed"
            if as_elapsed == len(texts) and (self.form == "clock" or not start):
                how = "the time of day" if start else "time from the start, whose time of day is not known"
                other = "elapsed" if start else "clock"
                self.doubts.add(f"'{texts[0]}' was read as {how}. If it is not, pass --times {other}.")

    def times_s(self, cells: list[str]) -> tuple[float, float, float]:
        """A row's time, start and end, each taken from the others where it is absent."""
        time_s, start_s = (self._place_s(cells, name, self._last_s) for name in TIMES[:2])
        first_s = time_s if start_s is None else start_s
        if first_s is None:
            raise BadRowError("it needs time_s, or both start_s and end_s")
        self._last_s, end_s = first_s, self._place_s(cells, "end", first_s)
        if end_s is None and (duration_s := self.columns.time_s(cells, "duration")):
            end_s = first_s + duration_s
        elif end_s is None and time_s is None and "end" in self.columns.index:
            raise BadRowError("it needs time_s, or both start_s and end_s")
        if end_s is None:
            end_s = first_s if time_s is None else time_s
        if end_s < first_s:
            raise BadRowError(f"it ends at {end_s:g} s, before its start at {first_s:g} s")
        return (first_s + end_s) / 2 if time_s is None else time_s, first_s, end_s

    def _wall(self, cells: list[str], name: str) -> WallTime | None:
        date, day = (
            self.columns.text(cells, "date").removesuffix(" 00:00:00"),
            self.columns.text(cells, "day"),
        )
        if serial := _SPREADSHEET_DAY.fullmatch(date):
            date = f"{_SPREADSHEET_EPOCH + timedelta(days=int(serial[1])):%Y-%m-%d}"
        day = f"day {day}" if day.isdecimal() else day
        text = self.columns.text(cells, name)
        return parse_wall_time(f"{date or day} {text}") or (None if date else parse_wall_time(text))

    def _place_s(self, cells: list[str], name: str, after_s: float) -> float | None:
        text = self.columns.text(cells, name)
        if is_missing(text):
            return None
        if self.form == "elapsed":
            number = parse_number(text, self.columns.decimal) or 0
            unix_s = next((s for s in (number, number / 1000) if _UNIX_S[0] < s < _UNIX_S[1]), None)
            if unix_s and self.start and has_date(self.start):
                self.doubts.add("its times were read as Unix times.")
                return elapsed_at(self.start, datetime.fromtimestamp(unix_s).astimezone())
            return self.columns.time_s(cells, name)
        if (wall := self._wall(cells, name)) is None:
            raise BadRowError(f"'{text[:40]}' is not a time of day")
        if self.start is None:
            raise BadRowError(
                f"'{text}' is a time of day, and the recording's start is not known. {_SET_THE_START}"
            )
        if not (places_s := wall.places_s(self.start, self.duration_s)):
            first = f"{self.start.date()} " * has_date(self.start) + format_time(0, self.start)
            raise BadRowError(
                f"'{text}' lies outside the recording, which runs from {first} to "
                f"{format_time(self.duration_s, self.start)}. Is the start wrong? {_SET_THE_START}"
            )
        if len(places_s) > 1:
            self.doubts.add("some times fit several days. Each was put at the first after the row above it.")
        return next((at_s for at_s in places_s if at_s >= after_s), places_s[0])
