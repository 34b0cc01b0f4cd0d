"""WFDB records of one segment or many, opened by any of their files or by their bare name."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from kinebeat.formats.files import cut_short, is_binary
from kinebeat.formats.labels.wfdb import is_annotation_file
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.lazy import Pieces
from kinebeat.formats.signals.wfdb.header import (
    ABSENT,
    Header,
    Signal,
    header_beside,
    headers_naming,
    read_header,
)
from kinebeat.formats.signals.wfdb.signals import open_signals
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import ReadOptions, Recording, Samples


def is_wfdb(path: Path) -> bool:
    """Whether this is a record's signal file or annotation file. A CSV of the same name is neither."""
    if beside := header_beside(path):
        with suppress(KinebeatError):
            if is_annotation_file(path) or path.name in read_header(beside).file_names:
                return True
    return path.suffix.lower() in (".dat", ".atr", ".qrs") and is_binary(path)


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    header = _find_header(path)
    headers, raw, warnings = (_join_segments if header.segments else _single_segment)(header, progress)
    if not any(len(channel.samples) for channel in raw):
        raise KinebeatError(f"{header.path.name}: the record holds no samples.")
    named = [part.path.parent / name for part in headers for name in sorted(part.file_names)]
    return Recording(
        channels=identify(header.path, raw, options),
        files=tuple(dict.fromkeys([header.path, *named])),
        start=header.start,
        warnings=(*header.warnings, *warnings),
    )


def _find_header(path: Path) -> Header:
    found = path if path.suffix.lower() == ".hea" else header_beside(path)
    header = read_header(found) if found else next(headers_naming(path), None)
    if header is None:
        raise KinebeatError(f"{path.name}: its WFDB header {path.stem}.hea is missing.")
    is_layout = header.signals and not header.file_names
    return next(headers_naming(header.path), header) if is_layout else header


def _single_segment(header: Header, progress: Progress) -> tuple[list[Header], list[RawChannel], list[str]]:
    _check_size(header, header.signals, header.frames)
    opened = open_signals(header, progress)
    _check_size(header, header.signals, max((len(x) // s.per_frame for s, x in opened), default=0))
    raw = [RawChannel(s.name, header.frame_fs * s.per_frame, s.unit, samples) for s, samples in opened]
    return [header], raw, _truncations(header, opened, header.frames)


def _join_segments(master: Header, progress: Progress) -> tuple[list[Header], list[RawChannel], list[str]]:
    """The first segment lists the signals. One of no length does only that, and the rest match by name."""
    frames = sum(segment.frames for segment in master.segments)
    by_name = not master.segments[0].frames
    headers, warnings = [master], []
    layout: dict[tuple[str, int], Signal] = {}
    pieces: dict[tuple[str, int], list[tuple[int, Signal, Samples]]] = {}
    at = 0
    for i, segment in enumerate(master.segments):
        progress(i / len(master.segments), "Reading segments")
        if segment.name != ABSENT:
            header = _segment_header(master, segment.name)
            headers.append(header)
            if not layout:
                _check_size(master, header.signals, frames)
                layout = dict(zip(_keys(header.signals, by_name), header.signals, strict=True))
            opened = open_signals(header, silent) if segment.frames else []
            warnings += _truncations(header, opened, segment.frames)
            for key, (signal, samples) in zip(_keys([s for s, _ in opened], by_name), opened, strict=True):
                pieces.setdefault(key, []).append((at, signal, samples))
        at += segment.frames
    raw = [_joined(master, signal, pieces.get(key, []), frames) for key, signal in layout.items()]
    return headers, raw, warnings


def _segment_header(master: Header, name: str) -> Header:
    path = master.path.parent / f"{name}.hea"
    if not path.exists():
        raise KinebeatError(f"{master.path.name}: its segment {path.name} is missing.")
    header = read_header(path)
    if header.segments:
        raise KinebeatError(f"{master.path.name}: its segment {path.name} has segments of its own.")
    return header


def _keys(signals: Sequence[Signal], by_name: bool) -> list[tuple[str, int]]:
    """What makes a signal the same one in each segment: its name if that counts, and which of that name."""
    seen: Counter[str] = Counter()
    keys = []
    for signal in signals:
        name = signal.name if by_name else ""
        keys.append((name, seen[name]))
        seen[name] += 1
    return keys


def _joined(
    master: Header, listed: Signal, pieces: Sequence[tuple[int, Signal, Samples]], frames: int
) -> RawChannel:
    per_frame = listed.per_frame
    units = {signal.unit for _, signal, _ in pieces} or {listed.unit}
    if len(units - {None}) > 1 or any(signal.per_frame != per_frame for _, signal, _ in pieces):
        raise KinebeatError(f"{master.path.name}: {listed.name} changes its unit or rate between segments.")
    sources = [samples for _, _, samples in pieces]
    places = np.array([at * per_frame for at, _, _ in pieces], np.int64)
    counts = np.array([len(samples) for samples in sources], np.int64)
    samples = Pieces(frames * per_frame, sources, np.zeros_like(places), counts, places)
    return RawChannel(
        listed.name, master.frame_fs * per_frame, None if None in units else units.pop(), samples
    )


def _check_size(header: Header, signals: Sequence[Signal], frames: int) -> None:
    per_frame = max((signal.per_frame for signal in signals), default=1)
    check_size(header.path, channels=len(signals), fs=header.frame_fs * per_frame, samples=frames * per_frame)


def _truncations(header: Header, opened: Sequence[tuple[Signal, Samples]], frames: int) -> list[str]:
    found = {signal.file_name: len(samples) // signal.per_frame for signal, samples in opened}
    fs = header.frame_fs
    return [cut_short(Path(name), count / fs, frames / fs) for name, count in found.items() if count < frames]
