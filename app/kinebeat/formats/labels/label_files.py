"""Read labels in any format. A new format is one module, and one line in `_FORMATS`."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from kinebeat.formats.files import head, plain_errors, require_file
from kinebeat.formats.labels.wfdb import is_annotation_file, lacks_signals
from kinebeat.formats.signals.edf.header import is_edf
from kinebeat.formats.signals.ishne.header import ANNOTATION_MAGIC
from kinebeat.model.labels import LabelFile

LABEL_ENDINGS = (".csv", ".tsv", ".txt", ".atr", ".qrs", ".ann", ".edf", ".bdf", ".eaf")

_FORMATS: dict[str, Callable[[Path], bool]] = {
    "edf": is_edf,
    "ishne": lambda path: head(path).startswith(ANNOTATION_MAGIC),
    "elan.reader": lambda path: path.suffix.lower() == ".eaf" or b"<ANNOTATION_DOCUMENT" in head(path),
    "wfdb": is_annotation_file,
}
"""Modules of this package with `read(path)`, and how each knows its files. The rest is taken as text."""


def read_labels(path: Path) -> LabelFile:
    with plain_errors(path):
        require_file(path)
        module = next((name for name, recognises in _FORMATS.items() if recognises(path)), "label_tables")
        labels: LabelFile = import_module(f"kinebeat.formats.labels.{module}").read(path)
    return labels


def is_beat_file_alone(path: Path) -> bool:
    """Whether this is a beat file with no signals beside it, which opens as a study with no signal."""
    with plain_errors(path):
        return path.is_file() and lacks_signals(path)
