"""The names and units in a table's heading."""

import re
import unicodedata

from kinebeat.formats.signals.channels.units import is_uncalibrated, to_metres_per_s2, to_millivolts

_SECONDS = {
    **dict.fromkeys(("h", "hours"), 3600.0),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "с", "сек", "秒"), 1.0),
    **dict.fromkeys(("ms", "мс", "msec", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microsec", "microsecond", "microseconds"), 1e-6),
    "s/256": 1 / 256,
    **dict.fromkeys(("ns", "nsec", "nanos", "nanosecond", "nanoseconds"), 1e-9),
}
_OTHER_UNIT = re.compile(
    r"%|bpm|hz|mmhg|nd|°c?|degc?|k?ohms?|no_units|(deg|rad|°)/s(ec)?|.*mm:ss.*|[\d.]+ sec"
)
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[]([^\[\]]+)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_]in[\s_]|\s*/\s*|[\s_,-]+)(m[/_ ]s\S*|m v|u v|[^\W_]+)", re.IGNORECASE)


def to_seconds(unit: str | None) -> float | None:
    """The factor from that unit to seconds, or None if it is no time."""
    return _SECONDS.get(unicodedata.normalize("NFKC", unit or "").casefold())


def is_unit(cell: str) -> bool:
    """Whether a cell of the heading reads as a unit, and not as a name."""
    text = bare_unit(cell)
    return (
        text != cell
        or _is_measure(text)
        or is_uncalibrated(text)
        or bool(_OTHER_UNIT.fullmatch(text.lower()))
    )


def bare_unit(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell


def split_heading(cell: str) -> tuple[str, str | None]:
    """The name and the unit in "ecg [uV]", "Time (s)", "acc_x_g" or "ECG in mV"."""
    cell = unicodedata.normalize("NFKC", re.sub(r"\(/api/.*\)$", "", cell[:200]))  # Hexoskin adds an address.
    if (found := _BRACKETED.fullmatch(cell)) and is_unit(found[2].strip()):
        return found[1], found[2].strip()
    # In "ECG V" and "Lead_V" the letter is the lead.
    if (found := _SUFFIXED.fullmatch(cell)) and _is_measure(found[2]) and found[2].upper() not in ("V", "H"):
        return found[1], found[2]
    if (found := re.fullmatch(r"(?i)(time|timestamp)(ms|us|ns|s|sec|millis|seconds)", cell)) and (
        cell.casefold() != "timestamps" and cell.casefold() != "times"
    ):
        return found[1], found[2]
    return cell, None


def _is_measure(text: str) -> bool:
    return bool(to_millivolts(text) or to_metres_per_s2(text) or to_seconds(text))
