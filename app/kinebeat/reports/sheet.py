"""A page as a list of things to draw, in millimetres. The PDF and the preview play the same list."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from kinebeat.model.arrays import Floats
from kinebeat.model.spans import runs
from kinebeat.reports.lettering import UNITS_PER_MM, Lettering, Style

Align = Literal["left", "centre", "right"]
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}
_POINTS_AT_ONCE = 64
"""Qt strokes many short lines far faster than one long one."""


@dataclass(frozen=True)
class _Text:
    x: float
    baseline: float
    text: str
    style: Style
    align: Align

    def paint(self, painter: QPainter, lettering: Lettering) -> None:
        before = _SHARE_BEFORE[self.align]
        x = self.x - (before and before * lettering.width(self.text, self.style))
        painter.setFont(lettering.font(self.style))
        painter.setPen(QColor(self.style.colour))
        painter.drawText(QPointF(x, self.baseline) * UNITS_PER_MM, self.text)


@dataclass(frozen=True, eq=False)
class _Stroke:
    x: Floats
    y: Floats
    colour: str
    width: float
    joined: bool

    def paint(self, painter: QPainter, lettering: Lettering) -> None:
        pen = QPen(QColor(self.colour), self.width * UNITS_PER_MM)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap if self.joined else Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        points = list(map(QPointF, (self.x * UNITS_PER_MM).tolist(), (self.y * UNITS_PER_MM).tolist()))
        known = np.isfinite(self.y)
        if not self.joined:
            for row in np.flatnonzero(known[::2] & known[1::2]):
                painter.drawLine(QLineF(points[2 * row], points[2 * row + 1]))
            return
        for first, stop in zip(*runs(known), strict=True):
            for start in range(first, stop - 1, _POINTS_AT_ONCE):
                painter.drawPolyline(points[start : min(start + _POINTS_AT_ONCE + 1, stop)])


@dataclass(frozen=True)
class _Box:
    rect: tuple[float, float, float, float]
    colour: str

    def paint(self, painter: QPainter, lettering: Lettering) -> None:
        painter.fillRect(QRectF(*(side * UNITS_PER_MM for side in self.rect)), QColor(self.colour))


@dataclass(eq=False)
class Sheet:
    width: float
    height: float
    _things: list[_Text | _Stroke | _Box] = field(default_factory=list)

    def text(self, x: float, baseline: float, text: str, style: Style, align: Align = "left") -> None:
        self._things.append(_Text(float(x), float(baseline), text, style, align))

    def curve(self, x: ArrayLike, y: ArrayLike, colour: str, width: float) -> None:
        """A line through the points, which breaks where `y` is NaN."""
        self._things.append(_Stroke(np.array(x, float), np.array(y, float), colour, width, True))

    def lines(
        self, x1: ArrayLike, y1: ArrayLike, x2: ArrayLike, y2: ArrayLike, colour: str, width: float = 0.15
    ) -> None:
        """Straight lines, one for each element of the arrays."""
        ends = np.column_stack(np.broadcast_arrays(x1, y1, x2, y2)).astype(float)
        self._things.append(_Stroke(ends[:, 0::2].ravel(), ends[:, 1::2].ravel(), colour, width, False))

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._things.append(_Box((x, y, width, height), colour))

    def ecg_paper(self, left: float, top: float, right: float, bottom: float) -> None:
        for step, colour, width in ((1, "#fae1de", 0.08), (5, "#eaa9a2", 0.14)):
            x, y = np.arange(left, right + 0.5, step), np.arange(top, bottom + 0.5, step)
            self.lines(x, top, x, bottom, colour, width)
            self.lines(left, y, right, y, colour, width)

    def paint(self, painter: QPainter, dots_per_mm: float) -> None:
        lettering = Lettering()
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.scale(dots_per_mm / UNITS_PER_MM, dots_per_mm / UNITS_PER_MM)
        for thing in self._things:
            thing.paint(painter, lettering)
        painter.restore()
