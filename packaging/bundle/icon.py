"""The application's icon as a picture, since not every system takes SVG."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SIZE_PX = 512


def write_icon(svg: Path, png: Path) -> Path:
    image = QImage(SIZE_PX, SIZE_PX, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(svg)).render(painter)
    if not image.save(str(png)):
        raise OSError(f"{png} cannot be written")
    return png
