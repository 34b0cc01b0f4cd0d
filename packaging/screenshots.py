"""Make the manual's screenshots from the demo: `python packaging/screenshots.py`. It needs no display."""

import os
import tempfile
from pathlib import Path
from typing import cast

from PySide6.QtCore import QEventLoop
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from kinebeat.model.resources import resource
from kinebeat.study.edits.mark_edits import put_note
from kinebeat.ui.app import start
from kinebeat.ui.tabs import TabbedPage
from kinebeat.ui.window import MainWindow

FOLDER = resource("manual", "images")
SIZE_PX = (1440, 860)
DECISIONS = 6
DIARY = ((75.0, "Palpitations (simulated)"), (215.0, "Short of breath (simulated)"))


def main() -> None:
    window = start([], demo=True)
    window.showNormal()
    window.resize(*SIZE_PX)
    settle(window)
    shoot(window, FOLDER / "demo.png")
    window.tour.dismiss.click()
    window.toolbar.reviewer.setText("demo")
    window.toolbar.reviewer.editingFinished.emit()
    for command in ("next", *["confirm"] * DECISIONS):
        window.workspace.commands[command].trigger()
    for page in ("Review", "Templates", "Rhythm"):
        window.pages.turn_to(page)
        shoot(window, FOLDER / f"{page.lower()}.png")
    study = window.workspace.session.study
    for time_s, symptom in DIARY:
        window.workspace.session.apply(put_note(study, time_s, symptom))
    for page, tab in (("Rhythm", "Diary"), ("Motion", "Sync")):
        window.pages.turn_to(page)
        cast(TabbedPage, window.pages.current).turn_to(tab)
        shoot(window, FOLDER / f"{tab.lower()}.png")
    window.pages.turn_to("Tuning")
    settle(window)
    next(each for each in window.findChildren(QPushButton) if each.text() == "Tune").click()
    shoot(window, FOLDER / "tuning.png")
    window.pages.turn_to("Report")
    QTest.qWait(1500)
    shoot(window, FOLDER / "report.png")
    window.close()


def settle(window: MainWindow) -> None:
    """Wait until the workers have ended and the picture stands still, since drawing starts workers too."""
    shown: list[QImage] = []
    while len(shown) < 3 or shown[-1] != shown[-3]:
        shown.append(window.grab().toImage())
        QApplication.processEvents()
        while not window.workspace.jobs.is_idle:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def shoot(window: MainWindow, path: Path) -> None:
    settle(window)
    window.footer.message.clear()
    image = window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    path.parent.mkdir(exist_ok=True)
    if not image.save(str(path), quality=0):
        raise OSError(f"{path} cannot be written")
    print(path)


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as os.environ["KINEBEAT_HOME"]:
        main()
