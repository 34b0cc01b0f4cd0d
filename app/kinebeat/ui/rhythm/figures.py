"""The recording's headline figures, as a row of tiles."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from kinebeat.model.clock import format_length
from kinebeat.model.labels import Status
from kinebeat.model.spans import Spans
from kinebeat.study.rhythm.episodes import KINDS, episodes
from kinebeat.study.rhythm.hourly import hourly
from kinebeat.study.rhythm.intervals import mean_bpm
from kinebeat.study.rhythm.limits import limits_of
from kinebeat.study.view import View
from kinebeat.ui.timeline import Item
from kinebeat.ui.widgets import label, row, stack
from kinebeat.ui.workspace import Workspace

_TILES = 9


@dataclass(frozen=True)
class Figure:
    title: str
    value: str = "–"
    note: str = ""
    item: Item | None = None
    """Where a click leads. Its time stands in for a missing note."""


def figures(view: View) -> list[Figure]:
    hours, pauses, af = hourly(view), episodes(view, "pause"), episodes(view, "af")
    beats = int(hours.beats.sum())
    analysable = f"in {format_length(hours.analysable_s.sum())}"
    open_questions = int((pauses.may_be_loss & (pauses.status == Status.UNREVIEWED)).sum())
    pause_note = (
        f"{open_questions:,} more in doubt" if open_questions else f"over {limits_of(view).pause_s:g} s"
    )
    af_s = Spans(af.start_s[af.counts], af.end_s[af.counts]).merged().total_s
    bpm = mean_bpm(view, np.array([0.0]), np.array([np.inf]))[0]
    return [
        Figure("Beats", f"{beats:,}", analysable),
        _extreme(view, "lowest_rate"),
        Figure("Mean rate", f"{bpm:.0f} bpm" if np.isfinite(bpm) else "–", "whole recording"),
        _extreme(view, "highest_rate"),
        *(
            Figure(name, f"{count:,}", f"{100 * count / max(beats, 1):.2f}% of beats")
            for name, count in (("AES", hours.aes.sum()), ("VES", hours.ves.sum()))
        ),
        Figure("Pauses", f"{hours.pauses.sum():,}", pause_note),
        _extreme(view, "longest_rr"),
        Figure(
            KINDS["af"].title, f"{100 * af_s / view.duration_s:.1f}%", format_length(af_s) if af_s else "none"
        ),
    ]


def _extreme(view: View, kind: str) -> Figure:
    shown = episodes(view, kind)
    shown = shown.take(shown.counts)
    if not len(shown):
        return Figure(KINDS[kind].title)
    length_s = shown.end_s[0] - shown.start_s[0]
    value = format_length(length_s) if kind == "longest_rr" else f"{shown.bpm[0]:.0f} bpm"
    return Figure(KINDS[kind].title, value, item=Item("episode", float(shown.start_s[0]), kind))


class Tile(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.figure = workspace, Figure("")
        self._title, self._value, self._note = label(" ", "muted"), label(" ", "title"), label(" ", "muted")
        self.setLayout(stack(self._title, self._value, self._note, margin=8, spacing=0))
        self.setProperty("role", "card")
        self.setMinimumWidth(60)

    def show_figure(self, figure: Figure) -> None:
        self.figure, item = figure, figure.item
        self._title.setText(figure.title)
        self._value.setText(figure.value)
        self._note.setText(f"at {self._workspace.time_text(item.time_s)} ›" if item else figure.note)
        self.setCursor(Qt.CursorShape.PointingHandCursor if item else Qt.CursorShape.ArrowCursor)
        self.setToolTip("Click to see the strip" if item else "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if item := self.figure.item:
            self._workspace.show_strip(item.time_s, item=item)


class Figures(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.tiles = [Tile(workspace) for _ in range(_TILES)]
        self.setLayout(row(*((tile, 1) for tile in self.tiles), spacing=8))

    def show_figures(self, shown: list[Figure]) -> None:
        for tile, figure in zip(self.tiles, shown, strict=True):
            tile.show_figure(figure)
