"""Working the window as a user does: by key and mouse events."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from kinebeat.ui.dialogs.question import Question

LEFT = Qt.MouseButton.LeftButton


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.workspace = qtbot, window, window.workspace
        self.session, self.timeline, self.review = (
            self.workspace.session,
            self.workspace.timeline,
            window.review,
        )

    @property
    def view(self):
        return self.session.view

    @property
    def banners(self):
        return [notice.text for notice in self.workspace.notices.standing.values()]

    def open(self, *paths):
        self.window.opener.open(list(paths))
        self.settle()
        return self

    def settle(self):
        """Wait until every worker has ended and the window is drawn."""
        self.qtbot.waitUntil(lambda: self.workspace.jobs.is_idle, timeout=120_000)
        QApplication.processEvents()

    def press(self, *keys):
        for key in keys:
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
            QApplication.processEvents()

    def type(self, text):
        if QApplication.focusWidget() is None:
            self.window.activateWindow()
            self.qtbot.waitUntil(lambda: QApplication.focusWidget() is not None)
        QTest.keyClicks(QApplication.focusWidget(), text)

    def click(self, widget, point=None):
        QTest.mouseClick(widget, LEFT, pos=point or widget.rect().center())
        QApplication.processEvents()

    def choose(self, drop_down, text):
        drop_down.showPopup()
        options = drop_down.view()
        options.setCurrentIndex(options.model().index(drop_down.findText(text), 0))
        QTest.keyClick(options, Qt.Key.Key_Return)
        QApplication.processEvents()
        assert drop_down.currentText() == text

    def drag(self, widget, *points, pause_ms=0):
        QTest.mousePress(widget, LEFT, pos=points[0])
        for point in points[1:]:
            self.qtbot.wait(pause_ms) if pause_ms else None
            QTest.mouseMove(widget, point)
        QTest.mouseRelease(widget, LEFT, pos=points[-1])
        QApplication.processEvents()

    def point(self, lane_class, time_s):
        """Where a moment lies in a lane of the Review page."""
        canvas = self.review.canvas
        canvas.repaint()
        lane = next(lane for lane in canvas.lanes if isinstance(lane, lane_class))
        return QPoint(round(canvas.scale.x(time_s)), round(lane.rect.center().y()))

    def page(self, title):
        self.click(self.window.footer.tabs[title])
        self.settle()
        return self.window.pages.current

    def dialog(self, kind):
        """The dialog of that class that is on show."""

        def shown():
            return [each for each in self.window.findChildren(kind) if each.isVisible()]

        self.qtbot.waitUntil(lambda: bool(shown()))
        dialog = shown()[0]
        dialog.activateWindow()
        self.qtbot.waitUntil(dialog.isActiveWindow)
        return dialog

    def answer(self, verb=None):
        """Answer the question on show, or cancel it. Returns its text."""
        question = self.dialog(Question)
        text = question.text.text()
        QTest.mouseClick(question.answers[verb] if verb else question.cancel, LEFT)
        return text
