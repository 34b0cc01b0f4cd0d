"""The recordings and studies of a folder, each with its state and its main counts.

It is made from the files alone. What was read of each is kept in the cache until that file changes.
"""

import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, fields, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from kinebeat.formats.cache import load_arrays, store_arrays
from kinebeat.formats.labels.label_files import is_beat_file_alone, read_labels
from kinebeat.formats.signals.recordings import RECORDING_ENDINGS, read_recording
from kinebeat.model.clock import start_text
from kinebeat.model.errors import KinebeatError, describe
from kinebeat.model.progress import CancelledError, Progress, silent
from kinebeat.model.recording import ReadOptions
from kinebeat.study.recordings.batch_analysis import Request, analyse_into
from kinebeat.study.recordings.opening import default_study_path
from kinebeat.study.rhythm.episodes import ALERTS
from kinebeat.study.rhythm.summary import summarise
from kinebeat.study.storage.store import is_study
from kinebeat.study.study import Study

NEW, ANALYSED, IN_REVIEW, SIGNED, UNREADABLE = "new", "analysed", "in review", "signed", "cannot be read"
_DEPTH = 2
"""How many levels of folders are looked into, below the one that is opened."""
_NO_RECORDING = "none"
_WFDB_PARTS = (".dat", ".mat", ".atr", ".qrs")


@dataclass(frozen=True)
class Row:
    """The names from `state` to `message` are the table's columns. What is not known is None."""

    path: str
    """Of the study, or of the recording if it has none."""
    name: str
    state: str
    start: str | None = None
    duration_s: float | None = None
    analysable_s: float | None = None
    open_alerts: int | None = None
    beats: int | None = None
    mean_bpm: float | None = None
    ves: int | None = None
    aes: int | None = None
    pauses: int | None = None
    af_burden_percent: float | None = None
    signed_by: str | None = None
    message: str = ""
    files: tuple[str, ...] = ()
    """Those that belong to it."""


def read_folder(
    folder: Path, progress: Progress = silent, seen: Callable[[Row], object] | None = None
) -> list[Row]:
    """By name. A study stands for its recording, and label files and accelerometer files are passed over."""
    if not folder.is_dir():
        raise KinebeatError(f"{folder}: there is no such folder.")
    folder, rows, taken = folder.resolve(), [], set[str]()
    paths = _candidates(folder)
    with _remembered(folder) as read:
        for number, path in enumerate(paths):
            progress(number / len(paths), f"Reading {path.name}")
            if str(path) not in taken and (row := read(path)).state != _NO_RECORDING:
                taken.update(row.files)
                place = path.parent.relative_to(folder).as_posix()
                rows.append(replace(row, name=row.name if place == "." else f"{place}/{row.name}"))
                if seen:
                    seen(rows[-1])
    owned = {file for row in rows for file in row.files if file != row.path}
    return sorted((row for row in rows if row.path not in owned), key=lambda row: row.name.casefold())


def read_files(paths: Sequence[Path], progress: Progress = silent) -> list[Row]:
    """A row for each, by folder in the order given."""
    by_folder, rows = defaultdict[Path, list[Path]](list), list[Row]()
    for path in dict.fromkeys(path.resolve() for path in paths):
        by_folder[path.parent].append(path)
    for folder, own in by_folder.items():
        with _remembered(folder) as read:
            for path in own:
                progress(len(rows) / len(paths), f"Reading {path.name}")
                rows.append(read(path))
    bad = "it is neither a study nor an ECG recording."
    return [
        replace(r, state=UNREADABLE, message=f"{r.name}: {bad}") if r.state == _NO_RECORDING else r
        for r in rows
    ]


@contextmanager
def _remembered(folder: Path) -> Iterator[Callable[[Path], Row]]:
    """`row_of`, but for files that are as they were when last read. A bad one is tried again each time."""
    key = f"worklist {version('kinebeat')} {[field.name for field in fields(Row)]} {folder}"
    stored, new = load_arrays(key), {}
    known: dict[str, Any] = json.loads(stored["rows"].tobytes()) if stored else {}

    def read(path: Path) -> Row:
        stamp, (old_stamp, values) = _stamp(path), known.get(str(path), (None, {}))
        if stamp == old_stamp and all(map(os.path.exists, values["files"][:1])):
            return Row(**values)
        if not (row := row_of(path)).message:
            new[str(path)] = stamp, vars(row)
        return row

    try:
        yield read
    finally:
        if new:
            store_arrays(key, {"rows": np.frombuffer(json.dumps(known | new).encode(), np.uint8)})


