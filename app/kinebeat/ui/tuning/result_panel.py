"""The search's result, or what to do to get one."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QStackedLayout

from kinebeat.model.clock import format_time
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import button, frame, label, row, stack
from kinebeat.ui.tuning.charts import CurvePlot, HeatPlot
from kinebeat.ui.tuning.chosen import Chosen
from kinebeat.ui.tuning.headline import Headline
from kinebeat.ui.tuning.save_preset import SavePreset
from kinebeat.ui.tuning.search import Request, Run
from kinebeat.ui.workspace import Workspace

_STEPS = (
    "1.  On the Review page, confirm (Enter) or reject (X) transitions, and add those that were missed (T).",
    "2.  Mark the stretches that you have looked through as reviewed (R). Only there are misses known.",
    "3.  Press Tune. It searches the detector's settings, and scores them on labels that it did not see.",
    "4.  Apply the new values, or save them as a preset for new recordings.",
)
_SEARCHING = "Trying the detector's settings against the labels…\nYou can go on reviewing meanwhile."
_CHANGES = {
    (True, "true"): "✓ Now found",
    (False, "false"): "✓ False mark gone",
    (False, "true"): "✗ Now missed",
    (True, "false"): "✗ New false mark",
    (True, "unjudged"): "? New mark",
    (False, "unjudged"): "? Mark gone",
}


class ResultPanel(QFrame):
    def __init__(self, workspace: Workspace, chosen: Chosen) -> None:
        super().__init__()
        self._workspace, self._chosen = workspace, chosen
        self.run: Run | None = None
        self.stale = label(wrap=True)
        self.again = button("Tune again", workspace.tune)
        self._banner = frame(row((self.stale, 1), self.again, margin=4))
        self._banner.setProperty("role", "banner")
        self.stale.setIndent(8)
        self.headline = Headline(self._apply, self._save)
        self.curve, self.heat = CurvePlot(workspace), HeatPlot(workspace)
        columns = (
            Column(
                "Change", tip="Click a row to see its signal. A question mark: nobody has judged that place"
            ),
            Column("Time", self._time_text, "With several studies, the time since that recording began"),
            Column("Study"),
        )
        self.changes = Table(workspace, "Gained and lost", columns, "No mark changes.")
        self.changes.chosen.connect(self.show_change)
        changes = table_card("Gained and lost", self.changes)
        self.changes.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        details = row((self.curve, 10), (self.heat, 12), (changes, 9), spacing=8)
        body = stack(self.headline, (details, 1), margin=8, spacing=8)
        guide = stack(
            label("Teach the detector with your labels", "title"),
            *(label(step) for step in _STEPS),
            row(button("Go to Review", lambda: workspace.page_wanted.emit("Review")), None),
            margin=24,
            spacing=12,
        )
        self._views = QStackedLayout(self)
        self._views.addWidget(frame(stack(None, row(None, frame(guide, "card"), None), None)))
        self._views.addWidget(frame(stack(self._banner, (body, 1), spacing=0)))
        self._views.addWidget(waiting := label(_SEARCHING, "muted", wrap=True))
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)

    def set_searching(self, is_searching: bool) -> None:
        self._views.setCurrentIndex(2 if is_searching else self.run is not None)

    def take(self, run: Run) -> None:
        self.run = run
        self.curve.show_result(run.result)
        self.heat.show_result(run.result)
        self.changes.set_rows(
            [(_CHANGES[each.gained, each.outcome], each.time_s, each.case) for each in run.result.differences]
        )
        self.changes.setColumnHidden(2, len(run.request.members) == 1)
        self.set_searching(False)

    def refresh(self, now: Request) -> None:
        if self.run:
            self.stale.setText(self.run.staleness(now))
            self._banner.setVisible(bool(self.stale.text()))
            self.headline.show_result(self.run.result, now.members[0].view.parameters)

    def show_change(self, number: int | None) -> None:
        if self.run and number is not None:
            change = self.run.result.differences[number]
            self._chosen.show(self.run.path_of(change.case), change.time_s)

    def _time_text(self, time_s: float) -> str:
        assert self.run
        first, *others = self.run.request.members
        is_clock = not others and self._workspace.preferences.get("clock_time", True)
        return format_time(time_s, first.view.start if is_clock else None)

    def _apply(self) -> None:
        assert self.run
        session = self._workspace.session
        session.apply(parameters_edit(session.study, self.run.result.parameters, "Apply the tuned values"))

    def _save(self) -> None:
        assert self.run
        SavePreset(self._workspace, self.run.result).open()
