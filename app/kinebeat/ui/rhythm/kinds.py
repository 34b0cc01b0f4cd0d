"""The kinds of episode with their counts, and the limits that define them."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QHeaderView, QTreeWidget, QTreeWidgetItem

from kinebeat.model.labels import Status
from kinebeat.study.rhythm.catalogue import KIND_NAMES, Catalogue
from kinebeat.study.rhythm.episodes import KINDS
from kinebeat.study.rhythm.limits import limits_edit, limits_of
from kinebeat.ui.theme import faded, theme
from kinebeat.ui.widgets import label, number, set_quietly, stack
from kinebeat.ui.workspace import Workspace

_LIMITS = {
    "pause_s": ("Pause over", 1.0, 10.0, 0.1, 1, " s"),
    "bradycardia_bpm": ("Slow under", 20, 70, 5, 0, " bpm"),
    "tachycardia_bpm": ("Fast over", 80, 250, 5, 0, " bpm"),
    "sustained_s": ("Slow or fast for", 0, 600, 5, 0, " s"),
}


class Kinds(QFrame):
    chosen = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.tree = QTreeWidget()
        self.tree.setRootIsDecorated(False)
        self.tree.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tree.setHeaderLabels(["Kind", "Count", "To do"])
        self.tree.setStyleSheet("QTreeView::item { padding: 2px 4px; }")
        self.tree.setToolTip("Count leaves out what was rejected or may be signal loss. To do is unreviewed.")
        self.tree.addTopLevelItems(
            [QTreeWidgetItem([t]) for t in ("All", *(k.title for k in KINDS.values()))]
        )
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setCurrentItem(self.line(0))
        self.tree.currentItemChanged.connect(lambda: self.chosen.emit())
        grid, self.limits = QGridLayout(), {}
        grid.setVerticalSpacing(2)
        for place, (name, (text, low, high, step, decimals, unit)) in enumerate(_LIMITS.items()):
            self.limits[name] = number(low, high, step, decimals, partial(self._set_limit, name), unit)
            grid.addWidget(label(text, "muted"), place // 2 * 2, place % 2)
            grid.addWidget(self.limits[name], place // 2 * 2 + 1, place % 2)
        self.setLayout(stack((self.tree, 1), grid, margin=8, spacing=4))
        self.setProperty("role", "card")

    @property
    def kind(self) -> int | None:
        """The index in `KIND_NAMES`, or None for all."""
        place = self.tree.currentIndex().row()
        return place - 1 if place > 0 else None

    def line(self, place: int) -> QTreeWidgetItem:
        item = self.tree.topLevelItem(place)
        assert item is not None
        return item

    def show_counts(self, every: Catalogue) -> None:
        counts = np.array(
            [
                np.bincount(every.kind[rows], minlength=len(KIND_NAMES))
                for rows in (slice(None), every.counts, every.status == Status.UNREVIEWED)
            ]
        )
        for place, (listed, *numbers) in enumerate(np.column_stack([counts.sum(axis=1), counts]).T.tolist()):
            line = self.line(place)
            line.setForeground(0, theme().text if listed else faded(theme().muted, 0.7))
            for column, count in enumerate(numbers, 1):
                line.setText(column, f"{count:,}" if count or (listed and column == 1) else "")
                line.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            line.setForeground(2, theme().transition)
        limits = limits_of(self._workspace.session.view)
        for name, field in self.limits.items():
            set_quietly(field, getattr(limits, name))

    def _set_limit(self, name: str, value: float) -> None:
        session = self._workspace.session
        session.apply(limits_edit(session.study, replace(limits_of(session.view), **{name: value})))
