"""The main window, which only wires the parts together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from kinebeat.ui.lanes.overview import Overview
from kinebeat.ui.pages import Pages
from kinebeat.ui.parts.icons import icon
from kinebeat.ui.parts.theme import apply_theme, presentation_scale
from kinebeat.ui.parts.widgets import frame, scroll_area, stack
from kinebeat.ui.shell.banner import Banner
from kinebeat.ui.shell.demo import Demo
from kinebeat.ui.shell.file_menu import add_file_menu
from kinebeat.ui.shell.footer import Footer
from kinebeat.ui.shell.guide_bar import GuideBar
from kinebeat.ui.shell.help_menu import add_help_menu
from kinebeat.ui.shell.lab_menus import add_activity_menu, add_reviewers_menu
from kinebeat.ui.shell.opener import Opener
from kinebeat.ui.shell.review_menus import add_review_menus, review_page
from kinebeat.ui.shell.start_page import StartPage
from kinebeat.ui.shell.toolbar import Toolbar
from kinebeat.ui.shell.tour import Tour
from kinebeat.ui.shell.view_menus import add_go_menu, add_view_menu, fill_screen
from kinebeat.ui.workspace import Workspace

_FIRST_SIZE = QSize(1600, 900)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        workspace = self.workspace = Workspace(self)
        self._apply_theme()
        self.opener, self.pages = Opener(workspace), Pages(workspace)
        self.demo = Demo(workspace, self.opener)
        self.tour = Tour(workspace, self.pages, self.demo)
        add_file_menu(workspace, self.opener, self.demo)
        add_review_menus(workspace, self.pages)
        add_activity_menu(workspace, self.pages)
        add_reviewers_menu(workspace, self.pages)
        add_go_menu(workspace)
        add_view_menu(workspace, self.pages)
        add_help_menu(workspace, self.tour)
        self.footer, self.banner = Footer(workspace, self.pages), Banner(workspace.notices)
        self.overview, self.start_page = Overview(workspace), StartPage(workspace, self.opener)
        self.review = review_page(self.pages)
        self.guide_bar = GuideBar(workspace, self.pages)
        self.toolbar = Toolbar(workspace, self.review)
        self.addToolBar(self.toolbar)
        self._body = QStackedWidget()
        self._body.addWidget(self.start_page)
        self.scroller = scroll_area()
        """On a screen too small for a page, the page scrolls and the window keeps its size."""
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setWidget(self.pages)
        self._body.addWidget(frame(stack(self.overview, self.guide_bar, (self.scroller, 1), spacing=0)))
        self.setCentralWidget(frame(stack(self.banner, self.tour, (self._body, 1), self.footer, spacing=0)))
        self.setAcceptDrops(True)
        self.setWindowIcon(icon("kinebeat"))
        self._restore_size()
        fill_screen(workspace)
        workspace.session.opened.connect(self._on_opened)
        workspace.session.changed.connect(self._show_title)
        workspace.preferences.changed.connect(self._on_preference)
        self._on_opened()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if self.opener.close():
            self.workspace.preferences.set("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
            self.workspace.jobs.stop_all()
            if worklist := self.opener.worklist:
                worklist.jobs.stop_all()
                worklist.close()
            event.accept()

    def _restore_size(self) -> None:
        stored = QByteArray.fromBase64(self.workspace.preferences.get("geometry", "").encode())
        if not self.restoreGeometry(stored):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize()))
            if self.size() != _FIRST_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _on_opened(self) -> None:
        is_open = self.workspace.session.is_open
        self.toolbar.setVisible(is_open)
        self.pages.turn_to("Review")
        self._body.setCurrentIndex(is_open)
        self.review.canvas.setFocus()
        self._show_title()

    def _show_title(self) -> None:
        session = self.workspace.session
        self.setWindowTitle(f"{session.study.sources[0].name} – Kinebeat" if session.is_open else "Kinebeat")

    def _on_preference(self, name: str) -> None:
        if name in ("dark", "presentation", "clock_time"):
            self._apply_theme()
            self.workspace.commands.restyle()
            self.workspace.restyled.emit()

    def _apply_theme(self) -> None:
        preferences = self.workspace.preferences
        scale = presentation_scale(self.screen().size()) if preferences.get("presentation", False) else 1.0
        apply_theme("dark" if preferences.get("dark", False) else "light", scale)
