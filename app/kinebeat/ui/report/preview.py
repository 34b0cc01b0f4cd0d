"""The report's pages, one below the other. Those in sight are drawn in a worker, at the screen's own dots."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from kinebeat.model.progress import Progress
from kinebeat.reports.output import as_image
from kinebeat.reports.sheet import Sheet
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.workspace import Workspace

_TOPIC = "report pages"
_GAP_PX, _WIDEST_PX, _WHEEL_STEP_PX = 14, 1000, 40
_LEAST_ZOOM, _ZOOM_STEP = 0.3, 1.15


class Preview(QAbstractScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._jobs = workspace.jobs
        self.sheets: Sequence[Sheet] = ()
        self.images: dict[int, tuple[Sheet, QImage]] = {}
        """By page. An outdated one stays on show until its successor is ready."""
        self._zoom = 1.0
        self.setAccessibleName("Preview of the report")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(_WHEEL_STEP_PX)

    def show_sheets(self, sheets: Sequence[Sheet]) -> None:
        self.sheets = sheets
        if not sheets:
            self.images = {}
        self._lay_out()

    @property
    def page(self) -> int:
        """The one at the top, from 0."""
        return round(self.verticalScrollBar().value() / self._pitch) if self.sheets else 0

    def turn(self, by: int) -> None:
        if self.sheets:
            self.verticalScrollBar().setValue((self.page + by) * self._pitch)

    def zoom(self, steps: float) -> None:
        """The largest size is the one that fills the width."""
        self._zoom = min(max(self._zoom * _ZOOM_STEP**steps, _LEAST_ZOOM), 1.0)
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), theme().rule)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setPen(theme().border if self.sheets else theme().muted)
            if not self.sheets:
                painter.drawText(
                    self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, "Laying out the report…"
                )
            for number in self._near(0):
                rect = self._rect(number)
                painter.fillRect(rect, Qt.GlobalColor.white)
                if number in self.images:
                    painter.drawImage(rect, self.images[number][1])
                painter.drawRect(rect.adjusted(-1, -1, 0, 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self._draw_next()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(event.angleDelta().y() / 120)
        else:
            super().wheelEvent(event)

    @property
    def _width(self) -> int:
        return max(round(self._zoom * min(self.viewport().width() - 2 * _GAP_PX, theme().px(_WIDEST_PX))), 50)

    @property
    def _pitch(self) -> int:
        return round(self._width * self.sheets[0].height / self.sheets[0].width) + _GAP_PX

    def _rect(self, number: int) -> QRect:
        top = _GAP_PX + number * self._pitch - self.verticalScrollBar().value()
        return QRect((self.viewport().width() - self._width) // 2, top, self._width, self._pitch - _GAP_PX)

    def _near(self, margin: int) -> range:
        """The pages in sight, and so many more on either side."""
        if not self.sheets:
            return range(0)
        top = self.verticalScrollBar().value()
        first, last = top // self._pitch, (top + self.viewport().height()) // self._pitch
        return range(max(first - margin, 0), min(last + margin + 1, len(self.sheets)))

    def _lay_out(self) -> None:
        bar, height = self.verticalScrollBar(), self.viewport().height()
        before = bar.maximum() + bar.pageStep()
        whole = max(len(self.sheets) * self._pitch + _GAP_PX if self.sheets else 0, height)
        value = round(bar.value() * whole / max(before, 1))
        bar.setRange(0, whole - height)
        bar.setPageStep(height)
        bar.setValue(value)
        self._draw_next()

    def _draw_next(self) -> None:
        """One page at a time, so that a fast scroll leaves no queue behind it."""
        self.viewport().update()
        self.images = {number: made for number, made in self.images.items() if number in self._near(2)}
        width_px = round(self._width * self.devicePixelRatioF())
        have = {
            n for n, (of, image) in self.images.items() if of is self.sheets[n] and image.width() == width_px
        }
        number = next((n for n in (*self._near(0), *self._near(1)) if n not in have), None)
        if number is None or _TOPIC in self._jobs.running:
            return
        sheet = self.sheets[number]

        def draw(_: Progress) -> QImage:
            return as_image(sheet, width_px)

        def take(image: QImage) -> None:
            self.images[number] = (sheet, image)
            self._draw_next()

        self._jobs.start(_TOPIC, "", draw, take)
