"""The ECG's paper: its speed, gain and filters as the user has set them, and its grid."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.model.arrays import Ints
from kinebeat.ui.lanes.painting.drawing import TimeScale
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.state.preferences import Preferences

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
    colours = theme()
    if paper_speed(scale.px_per_s, px_per_mm) is None:
        painter.fillRect(rect, colours.paper)
        return
    ratio = painter.device().devicePixelRatioF()
    across = _rulings(round(rect.width() * ratio), scale.start_s * scale.px_per_s * ratio, px_per_mm * ratio)
    down = _rulings(round(rect.height() * ratio), 0, px_per_mm * ratio)
    inks = np.array(
        [colour.rgb() for colour in (colours.paper, colours.grid_minor, colours.grid_major)], np.uint32
    )
    sheet = inks[np.maximum(across, np.arange(3)[:, None])].take(down, axis=0)
    painter.drawImage(rect, QImage(sheet.data, len(across), len(down), QImage.Format.Format_RGB32))


def _rulings(length_px: int, from_px: float, px_per_mm: float) -> Ints:
    """For each pixel: 0, or 1 on a millimetre's line, or 2 on every fifth."""
    mm = np.arange(np.ceil(from_px / px_per_mm), (from_px + length_px - 1) / px_per_mm)
    weights = np.zeros(length_px, np.intp)
    weights[np.round(mm * px_per_mm - from_px).astype(np.intp)] = 1 + (mm % 5 == 0)
    return weights
