"""WFDB headers, after the manual page header(5).

The wfdb package is slow to import and takes some paths for addresses, so reading does without it.
The tests hold these modules to its results.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path, PureWindowsPath

from kinebeat.formats.files import read_bytes, require_file
from kinebeat.formats.signals.starts import start_of
from kinebeat.model.clock import MONTHS
from kinebeat.model.errors import KinebeatError

ABSENT = "~"
"""In place of the name of a signal file or segment that holds nothing."""

_DEFAULT_FS = 250.0
_DEFAULT_GAIN = 200.0
_MAX_HEADER_BYTES = 2**22
_STORAGE = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_CALIBRATION = re.compile(r"([^(/]*)(?:\((-?\d+)\))?(?:/(.*))?")


@dataclass(frozen=True)
class Signal:
    name: str
    file_name: str
    format: int
    per_frame: int
    skew_frames: int
    offset_bytes: int
    gain: float
    baseline: int
    unit: str | None
    """None for a gain of zero, which marks an uncalibrated signal."""
    initial: int


@dataclass(frozen=True)
class Segment:
    name: str
    frames: int


@dataclass(frozen=True)
class Header:
    """Either signals or segments."""

    path: Path
    frame_fs: float
    frames: int
    """0 where the length is left to the signal files."""
    start: datetime | None
    signals: tuple[Signal, ...] = ()
    segments: tuple[Segment, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def file_names(self) -> set[str]:
        """The signal files and segment headers that it names."""
        files = {signal.file_name for signal in self.signals if signal.file_name != ABSENT}
        return files | {f"{segment.name}.hea" for segment in self.segments if segment.name != ABSENT}


def header_beside(path: Path) -> Path | None:
    """The header that shares a file's name, or that a bare record name stands for."""
    names = [stem + ending for stem in (path.name, path.stem) for ending in (".hea", ".HEA")]
    return next((path.parent / name for name in names if (path.parent / name).is_file()), None)


def headers_naming(path: Path) -> Iterator[Header]:
    """The readable headers in a file's folder that name it."""
    for candidate in sorted(path.parent.glob("*.hea")):
        with suppress(KinebeatError, OSError):
            if path.name in (header := read_header(candidate)).file_names:
                yield header


def read_header(path: Path) -> Header:
    require_file(path)
    text = read_bytes(path, 0, _MAX_HEADER_BYTES).decode("utf-8-sig", errors="replace")
    lines = [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    try:
        name, signal_count, rate, frames, time, date = _fields(lines[0], 6)
        # A record written with its folder, as "old/100", has a slash too.
        last = name.rpartition("/")[2] if "/" in name else ""
        segment_count = (
            int(last)
            if last.isdecimal() and all(len(line.split()) == 2 and "." not in line for line in lines[1:2])
            else 0
        )
        count = segment_count or int(signal_count)
        frame_fs, length = _finite(rate.partition("/")[0] or _DEFAULT_FS), int(frames or 0)
        if min(count, length) < 0 or frame_fs <= 0:
            raise KinebeatError(f"{path.name}: the header states an impossible rate, length or signal count.")
        body = lines[1 : count + 1]
        signals = () if segment_count else tuple(_signal(line, i) for i, line in enumerate(body))
        segments = tuple(map(_segment, body)) if segment_count else ()
    except (ValueError, IndexError) as error:
        raise KinebeatError(
            f"{path.name}: this is not a valid WFDB header. Its first line must give a name, the number of "
            "signals and the rate, and each line below it a file and a format."
        ) from error
    if len(body) < count:
        what = "segments" if segment_count else "signals"
        raise KinebeatError(f"{path.name}: the header states {count} {what}, but describes {len(body)}.")
    start, warnings = _start(path, (time, date))
    return Header(path, frame_fs, length, start, signals, segments, warnings)


def _signal(line: str, index: int) -> Signal:
    file_name, storage, calibration, _, zero, initial, _, _, name = _fields(line, 9)
    form, per_frame, skew, offset = _parts(_STORAGE, storage)
    gain_text, baseline, unit = _parts(_CALIBRATION, calibration)
    gain = _finite(gain_text or 0)
    return Signal(
        name=name or f"signal {index + 1}",
        file_name=_local(file_name),
        format=int(form),
        per_frame=int(per_frame or 1) or 1,
        skew_frames=int(skew or 0),
        offset_bytes=int(offset or 0),
        gain=gain or _DEFAULT_GAIN,
        baseline=int(baseline or zero or 0),
        unit=(unit or "mV") if gain else None,
        initial=int(initial or zero or 0),
    )


def _segment(line: str) -> Segment:
    name, frames = _fields(line, 2)
    if int(frames) < 0:
        raise ValueError(frames)
    return Segment(_local(name), int(frames))


def _start(path: Path, fields: Sequence[str]) -> tuple[datetime | None, tuple[str, ...]]:
    """The date is optional, and the time may leave out its hours and minutes. Some write the date first."""
    time, date = sorted(fields, key=lambda text: ":" not in text) if ":" in fields[1] else fields
    date = "" if re.fullmatch(r"[0/]*", date) else date
    if not date and re.fullmatch(r"[0:.]*", time):
        return None, ()
    try:
        seconds = sum(float(part) * 60**i for i, part in enumerate(reversed(time.split(":"))))
        clock = [int(seconds // 3600), int(seconds // 60 % 60), int(seconds % 60)]
    except (ValueError, OverflowError):
        return start_of(path, None, [])
    words = re.findall(r"[a-z]{3}|\d{1,4}", date.lower(), re.ASCII)
    day = [int(word) if word.isdigit() else MONTHS.index(word) + 1 if word in MONTHS else 0 for word in words]
    day = day if day and day[0] > 31 else day[::-1]
    start, warnings = start_of(path, (day if day and day[0] > 1000 else []) if date else None, clock)
    return start and start + timedelta(seconds=seconds % 1), warnings


def _local(name: str) -> str:
    """The name without any folder, so that a header cannot lead to another place or machine."""
    return PureWindowsPath(name).name


def _fields(line: str, count: int) -> list[str]:
    fields = line.split(maxsplit=count - 1)
    return fields + [""] * (count - len(fields))


def _parts(pattern: re.Pattern[str], field: str) -> tuple[str, ...]:
    if not (match := pattern.fullmatch(field)):
        raise ValueError(field)
    return match.groups("")


def _finite(text: str | float) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value
