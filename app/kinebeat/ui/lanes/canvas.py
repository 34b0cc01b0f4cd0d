"""The canvas: lanes stacked on one time axis, under one cursor."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPen, QResizeEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from kinebeat.ui.lanes.drags import Calipers, Drag, MoveMark, Pan, SelectSpan
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.lanes.event_lane import paint_transition_bands
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.lanes.painting.cached import CachedPicture
from kinebeat.ui.lanes.painting.drawing import TimeScale
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

GUTTER_PX = 48
_DRAG_FROM_PX = 4


class Canvas(CachedPicture):
    resized = Signal(float)
    """The ratio of the new plot width to the old."""

    def __init__(self, workspace: Workspace, arrange: Callable[[Workspace], list[Lane]]) -> None:
        super().__init__(workspace)
        self.lanes: list[Lane] = []
        self.measuring = False
        """Whether a drag on the ECG sets the calipers, and not a selection."""
        self._arrange = arrange
        self._pressed_at: QPointF | None = None
        self._drag: Drag | None = None
        self._plot_px = 0.0
        self.calipers: Calipers | None = None
        self.setMouseTracking(True)
        self.setMinimumSize(320, 240)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        workspace.timeline.moved.connect(self.redraw)
        workspace.timeline.selected.connect(self.update)
        workspace.restyled.connect(self._note_width)
        workspace.signals.ready.connect(self.redraw)
        workspace.preferences.changed.connect(self.redraw)
        workspace.session.opened.connect(self.clear_calipers)

    @property
    def scale(self) -> TimeScale:
        timeline, gutter = self.workspace.timeline, theme().px(GUTTER_PX)
        return TimeScale(timeline.start_s, timeline.span_s, gutter, max(self.width() - gutter, 1))

    def set_measuring(self, measuring: bool) -> None:
        self.measuring = measuring
        self.clear_calipers()

    def clear_calipers(self) -> None:
        self.calipers = None
        self.update()

    def paint_picture(self, painter: QPainter) -> None:
        scale = self.scale
        self._lay_out(scale)
        for lane in self.lanes:
            lane.paint_ground(painter, scale)
        plots = QRectF(scale.left, 0, scale.width, self.lanes[-1].rect.top())
        paint_transition_bands(painter, plots, scale, self.workspace.session.view)
        for lane in self.lanes:
            painter.save()
            painter.setClipRect(lane.rect)
            lane.paint(painter, scale)
            painter.restore()
        for lane in self.lanes[1:]:
            painter.fillRect(QRectF(0, lane.rect.top(), self.width(), 1), theme().border)

    def paint_overlay(self, painter: QPainter) -> None:
        scale, timeline, accent = self.scale, self.workspace.timeline, theme().accent
        bottom = self.lanes[-1].rect.top()
        painter.setClipRect(QRectF(scale.left, 0, scale.width, bottom))
        item, span = timeline.item, timeline.selection
        if item and item.is_span:
            span, item = (item.time_s, item.end_s(self.workspace.session.view)), None
        if span:
            left, right = (min(max(scale.x(time_s), 0), self.width()) for time_s in span)
            painter.fillRect(QRectF(left, 0, right - left, bottom), faded(accent, 0.14))
        if item and scale.start_s <= item.time_s <= scale.end_s:
            flags, half = self.lanes[item.kind == "beat"].rect, theme().px(11)
            box = QRectF(scale.x(item.time_s) - half, flags.bottom() - 2 * half + 1, 2 * half, 2 * half - 3)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(accent, 2))
            painter.drawRoundedRect(box, 5, 5)
        if scale.start_s <= timeline.cursor_s <= scale.end_s:
            top, width = self.lanes[1].rect.bottom(), theme().line_px
            painter.fillRect(
                QRectF(round(scale.x(timeline.cursor_s)), top, width, bottom - top), faded(accent, 0.8)
            )
        if shown := self._drag or self.calipers:
            shown.paint(painter, scale)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._note_width()

    def showEvent(self, event: QShowEvent) -> None:
        self._note_width()

    def _note_width(self) -> None:
        """A hidden canvas waits, since the zoom then belongs to another page."""
        if not self.isVisible():
            return
        before_px, self._plot_px = self._plot_px, self.scale.width
        if before_px > 1 and before_px != self._plot_px:
            self.resized.emit(self._plot_px / before_px)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        if event.button() == Qt.MouseButton.RightButton:
            self._pressed_at = None
            selection, at_s = self.workspace.timeline.selection, self.scale.time(event.position().x())
            if not (selection and selection[0] <= at_s <= selection[1]):
                self._click(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._pressed_at is None:
            self._show_pointer(point)
            return
        if self._drag is None and (point - self._pressed_at).manhattanLength() >= _DRAG_FROM_PX:
            self._drag = self._begin_drag(self._pressed_at, event.buttons())
        if self._drag:
            self._drag.move(point, self.scale)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, pressed_at, self._drag, self._pressed_at = self._drag, self._pressed_at, None, None
        if drag:
            drag.finish()
        elif pressed_at is not None and event.button() == Qt.MouseButton.LeftButton:
            self._click(pressed_at)
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        timeline, notches = self.workspace.timeline, (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            timeline.zoom(timeline.span_s * 0.75**notches, self.scale.time(event.position().x()))
        else:
            timeline.scroll(-0.12 * notches)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            lane = self._lane_at(QPointF(event.pos()))
            tip = lane.tip_at(QPointF(event.pos()), self.scale) if lane else ""
            QToolTip.showText(event.globalPos(), plain_tip(tip), self)
            return True
        return super().event(event)

    def _lay_out(self, scale: TimeScale) -> None:
        self.lanes = self._arrange(self.workspace)
        spare = self.height() - sum(theme().px(lane.fixed_px) for lane in self.lanes)
        weights, top = sum(lane.weight for lane in self.lanes if not lane.fixed_px), 0.0
        for lane in self.lanes:
            height = theme().px(lane.fixed_px) if lane.fixed_px else spare * lane.weight / weights
            lane.rect = QRectF(scale.left, round(top), scale.width, round(top + height) - round(top))
            top += height

    def _lane_at(self, point: QPointF) -> Lane | None:
        return next((lane for lane in self.lanes if lane.rect.contains(point)), None)

    def _grip_at(self, point: QPointF) -> Grip | None:
        lane = self._lane_at(point)
        return lane.grip_at(point, self.scale) if lane else None

    def _click(self, point: QPointF) -> None:
        timeline, grip = self.workspace.timeline, self._grip_at(point)
        timeline.set_cursor(
            grip.item.time_s if grip and grip.part else max(self.scale.time(point.x()), timeline.start_s)
        )
        timeline.select(grip.item if grip else None)

    def _begin_drag(self, point: QPointF, buttons: Qt.MouseButton) -> Drag:
        lane, grip, at_s = self._lane_at(point), self._grip_at(point), self.scale.time(point.x())
        if buttons & Qt.MouseButton.MiddleButton or lane is self.lanes[-1]:
            return Pan(self.workspace, at_s)
        if grip and grip.part:
            return MoveMark(self.workspace, grip, at_s)
        if self.measuring and isinstance(lane, EcgLane):
            self.calipers = Calipers(lane, at_s, point.y())
            return self.calipers
        return SelectSpan(self.workspace, at_s)

    def _show_pointer(self, point: QPointF) -> None:
        lane, grip, shape = self._lane_at(point), self._grip_at(point), Qt.CursorShape
        if self.measuring and isinstance(lane, EcgLane):
            self.setCursor(shape.CrossCursor)
        elif grip:
            self.setCursor(shape.SizeHorCursor if grip.part in ("start", "end") else shape.PointingHandCursor)
        else:
            self.setCursor(
                shape.OpenHandCursor if self.lanes and lane is self.lanes[-1] else shape.ArrowCursor
            )
