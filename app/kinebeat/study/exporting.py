"""Writing a study's tables. A new format is one function, and one line in `WRITERS`."""

from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from kinebeat.formats.csv_tables import csv_rows
from kinebeat.formats.durable import replacing
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent
from kinebeat.study.export_tables import Selection
from kinebeat.study.study import Study

Writer = Callable[[Selection, Path, Progress], None]
"""Writes to a scratch path with the right ending, or refuses a table that its format cannot hold."""


def export(
    study: Study,
    what: str,
    destination: Path | TextIO,
    start_s: float | None = None,
    end_s: float | None = None,
    progress: Progress = silent,
) -> None:
    """Write a table in the format that a file's ending names, or as CSV to a stream."""
    selection = Selection(study.view, study.media.recording, what, start_s, end_s)
    if not isinstance(destination, Path):
        _stream_csv(selection, destination, progress)
        return
    refuse_own_file(study, destination)
    writer = WRITERS.get(destination.suffix.lower())
    if writer is None:
        raise KinebeatError(f"{destination.name}: its ending names no format. Use {', '.join(WRITERS)}.")
    with replacing(destination) as scratch:
        writer(selection, scratch, progress)


def _stream_csv(selection: Selection, stream: TextIO, progress: Progress) -> None:
    for number, columns in enumerate(selection.chunks(progress)):
        if number == 0:
            stream.write(",".join(columns) + "\n")
        stream.write(csv_rows(columns))


def _write_csv(selection: Selection, path: Path, progress: Progress) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        _stream_csv(selection, stream, progress)


WRITERS: dict[str, Writer] = {
    ".csv": _write_csv,
}


def refuse_own_file(study: Study, path: Path) -> None:
    folder = study.path.parent.resolve()
    stored = [Path(stamp.path) for source in study.sources for stamp in source.files]
    own = [study.path, *(folder / file for file in stored), *(folder / file.name for file in stored)]
    if path.exists() and any(file.exists() and file.samefile(path) for file in own):
        raise KinebeatError(f"{path.name}: it is the study or one of its source files. Choose another name.")
