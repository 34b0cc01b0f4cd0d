"""The kinds of episode with their counts, and the limits that define them."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QHeaderView, QTreeWidget, QTreeWidgetItem

from kinebeat.model.labels import Status
from kinebeat.study.rhythm.catalogue import KIND_NAMES, Catalogue
from kinebeat.study.rhythm.episodes import KEY_FINDINGS, KINDS
from kinebeat.study.rhythm.limits import limits_edit, limits_of
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import label, number, set_quietly, stack
from kinebeat.ui.workspace import Workspace

_LINES: dict[tuple[str, ...], str] = {KEY_FINDINGS: "Key findings", KIND_NAMES: "All"}
_LINES |= {(name,): kind.title for name, kind in KINDS.items()}
_TIP = (
    "Count leaves out what was rejected or may be signal loss.\n"
    "To do counts the undecided key findings: possible VT/VF, pauses, atrial fibrillation and the extremes.\n"
    "The other kinds follow from the beats' labels, and count without a decision."
)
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
        self.tree.setToolTip(_TIP)
        self.lines = {kinds: QTreeWidgetItem(self.tree, [title]) for kinds, title in _LINES.items()}
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setCurrentItem(self.lines[KEY_FINDINGS])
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
    def kinds(self) -> tuple[str, ...]:
        """Those of the chosen line."""
        return list(_LINES)[self.tree.currentIndex().row()]

    def show_counts(self, every: Catalogue) -> None:
        waiting = (every.status == Status.UNREVIEWED) & every.is_of(KEY_FINDINGS)
        for kinds, line in self.lines.items():
            listed = every.is_of(kinds)
            count, to_do = (np.count_nonzero(listed & rows) for rows in (every.counts, waiting))
            line.setForeground(0, theme().text if listed.any() else faded(theme().muted, 0.7))
            line.setForeground(2, theme().transition)
            for column, text in (
                (1, f"{count:,}" if listed.any() else ""),
                (2, f"{to_do:,}" if to_do else ""),
            ):
                line.setText(column, text)
                line.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        limits = limits_of(self._workspace.session.view)
        for name, field in self.limits.items():
            set_quietly(field, getattr(limits, name))

    def _set_limit(self, name: str, value: float) -> None:
        session = self._workspace.session
        session.apply(limits_edit(session.study, replace(limits_of(session.view), **{name: value})))