def _stamp(path: Path) -> str:
    stamp = ""
    for file in (path, Path(f"{path}.journal")):
        with suppress(OSError):
            status = file.stat()
            stamp += f"{status.st_size} {status.st_mtime_ns} "
    return stamp


def row_of(path: Path) -> Row:
    """A bad file gives a row with its message."""
    try:
        return _study_row(path) if is_study(path) else _recording_row(path)
    except CancelledError:
        raise
    except Exception as error:
        with suppress(KinebeatError):
            read_labels(path)
            return Row(str(path), path.name, _NO_RECORDING)
        return Row(str(path), path.name, UNREADABLE, message=describe(error))


def analysed(row: Row, request: Request, progress: Progress) -> Row:
    """The row after its analysis, whose study is kept beside the recording."""
    path = Path(row.path)
    try:
        study = analyse_into(path, path if is_study(path) else default_study_path(path), request, progress)
        return replace(row_of(study.path), name=row.name)
    except CancelledError:
        raise
    except Exception as error:
        return replace(row, state=UNREADABLE, message=describe(error))


def columns_of(rows: Sequence[Row]) -> dict[str, np.ndarray]:
    values = [asdict(row) for row in rows]
    texts = ("name", "state", "start", "signed_by", "message", "path")
    return {
        name: np.array([row[name] or "" for row in values], object)
        if name in texts
        else np.array([row[name] for row in values], float)
        for name in [*(field.name for field in fields(Row)[1:-1]), "path"]
    }


def _candidates(folder: Path) -> list[Path]:
    """Studies come first, since each accounts for its sources, and then the files that name others."""
    found = [path for path in _files(folder, _DEPTH) if path.suffix.lower() in RECORDING_ENDINGS]
    headers = {path.with_suffix("") for path in found if path.suffix.lower() == ".hea"}

    def is_part(path: Path) -> bool:
        return path.suffix.lower() in _WFDB_PARTS and path.with_suffix("") in headers

    return sorted(
        (path for path in found if not is_part(path)),
        key=lambda path: (
            path.suffix.lower() not in (".h5", ".hdf5"),
            path.suffix.lower() != ".hea",
            str(path),
        ),
    )


def _files(folder: Path, depth: int) -> Iterator[Path]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in [each for each in entries if not each.name.startswith(".")]:
            if entry.is_file():
                yield Path(entry.path)
            elif depth and entry.is_dir(follow_symlinks=False):
                yield from _files(Path(entry.path), depth - 1)


def _study_row(path: Path) -> Row:
    study = Study.open(path)
    view, places = study.view, [(source, source.locate(path.parent)) for source in study.sources]
    files = _texts(file for source, first in places if first for file in source.places(first))
    row = Row(str(path), study.sources[0].name, NEW, start_text(view.start), view.duration_s, files=files)
    row = replace(row, message="" if places[0][1] else f"Its recording {row.name} is missing.")
    if not view.is_current:
        return row
    s = summarise(view).as_json()
    return replace(
        row,
        state=SIGNED if s["signed_by"] else IN_REVIEW if s["reviewers"] else ANALYSED,
        open_alerts=sum(s["episodes"][kind]["open"] for kind in ALERTS),
        pauses=s["episodes"]["pause"]["count"],
        **{
            n: s[n]
            for n in ("analysable_s", "beats", "mean_bpm", "ves", "aes", "af_burden_percent", "signed_by")
        },
    )


def _recording_row(path: Path) -> Row:
    beats = [each for each in map(path.with_suffix, (".qrs", ".atr")) if is_beat_file_alone(each)]
    path = beats[0] if beats and path.suffix.lower() == ".hea" else path
    recording = read_recording(path, ReadOptions())
    state = NEW if recording.leads or recording.beats is not None else _NO_RECORDING
    files = _texts(recording.files if state == NEW else ())
    return Row(str(path), path.name, state, start_text(recording.start), recording.duration_s, files=files)


def _texts(paths: Iterable[Path]) -> tuple[str, ...]:
    return tuple(os.path.normpath(path) for path in paths)
