"""A plot's time axis, its key, and its pictures."""

import html
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from kinebeat.ui.lanes.time_axis import time_ticks
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.workspace import Workspace

_PNG_SCALE = 2


class TimeAxis(pg.AxisItem):
    """Seconds from the recording's start, written as the user has chosen to see times."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("bottom")
        self._workspace = workspace
        self._texts: dict[float, str] = {}

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        start = self._workspace.clock_start if self._workspace.session.is_open else None
        self._texts = dict(time_ticks(low, high, size / theme().px(80), start))
        return [(1.0, list(self._texts))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._texts[value] for value in values]


class Key(QLabel):
    """As many entries as there is room for. Its tooltip has them all."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[str] = []
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_entries(self, entries: Sequence[tuple[str, QColor, str]]) -> None:
        """Each is a sign, its colour and a name."""
        self._entries = [
            f'<span style="color: {colour.name()}">{sign}</span> {html.escape(name)}'
            for sign, colour, name in entries
        ]
        self.setToolTip("<br>".join(self._entries))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        for count in range(len(self._entries), -1, -1):
            self.setText("&nbsp;&nbsp; ".join(self._entries[:count] + ["…"] * (count < len(self._entries))))
            if self.sizeHint().width() <= self.width():
                return


def as_png(widget: QWidget, without: QWidget) -> bytes:
    image, buffer = QImage(widget.size() * _PNG_SCALE, QImage.Format.Format_RGB32), QBuffer()
    image.setDevicePixelRatio(_PNG_SCALE)
    image.fill(theme().panel)
    _render(widget, without, image)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def as_svg(widget: QWidget, without: QWidget) -> bytes:
    drawing, buffer = QSvgGenerator(), QBuffer()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(widget.logicalDpiX())
    drawing.setSize(widget.size())
    drawing.setViewBox(widget.rect())
    _render(widget, without, drawing)
    return bytes(buffer.data().data())


def _render(widget: QWidget, without: QWidget, device: QPaintDevice) -> None:
    policy = without.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    without.setSizePolicy(policy)
    without.hide()
    scatters = [
        item
        for view in widget.findChildren(pg.GraphicsView)
        for item in view.items()
        if isinstance(item, pg.ScatterPlotItem)
    ]
    for item in scatters:
        item.setExportMode(True)  # Or else each point is a small bitmap.
    with QPainter(device) as painter:
        widget.render(painter, QPoint())
    for item in scatters:
        item.setExportMode(False)
    without.show()
