"""The bottom bar: the pages' tabs, the last message, and progress with cancel."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy, QToolButton

from kinebeat.ui.pages import PAGES, Pages
from kinebeat.ui.parts.widgets import button, frame, icon_button, label, plain_tip, row
from kinebeat.ui.workspace import Workspace

_MESSAGE_MS = 8000


class Footer(QFrame):
    def __init__(self, workspace: Workspace, pages: Pages) -> None:
        super().__init__()
        self._workspace = workspace
        self.tabs: dict[str, QToolButton] = {}
        for number, title in enumerate(PAGES, 1):
            action = workspace.commands.add(
                "Go", f"page/{title}", title, partial(pages.turn_to, title), f"Ctrl+{number}", title.lower()
            )
            action.setCheckable(True)
            self.tabs[title] = icon_button(action)
            self.tabs[title].setProperty("role", "tab")
            self.tabs[title].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._tab_row = frame(row(*self.tabs.values(), spacing=2))
        self.message, self.step = label(role="muted"), label()
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setIndent(16)
        self.step.setMinimumWidth(1)  # A long file name is cut short, and does not widen the window.
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self._bar.setMaximumWidth(140)
        self.cancel = button("Cancel", workspace.jobs.cancel_visible)
        self.cancel.setStyleSheet("padding: 2px 10px")
        self._progress = frame(row(self.step, self._bar, self.cancel))
        self._forget = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._forget.timeout.connect(self.message.clear)
        layout = row(self._tab_row, (self.message, 1), self._progress, spacing=14)
        layout.setContentsMargins(6, 3, 10, 3)
        self.setProperty("role", "footer")
        self.setLayout(layout)
        workspace.notices.said.connect(self._say)
        workspace.jobs.changed.connect(self._show_progress)
        workspace.session.opened.connect(lambda: self._tab_row.setVisible(workspace.session.is_open))
        pages.turned.connect(self._show_page)
        workspace.session.changed.connect(self._keep_blind)
        self._tab_row.hide()
        self._show_progress()

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setToolTip(plain_tip(text))
        self._forget.start()

    def _keep_blind(self) -> None:
        """The other pages all show what the detector found."""
        for title in list(self.tabs)[1:]:
            self._workspace.commands[f"page/{title}"].setEnabled(not self._workspace.session.view.scope.blind)

    def _show_page(self, shown: str) -> None:
        for title in self.tabs:
            self._workspace.commands[f"page/{title}"].setChecked(title == shown)

    def _show_progress(self) -> None:
        jobs = [job for job in self._workspace.jobs.running.values() if job.title]
        self._progress.setVisible(bool(jobs))
        if jobs:
            self.step.setText(jobs[-1].title)
            self._bar.setValue(round(1000 * jobs[-1].fraction))
