"""What dragging the mouse over the lanes can do."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from kinebeat.study.edits.beat_edits import move_beat
from kinebeat.study.edits.mark_edits import move_transition
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.lanes.lane import Grip
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_caption
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace


class Drag:
    def move(self, point: QPointF, scale: TimeScale) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """The button was let go."""

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        """Show what is under way."""


class Pan(Drag):
    def __init__(self, workspace: Workspace, held_s: float) -> None:
        self._timeline, self._held_s = workspace.timeline, held_s

    def move(self, point: QPointF, scale: TimeScale) -> None:
        self._timeline.show(scale.start_s + self._held_s - scale.time(point.x()))


class SelectSpan(Drag):
    def __init__(self, workspace: Workspace, from_s: float) -> None:
        self._timeline, self._from_s = workspace.timeline, from_s

    def move(self, point: QPointF, scale: TimeScale) -> None:
        ends = np.clip([self._from_s, scale.time(point.x())], 0, self._timeline.duration_s)
        self._timeline.select(None, (float(ends.min()), float(ends.max())))
        self._timeline.set_cursor(ends[1])


class MoveMark(Drag):
    """Move a beat or a transition, or one end of a transition. The video follows the mouse."""

    def __init__(self, workspace: Workspace, grip: Grip, from_s: float) -> None:
        self._workspace, self._grip, self._from_s = workspace, grip, from_s
        view, self._was = workspace.session.view, np.full(3, grip.item.time_s)
        if grip.item.kind == "transition":
            shown = view.transitions.take([grip.item.row(view)])
            self._was = np.concatenate([shown.start_s, shown.time_s, shown.end_s])
        self._times = self._was
        """The start, the moment and the end."""

    def move(self, point: QPointF, scale: TimeScale) -> None:
        held = {"start": [1, 0, 0], "whole": [1, 1, 1], "end": [0, 0, 1]}[self._grip.part]
        moved = self._was + np.array(held) * (scale.time(point.x()) - self._from_s)
        moved = np.clip(moved, 0, self._workspace.timeline.duration_s)
        self._workspace.timeline.set_cursor(moved[1 if all(held) else held.index(1)])
        start_s, end_s = sorted(moved[::2])
        self._times = np.array([start_s, np.clip(moved[1], start_s, end_s), end_s])

    def finish(self) -> None:
        session, item = self._workspace.session, self._grip.item
        (start_s, time_s, end_s), row = self._times.tolist(), item.row(session.study.view)
        if row is None:
            return
        if item.kind == "beat":
            edit = move_beat(session.study, row, time_s)
        else:
            edit = move_transition(session.study, row, time_s, start_s, end_s)
        if session.apply(edit):
            self._workspace.timeline.select(Item(item.kind, time_s))

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        left, right = scale.xs(self._times[::2])
        painter.fillRect(
            QRectF(left - 2, 0, right - left + 4, painter.window().height()), faded(theme().accent, 0.2)
        )


class Calipers(Drag):
    def __init__(self, lane: EcgLane, from_s: float, y: float) -> None:
        lead = lane.lead_at(y)
        self._rect, self._px_per_mv = lane.rect, lane.px_per_unit(lead) if lead.unit else None
        self._from = self._to = (from_s, y)

    @property
    def text(self) -> str:
        interval_s = abs(self._to[0] - self._from[0])
        parts = [f"{interval_s * 1000:.0f} ms"] + (
            [f"{60 / interval_s:.0f} bpm"] if interval_s >= 0.1 else []
        )
        if self._px_per_mv:
            parts.append(f"{(self._from[1] - self._to[1]) / self._px_per_mv:+.2f} mV")
        return " · ".join(parts)

    def move(self, point: QPointF, scale: TimeScale) -> None:
        self._to = (scale.time(point.x()), float(np.clip(point.y(), self._rect.top(), self._rect.bottom())))

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        (first_x, first_y), (second_x, second_y) = ((scale.x(t), y) for t, y in (self._from, self._to))
        if max(first_x, second_x) < scale.left or min(first_x, second_x) > self._rect.right():
            return
        painter.setPen(QPen(theme().accent, 1.5))
        painter.drawLines([QLineF(x, self._rect.top(), x, self._rect.bottom()) for x in (first_x, second_x)])
        painter.setPen(QPen(theme().accent, 1, Qt.PenStyle.DashLine))
        painter.drawLines([QLineF(first_x, y, second_x, y) for y in (first_y, second_y)])
        left = min(max(first_x, second_x) + 4, self._rect.right() - theme().px(210))
        draw_caption(
            painter,
            QPointF(left, max(min(first_y, second_y) - 20, self._rect.top())),
            [(self.text, theme().accent)],
        )
