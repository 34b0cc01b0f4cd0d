"""The flags of transitions, with notes and the recorder's own marks."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import Status
from kinebeat.study.views.shown_transitions import ShownTransitions
from kinebeat.study.views.view import View
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.lanes.painting.drawing import Align, TimeScale, draw_text, fill_spans, polygon, stamp
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_MOST_FLAGS = 40
_REACH_PX = 9
_FLAGS_PX, _REMARKS_PX = 22, 15


def in_sight(view: View, scale: TimeScale) -> ShownTransitions:
    shown = view.transitions
    return shown.take((shown.end_s >= scale.start_s) & (shown.start_s <= scale.end_s))


def paint_transition_bands(painter: QPainter, rect: QRectF, scale: TimeScale, view: View) -> None:
    shown = in_sight(view, scale)
    if len(shown) <= _MOST_FLAGS:
        shown, pad_s = shown.take(shown.status != Status.REJECTED), 1.5 / scale.px_per_s
        colour = faded(theme().transition, 0.13)
        fill_spans(
            painter, scale, shown.start_s - pad_s, shown.end_s + pad_s, rect.top(), rect.height(), colour
        )


def paint_status(painter: QPainter, centre: QPointF, status: int, size: float) -> None:
    """An open diamond, a tick or a cross: the status shows by shape as well as by colour."""
    stamp(painter, centre, round(size), _paint_status, int(status))


def _paint_status(painter: QPainter, size: int, status: int) -> None:
    colours, radius = theme(), size / 2

    def stroke(*points: tuple[float, float]) -> None:
        painter.drawPolyline(polygon(*(np.array(points).T * radius)))

    if status == Status.CONFIRMED:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colours.good)
        painter.drawEllipse(QPointF(), radius, radius)
        painter.setPen(QPen(colours.panel, 1.6))
        stroke((-0.5, 0.05), (-0.12, 0.42), (0.5, -0.35))
    elif status == Status.REJECTED:
        painter.setPen(QPen(colours.muted, 1.6))
        stroke((-0.6, -0.6), (0.6, 0.6))
        stroke((-0.6, 0.6), (0.6, -0.6))
    else:
        painter.setPen(QPen(colours.transition, 1.6))
        painter.setBrush(colours.panel)
        painter.drawPolygon(
            polygon(np.array([0, 0.85, 0, -0.85]) * radius, np.array([-0.85, 0, 0.85, 0]) * radius)
        )


def remarks(workspace: Workspace) -> list[tuple[float, str]]:
    """The recorder's event marks and diary notes, and the reviewers' notes, in time order."""
    view, recorded = workspace.session.view, workspace.session.recording.annotations
    notes = view.marks("note")

    def in_order() -> list[tuple[float, str]]:
        return sorted([(a.time_s, a.text) for a in recorded] + [(note.time_s, note.text) for note in notes])

    return view.reuse("remarks", (notes, recorded), in_order)


def paint_remarks(
    painter: QPainter, rect: QRectF, scale: TimeScale, notes: list[tuple[float, str]], texts: bool
) -> None:
    """A pennant for each, with as much of its text as there is room for."""
    rows = scale.rows(np.fromiter((time_s for time_s, _ in notes), float, len(notes)))
    placed = {round(scale.x(time_s) / 8): (scale.x(time_s), text) for time_s, text in notes[rows][::-1]}
    lefts = sorted(placed.values())
    painter.setFont(font(0.85))
    for (x, text), (limit, _) in zip(lefts, [*lefts[1:], (rect.right(), "")], strict=False):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme().other, 1))
        painter.setBrush(theme().other)
        top = rect.top() + 3
        painter.drawPolygon(
            polygon(x + np.array([0, 0, 7, 0]), np.array([rect.bottom() - 2, top, top + 3.5, top + 7]))
        )
        if texts and limit - x > 40:
            short = painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, int(min(limit - x - 14, 260))
            )
            draw_text(
                painter, QRectF(x + 10, rect.top(), 0, rect.height()), short, theme().other, Align.AlignLeft
            )


class EventLane(Lane):
    """Notes get a row above the transitions, since a recorder's marks often fall within one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.fixed_px = _FLAGS_PX + _REMARKS_PX * bool(remarks(workspace))

    @property
    def _flags_y(self) -> float:
        return self.rect.bottom() - theme().px(_FLAGS_PX) / 2 - 1

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        colours, rect, shown = theme(), self.rect, in_sight(self.view, scale)
        reviewed = self.view.reviewed("transitions")
        fill_spans(painter, scale, reviewed.start_s, reviewed.end_s, rect.bottom() - 3, 3, colours.good)
        standing = shown.take(shown.status != Status.REJECTED)
        fill_spans(painter, scale, standing.start_s, standing.end_s, self._flags_y - 2, 4, colours.transition)
        upper_row = QRectF(rect.left(), rect.top(), rect.width(), colours.px(_REMARKS_PX) + 2)
        paint_remarks(painter, upper_row, scale, remarks(self.workspace), texts=True)
        if len(shown) <= _MOST_FLAGS:
            self._paint_flags(painter, scale, shown)
        self.paint_name(painter, "Events")

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        shown = in_sight(self.view, scale)
        parts = (("whole", shown.time_s), ("start", shown.start_s), ("end", shown.end_s))
        for part, time_s in parts if len(shown) else ():
            distance = np.abs(scale.xs(time_s) - point.x())
            if distance.min() <= _REACH_PX:
                return Grip(Item("transition", float(shown.time_s[distance.argmin()])), part)
        at_s = scale.time(point.x())
        around = shown.time_s[(shown.start_s <= at_s) & (at_s <= shown.end_s)]
        return Grip(Item("transition", float(around[0])), "whole") if len(around) else None

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        near = [
            text
            for time_s, text in remarks(self.workspace)
            if abs(scale.x(time_s) + 4 - point.x()) <= _REACH_PX
        ]
        return (
            "\n".join(near[:10])
            or "Transitions and notes. Drag a transition to move it, or an end to stretch it."
        )

    def _paint_flags(self, painter: QPainter, scale: TimeScale, shown: ShownTransitions) -> None:
        painter.setFont(font(0.85))
        middle, limits = self._flags_y, [*scale.xs(shown.start_s[1:]), self.rect.right()]
        for row, mark in enumerate(shown.mark):
            x = scale.x(shown.time_s[row])
            paint_status(painter, QPointF(x, middle), shown.status[row], theme().px(14))
            kind = TransitionKind(shown.kind[row] * (shown.status[row] != Status.REJECTED))
            text = kind.title if kind else ""
            if mark and (mark.before or mark.after):
                text = f"{mark.before or '?'} → {mark.after or '?'}"
            left, ink = max(scale.x(shown.end_s[row]), x + 6) + 5, theme().text if mark else theme().muted
            if text and left + painter.fontMetrics().horizontalAdvance(text) < limits[row] - 8:
                draw_text(painter, QRectF(left, middle, 0, 0), text, ink, Align.AlignLeft)
