"""The queue's rows, painted straight from arrays so that ten thousand cost no more than ten."""

from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QRectF,
    Qt,
    Signal,
)
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from kinebeat.model.clock import format_length
from kinebeat.model.events import Source, TransitionKind
from kinebeat.model.labels import Status
from kinebeat.study.review.queues import ARTIFACT, Queue
from kinebeat.study.views.movement import grade
from kinebeat.ui.lanes.beat_lane import LETTERS
from kinebeat.ui.lanes.event_lane import paint_status
from kinebeat.ui.lanes.painting.drawing import Align, draw_text, stamp
from kinebeat.ui.parts.theme import font, theme
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

Index = QModelIndex | QPersistentModelIndex
_SOURCE_WORDS = {Source.ECG: "", Source.ACC: "acc", Source.REVIEWER: "added"}
_ALERT_WORDS = {"pause": "pause", "vt_vf": "VT/VF?", ARTIFACT: ""}


class _Rows(QAbstractTableModel):
    def __init__(self, parent: "QueueList") -> None:
        super().__init__(parent)
        self.count = 0

    def rowCount(self, parent: Index | None = None) -> int:
        return self.count

    def columnCount(self, parent: Index | None = None) -> int:
        return 1

    def data(self, index: Index, role: int = 0) -> Any:
        return None


class _RowPainter(QStyledItemDelegate):
    def __init__(self, parent: "QueueList") -> None:
        super().__init__(parent)
        self._list = parent

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        self._list.paint_row(painter, QRectF(option.rect), index.row())


class QueueList(QTableView):
    picked = Signal(int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.queue = Queue()
        self.current: int | None = None
        self._grades = grade(self.queue.movement)
        self._workspace = workspace
        self._rows = _Rows(self)
        self.setModel(self._rows)
        self.setItemDelegate(_RowPainter(self))
        self.setToolTip(plain_tip("Each item's time, its score or its kind, and bars for the movement then"))
        self.setShowGrid(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().hide()
        self.verticalHeader().hide()
        self.pressed.connect(lambda index: self.picked.emit(index.row()))

    def show_queue(self, queue: Queue, current: int | None) -> None:
        self.verticalHeader().setDefaultSectionSize(theme().px(24))
        self.queue, was, self.current = queue, self.current, current
        self._grades = grade(queue.movement)
        if len(queue) != self._rows.count:
            position = self.verticalScrollBar().value()
            self._rows.beginResetModel()
            self._rows.count = len(queue)
            self._rows.endResetModel()
            self.updateGeometries()
            self.verticalScrollBar().setValue(position)
        if current is not None and current != was:
            for row in (min(current + 2, len(queue) - 1), current):
                self.scrollTo(self._rows.index(row, 0))
        self.viewport().update()

    def paint_row(self, painter: QPainter, rect: QRectF, row: int) -> None:
        colours, queue = theme(), self.queue
        if row == self.current:
            painter.fillRect(rect, colours.selection)
            painter.fillRect(QRectF(rect.left(), rect.top(), 3, rect.height()), colours.accent)
        paint_status(
            painter,
            QPointF(rect.left() + colours.px(16), rect.center().y()),
            queue.status[row],
            colours.px(13),
        )
        text = rect.adjusted(colours.px(30), 0, -8, 0)
        painter.setFont(font())
        ink = colours.muted if queue.status[row] == Status.REJECTED else colours.text
        draw_text(painter, text, self._workspace.time_text(queue.time_s[row]), ink, Align.AlignLeft)
        score = f"{queue.score[row]:.2f}" if np.isfinite(queue.score[row]) else ""
        detail = f"{_SOURCE_WORDS[Source(queue.source[row])]}  {score}"
        if queue.kind[row]:
            seen = _SOURCE_WORDS[Source(queue.source[row])] or "both" * bool(queue.by_sensor[row])
            detail = f"{TransitionKind(queue.kind[row]).key}{f' · {seen}' * bool(seen)}"
        if queue.like[row] >= 0:
            detail = f"like {LETTERS[queue.like[row]]}"
        if queue.episode[row]:
            length = (
                format_length(queue.score[row]) if queue.score[row] < 60 else f"{queue.score[row]:,.0f} s"
            )
            detail = f"{_ALERT_WORDS[queue.episode[row]]} {length}"
        painter.setFont(font(0.9))
        draw_text(painter, text.adjusted(0, 0, -colours.px(16), 0), detail, colours.muted, Align.AlignRight)
        bars = QPointF(text.right() - colours.px(6), text.center().y())
        stamp(painter, bars, colours.px(12), paint_movement, int(self._grades[row]))


def paint_movement(painter: QPainter, size: int, level: int) -> None:
    """Three bars, of which none is lit for still, two for moving and all for vigorous."""
    colours, step = theme(), size / 3
    for bar in range(3 if level >= 0 else 0):
        height, left = (bar + 1) * step, bar * step - size / 2
        colour = colours.transition if level and bar <= level else colours.border
        painter.fillRect(QRectF(left, size / 2 - height, step - 1, height), colour)
