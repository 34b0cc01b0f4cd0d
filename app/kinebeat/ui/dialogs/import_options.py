"""Asking what a file leaves open: its rate, its unit, and which columns are what."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from kinebeat.formats.limits import MAX_FS
from kinebeat.formats.text.reader import Preview, preview
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import NeedsInputError
from kinebeat.model.recording import ReadOptions
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.lanes.drawing import TimeScale, draw_line
from kinebeat.ui.lanes.time_axis import paint_time_axis
from kinebeat.ui.theme import theme
from kinebeat.ui.widgets import choice, frame, label, number, scroll_area, stack
from kinebeat.ui.workspace import Workspace

_PREVIEW_S = 6.0
_PREVIEW_SAMPLES = 1500
_ROLES = {"Automatic": "", "ECG": "ecg", "Acceleration": "acc"}
_UNITS = {"As in the file, or uncalibrated": "", "mV": "mV", "µV": "uV", "V": "V", "g": "g", "m/s²": "m/s^2"}


def ask_read_options(
    workspace: Workspace, path: Path, error: NeedsInputError, answered: Callable[[ReadOptions], object]
) -> None:
    def ask(columns: Preview) -> None:
        ImportOptions(workspace, path, error, columns, answered).open()

    def cannot_preview(_: Exception) -> None:
        workspace.notices.report(error)

    workspace.jobs.start("opening", f"Reading {path.name}", lambda _: preview(path), ask, cannot_preview)


class _Strip(QWidget):
    """A column's first seconds, on a time axis once the rate is known."""

    def __init__(self, values: Floats, fs: Callable[[], float]) -> None:
        super().__init__()
        self._values, self._fs = values, fs
        self.setMinimumSize(380, theme().px(74))

    def paintEvent(self, event: QPaintEvent) -> None:
        fs, axis_px = self._fs(), theme().px(18)
        values, height = self._values[: round(_PREVIEW_S * fs) or _PREVIEW_SAMPLES], self.height() - axis_px
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), height, theme().paper)
            if np.isfinite(values).any():
                low, high = np.nanmin(values), np.nanmax(values)
                y = height - 3 - (values - low) / ((high - low) or 1) * (height - 6)
                draw_line(painter, np.linspace(0, self.width(), len(values)), y, theme().ink)
            if fs and len(values):
                scale = TimeScale(0, len(values) / fs, 0, self.width())
                paint_time_axis(painter, QRectF(0, height, self.width(), axis_px), scale, None)


class ImportOptions(Dialog):
    """The answers are offered again for the next file with the same columns."""

    def __init__(
        self,
        workspace: Workspace,
        path: Path,
        error: NeedsInputError,
        columns: Preview,
        answered: Callable[[ReadOptions], object],
    ) -> None:
        super().__init__(workspace.window, f"Open {path.name}")
        self._preferences, self._answered, self._missing = workspace.preferences, answered, error.missing
        self._key = f"import/{path.suffix.lower()}/{','.join(columns.names)}"
        blank: list[Any] = [0, "", [""] * len(columns.names)]
        fs, unit, roles = self._preferences.get(self._key, blank)
        self.fs = number(0, MAX_FS, 1, 3, lambda _: None, " Hz")
        self.fs.setSpecialValueText("As in the file")
        self.fs.setKeyboardTracking(True)
        self.fs.setValue(fs)
        self.unit = choice(_UNITS, self._refresh)
        self.unit.setCurrentIndex(self.unit.findData(unit))
        self.roles = [choice(_ROLES, self._refresh) for _ in columns.names]
        grid = QGridLayout()
        for line, (name, role) in enumerate(zip(columns.names, self.roles, strict=True)):
            role.setCurrentIndex(role.findData(roles[line]))
            grid.addLayout(stack(label(name, "heading"), role, None, spacing=2), line, 0)
            grid.addWidget(_Strip(columns.values[:, line], self.fs.value), line, 1)
        grid.setColumnStretch(1, 1)
        self._area = scroll_area(640)
        self._area.setWidget(frame(stack(grid, None)))
        cause = re.split(r"(?<=\.) (?=[^.]*--)", str(error))[0]
        fields = form({"Sampling rate": self.fs, "Unit": self.unit})
        self.fill(label(cause, wrap=True), fields, (self._area, 1), verb="Open", act=self._answer)
        self.fs.valueChanged.connect(self._refresh)
        self.fs.setFocus()
        self.fs.selectAll()
        self._refresh(None)

    def _refresh(self, _: object) -> None:
        has_roles = any(role.currentData() for role in self.roles)
        self.ok.setEnabled(self.fs.value() > 0 if self._missing == "fs" else has_roles)
        self.update()

    def _answer(self) -> None:
        fs, unit, roles = (
            self.fs.value(),
            self.unit.currentData(),
            [role.currentData() for role in self.roles],
        )
        self._preferences.set(self._key, [fs, unit, roles])
        ecg, acc = (
            tuple(str(i) for i, role in enumerate(roles, 1) if role == kind) for kind in ("ecg", "acc")
        )
        self._answered(ReadOptions(fs or None, unit or None, ecg, acc))
