"""A read-only table of plain text that sorts, and saves as CSV."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QTableView

from kinebeat.ui.parts.saving import as_csv, ask_and_save
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import frame, icon_button, label, plain_tip, row, stack
from kinebeat.ui.workspace import Workspace

Index = QModelIndex | QPersistentModelIndex
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag
_ROWS_MEASURED = 50
_SQUEEZED_PX = 120
"""A column that stretches is not cut shorter than this; the table scrolls instead."""


@dataclass(frozen=True)
class Column:
    title: str
    text: Callable[[Any], str] | None = None
    """How a number is written. A column without it holds text. Sorting and the CSV use the number itself."""
    tip: str = ""
    stretch: bool = False
    """It takes the spare width. If no column does, the last one gets it."""


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView, columns: Sequence[Column]) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: Sequence[Sequence[Any]] = ()
        self.order: list[int] = []
        self._arrows: dict[int, str] = {}

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        column = self.columns[section]
        return self._in_role(role, column, column.title + self._arrows.get(section, ""), column.tip)

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        column, value = self.columns[index.column()], self.rows[self.order[index.row()]][index.column()]
        text = "–" if _is_missing(value) else (column.text or str)(value)
        return self._in_role(role, column, text, "" if column.text else text)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._arrows = {column: " ▴" if order == Qt.SortOrder.AscendingOrder else " ▾"}
        self.order = list(range(len(self.rows)))
        if column >= 0:
            values = [row[column] for row in self.rows]
            known = [row for row in self.order if not _is_missing(values[row])]
            known.sort(key=values.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
            self.order = known + [row for row in self.order if _is_missing(values[row])]
        self.endResetModel()

    @staticmethod
    def _in_role(role: int, column: Column, text: str, tip: str) -> Any:
        if role == _ROLE.TextAlignmentRole:
            return (_ALIGN.AlignRight if column.text else _ALIGN.AlignLeft) | _ALIGN.AlignVCenter
        return text if role == _ROLE.DisplayRole else plain_tip(tip) if role == _ROLE.ToolTipRole else None


class Table(QTableView):
    """A row is a sequence of values, one for each column. None and NaN show as a dash."""

    chosen = Signal(int)
    """A row was clicked: its index in what `set_rows` was given."""

    def __init__(self, workspace: Workspace, title: str, columns: Sequence[Column], empty: str = "") -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.empty = empty
        """The sentence on show while there are no rows."""
        self._rows = _Rows(self, columns)
        self.setModel(self._rows)
        self.setAccessibleName(title)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setStyleSheet("QTableView::item { padding: 0 4px; }")
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(_ROWS_MEASURED)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setStretchLastSection(not any(column.stretch for column in columns))
        self._least_px = {number: 0 for number, column in enumerate(columns) if column.stretch}
        header.sectionResized.connect(self._on_resized)
        self.setSortingEnabled(True)
        header.setSortIndicatorShown(False)  # Qt would draw it over a title that is set to the right.
        header.sortIndicatorChanged.connect(self._fit)
        self.save = QAction("Save the Table as CSV…", self)
        self.save.setIconText("Save")
        self.save.triggered.connect(lambda: ask_and_save(workspace, title, ".csv", self.csv))
        self.addAction(self.save)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.clicked.connect(lambda index: self.chosen.emit(self._rows.order[index.row()]))
        workspace.restyled.connect(self._fit)
        self._fit()

    @property
    def rows(self) -> list[Sequence[Any]]:
        """In the order on show."""
        return [self._rows.rows[row] for row in self._rows.order]

    @property
    def order(self) -> list[int]:
        """The rows on show, each by its index in what `set_rows` was given."""
        return self._rows.order

    @property
    def current(self) -> int | None:
        """The selected row's index in what `set_rows` was given."""
        index = self.currentIndex()
        return self._rows.order[index.row()] if index.isValid() else None

    def set_rows(self, rows: Sequence[Sequence[Any]]) -> None:
        """The same rows again keep the selection and the scroll position."""
        if rows != self._rows.rows:
            self._rows.rows, header = rows, self.horizontalHeader()
            self._rows.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
            self._fit()

    def select(self, row: int | None) -> None:
        """By its index in what `set_rows` was given."""
        if row is not None and row < len(self._rows.order):
            self.selectRow(self._rows.order.index(row))

    def step(self, by: int) -> None:
        """Select the next or the previous row."""
        self.selectRow(min(max(self.currentIndex().row() + by, 0), len(self._rows.order) - 1))

    def csv(self) -> bytes:
        rows = self.rows
        return as_csv(
            {
                column.title: np.array([row[number] for row in rows], float)
                if column.text
                else np.array(["" if row[number] is None else str(row[number]) for row in rows], object)
                for number, column in enumerate(self._rows.columns)
            }
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._rows.order:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme().muted)
                area = self.viewport().rect().adjusted(16, 0, -16, 0)
                painter.drawText(area, _ALIGN.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._stretch()

    def _fit(self) -> None:
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(theme().px(22))
        for number, column in enumerate(self._rows.columns):
            if column.stretch:
                needed = max(self.sizeHintForColumn(number), self.horizontalHeader().sectionSizeHint(number))
                self._least_px[number] = min(needed, theme().px(_SQUEEZED_PX))
            else:
                self.resizeColumnToContents(number)
        self._stretch()

    def _on_resized(self, number: int) -> None:
        if number not in self._least_px:
            self._stretch()

    def _stretch(self) -> None:
        least_px = {number: px for number, px in self._least_px.items() if not self.isColumnHidden(number)}
        others = set(range(len(self._rows.columns))) - set(least_px)
        spare = self.viewport().width() - sum(map(self.columnWidth, others)) - sum(least_px.values())
        for number, px in least_px.items():
            self.setColumnWidth(number, px + max(spare, 0) // len(least_px))


def table_card(title: str, table: Table) -> QFrame:
    """The table in a frame like a plot's."""
    heading = row(label(title, "heading"), None, icon_button(table.save))
    return frame(stack(heading, (table, 1), margin=8, spacing=2), "card")


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))
