"""Read labels in any format. A new format is one module, and one line in `_FORMATS`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from importlib import import_module
from pathlib import Path

from kinebeat.formats.files import head, plain_errors, require_file
from kinebeat.formats.labels.wfdb import is_annotation_file, lacks_signals
from kinebeat.formats.limits import MAX_DURATION_S
from kinebeat.formats.signals.edf.header import is_edf
from kinebeat.formats.signals.ishne.header import ANNOTATION_MAGIC
from kinebeat.formats.wrappers import remarks_on, unwrapped
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, TableReading

LABEL_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".atr", ".qrs", ".ann", ".edf", ".bdf", ".eaf")

_FORMATS: dict[str, Callable[[Path], bool]] = {
    "edf": is_edf,
    "ishne": lambda path: head(path).startswith(ANNOTATION_MAGIC),
    "elan.reader": lambda path: path.suffix.lower() == ".eaf" or b"<ANNOTATION_DOCUMENT" in head(path),
    "wfdb": is_annotation_file,
}
"""Modules of this package with `read(path)`, and how each knows its files. The rest is taken as text."""


def read_labels(
    path: Path,
    asked: TableReading = TableReading(),  # noqa: B008 (it is frozen)
    start: datetime | None = None,
    duration_s: float = MAX_DURATION_S,
) -> LabelFile:
    """The recording's start and length place the times of day in a table."""
    with plain_errors(path):
        require_file(path)
        if (inner := unwrapped(path)).is_dir():
            raise KinebeatError(f"{path.name}: it is a zip archive. Unpack it, and import the label file.")
        if (module := _module(path := inner)) is None:
            from kinebeat.formats.labels import label_tables

            table = label_tables.read(path, asked, start, duration_s)
            return replace(table, warnings=(*remarks_on(path), *table.warnings))
        if asked != TableReading():
            raise KinebeatError(f"{path.name}: it is no table, so there are no columns or kinds to choose.")
        labels: LabelFile = import_module(f"kinebeat.formats.labels.{module}").read(path)
    return labels


def table_columns(path: Path) -> list[str]:
    """The names of a table's columns; none for any other file."""
    from kinebeat.formats.labels.label_columns import column_names

    with suppress(KinebeatError), plain_errors(path):
        return [] if _module(path := unwrapped(path)) else column_names(path)
    return []


def _module(path: Path) -> str | None:
    return next((name for name, recognises in _FORMATS.items() if recognises(path)), None)


def is_beat_file_alone(path: Path) -> bool:
    """Whether this is a beat file with no signals beside it, which opens as a study with no signal."""
    with plain_errors(path):
        return path.is_file() and lacks_signals(path)
