"""The recording's headline figures, as a row of tiles."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from kinebeat.model.clock import format_length
from kinebeat.study.review.summary_text import Wording, figure, percent
from kinebeat.study.rhythm.episodes import KINDS
from kinebeat.study.rhythm.summary import standing, summarise
from kinebeat.study.views.view import View
from kinebeat.ui.parts.widgets import label, row, stack
from kinebeat.ui.state.timeline import Item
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
    """The report's own numbers, in its words."""
    s = summarise(view)
    pauses, af_s = s.episodes["pause"], s.episodes["af"].total_s
    in_doubt = pauses.confirmed + pauses.open - pauses.count
    pause_note = f"{in_doubt:,} more in doubt" if in_doubt else f"over {s.limits.pause_s:g} s"
    return [
        Figure("Beats", f"{s.beats:,}", f"in {format_length(s.analysable_s)}"),
        _extreme(view, "lowest_rate"),
        Figure("Mean rate", figure(s.mean_bpm, " bpm"), "whole recording"),
        _extreme(view, "highest_rate"),
        Figure("AES", f"{s.aes:,}", f"{percent(s.aes_burden)} of beats"),
        Figure("VES", f"{s.ves:,}", f"{percent(s.ves_burden)} of beats"),
        Figure("Pauses", f"{pauses.count:,}", pause_note),
        _extreme(view, "longest_rr"),
        Figure(KINDS["af"].title, Wording(view, s).af_burden, format_length(af_s) if af_s else "none"),
    ]


def _extreme(view: View, kind: str) -> Figure:
    shown = standing(view, kind)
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
        for tile, each in zip(self.tiles, shown, strict=True):
            tile.show_figure(each)
