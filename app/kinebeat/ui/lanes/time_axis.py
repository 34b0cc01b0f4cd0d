"""The time axis."""

from datetime import datetime

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from kinebeat.model.clock import format_day, format_time
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_text
from kinebeat.ui.parts.theme import font, theme

_DAY_S = 86400
_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


def time_ticks(start_s: float, end_s: float, most: float, start: datetime | None) -> list[tuple[float, str]]:
    """Round times of day, or round elapsed times, each with its text."""
    rough_s = (end_s - start_s) / max(most, 1)
    step_s = next((step for step in _STEPS_S if step >= rough_s), _DAY_S * np.ceil(rough_s / _DAY_S))
    since_midnight_s = (
        (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if start else 0
    )
    first, last = (np.array([start_s, end_s]) + since_midnight_s) / step_s
    ticks = []
    for count in range(int(np.ceil(first)), int(np.floor(last)) + 1):
        time_s = float(count * step_s - since_midnight_s)
        text = format_time(time_s, start, 1 if step_s < 1 else 0)
        if start and step_s >= 60:
            text = format_day(start, time_s + 1) if text == "00:00:00" else text[:5]
        ticks.append((time_s, text))
    return ticks


def paint_time_axis(painter: QPainter, rect: QRectF, scale: TimeScale, start: datetime | None) -> None:
    painter.setFont(font(0.85))
    for time_s, text in time_ticks(scale.start_s, scale.end_s, scale.width / theme().px(80), start):
        x, half = scale.x(time_s), painter.fontMetrics().horizontalAdvance(text) / 2
        painter.fillRect(QRectF(round(x), rect.top(), 1, 4), theme().muted)
        if x + half <= rect.right():
            draw_text(painter, QRectF(x, rect.top() + 3, 0, rect.height() - 3), text, theme().muted)


class TimeAxis(Lane):
    fixed_px = 20

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        painter.setClipping(False)
        paint_time_axis(painter, self.rect, scale, self.workspace.clock_start)
