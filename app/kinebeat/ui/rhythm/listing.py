"""A list of findings that sorts, and in which many can be chosen. It is painted straight from arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from kinebeat.model.arrays import Floats, Ints
from kinebeat.ui.lanes.painting.drawing import Align, draw_text
from kinebeat.ui.parts.theme import font, theme

_ROW_PX, _PAD_PX, _SIGN_PX = 22, 6, 18


@dataclass(frozen=True)
class Cells:
    """One column."""

    values: np.ndarray
    """What it sorts by. NaN goes last."""
    text: Callable[[int], str]
    weight: float = 1.0
    sign: Callable[[QPainter, QPointF, int], None] | None = None
    """Paints a small picture before the text."""
    is_number: bool = False


class Listing(QAbstractScrollArea):
    """A finding is known by its id, so that the choice outlasts edits and sorting."""

    picked = Signal(int)
    """The row, in the arrays, that has become the current one."""
    choice_changed = Signal()
    opened = Signal()
    """The current one was double-clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.empty = ""
        self.ids: Floats = np.empty(0)
        self.order: Ints = np.empty(0, int)
        self._columns: Mapping[str, Cells] = {}
        self._sorted_by, self._descending = "Time", False
        self._current_id = np.nan
        self._chosen = np.empty(0, bool)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.verticalScrollBar().valueChanged.connect(lambda: self.viewport().update())

    @property
    def current(self) -> int | None:
        row = int(np.searchsorted(self.ids, self._current_id))
        return row if row < len(self.ids) and self.ids[row] == self._current_id else None

    @property
    def chosen(self) -> Ints:
        return np.flatnonzero(self._chosen)

    @property
    def place(self) -> int:
        """Where the current one stands in the list; -1 if there is none."""
        current = self.current
        return -1 if current is None else int((self.order == current).argmax())

    def show_rows(self, ids: Floats, columns: Mapping[str, Cells]) -> None:
        """`ids` rise. If the current one is gone, the one that now stands in its place takes over."""
        place, chosen_ids = self.place, self.ids[self._chosen]
        self.ids, self._columns, self._chosen = ids, columns, np.isin(ids, chosen_ids)
        self._sort()
        if len(ids) and self.current is None:
            self.pick(int(self.order[min(max(place, 0), len(ids) - 1)]))
        self.choice_changed.emit()

    def clear(self) -> None:
        self.show_rows(np.empty(0), {})
        self._current_id = np.nan

    def pick(self, row: int, chosen: Any = None) -> None:
        """Make a row the current one, and the only chosen one unless others are given."""
        self._current_id = self.ids[row]
        self._chosen[:] = False
        self._chosen[row if chosen is None else chosen] = True
        bar, place = self.verticalScrollBar(), self.place
        bar.setValue(min(max(bar.value(), place + 2 - bar.pageStep()), place))
        self.viewport().update()
        self.picked.emit(row)
        self.choice_changed.emit()

    def choose_all(self) -> None:
        if (current := self.current) is not None:
            self.pick(current, slice(None))

    def step(self, by: int) -> None:
        if len(self.ids):
            self.pick(int(self.order[min(max(self.place + by, 0), len(self.ids) - 1)]))

    def cell_rect(self, line: int, title: str) -> QRectF:
        """Line 0 is the heading."""
        weights = [cells.weight for cells in self._columns.values()]
        number, px = list(self._columns).index(title), self.viewport().width() / sum(weights)
        height = theme().px(_ROW_PX)
        return QRectF(sum(weights[:number]) * px, line * height, weights[number] * px, height)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, height, width = theme(), theme().px(_ROW_PX), self.viewport().width()
        with QPainter(self.viewport()) as painter:
            painter.setFont(font())
            painter.setPen(colours.muted)
            if not len(self.ids):
                area = self.viewport().rect().adjusted(16, 0, -16, 0)
                painter.drawText(area, Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty)
                return
            bar, current = self.verticalScrollBar(), self.current
            rows = self.order[bar.value() : bar.value() + bar.pageStep() + 1].tolist()
            for line, row in enumerate(rows, 1):
                if self._chosen[row]:
                    painter.fillRect(0, line * height, width, height, colours.selection)
                if row == current:
                    painter.fillRect(0, line * height, 3, height, colours.accent)
            painter.fillRect(0, height - 1, width, 1, colours.border)
            for title, cells in self._columns.items():
                self._paint_column(painter, title, cells, rows)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, keys = self._place_at(event), event.modifiers()
        if place is None:
            self._sort_at(event.position())
        elif keys & Qt.KeyboardModifier.ShiftModifier and (current := self.current) is not None:
            first, last = sorted((self.place, place))
            self.pick(current, self.order[first : last + 1])
        elif keys & Qt.KeyboardModifier.ControlModifier:
            self.pick(int(self.order[place]), np.setxor1d(self.chosen, [self.order[place]]))
        else:
            self.pick(int(self.order[place]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._place_at(event) is None:
            self._sort_at(event.position())
        else:
            self.opened.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.SelectAll):
            self.choose_all()
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.step(1 if event.key() == Qt.Key.Key_Down else -1)
        else:
            event.ignore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_bar()

    def _paint_column(self, painter: QPainter, title: str, cells: Cells, rows: list[int]) -> None:
        colours, align = theme(), Align.AlignRight if cells.is_number else Align.AlignLeft
        box = self.cell_rect(0, title).adjusted(_PAD_PX + 2, 0, -_PAD_PX, 0)
        arrow = (" ▾" if self._descending else " ▴") * (title == self._sorted_by)
        draw_text(painter, box, title + arrow, colours.muted, align)
        indent = colours.px(_SIGN_PX) if cells.sign else 0
        for row in rows:
            box.translate(0, box.height())
            if cells.sign:
                cells.sign(painter, QPointF(box.left() + colours.px(6), box.center().y()), row)
            draw_text(painter, box.adjusted(indent, 0, 0, 0), cells.text(row), colours.text, align)

    def _place_at(self, event: QMouseEvent) -> int | None:
        line = int(event.position().y() // theme().px(_ROW_PX))
        place = self.verticalScrollBar().value() + line - 1
        return place if line > 0 and place < len(self.ids) else None

    def _sort_at(self, point: QPointF) -> None:
        for title in self._columns:
            if self.cell_rect(0, title).contains(point):
                self._descending = title == self._sorted_by and not self._descending
                self._sorted_by = title
                self._sort()
                self.step(-len(self.ids))

    def _sort(self) -> None:
        cells = self._columns.get(self._sorted_by)
        values = cells.values.astype(float) if cells else self.ids
        self.order = np.argsort(-values if self._descending else values, kind="stable")
        self._fit_bar()
        self.viewport().update()

    def _fit_bar(self) -> None:
        lines = max(self.viewport().height() // theme().px(_ROW_PX) - 1, 1)
        self.verticalScrollBar().setPageStep(lines)
        self.verticalScrollBar().setRange(0, max(len(self.ids) - lines, 0))
