"""The header of an EDF or BDF file (Kemp et al. 1992; Kemp and Olivan 2003)."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from pathlib import Path

from kinebeat.formats.files import head, read_bytes
from kinebeat.formats.signals.codings import INT16, INT24, Coding
from kinebeat.formats.signals.lazy import Scale
from kinebeat.formats.signals.starts import start_of
from kinebeat.model.clock import MONTHS
from kinebeat.model.errors import KinebeatError

_PART_BYTES = 256
_BDF_MARK = b"\xffBIOSEMI"
_EDF_START = re.compile(rb"0[ \0]{7}[^\n]{160}[ \d]\d\D[ \d]\d\D..[ \d]\d\D[ \d]\d\D")
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "number of samples": 8,
}


@dataclass(frozen=True)
class Signal:
    label: str
    transducer: str
    unit: str
    scale: Scale | None
    """None where the header's ranges give no calibration."""
    column: int
    per_record: int
    high_pass_hz: float | None

    @property
    def holds_annotations(self) -> bool:
        return self.label.casefold() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    coding: Coding
    start: datetime | None
    warnings: tuple[str, ...]
    discontinuous: bool
    stated_records: int
    """-1 where the recorder never came back to fill it in."""
    record_s: float
    signals: tuple[Signal, ...]

    @property
    def size_bytes(self) -> int:
        return _PART_BYTES * (len(self.signals) + 1)

    @property
    def width(self) -> int:
        """The number of samples in one data record."""
        return sum(signal.per_record for signal in self.signals)


def is_edf(path: Path) -> bool:
    start = head(path)
    return start.startswith(_BDF_MARK) or bool(_EDF_START.match(start))


def read_header(path: Path) -> Header:
    fixed = read_bytes(path, 0, _PART_BYTES)
    if not fixed.startswith(_BDF_MARK) and decode_text(fixed[:8]) != "0":
        raise KinebeatError(f"{path.name}: this is not an EDF or BDF file.")
    count = _count(path, "number of signals", decode_text(fixed[252:])) if len(fixed) == _PART_BYTES else 1
    rest = read_bytes(path, _PART_BYTES, _PART_BYTES * count)
    if len(rest) < _PART_BYTES * count:
        raise KinebeatError(f"{path.name}: the file ends inside its header.")
    start, warnings = _start(path, *map(decode_text, (fixed[168:176], fixed[176:184], fixed[88:168])))
    header = Header(
        coding=INT24 if fixed.startswith(_BDF_MARK) else INT16,
        start=start,
        warnings=warnings,
        discontinuous=fixed[192:197] in (b"EDF+D", b"BDF+D"),
        stated_records=int(_number(path, "number of data records", decode_text(fixed[236:244]) or "-1")),
        record_s=_number(path, "duration of a data record", decode_text(fixed[244:252])),
        signals=_signals(path, rest, count),
    )
    if _count(path, "size", decode_text(fixed[184:192])) != header.size_bytes:
        raise KinebeatError(
            f"{path.name}: the header's size does not fit the {count} signals that it states."
        )
    return header


def decode_text(field: bytes) -> str:
    """The format asks for ASCII, but devices write "µV" in UTF-8 or Latin-1."""
    field = field.strip(b" \0")
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


def _signals(path: Path, data: bytes, count: int) -> tuple[Signal, ...]:
    starts = dict(zip(_SIGNAL_FIELDS, accumulate(_SIGNAL_FIELDS.values(), initial=0), strict=False))
    signals, column = [], 0
    for i in range(count):
        fields = {}
        for name, size in _SIGNAL_FIELDS.items():
            at = starts[name] * count + i * size
            fields[name] = decode_text(data[at : at + size])
        per_record = _count(path, "number of samples", fields["number of samples"])
        signals.append(
            Signal(
                fields["label"],
                fields["transducer"],
                fields["unit"],
                _scale(fields),
                column,
                per_record,
                _high_pass_hz(fields["prefiltering"]),
            )
        )
        column += per_record
    return tuple(signals)


def _high_pass_hz(text: str) -> float | None:
    """From "HP:0.1Hz LP:75Hz", "HP:DC", a band such as "0.5-40 Hz", or a time constant such as "HP:0.3s"."""
    number = r"(\d*[.,]?\d+)"
    if found := re.search(
        rf"(?i)\b(?:hpf?|high[- ]?pass|tc)\W*?(?:dc|{number} ?(s\b)?)|{number} ?(?:hz)? ?- ?\d+ ?hz", text
    ):
        value = _parse(found[1] or found[3] or "0")
        return 1 / (2 * math.pi * value) if found[2] and value else value
    return None


def _scale(fields: dict[str, str]) -> Scale | None:
    low, high = _parse(fields["physical minimum"]), _parse(fields["physical maximum"])
    bottom, top = _parse(fields["digital minimum"]), _parse(fields["digital maximum"])
    step = (high - low) / (top - bottom) if top != bottom else math.nan
    return Scale(step, bottom - low / step) if 1e-30 < abs(step) < 1e30 else None


def _start(path: Path, date: str, time: str, recording: str) -> tuple[datetime | None, tuple[str, ...]]:
    """EDF+ gives the date a second time, with the whole year."""
    day = [int(number) for number in re.findall(r"\d+", date, re.ASCII)][::-1]
    if len(day) == 3:
        day[0] = 1985 + (day[0] - 85) % 100
    in_full = re.match(r"Startdate (\d\d)-(\w{3})-(\d{4})", recording)
    if in_full and in_full[2].lower() in MONTHS:
        day = [int(in_full[3]), MONTHS.index(in_full[2].lower()) + 1, int(in_full[1])]
    return start_of(path, day, [int(number) for number in re.findall(r"\d+", time, re.ASCII)][:3])


def _parse(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _number(path: Path, name: str, text: str) -> float:
    if not math.isfinite(value := _parse(text)):
        raise KinebeatError(f"{path.name}: the header gives {text!r} as its {name}.")
    return value


def _count(path: Path, name: str, text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise KinebeatError(f"{path.name}: the header gives {text!r} as its {name}.")
    return int(text)
