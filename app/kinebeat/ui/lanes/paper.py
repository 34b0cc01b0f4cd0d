"""The ECG's paper: its speed, gain and filters as the user has set them, and its grid."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPen

from kinebeat.analysis.display_filter import DisplayFilter
from kinebeat.ui.lanes.drawing import TimeScale, polygon
from kinebeat.ui.preferences import Preferences
from kinebeat.ui.theme import theme

SPEEDS_MM_S = (50.0, 25.0, 12.5)
GAINS_MM_MV = (5.0, 10.0, 20.0)
FIT = 0.0
"""In place of a gain: fit each lead to its share of the height."""


def display_filter(preferences: Preferences) -> DisplayFilter:
    return DisplayFilter(preferences.get("baseline_filter", True), preferences.get("mains_hz", 0))


def gain_mm_mv(preferences: Preferences) -> float:
    return preferences.get("gain_mm_mv", 10.0)


def paper_speed(px_per_s: float, px_per_mm: float) -> float | None:
    """The standard speed that a zoom amounts to, if any."""
    return next((speed for speed in SPEEDS_MM_S if abs(px_per_s / px_per_mm / speed - 1) < 0.002), None)


def paint_paper(painter: QPainter, rect: QRectF, scale: TimeScale, px_per_mm: float) -> None:
    """Squares of 1 and 5 mm at a standard speed; at any other zoom they would mislead, so there are none."""
    painter.fillRect(rect, theme().paper)
    if paper_speed(scale.px_per_s, px_per_mm) is None:
        return
    ratio = painter.device().devicePixelRatioF()
    first = int(np.ceil(scale.start_s * scale.px_per_s / px_per_mm))
    across = np.arange(first, first + rect.width() / px_per_mm)
    down = np.arange(rect.height() / px_per_mm)
    for every, colour in ((1, theme().grid_minor), (5, theme().grid_major)):
        x = np.round((scale.x(0) + across[across % every == 0] * px_per_mm) * ratio) / ratio
        y = np.round((rect.top() + down[down % every == 0] * px_per_mm) * ratio) / ratio
        ends_x = np.r_[np.repeat(x, 2), np.tile([rect.left(), rect.right() - 1], len(y))]
        ends_y = np.r_[np.tile([rect.top(), rect.bottom() - 1], len(x)), np.repeat(y, 2)]
        painter.setPen(QPen(colour, 0))
        painter.drawLines(polygon(ends_x, ends_y))
