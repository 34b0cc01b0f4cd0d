"""A widget whose picture is drawn once and kept, so that a moving cursor costs almost nothing."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from kinebeat.ui.parts.theme import theme
from kinebeat.ui.workspace import Workspace


class CachedPicture(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._picture = QPixmap()
        self._is_stale = True
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        workspace.session.changed.connect(self.follow_study)
        workspace.restyled.connect(self.redraw)
        workspace.timeline.cursor_moved.connect(self.update)

    def redraw(self) -> None:
        self._is_stale = True
        self.update()

    def follow_study(self) -> None:
        self.redraw()

    def paint_picture(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint_overlay(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.workspace.session.is_open:
            return
        ratio = self.devicePixelRatioF()
        if self._picture.size() != self.size() * ratio:
            self._picture, self._is_stale = QPixmap(self.size() * ratio), True
        if self._is_stale:
            self._is_stale = False
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(theme().panel)
            with QPainter(self._picture) as painter:
                self.paint_picture(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self.paint_overlay(painter)
