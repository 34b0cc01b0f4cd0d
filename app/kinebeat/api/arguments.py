"""From what a caller passes to what the layers beneath take."""

import math
import os
from collections.abc import Iterable
from pathlib import Path

from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import ReadOptions

File = str | os.PathLike[str]
Files = File | Iterable[File]
ColumnNames = str | Iterable[str | int]


def as_paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else [Path(file) for file in files]


def read_options(
    fs: float | None, unit: str | None = None, ecg: ColumnNames = (), acc: ColumnNames = ()
) -> ReadOptions:
    if fs is not None and not 0 < fs < math.inf:
        raise KinebeatError(f"The sampling rate must be a number of hertz above 0, not {fs:g}.")
    return ReadOptions(None if fs is None else float(fs), unit, _columns(ecg), _columns(acc))


def _columns(names: ColumnNames) -> tuple[str, ...]:
    each = names.split(",") if isinstance(names, str) else map(str, names)
    return tuple(name.strip() for name in each if name.strip())
