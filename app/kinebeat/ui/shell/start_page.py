"""What the window shows while no study is open."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from kinebeat.ui.parts.icons import icon
from kinebeat.ui.parts.theme import font, theme
from kinebeat.ui.parts.widgets import action_button, frame, label, plain_tip, row, stack
from kinebeat.ui.shell.opener import Opener
from kinebeat.ui.workspace import Workspace

_WIDTH_PX = 580


class StartPage(QWidget):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__()
        self._opener = opener
        logo, self._name = label(), label("Kinebeat")
        logo.setPixmap(icon("kinebeat").pixmap(64))
        self.open = action_button(workspace.commands["open"], "Open a recording or study…", "primary")
        self.demo = action_button(workspace.commands["demo"], "Try the demo")
        self.folder = action_button(workspace.commands["open_folder"], "Open a folder…")
        for widget in (self.open, self.folder, self.demo):
            widget.setMinimumHeight(38)
        self.recent = QListWidget()
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setSpacing(2)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setCursor(Qt.CursorShape.PointingHandCursor)
        self.recent.itemClicked.connect(self._open_recent)
        self._recent_part = frame(stack(label("Recent studies", "heading"), self.recent))
        hint = (
            "Or drop files on this window: an ECG recording, with its accelerometer and video files if it "
            "has any. The demo is a simulated subject and needs no data."
        )
        tagline = label("Ambulatory ECG, movement and video on one clock", "muted")
        body = stack(
            row(logo, stack(self._name, tagline, spacing=0), None, spacing=16),
            row(self.open, self.folder, self.demo, spacing=10),
            label(hint, "muted", wrap=True),
            self._recent_part,
            margin=32,
            spacing=20,
        )
        self._card = frame(body, "card")
        self.setLayout(stack(None, row(None, self._card, None), None, margin=12))
        workspace.restyled.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        self._name.setFont(font(2.6, bold=True))
        self._card.setFixedWidth(theme().px(_WIDTH_PX))
        self.recent.clear()
        for path in self._opener.recent:
            item = QListWidgetItem(f"{path.name}   —   {path.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(plain_tip(str(path)))
        self._recent_part.setVisible(self.recent.count() > 0)
        self.recent.setFixedHeight(self.recent.count() * (self.recent.sizeHintForRow(0) + 4) + 4)

    def _open_recent(self, item: QListWidgetItem) -> None:
        self._opener.open([Path(item.data(Qt.ItemDataRole.UserRole))])
