"""Asking what a file leaves open: its rate, its unit, and which columns are what."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from kinebeat.formats.limits import MAX_FS
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.recordings import preview
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import NeedsInputError
from kinebeat.model.recording import ReadOptions
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_line
from kinebeat.ui.lanes.time_axis import paint_time_axis
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import choice, frame, label, number, scroll_area, stack
from kinebeat.ui.workspace import Workspace

_PREVIEW_S = 6.0
_PREVIEW_SAMPLES = 1500
_ROLES = {"Automatic": "", "ECG": "ecg", "Acceleration": "acc"}
_FOUND = {
    "": "Automatic",
    "ecg": "Automatic: ECG",
    "acc": "Automatic: acceleration",
    "other": "Automatic: not used",
}
_UNITS = {"As in the file, or uncalibrated": "", "mV": "mV", "µV": "uV", "V": "V", "g": "g", "m/s²": "m/s^2"}


def ask_read_options(
    workspace: Workspace, path: Path, error: NeedsInputError, answered: Callable[[ReadOptions], object]
) -> None:
    def ask(columns: list[RawChannel]) -> None:
        ImportOptions(workspace, path, error, columns, answered).open()

    def cannot_preview(_: Exception) -> None:
        workspace.notices.report(error)

    workspace.jobs.start("opening", f"Reading {path.name}", lambda _: preview(path), ask, cannot_preview)


class _Strip(QWidget):
    """A column's first seconds, on a time axis once the rate is known."""

    def __init__(self, values: Floats, fs: Callable[[], float]) -> None:
        super().__init__()
        self._values, self._fs = values, fs
        self.setMinimumSize(380, theme().px(68))

    def paintEvent(self, event: QPaintEvent) -> None:
        fs, axis_px = self._fs(), theme().px(18)
        left = theme().px(16)
        values, height = self._values[: round(_PREVIEW_S * fs) or _PREVIEW_SAMPLES], self.height() - axis_px
        with QPainter(self) as painter:
            painter.fillRect(left, 0, self.width(), height, theme().paper)
            if np.isfinite(values).any():
                low, high = np.nanmin(values), np.nanmax(values)
                y = height - 3 - (values - low) / ((high - low) or 1) * (height - 6)
                draw_line(painter, np.linspace(left, self.width(), len(values)), y, theme().ink)
            if fs and len(values):
                scale = TimeScale(0, len(values) / fs, left, self.width() - left)
                paint_time_axis(painter, QRectF(0, height, self.width(), axis_px), scale, None)


class ImportOptions(Dialog):
    """Each column shows what it will open as. The answers are offered again for the next file like it."""

    def __init__(
        self,
        workspace: Workspace,
        path: Path,
        error: NeedsInputError,
        columns: Sequence[RawChannel],
        answered: Callable[[ReadOptions], object],
    ) -> None:
        super().__init__(workspace.window, f"Open {path.name}")
        self._preferences, self._answered, self._missing = workspace.preferences, answered, error.missing
        self._path, self._columns = path, columns
        self._key = f"import/{path.suffix.lower()}/{','.join(column.name for column in columns)}"
        blank: list[Any] = [0, "", [""] * len(columns)]
        fs, unit, roles = self._preferences.get(self._key, blank)
        self.fs = number(0, MAX_FS, 1, 3, lambda _: None, " Hz")
        self.fs.setSpecialValueText("Type the rate" if error.missing == "fs" else "As in the file")
        self.fs.setKeyboardTracking(True)
        self.fs.setValue(fs)
        self.unit = choice(_UNITS, self._refresh)
        self.unit.setCurrentIndex(self.unit.findData(unit))
        self.roles = [choice(_ROLES, self._refresh) for _ in columns]
        grid = QGridLayout()
        for line, (column, role) in enumerate(zip(columns, self.roles, strict=True)):
            role.setCurrentIndex(role.findData(roles[line]))
            role.setMinimumWidth(theme().px(190))
            grid.addLayout(stack(label(column.name, "heading"), role, None, spacing=2), line, 0)
            grid.addWidget(_Strip(column.samples[:], partial(self._rate, column)), line, 1)
        grid.setColumnStretch(1, 1)
        self._area = scroll_area(640)
        self._area.setWidget(frame(stack(grid, None)))
        self._area.setMinimumHeight(theme().px(min(80 * len(columns) + 10, 460)))
        cause = re.split(r"(?<=\.) (?=[^.]*--)", str(error))[0]
        fields = form({"Sampling rate": self.fs, "Unit": self.unit})
        if error.missing != "fs" and all(column.fs for column in columns):
            self.fs.setValue(0)
            self.fs.setEnabled(False)
        self.fill(label(cause, wrap=True), fields, (self._area, 1), verb="Open", act=self._answer)
        self.fs.valueChanged.connect(self._refresh)
        self.fs.setFocus()
        self.fs.selectAll()
        self._refresh(None)

    def _rate(self, column: RawChannel) -> float:
        return column.fs or self.fs.value()

    def _kinds(self) -> list[str]:
        """What each column opens as, given those that the user chose."""
        chosen = [role.currentData() for role in self.roles]
        if not all(map(self._rate, self._columns)):
            return chosen
        raw = [replace(column, fs=self._rate(column)) for column in self._columns]
        found = identify(self._path, raw, self._options(chosen))
        return [channel.kind for channel in found]

    def _options(self, kinds: Sequence[str]) -> ReadOptions:
        ecg, acc = (tuple(str(i) for i, k in enumerate(kinds, 1) if k == kind) for kind in ("ecg", "acc"))
        return ReadOptions(self.fs.value() or None, self.unit.currentData() or None, ecg, acc)

    def _refresh(self, _: object) -> None:
        for role, kind in zip(self.roles, self._kinds(), strict=True):
            role.setItemText(0, "Automatic" if role.currentData() else _FOUND[kind])
        has_roles = any(role.currentData() for role in self.roles)
        self.ok.setEnabled(self.fs.value() > 0 if self._missing == "fs" else has_roles)
        for strip in self.findChildren(_Strip):
            strip.update()

    def _answer(self) -> None:
        roles = [role.currentData() for role in self.roles]
        self._preferences.set(self._key, [self.fs.value(), self.unit.currentData(), roles])
        self._answered(self._options(self._kinds()))
