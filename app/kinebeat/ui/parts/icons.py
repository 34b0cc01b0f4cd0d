"""The icons, tinted to the theme."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from kinebeat.model.folders import resource
from kinebeat.ui.parts.theme import theme

_SIZE_PX = 128


def icon(name: str, colour: QColor | None = None) -> QIcon:
    drawing = resource("icons", f"{name}.svg").read_text("utf-8")
    renderer = QSvgRenderer(drawing.replace("currentColor", (colour or theme().text).name()).encode())
    pixmap = QPixmap(_SIZE_PX, _SIZE_PX)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        renderer.render(painter)
    return QIcon(pixmap)
