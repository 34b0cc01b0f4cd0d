"""Pages as a PDF, or as pictures for the preview."""

import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QSizeF, Qt
from PySide6.QtGui import QFontDatabase, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from kinebeat.formats.durable import write_durably
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.reports.contents import Options
from kinebeat.reports.document import compose
from kinebeat.reports.sheet import Sheet
from kinebeat.study.exchange.exporting import refuse_own_file
from kinebeat.study.study import Study
from kinebeat.study.views.view import Scope

_DPI = 1200


def start_without_display() -> None:
    """Qt lays out text only within an application. Its offscreen platform has no fonts on Windows."""
    if QApplication.instance() is None:
        QApplication(["kinebeat", *(() if sys.platform == "win32" else ("-platform", "offscreen"))])
    if not QFontDatabase.families():
        raise KinebeatError("There is no font to write the report in. Install one, such as DejaVu Sans.")


def save_report(study: Study, options: Options, path: Path) -> Callable[[Progress], None]:
    """A save of the study's report as it is now, which may run in another thread while edits go on."""
    if path.suffix.lower() != ".pdf":
        raise KinebeatError(f"{path.name}: a report's name must end in .pdf.")
    refuse_own_file(study, path)
    view, recording = study.scoped(Scope()), study.media.recording

    def save(progress: Progress) -> None:
        report = compose(view, recording, options, part(progress, 0, 0.4))
        write_durably(path, _as_pdf(report.sheets, part(progress, 0.4, 1)))

    return save


def _as_pdf(sheets: Sequence[Sheet], progress: Progress) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle("Holter report")
    writer.setCreator(f"Kinebeat {version('kinebeat')}")
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(QSizeF(sheets[0].width, sheets[0].height), QPageSize.Unit.Millimeter))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        for number, sheet in enumerate(sheets):
            progress(number / len(sheets), "Writing the report")
            if number:
                writer.newPage()
            sheet.paint(painter, _DPI / 25.4)
    return bytes(buffer.data().data())


def as_image(sheet: Sheet, width_px: int) -> QImage:
    image = QImage(width_px, round(width_px * sheet.height / sheet.width), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        sheet.paint(painter, width_px / sheet.width)
    return image
