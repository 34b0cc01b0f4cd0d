"""A scrolling grid of tiles with a selection. Only the tiles in sight cost anything."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import plain_tip

Key, Modifier = Qt.Key, Qt.KeyboardModifier
_GAP_PX = 6


class TileGrid(QAbstractScrollArea):
    """Click, Shift, Ctrl, the arrow keys, Ctrl+A and Escape select as they do in a file manager."""

    picked = Signal()
    """The user changed the current tile or the selection."""
    opened = Signal()
    """The current tile was double-clicked."""

    least_width_px = 150
    height_px = 100

    def __init__(self) -> None:
        super().__init__()
        self.selected = np.zeros(0, bool)
        self.current = self._anchor = 0
        self._painted: dict[int, object] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setMinimumWidth(self.least_width_px + 40)

    def paint_tile(self, painter: QPainter, rect: QRectF, index: int) -> None:
        raise NotImplementedError

    def state(self, index: int) -> object:
        """All that a tile shows of the study. It is painted again only when this changes."""
        raise NotImplementedError

    def tip(self, index: int) -> str:
        raise NotImplementedError

    @property
    def columns(self) -> int:
        return max((self.viewport().width() - _GAP_PX) // (theme().px(self.least_width_px) + _GAP_PX), 1)

    @property
    def _pitch(self) -> tuple[int, int]:
        return max((self.viewport().width() - _GAP_PX) // self.columns, 1), theme().px(
            self.height_px
        ) + _GAP_PX

    def set_count(self, count: int) -> None:
        """Start afresh with this many tiles, none of them selected."""
        self.selected, self.current, self._anchor = np.zeros(count, bool), 0, 0
        self._painted = {}
        self.viewport().update()
        self.redraw()

    def redraw(self) -> None:
        bar, pitch, height = self.verticalScrollBar(), self._pitch[1], self.viewport().height()
        bar.setRange(0, max(-(-len(self.selected) // self.columns) * pitch + _GAP_PX - height, 0))
        bar.setPageStep(height)
        bar.setSingleStep(pitch // 3)
        for index in self._painted.keys() & self._in_sight:
            if self._painted[index] != (self.selected[index], self.state(index)):
                self.viewport().update(self._with_outline(self.tile_rect(index)))

    def tile_rect(self, index: int) -> QRectF:
        (width, height), (row, column) = self._pitch, divmod(index, self.columns)
        top = _GAP_PX + row * height - self.verticalScrollBar().value()
        return QRectF(_GAP_PX + column * width, top, width - _GAP_PX, height - _GAP_PX)

    def pick(self, index: int, modifiers: Qt.KeyboardModifier = Modifier.NoModifier) -> None:
        if not modifiers & Modifier.ControlModifier:
            self.selected[:] = False
        if modifiers & Modifier.ShiftModifier:
            self.selected[min(self._anchor, index) : max(self._anchor, index) + 1] = True
        else:
            self.selected[index], self._anchor = not self.selected[index], index
        self.current = index
        rect, bar = self.tile_rect(index), self.verticalScrollBar()
        below = max(rect.bottom() + _GAP_PX - self.viewport().height(), 0)
        bar.setValue(bar.value() + int(min(rect.top() - _GAP_PX, below)))
        self.announce()

    def select_all(self, selected: bool = True) -> None:
        self.selected[:] = selected
        self.announce()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, region = theme(), event.region()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), colours.window)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index in self._in_sight:
                rect, is_selected = self.tile_rect(index), self.selected[index]
                if not region.intersects(self._with_outline(rect)):
                    continue
                self._painted[index] = (is_selected, self.state(index))
                painter.setPen(QPen(colours.accent, 2) if is_selected else QPen(colours.border, 1))
                painter.setBrush(colours.selection if is_selected else colours.panel)
                painter.drawRoundedRect(rect if is_selected else rect.adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
                self.paint_tile(painter, rect, index)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self._index_at(event.position().toPoint())
        if index is None:
            self.select_all(False)
        elif event.button() == Qt.MouseButton.LeftButton or not self.selected[index]:
            self.pick(index, event.modifiers())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        if self._index_at(event.position().toPoint()) is not None and not event.modifiers():
            self.opened.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.SelectAll):
            self.select_all()
        elif event.key() in self._moves and len(self.selected):
            index = self.current + self._moves[Key(event.key())]
            self.pick(min(max(index, 0), len(self.selected) - 1), event.modifiers() & Modifier.ShiftModifier)
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        """With the focus here, the keys that page the lanes move through the tiles."""
        is_key = isinstance(event, QKeyEvent) and event.key() in self._moves
        if is_key and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            index = self._index_at(event.pos())
            QToolTip.showText(event.globalPos(), "" if index is None else plain_tip(self.tip(index)), self)
            return True
        return super().viewportEvent(event)

    @property
    def _moves(self) -> dict[Qt.Key, int]:
        page = max(self.viewport().height() // self._pitch[1], 1) * self.columns
        steps = {
            (Key.Key_Left, Key.Key_Right): 1,
            (Key.Key_Up, Key.Key_Down): self.columns,
            (Key.Key_PageUp, Key.Key_PageDown): page,
            (Key.Key_Home, Key.Key_End): len(self.selected),
        }
        return {key: by for (back, on), step in steps.items() for key, by in ((back, -step), (on, step))}

    def _index_at(self, point: QPoint) -> int | None:
        width, height = self._pitch
        row = (point.y() + self.verticalScrollBar().value() - _GAP_PX // 2) // height
        index = max(row, 0) * self.columns + min(max(point.x() - _GAP_PX // 2, 0) // width, self.columns - 1)
        return index if index < len(self.selected) else None

    def announce(self) -> None:
        self.redraw()
        self.picked.emit()

    @property
    def _in_sight(self) -> range:
        top, pitch, columns = self.verticalScrollBar().value(), self._pitch[1], self.columns
        stop = ((top + self.viewport().height()) // pitch + 1) * columns
        return range(top // pitch * columns, min(stop, len(self.selected)))

    @staticmethod
    def _with_outline(rect: QRectF) -> QRect:
        return rect.toRect().adjusted(-2, -2, 2, 2)
