"""The Rhythm page, which only holds its tabs."""

from importlib import import_module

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
        self._review_span_s = workspace.timeline.span_s
        self.setLayout(stack(frame(row(self.bar, None), "panel"), (self._body, 1), spacing=0))
        self.bar.currentChanged.connect(self._turn)
        self._turn()

    @property
    def tab(self) -> Page:
        title = self.bar.tabText(self.bar.currentIndex())
        if title not in self._built:
            module, name = _TABS[title].split(":")
            self._built[title] = getattr(import_module(f"kinebeat.ui.rhythm.{module}"), name)(self.workspace)
            self._body.addWidget(self._built[title])
        return self._built[title]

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
        if self.isVisible():
            self.workspace.timeline.zoom(self._review_span_s)
        self._body.setCurrentWidget(self.tab)
