"""Make the manual's screenshots from the demo: `python packaging/screenshots.py`. It needs no display."""

import os
import tempfile
from pathlib import Path
from typing import cast

from PySide6.QtCore import QEventLoop
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from kinebeat.formats.presets import load_preset
from kinebeat.model.folders import resource
from kinebeat.model.labels import Status
from kinebeat.study.edits.mark_edits import decide_transition, mark_reviewed
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.ui.app import start
from kinebeat.ui.tabs import TabbedPage
from kinebeat.ui.window import MainWindow

FOLDER = resource("manual", "images")
SIZE_PX = (1440, 860)
DECISIONS = 6


def main() -> None:
    window = start([], demo=True)
    window.showNormal()
    window.resize(*SIZE_PX)
    window.toolbar.reviewer.setText("demo")
    window.toolbar.reviewer.editingFinished.emit()
    shoot(window, FOLDER / "demo.png")
    window.tour.dismiss.click()
    for _ in range(DECISIONS):
        window.workspace.commands["confirm"].trigger()
    for page in ("Review", "Templates", "Rhythm"):
        window.pages.turn_to(page)
        shoot(window, FOLDER / f"{page.lower()}.png")
    for page, tab in (("Rhythm", "Diary"), ("Motion", "Sync")):
        window.pages.turn_to(page)
        cast(TabbedPage, window.pages.current).turn_to(tab)
        shoot(window, FOLDER / f"{tab.lower()}.png")
    window.pages.turn_to("Report")
    QTest.qWait(1500)
    shoot(window, FOLDER / "report.png")
    tune_the_papers_preset(window)
    shoot(window, FOLDER / "tuning.png")
    window.close()


def tune_the_papers_preset(window: MainWindow) -> None:
    """The default already fits the simulated subject, and would leave the page nothing to show."""
    session = window.workspace.session
    for row in range(len(session.view.transitions)):
        session.apply(decide_transition(session.study, row, Status.CONFIRMED))
    session.apply(mark_reviewed(session.study, "transitions", 0, session.view.duration_s))
    session.apply(parameters_edit(session.study, load_preset("paper")))
    window.pages.turn_to("Tuning")
    settle(window)
    next(each for each in window.findChildren(QPushButton) if each.text() == "Tune").click()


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
