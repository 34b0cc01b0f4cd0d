"""The pages, in the order of their tabs. Each is imported and built when it is first shown."""

from importlib import import_module

from PySide6.QtCore import Signal

from kinebeat.ui.page import Page
from kinebeat.ui.parts.widgets import Sheets
from kinebeat.ui.workspace import Workspace

PAGES = {
    "Review": "review.page:ReviewPage",
    "Templates": "templates.page:TemplatesPage",
    "Rhythm": "rhythm.page:RhythmPage",
    "Motion": "motion.page:MotionPage",
    "Tuning": "tuning.page:TuningPage",
    "Report": "report.page:ReportPage",
}


class Pages(Sheets):
    turned = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.title = "Review"
        self._workspace = workspace
        self._built: dict[str, Page] = {}
        workspace.page_wanted.connect(self.turn_to)

    def __getitem__(self, title: str) -> Page:
        if title not in self._built:
            module, name = PAGES[title].split(":")
            self._built[title] = getattr(import_module(f"kinebeat.ui.{module}"), name)(self._workspace)
            self.addWidget(self._built[title])
        return self._built[title]

    @property
    def current(self) -> Page:
        return self[self.title]

    def turn_to(self, title: str) -> None:
        self.setCurrentWidget(self[title])
        self.title = title
        self.turned.emit(title)
