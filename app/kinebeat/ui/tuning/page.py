"""The Tuning page: the studies and the goal, beside the result, the scores and the presets."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QStackedLayout, QTabWidget

from kinebeat.study.study import Study
from kinebeat.ui.page import Page
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import button, frame, label, row, stack
from kinebeat.ui.tuning.chosen import Chosen
from kinebeat.ui.tuning.goal_panel import GoalPanel
from kinebeat.ui.tuning.presets_panel import PresetsPanel
from kinebeat.ui.tuning.result_panel import ResultPanel
from kinebeat.ui.tuning.scores_panel import ScoresPanel
from kinebeat.ui.tuning.search import Run, search
from kinebeat.ui.tuning.studies_panel import StudiesPanel
from kinebeat.ui.workspace import Workspace

_TOPIC = "tuning"
_SIDE_PX = 285
_BLIND = "Blind mode hides the detector's marks, and this page would give them away. Leave it to tune."


class TuningPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        chosen = self.chosen = Chosen(workspace)
        self.studies, self.goal = StudiesPanel(workspace, chosen), GoalPanel()
        self.result, self.scores = ResultPanel(workspace, chosen), ScoresPanel(workspace, chosen)
        self.presets = PresetsPanel(workspace)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.result, "Result")
        self.tabs.addTab(self.scores, "Scores")
        self.tabs.addTab(self.presets, "Presets")
        self.tune = button(
            "Tune", self._start_or_cancel, "Search the detector's settings against the labels", "primary"
        )
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        action = stack(self._bar, self.tune)
        self._side = frame(stack((self.studies, 1), self.goal, action, margin=12, spacing=14), "panel")
        blind = label(_BLIND, "muted", wrap=True)
        blind.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._views = QStackedLayout(self)
        self._views.addWidget(frame(row(self._side, (self.tabs, 1), spacing=0)))
        self._views.addWidget(blind)
        for signal in (chosen.changed, self.goal.changed, self.tabs.currentChanged):
            signal.connect(self._refresh_if_shown)
        workspace.jobs.changed.connect(self._show_progress)
        workspace.tuning_wanted.connect(self.start)
        self._show_progress()

    def refresh(self) -> None:
        members = self.chosen.members
        self._views.setCurrentIndex(self.workspace.session.view.scope.blind)
        self._side.setFixedWidth(theme().px(_SIDE_PX))
        self.studies.refresh(members)
        self.goal.refresh(members)
        self.result.refresh(self.goal.request(members))
        if self.tabs.currentWidget() is self.scores:
            self.scores.refresh(members)
        elif self.tabs.currentWidget() is self.presets:
            self.presets.refresh()

    def step(self, by: int) -> None:
        if self.result.changes.isVisible():
            self.result.changes.step(by)

    def confirm(self) -> None:
        if self.result.changes.isVisible():
            self.result.show_change(self.result.changes.current)

    def start(self) -> None:
        session = self.workspace.session
        if not session.view.scope.blind:
            work = partial(search, self.goal.request(self.chosen.members), session.recording)
            self.workspace.jobs.start(_TOPIC, "Tuning", work, self._finished)
            self.tabs.setCurrentWidget(self.result)

    def _start_or_cancel(self) -> None:
        if _TOPIC in self.workspace.jobs.running:
            self.workspace.jobs.cancel(_TOPIC)
        else:
            self.start()

    def _finished(self, outcome: tuple[Run, list[Study]]) -> None:
        run, others = outcome
        self.result.take(run)
        self.chosen.update(others)
        self.workspace.notices.say(run.result.verdict)

    def _show_progress(self) -> None:
        job = self.workspace.jobs.running.get(_TOPIC)
        self.tune.setText("Cancel" if job else "Tune")
        self.result.set_searching(job is not None)
        self._bar.setVisible(job is not None)
        self._bar.setValue(round(1000 * job.fraction) if job else 0)
