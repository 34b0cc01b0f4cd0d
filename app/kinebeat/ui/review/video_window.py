"""The video in a window of its own, for a second screen."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QCloseEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from kinebeat.ui.parts.widgets import stack
from kinebeat.ui.workspace import Workspace

PLACES = {"side": "Beside the Signals", "half": "Half of the Window", "window": "In a Window of Its Own"}


class VideoWindow(QWidget):
    """The review keys work in it. Closing it brings the video back, and a double click fills the screen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, Qt.WindowType.Window)
        self._workspace = workspace
        self.setWindowTitle("Video – Kinebeat")
        self.body = stack()
        self.setLayout(self.body)
        workspace.commands.lend_keys(self)
        if not self.restoreGeometry(
            QByteArray.fromBase64(workspace.preferences.get("video_geometry", "").encode())
        ):
            self.resize(960, 580)
            for screen in [each for each in QApplication.screens() if each is not workspace.window.screen()][
                :1
            ]:
                self.setGeometry(screen.availableGeometry().adjusted(40, 60, -40, -40))

    def hideEvent(self, event: object) -> None:
        self._workspace.preferences.set(
            "video_geometry", bytes(self.saveGeometry().toBase64().data()).decode()
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._workspace.session.is_open:
            self._workspace.preferences.set("video_place", "side")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)
