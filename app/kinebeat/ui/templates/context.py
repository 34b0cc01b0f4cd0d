"""The current beat on ECG paper, with the seconds around it."""

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from kinebeat.ui.lanes.beat_lane import BeatLane
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.lanes.painting.drawing import TimeScale
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.templates.pictures import analysed_leads
from kinebeat.ui.workspace import Workspace

_SPEED_MM_S = 25.0
_MARGIN_MM = 10.5
_BAND_S = 0.3


class ContextStrip(QWidget):
    opened = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.time_s: float | None = None
        self._workspace = workspace
        self.setToolTip("Double-click to go to this strip on the Review page")

    def show_beat(self, time_s: float | None) -> None:
        self.time_s = time_s
        self.setFixedHeight(
            theme().px(120 + 45 * len(analysed_leads(self._workspace)[:2])) if time_s is not None else 0
        )
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.opened.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        workspace = self._workspace
        if self.time_s is None or not workspace.session.is_open or not (leads := analysed_leads(workspace)):
            return
        left, top = theme().px(_MARGIN_MM * workspace.px_per_mm), theme().px(BeatLane.fixed_px)
        width = self.width() - left
        span_s = width / (_SPEED_MM_S * workspace.px_per_mm)
        scale = TimeScale(self.time_s - span_s / 2, span_s, left, width)
        letters, ecg = BeatLane(workspace), EcgLane(workspace, leads[:2])
        letters.rect, ecg.rect = QRectF(left, 0, width, top), QRectF(left, top, width, self.height() - top)
        band = QRectF(scale.x(self.time_s - _BAND_S / 2), 0, _BAND_S * scale.px_per_s, self.height())
        with QPainter(self) as painter:
            for lane in (letters, ecg):
                painter.setClipRect(lane.rect)
                lane.paint_ground(painter, scale)
                painter.fillRect(band, faded(theme().accent, 0.1))
                lane.paint(painter, scale)
