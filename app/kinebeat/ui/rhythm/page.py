"""The Rhythm page, which only holds its tabs."""

from functools import partial
from importlib import import_module
from types import ModuleType

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabBar

from kinebeat.model.beats import BeatClass
from kinebeat.ui.page import Page
from kinebeat.ui.widgets import frame, row, stack
from kinebeat.ui.workspace import Workspace

_TABS = {
    "Trends": "trends:TrendsTab",
    "Episodes": "episodes:EpisodesTab",
    "RR intervals": "intervals:IntervalsTab",
    "Full disclosure": "disclosure:DisclosureTab",
    "Hourly table": "hours:HoursTab",
    "Rest period": "rest:RestTab",
}


class RhythmPage(Page):
    """Each tab is built when it is first shown. The Review page gets its zoom back afterwards."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.bar = QTabBar(drawBase=False, expanding=False)
        self.bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for title in _TABS:
            self.bar.addTab(title)
        self._body, self._built = QStackedWidget(), dict[str, Page]()
        self._blank = Page(workspace)
        self._body.addWidget(self._blank)
        self._review_span_s = workspace.timeline.span_s
        self.setLayout(stack(frame(row(self.bar, None), "panel"), (self._body, 1), spacing=0))
        self.bar.currentChanged.connect(self._turn)

    @property
    def tab(self) -> Page:
        tab = self._body.currentWidget()
        assert isinstance(tab, Page)
        return tab

    def refresh(self) -> None:
        """A tab's module is imported in a worker, since the plotting library takes long to load."""
        title = self.bar.tabText(self.bar.currentIndex())
        if title not in self._built:
            module = f"kinebeat.ui.rhythm.{_TABS[title].split(':')[0]}"
            self.workspace.jobs.start(
                "rhythm", "", lambda _: import_module(module), partial(self._build, title)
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
        self._built[title] = getattr(module, _TABS[title].split(":")[1])(self.workspace)
        self._body.addWidget(self._built[title])
        if title == self.bar.tabText(self.bar.currentIndex()):
            self._body.setCurrentWidget(self._built[title])
