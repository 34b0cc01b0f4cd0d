"""What the commands print."""

import json
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from kinebeat.model.progress import Progress, silent

BAD_INPUT = 2
_BAR_WIDTH = 20


def complain(message: str) -> None:
    print(f"kinebeat: {message}", file=sys.stderr)


def warn(message: str) -> None:
    complain(f"warning: {message}")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]], text_columns: int = 1) -> None:
    """Aligned columns: the first `text_columns` to the left, the rest to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            cell.ljust(width) if number < text_columns else cell.rjust(width)
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(padded).rstrip())


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Progress]:
    """A line on standard error that is wiped afterwards. It is shown only on a terminal."""
    if not wanted or not sys.stderr.isatty():
        yield silent
        return
    shown, width = "", shutil.get_terminal_size().columns - 1

    def show(fraction: float, step: str) -> None:
        nonlocal shown
        line = f"[{'#' * round(fraction * _BAR_WIDTH):<{_BAR_WIDTH}}] {fraction:4.0%} {step}"[:width]
        if line != shown:
            print(f"\r{line:<{len(shown)}}", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        yield show
    finally:
        print(f"\r{'':<{len(shown)}}\r", end="", file=sys.stderr, flush=True)
