"""The Report page: what the reviewer writes, the preview, and what is left to do before signing."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QStackedLayout

from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.reports.contents import PAPERS_MM, Options
from kinebeat.reports.document import Report, compose
from kinebeat.reports.output import save_report
from kinebeat.study.edits.signing import sign_off
from kinebeat.study.review.summary_text import counted, left_open
from kinebeat.study.rhythm.episodes import ALERTS
from kinebeat.study.rhythm.summary import undecided
from kinebeat.study.views.view import Scope
from kinebeat.ui.dialogs.question import Question
from kinebeat.ui.page import Page
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import button, choice, frame, label, row, scroll_area, set_role, stack, tick
from kinebeat.ui.report.fields import Fields
from kinebeat.ui.report.preview import Preview
from kinebeat.ui.report.strips_panel import StripsPanel
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_SIDE_PX = 370
_BLIND = "Blind mode hides the detector's marks, and the report would give them away. Leave it to report."


class ReportPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.report: Report | None = None
        self._asked: tuple[object, ...] = ()
        self.fields, self.strips, self.preview = Fields(workspace), StripsPanel(workspace), Preview(workspace)
        self.patient = tick("Print", tip="Untick to leave the patient's fields and the file's name out")
        self.patient.clicked.connect(lambda on: self._prefer("report_patient", on))
        self.intervals = tick("Print intervals, ST and variability")
        self.intervals.clicked.connect(lambda on: self._prefer("report_intervals", on))
        self.paper = choice({p: p for p in PAPERS_MM}, partial(self._prefer, "report_paper"), "Paper size")
        self.state, self.still_open = label(role="title"), label(wrap=True)
        self.go = button(
            "Show", self._show_open, "Go to the first pause or possible VT/VF that is still open"
        )
        self.sign = button(
            "Sign off", self._sign, "Sign in your name. Any later change makes it a draft again"
        )
        self.save = button("Save PDF…", self._save, role="primary")
        self.position = label(role="muted")
        zoom = [
            button(text, partial(self.preview.zoom, steps), tip)
            for text, steps, tip in (("−", -2, "Smaller (Ctrl+wheel)"), ("+", 2, "Larger (Ctrl+wheel)"))
        ]
        writing = stack(
            row(label("Patient", "heading"), None, self.patient),
            self.fields.form,
            label("Conclusion", "heading"),
            (self.fields.conclusion, 1),
            (self.strips, 1),
            self.intervals,
            margin=12,
            spacing=7,
        )
        self._side = scroll_area()
        self._side.setWidget(frame(writing, "panel"))
        actions = row(self.position, *zoom, self.paper, self.sign, self.save)
        bar = frame(row(self.state, (self.still_open, 1), self.go, actions, margin=8, spacing=12), "panel")
        blind = label(_BLIND, "muted", wrap=True)
        blind.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._views = QStackedLayout(self)
        self._views.addWidget(
            frame(row(self._side, (stack(bar, (self.preview, 1), spacing=0), 1), spacing=1))
        )
        self._views.addWidget(blind)
        self.preview.verticalScrollBar().valueChanged.connect(self._show_position)
        self.reset()

    @property
    def options(self) -> Options:
        paper = self.workspace.preferences.get("report_paper", "")
        patient = self.workspace.preferences.get("report_patient", True)
        return Options(
            paper if paper in PAPERS_MM else Options.paper,
            patient,
            self.workspace.preferences.get("report_intervals", True),
        )

    def reset(self) -> None:
        self.report, self._asked = None, ()
        self.preview.show_sheets(())
        self.go.hide()
        for widget in (self.state, self.still_open, self.position):
            widget.clear()

    def refresh(self) -> None:
        session, options = self.workspace.session, self.options
        self._views.setCurrentIndex(session.view.scope.blind)
        self._side.setFixedWidth(theme().px(_SIDE_PX))
        self.patient.setChecked(options.patient)
        self.intervals.setChecked(options.intervals)
        self.paper.setCurrentText(options.paper)
        self.fields.refresh()
        self.strips.refresh()
        if self._asked != (asked := (session.study.view, session.recording, options)):
            self._asked = asked
            self.sign.setEnabled(session.view.is_current)
            work = partial(compose, session.study.scoped(Scope()), session.recording, options)
            self.workspace.jobs.start("report", "", work, self._take)

    def step(self, by: int) -> None:
        self.preview.turn(by)

    def confirm(self) -> None:
        if self.strips.table.hasFocus():
            self.strips.show_strip()

    def label(self, label: BeatClass) -> None:
        if label == BeatClass.X and self.strips.table.hasFocus():
            self.strips.remove_strip()

    def _prefer(self, name: str, value: object) -> None:
        self.workspace.preferences.set(name, value)
        self.refresh()

    def _take(self, report: Report) -> None:
        self.report, summary = report, report.contents.summary
        self.preview.show_sheets(report.sheets)
        alerts, beats = left_open(report.contents.view), summary.undecided_extrasystoles
        unbroken = [alert.replace(" ", "\N{NO-BREAK SPACE}") for alert in alerts]
        waiting = unbroken + [counted(beats, "extrasystole")] * bool(beats)
        self.state.setText("Signed off" if summary.signed_by else "Draft")
        self.still_open.setText(
            f"Still open: {' · '.join(waiting)}" if waiting else "Nothing urgent is open."
        )
        set_role(self.still_open, "alert" if alerts else "muted")
        self.go.setVisible(bool(alerts))
        self.sign.setEnabled(report.contents.view.is_current and not summary.signed_by)
        self._show_position()

    def _show_position(self) -> None:
        self.position.setText(f"Page {self.preview.page + 1} of {len(self.preview.sheets)}")

    def _show_open(self) -> None:
        for kind in ALERTS:
            if len(shown := undecided(self.workspace.session.view, kind)):
                start_s, end_s = float(shown.start_s[0]), float(shown.end_s[0])
                self.workspace.show_strip(start_s, end_s, Item("episode", start_s, kind))
                return

    def _finish_typing(self) -> None:
        """The buttons take no focus, so a field does not notice a click on one."""
        self.fields.finish_typing()
        self.strips.finish_typing()

    def _sign(self) -> None:
        self._finish_typing()
        session = self.workspace.session

        def sign() -> None:
            session.apply(sign_off(session.study))

        if alerts := left_open(session.study.scoped(Scope())):
            text = "\n".join(["These are still open, and the report will say so:\n", *alerts])
            Question(self, "Sign the report off?", text, {"Sign off": sign}).open()
        else:
            sign()

    def _save(self) -> None:
        self._finish_typing()
        workspace, study = self.workspace, self.workspace.session.study
        stem = f"{Path(study.sources[0].name).stem}-" * self.options.patient
        suggestion = str(Path(workspace.folder, f"{stem}report.pdf"))
        name, _ = QFileDialog.getSaveFileName(workspace.window, "Save the report", suggestion, "PDF (*.pdf)")
        if not name:
            return
        path = Path(name if name.lower().endswith(".pdf") else f"{name}.pdf")
        try:
            work = save_report(study, self.options, path)
        except KinebeatError as error:
            workspace.notices.report(error)
        else:
            workspace.jobs.start(
                "pdf", "Writing the report", work, lambda _: workspace.notices.say(f"Saved {path.name}")
            )
