"""The whole recording at a glance: heart rate, movement, marks and reviewed spans. A click jumps there."""

import numpy as np
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import ReviewKind, Status
from kinebeat.study.rhythm.intervals import mean_bpm
from kinebeat.study.views.view import View
from kinebeat.ui.lanes.event_lane import paint_remarks, remarks
from kinebeat.ui.lanes.painting.cached import CachedPicture
from kinebeat.ui.lanes.painting.drawing import Align, TimeScale, draw_line, draw_text, fill_spans, polygon
from kinebeat.ui.lanes.painting.shading import paint_episode_bars, paint_unreadable
from kinebeat.ui.lanes.time_axis import paint_time_axis
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

_LEGEND_PX, _TREND_PX, _ROW_PX, _AXIS_PX = 104, 40, 10, 17
_SMOOTHING_S = 6.0
_CATCH_UP_MS = 120
_ROWS: tuple[tuple[str, ReviewKind], ...] = (
    ("Transitions", "transitions"),
    ("AES", "beats"),
    ("VES", "beats"),
)


class Overview(CachedPicture):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            plain_tip(
                "The whole recording. Green spans are reviewed, grey ones unreadable. Click to go there."
            )
        )
        workspace.timeline.moved.connect(self.update)
        workspace.restyled.connect(self._fit_height)
        self._drawn_for: tuple[object, ...] = ()
        self._catch_up = QTimer(self, singleShot=True, interval=_CATCH_UP_MS)
        self._catch_up.timeout.connect(self.redraw)
        self._fit_height()

    @property
    def scale(self) -> TimeScale:
        left = theme().px(_LEGEND_PX)
        return TimeScale(0.0, self.workspace.timeline.duration_s, left, self.width() - left - 8)

    def follow_study(self) -> None:
        """A label moves a pixel or two here, so the lanes and the queue show it first."""
        view = self.workspace.session.view
        before, self._drawn_for = self._drawn_for, (view.detections, view.parameters, view.scope)
        self._catch_up.start() if before == self._drawn_for else self.redraw()

    def paint_picture(self, painter: QPainter) -> None:
        colours, scale, view = theme(), self.scale, self.workspace.session.view
        trend = QRectF(scale.left, 3, scale.width, colours.px(_TREND_PX) - 5)
        painter.setFont(font(0.8))
        paint_unreadable(painter, trend, scale, view)
        paint_episode_bars(painter, trend, scale, view, named=False)
        self._paint_trends(painter, trend, scale, view)
        beats, transitions = view.beats, view.transitions
        marks = (
            (transitions.time_s[transitions.status != Status.REJECTED], colours.transition),
            (beats.time_s[beats.label == BeatClass.AES], colours.aes),
            (beats.time_s[beats.label == BeatClass.VES], colours.ves),
        )
        top, height = colours.px(_TREND_PX), colours.px(_ROW_PX)
        for (name, kind), (time_s, colour) in zip(_ROWS, marks, strict=True):
            reviewed = view.reviewed(kind)
            painter.fillRect(QRectF(scale.left, top, scale.width, height - 1), colours.window)
            fill_spans(
                painter, scale, reviewed.start_s, reviewed.end_s, top, height - 1, faded(colours.good, 0.28)
            )
            wide_s = (len(time_s) < scale.width / 6) / scale.px_per_s
            fill_spans(painter, scale, time_s, time_s + wide_s, top + 1, height - 3, colour)
            draw_text(painter, QRectF(0, top, scale.left - 8, height - 1), name, colour, Align.AlignRight)
            top += height
        paint_time_axis(
            painter,
            QRectF(scale.left, top, scale.width, colours.px(_AXIS_PX) - 2),
            scale,
            self.workspace.clock_start,
        )
        pennants = QRectF(scale.left, 0, scale.width, 16)
        paint_remarks(painter, pennants, scale, remarks(self.workspace), texts=False)
        painter.fillRect(QRectF(0, self.height() - 1, self.width(), 1), colours.border)

    def paint_overlay(self, painter: QPainter) -> None:
        scale, timeline = self.scale, self.workspace.timeline
        left, right = scale.x(timeline.start_s), scale.x(min(timeline.end_s, timeline.duration_s))
        window = QRectF(
            round(left) - 1, 1, max(round(right - left) + 1, 3), self.height() - theme().px(_AXIS_PX) - 1
        )
        painter.setPen(QPen(theme().accent, 1))
        painter.setBrush(faded(theme().accent, 0.12))
        painter.drawRect(window)
        painter.fillRect(QRectF(round(scale.x(timeline.cursor_s)), 1, 1, window.height()), theme().accent)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.workspace.page_follows_cursor:
            self.workspace.page_wanted.emit("Review")
        self.workspace.timeline.select(None)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.workspace.timeline.jump(self.scale.time(event.position().x()))

    def _fit_height(self) -> None:
        self.setFixedHeight(theme().px(_TREND_PX) + len(_ROWS) * theme().px(_ROW_PX) + theme().px(_AXIS_PX))

    def _paint_trends(self, painter: QPainter, rect: QRectF, scale: TimeScale, view: View) -> None:
        colours, x = theme(), scale.left + np.arange(int(scale.width)) + 0.5
        middle_s, reach_s = (x - scale.left) / scale.px_per_s, max(_SMOOTHING_S, 2 / scale.px_per_s) / 2
        legend = QRectF(0, rect.top(), scale.left - 8, rect.height() / 3)
        movement = view.reuse(
            "overview", (view.detections, len(x)), lambda: _movement(view, middle_s, reach_s)
        )
        if movement.any():
            outline = polygon(np.r_[x[0], x, x[-1]], rect.bottom() - np.r_[0, movement, 0] * rect.height())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(faded(colours.muted, 0.25))
            painter.drawPolygon(outline)
            draw_text(
                painter,
                legend.translated(0, 2 * legend.height()),
                "Movement",
                colours.muted,
                Align.AlignRight,
            )
        bpm = mean_bpm(view, middle_s - reach_s, middle_s + reach_s)
        if np.isfinite(bpm).any():
            low, high = np.floor(np.nanmin(bpm) / 10) * 10, np.floor(np.nanmax(bpm) / 10) * 10 + 10
            draw_line(painter, x, rect.bottom() - (bpm - low) / (high - low) * rect.height(), colours.accent)
            for line, text in enumerate(("Heart rate", f"{low:.0f}–{high:.0f} bpm")):
                draw_text(
                    painter,
                    legend.translated(0, line * legend.height()),
                    text,
                    colours.accent,
                    Align.AlignRight,
                )


def _movement(view: View, middle_s: Floats, reach_s: float) -> Floats:
    """The mean logarithm of the impact signal, from 0 at the recording's quietest to 1."""
    impact = view.detections.traces.impact
    known = np.flatnonzero(impact > 0)
    if not len(known):
        return np.zeros(len(middle_s))
    total = np.r_[0, np.cumsum(np.log(impact[known]), dtype=np.float64)]
    first, stop = np.searchsorted(
        view.detections.beats.time_s[known], [middle_s - reach_s, middle_s + reach_s]
    )
    level = (total[stop] - total[first]) / np.where(stop > first, stop - first, np.nan)
    low, high = np.nanpercentile(level, [3, 99])
    return np.nan_to_num(np.clip((level - low) / max(high - low, 2.0), 0, 1))
