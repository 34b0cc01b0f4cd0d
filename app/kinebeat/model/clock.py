"""One clock: float64 seconds from the ECG's first sample."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeVar

from kinebeat.model.arrays import Floats

Time = TypeVar("Time", float, Floats)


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
    moment = start + timedelta(seconds=time_s + 0.5 / 10**decimals)
    return moment.strftime("%H:%M:%S.%f")[: 8 + (decimals + 1 if decimals else 0)]


def format_length(length_s: float) -> str:
    """A duration in the units that suit it, such as "2.35 s", "4 min 10 s" or "3 h 5 min"."""
    if length_s < 60:
        return f"{length_s:.{2 if length_s < 10 else 1}f} s"
    minutes, seconds = divmod(round(length_s), 60)
    return f"{minutes} min {seconds} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
