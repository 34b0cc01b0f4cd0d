"""Saving what a plot or a table shows."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFileDialog

from kinebeat.formats.csv_tables import csv_text
from kinebeat.formats.durable import WriteError, write_durably
from kinebeat.ui.workspace import Workspace


def ask_and_save(workspace: Workspace, title: str, ending: str, content: Callable[[], bytes]) -> None:
    stem = "-".join(re.findall(r"\w+", title.lower()))
    suggestion = str(Path(workspace.folder, stem + ending))
    name, _ = QFileDialog.getSaveFileName(workspace.window, "Save as", suggestion, f"*{ending}")
    if name:
        path = Path(name if name.lower().endswith(ending) else name + ending)
        try:
            write_durably(path, content())
        except WriteError as error:
            workspace.notices.report(error)
        else:
            workspace.notices.say(f"Saved {path.name}")


def as_csv(columns: Mapping[str, np.ndarray]) -> bytes:
    """With a byte order mark, without which spreadsheets garble θ and →."""
    return csv_text(columns).encode("utf-8-sig")
