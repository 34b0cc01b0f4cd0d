"""Shading that says what a stretch of ECG is: unreadable, or an episode that must not be overlooked."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter

from kinebeat.model.labels import Status
from kinebeat.model.spans import Spans
from kinebeat.study.rhythm.episodes import ALERTS, episode_title, episodes
from kinebeat.study.views.view import View
from kinebeat.ui.lanes.painting.drawing import Align, TimeScale, draw_text, fill_spans
from kinebeat.ui.parts.theme import faded, font, theme

_MOST_NAMES = 6


def paint_unreadable(painter: QPainter, rect: QRectF, scale: TimeScale, view: View) -> None:
    _hatch(painter, rect, scale, view.unreadable)


def paint_lead_faults(painter: QPainter, rect: QRectF, scale: TimeScale, view: View, lead: str) -> None:
    """Where this lead cannot be read, though another can."""
    if view.detections.other_leads:
        inputs = (view.detections, view.unreadable)
        own = view.reuse(
            f"faults/{lead}", inputs, lambda: view.detections.faults_of(lead).without(view.unreadable)
        )
        _hatch(painter, rect, scale, own)


def _hatch(painter: QPainter, rect: QRectF, scale: TimeScale, spans: Spans) -> None:
    if not spans.overlaps(np.array([scale.start_s]), np.array([scale.end_s]))[0]:
        return
    for brush in (faded(theme().muted, 0.13), QBrush(faded(theme().muted, 0.3), Qt.BrushStyle.BDiagPattern)):
        fill_spans(painter, scale, spans.start_s, spans.end_s, rect.top(), rect.height(), brush)


def paint_episode_bars(
    painter: QPainter, rect: QRectF, scale: TimeScale, view: View, named: bool = True
) -> None:
    """A bar along the bottom for atrial fibrillation, a pause, and possible VT or VF."""
    colours = theme()
    for kind in () if view.scope.blind else ("af", *ALERTS):
        shown, colour = episodes(view, kind), colours.aes if kind == "af" else colours.other
        shown = shown.take(
            (shown.end_s >= scale.start_s)
            & (shown.start_s <= scale.end_s)
            & (shown.status != Status.REJECTED)
            & ~shown.lapsed
        )
        fill_spans(painter, scale, shown.start_s, shown.end_s, rect.bottom() - 3, 3, colour)
        if named and len(shown) <= _MOST_NAMES:
            painter.setFont(font(0.9, bold=True))
            for row, left in enumerate(np.maximum(scale.xs(shown.start_s), rect.left()).tolist()):
                box = QRectF(left + 4, rect.bottom() - colours.px(36), 0, colours.px(16))
                draw_text(painter, box, episode_title(kind, shown, row), colour, Align.AlignLeft)
