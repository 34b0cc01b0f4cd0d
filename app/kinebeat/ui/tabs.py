"""A page that holds tabs, and what its tabs have in common."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabBar

from kinebeat.model.beats import BeatClass
from kinebeat.study.views.view import View
from kinebeat.ui.page import Page
from kinebeat.ui.parts.widgets import Sheets, frame, label, row, stack
from kinebeat.ui.workspace import Workspace

Result = TypeVar("Result")


class Tab(Page):
    """A page within a page. Only the one on show is refreshed."""

    def on_shown(self) -> None:
        """Put the window's timeline where this tab needs it."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.workspace.session.is_open and not event.spontaneous():
            self.on_shown()

    def compute(
        self, work: Callable[[View], Result], present: Callable[[Result], object], part: str = ""
    ) -> None:
        """Work on the current view in a worker. A newer request for the same part drops the result."""
        view = self.workspace.session.view
        self.workspace.jobs.start(f"tab/{type(self).__name__}{part}", "", lambda _: work(view), present)


class TabbedPage(Page):
    """Each tab is built when it is first shown. The Review page gets its zoom back afterwards."""

    def __init__(self, workspace: Workspace, package: str, tabs: Mapping[str, str]) -> None:
        """`tabs` gives each title's class as `module:Class`, within `package`."""
        super().__init__(workspace)
        self._package, self._tabs = package, tabs
        self.bar = QTabBar(drawBase=False, expanding=False)
        self.bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for title in tabs:
            self.bar.addTab(title)
        self._body, self._built = Sheets(), dict[str, Page]()
        self._blank = Page(workspace)
        self._blank.setLayout(stack(None, row(None, label("Loading…", "muted"), None), None))
        self._body.addWidget(self._blank)
        self._review_span_s = workspace.timeline.span_s
        self.setLayout(stack(frame(row(self.bar, None), "panel"), (self._body, 1), spacing=0))
        self.bar.currentChanged.connect(self._turn)

    @property
    def tab(self) -> Page:
        tab = self._body.currentWidget()
        assert isinstance(tab, Page)
        return tab

    def turn_to(self, title: str) -> None:
        self.bar.setCurrentIndex(list(self._tabs).index(title))

    def refresh(self) -> None:
        """A tab's module is imported in a worker, since the plotting library takes long to load."""
        title = self.bar.tabText(self.bar.currentIndex())
        if title not in self._built:
            module = f"{self._package}.{self._tabs[title].split(':')[0]}"
            self.workspace.jobs.start(
                self._package, "", lambda _: import_module(module), partial(self._build, title)
            )

    def step(self, by: int) -> None:
        self.tab.step(by)

    def confirm(self) -> None:
        self.tab.confirm()

    def reject(self) -> None:
        self.tab.reject()

    def label(self, label: BeatClass) -> None:
        self.tab.label(label)

    def setVisible(self, visible: bool) -> None:
        if visible and not self.isVisible():
            self._review_span_s = self.workspace.timeline.span_s
        elif not visible and self.isVisible():
            self.workspace.timeline.zoom(self._review_span_s)
        super().setVisible(visible)

    def _turn(self) -> None:
        self.workspace.timeline.zoom(self._review_span_s)
        title = self.bar.tabText(self.bar.currentIndex())
        self._body.setCurrentWidget(self._built.get(title, self._blank))
        self.refresh()

    def _build(self, title: str, module: ModuleType) -> None:
        self._built[title] = getattr(module, self._tabs[title].split(":")[1])(self.workspace)
        self._body.addWidget(self._built[title])
        if title == self.bar.tabText(self.bar.currentIndex()):
            self._body.setCurrentWidget(self._built[title])
