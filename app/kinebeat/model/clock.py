"""One clock: float64 seconds from the ECG's first sample."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import TypeVar
from zoneinfo import ZoneInfo

from kinebeat.model.arrays import Floats

Time = TypeVar("Time", float, Floats)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
NO_DATE = date(1000, 1, 1)
"""The date of a start of which only the time of day is known. It is never shown or stored."""


@dataclass(frozen=True)
class Clock:
    """How a stream's own time maps onto the ECG's: `t_ecg = t_stream * (1 + drift) + offset_s`."""

    offset_s: float = 0.0
    drift: float = 0.0

    def to_ecg(self, stream_s: Time) -> Time:
        return stream_s * (1 + self.drift) + self.offset_s

    def to_stream(self, ecg_s: Time) -> Time:
        return (ecg_s - self.offset_s) / (1 + self.drift)

    def within(self, outer: "Clock") -> "Clock":
        """This clock followed by another: from a stream, by way of a second stream, to the ECG."""
        return Clock(outer.to_ecg(self.offset_s), self.drift + outer.drift + self.drift * outer.drift)


def has_date(moment: datetime) -> bool:
    return abs(moment.year - NO_DATE.year) > 1


def zone_named(name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (LookupError, ValueError, OSError):
        return None


def start_text(start: datetime | None) -> str | None:
    """In ISO form: a date with a time, or a time alone."""
    return (
        None
        if start is None
        else start.replace(tzinfo=None).isoformat()
        if has_date(start)
        else start.time().isoformat()
    )


def start_from(text: str | None) -> datetime | None:
    if not text:
        return None
    return (
        datetime.combine(NO_DATE, time.fromisoformat(text))
        if text[2:3] == ":"
        else datetime.fromisoformat(text)
    )


def moment_at(start: datetime, time_s: float) -> datetime:
    """What a wall clock shows. A start with a time zone follows its changes to and from daylight saving."""
    if start.tzinfo is None:
        return start + timedelta(seconds=time_s)
    return (start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(start.tzinfo)


def elapsed_at(start: datetime, moment: datetime) -> float:
    """The reverse of `moment_at`. Time zones count only if the start has one."""
    if start.tzinfo is None:
        return (moment.replace(tzinfo=None) - start).total_seconds()
    return (moment.replace(tzinfo=moment.tzinfo or start.tzinfo) - start.astimezone(UTC)).total_seconds()


def format_day(start: datetime, time_s: float, year: bool = False) -> str:
    """Such as "14 Mar", or "Day 2" where the date is not known."""
    moment = moment_at(start, time_s)
    if has_date(start):
        return f"{moment:%d %b} {moment.year}" if year else f"{moment:%d %b}"
    return f"Day {(moment.date() - start.date()).days + 1}"


def format_elapsed(time_s: float, decimals: int = 0) -> str:
    """Elapsed time as `m:ss`, or as `h:mm:ss` from the first hour on."""
    minutes, seconds = divmod(round(abs(time_s), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    width = 2 + (decimals + 1 if decimals else 0)
    lead = f"{hours}:{minutes:02d}" if hours else f"{minutes}"
    return f"{'-' if time_s < 0 else ''}{lead}:{seconds:0{width}.{decimals}f}"


def format_time(time_s: float, start: datetime | None, decimals: int = 0) -> str:
    """The time of day, or the elapsed time where the start is not known."""
    if start is None:
        return format_elapsed(time_s, decimals)
    moment = moment_at(start, time_s + 0.5 / 10**decimals)
    return moment.strftime("%H:%M:%S.%f")[: 8 + (decimals + 1 if decimals else 0)]


def format_length(length_s: float) -> str:
    """A duration in the units that suit it, such as "2.35 s", "4 min 10 s" or "3 h 5 min"."""
    if length_s < 60:
        return f"{length_s:.{2 if length_s < 10 else 1}f} s"
    minutes, seconds = divmod(round(length_s), 60)
    return f"{minutes} min {seconds} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
