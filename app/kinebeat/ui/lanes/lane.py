"""What every lane has in common."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPen

from kinebeat.model.arrays import Floats
from kinebeat.study.views.view import View
from kinebeat.ui.lanes.painting.drawing import Align, TimeScale, draw_text, round_ticks
from kinebeat.ui.parts.theme import font, theme
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace


@dataclass(frozen=True)
class Grip:
    """Something under the mouse that a click selects."""

    item: Item
    part: str = ""
    """What a drag would move: "whole", "start" or "end"; empty if it cannot be dragged from here."""


class Lane:
    """A strip of the canvas. It either has a fixed height, or shares what is left by weight."""

    fixed_px = 0
    weight = 1.0

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.rect = QRectF()
        """Where it plots. Its value axis is written to the left of this."""

    @property
    def view(self) -> View:
        return self.workspace.session.view

    def paint_ground(self, painter: QPainter, scale: TimeScale) -> None:
        """What lies beneath the transition bands."""

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        raise NotImplementedError

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        return None

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        return ""

    def paint_axis(self, painter: QPainter, ticks: Iterable[tuple[float, str]]) -> None:
        """Rule the lane at these heights, and write their values beside it."""
        painter.save()
        painter.setClipping(False)
        painter.setFont(font(0.85))
        margin = theme().px(6)
        for y, text in ticks:
            if self.rect.top() + margin <= y <= self.rect.bottom() - margin:
                painter.setPen(QPen(theme().rule, 1))
                painter.drawLine(QPointF(self.rect.left(), round(y)), QPointF(self.rect.right(), round(y)))
                draw_text(
                    painter, QRectF(0, y - 8, self.rect.left() - 5, 16), text, theme().muted, Align.AlignRight
                )
        painter.restore()

    def paint_range(
        self, painter: QPainter, low: float, high: float, least: float
    ) -> Callable[[Any], Floats]:
        """Rule a linear axis of at least that range, below the caption. Returns what gives values their y."""
        spare = max(least - (high - low), 0) / 2
        low, high, height = low - spare, high + spare, self.rect.height()
        foot = theme().px(6)
        px_per_unit = max(height - foot - theme().px(17), height / 2) / (high - low)

        def y_of(values: Any) -> Floats:
            return self.rect.bottom() - foot - (values - low) * px_per_unit

        reach = height / px_per_unit
        ticks = round_ticks(low, low + reach, int(height / theme().px(11)))
        self.paint_axis(painter, [(float(y_of(tick)), f"{tick:g}") for tick in ticks])
        return y_of

    def paint_name(self, painter: QPainter, name: str) -> None:
        """For a lane with no value axis: its name, in that axis's place."""
        painter.setClipping(False)
        painter.setFont(font(0.85))
        margin = QRectF(0, self.rect.top(), self.rect.left() - 5, self.rect.height())
        draw_text(painter, margin, name, theme().muted, Align.AlignRight)

    def paint_waiting(self, painter: QPainter) -> None:
        painter.setFont(font())
        draw_text(painter, self.rect, "Preparing this zoom…", theme().muted)
