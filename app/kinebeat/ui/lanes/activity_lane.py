"""The labelled activities, as named bands."""

import zlib

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from kinebeat.model.labels import Mark
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.painting.drawing import Align, TimeScale, draw_text
from kinebeat.ui.parts.theme import faded, font, theme

_LEAST_TEXT_PX = 24


class ActivityLane(Lane):
    fixed_px = 18

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        colours, rect = theme(), self.rect
        painter.setFont(font(0.85))
        for mark in self._between(scale.start_s, scale.end_s):
            left, right = max(scale.x(mark.start_s), rect.left()), min(scale.x(mark.end_s), rect.right())
            band = QRectF(left, rect.top() + 2, max(right - left - 1, 1), rect.height() - 3)
            colour = colours.series[zlib.crc32(mark.name.encode()) % len(colours.series)]
            painter.fillRect(band, colours.panel)
            painter.fillRect(band, faded(colour, 0.3))
            if band.width() > _LEAST_TEXT_PX:
                text = painter.fontMetrics().elidedText(
                    mark.name, Qt.TextElideMode.ElideRight, int(band.width()) - 6
                )
                draw_text(painter, band.adjusted(4, 0, 0, 0), text, colours.text, Align.AlignLeft)
        self.paint_name(painter, "Activity")

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        here = self._between(*[scale.time(point.x())] * 2)
        hint = "A number key names the activity of the selected span, or of the stretch at the cursor."
        return "\n".join(f"{mark.name}, by {mark.reviewer}" for mark in here) or hint

    def _between(self, start_s: float, end_s: float) -> list[Mark]:
        """The newest last, so that it is drawn on top."""
        marks = (m for m in self.view.marks("activity") if m.end_s >= start_s and m.start_s <= end_s)
        return sorted(marks, key=lambda mark: mark.made_at)
