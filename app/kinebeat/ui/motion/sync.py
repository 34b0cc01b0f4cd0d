"""The Sync tab: each accelerometer's and video's clock, found from its movement or set by hand."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFormLayout, QStackedLayout, QStackedWidget, QTabBar

from kinebeat.study.edits.clocks import Stream, streams
from kinebeat.study.motion.sync import Finding, find_sync, sync_edit
from kinebeat.ui.motion.sync_pairs import PairPanel
from kinebeat.ui.motion.sync_plots import SyncPlots
from kinebeat.ui.parts.clock_fields import ClockFields
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import action_button, button, frame, label, row, set_role, stack
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_JOB = "sync"
_NUDGES_S = (-1.0, -0.1, 0.1, 1.0)
_SIDE_PX = 330
_COLUMNS = (
    Column("Stream", stretch=True),
    Column("Result"),
    Column("Confidence", "{:.0%}".format, "How clearly one offset stands out. A match needs 50%"),
)
_EMPTY = (
    "This study has no accelerometer or video.\n"
    "Add one, and Kinebeat lines it up with the ECG by the movement that both show."
)


class SyncTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.findings: dict[str, Finding] = {}
        self._streams: list[Stream] = []
        self._inputs: tuple[object, ...] = ()
        self._chosen = ""
        self.table = Table(workspace, "Sync", _COLUMNS)
        self.table.chosen.connect(self._choose)
        self.verdict, self.reason = label(role="heading", wrap=True), label(role="muted", wrap=True)
        self.use = button("Use this offset", self._use, "Store the best offset for this stream alone")
        self.use_all = button(
            "Use the matches", self.confirm, "Store every match that was found (Enter)", "primary"
        )
        self.again = button("Search again", self._search_again, "Compare all the streams anew")
        self.fields = ClockFields(workspace.session)
        self.nudges = [
            button(
                f"{by_s:+g} s".replace("-", "−"),
                partial(self.fields.nudge, by_s),
                f"Move the stream {'later' if by_s > 0 else 'earlier'}",
                "tight",
            )
            for by_s in _NUDGES_S
        ]
        self.plots, self.pairs = SyncPlots(workspace), PairPanel(workspace, self.fields)
        self.plots.picked.connect(self._use)
        self.ways = QTabBar(drawBase=False)
        self.ways.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._body = QStackedWidget()
        for title, panel in (("By movement", self.plots), ("By hand", self.pairs)):
            self.ways.addTab(title)
            self._body.addWidget(panel)
        self.ways.currentChanged.connect(self._body.setCurrentIndex)
        self._lay_out()
        workspace.jobs.cancelled.connect(self._refresh_if_shown)

    def reset(self) -> None:
        self.findings, self._inputs, self._chosen = {}, (), ""
        self.pairs.reset()
        self.plots.reset()
        self.ways.setCurrentIndex(0)

    def refresh(self) -> None:
        session, view = self.workspace.session, self.workspace.session.view
        self.workspace.notices.dismiss("sync")
        self._streams = streams(view)
        self._states.setCurrentIndex(bool(self._streams))
        inputs = (session.study.media, view.detections.traces)
        if inputs != self._inputs:
            self._inputs, self.findings = inputs, {}
            self._search()
        if self._streams:
            self._present()

    def on_shown(self) -> None:
        self.workspace.page_follows_cursor = True

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.page_follows_cursor &= event.spontaneous()

    def step(self, by: int) -> None:
        if self._streams:
            self._choose((self._streams.index(self._stream) + by) % len(self._streams))

    def confirm(self) -> None:
        session = self.workspace.session
        if self._body.currentWidget() is self.pairs:
            self.pairs.match()
        else:
            session.apply(sync_edit(session.study, self.findings.values()))

    @property
    def _stream(self) -> Stream:
        """The one chosen, or else the one that was attached last."""
        return max(reversed(self._streams), key=lambda each: (each.name == self._chosen, not each.with_ecg))

    def _lay_out(self) -> None:
        attach = self.workspace.commands["attach"]
        form = QFormLayout()
        form.addRow("Offset", self.fields.offset)
        form.addRow("Drift", self.fields.drift)
        form.addRow("Nudge", row(*self.nudges, spacing=3))
        heading = row(label("Streams", "heading"), None, action_button(attach, "Add…"), self.again)
        parts = (
            self.ways,
            heading,
            (self.table, 1),
            self.verdict,
            self.reason,
            row(self.use_all, self.use),
            form,
        )
        side = frame(stack(*parts, margin=8), "card")
        side.setFixedWidth(theme().px(_SIDE_PX))
        empty = label(_EMPTY, "muted", True)
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        add = action_button(attach, "Add accelerometer or video…", "primary")
        self._states = QStackedLayout(self)
        self._states.addWidget(frame(stack(None, empty, row(None, add, None), None, spacing=12)))
        self._states.addWidget(frame(row(side, (self._body, 1), margin=8, spacing=8)))

    def _search_again(self) -> None:
        self._inputs = ()
        self.refresh()

    def _search(self) -> None:
        """One stream after the other, so that each result shows as soon as it is known."""
        session, jobs = self.workspace.session, self.workspace.jobs
        waiting = [each for each in self._streams if each.name not in self.findings]
        if not waiting or "analysis" in jobs.running:
            jobs.cancel(_JOB)
            return
        work = partial(find_sync, session.view, session.study.media, waiting[0], list(self.findings.values()))
        jobs.start(_JOB, f"Syncing {waiting[0].name}", work, self._found)

    def _found(self, finding: Finding) -> None:
        self.findings[finding.stream.name] = finding
        self._search()
        self._refresh_if_shown()

    def _choose(self, index: int) -> None:
        if self._streams[index] != self._stream:
            self._chosen = self._streams[index].name
            self._present()

    def _use(self, candidate: int = 0) -> None:
        name = self._stream.name
        self.fields.store(f"Sync {name}", self.findings[name].clock(self.workspace.session.view, candidate))

    def _present(self) -> None:
        session, view, stream = self.workspace.session, self.workspace.session.view, self._stream
        finding = self.findings.get(stream.name)
        self.table.set_rows([self._row(each) for each in self._streams])
        self.table.select(self._streams.index(stream))
        verdict, reason = self._words(finding)
        self.verdict.setText(verdict)
        set_role(self.verdict, "alert" if finding and not finding.confident else "heading")
        self.reason.setText(reason)
        self.use.setText("Use the best guess" if finding and not finding.confident else "Use this one")
        self.use.setEnabled(bool(finding and finding.match.candidates and not finding.is_in_use(view)))
        self.use_all.setEnabled(not sync_edit(session.study, self.findings.values()).is_empty)
        self.fields.show(stream.name)
        self.plots.present(finding, verdict if finding is None else finding.match.doubt)
        self.pairs.present(stream, finding)

    def _row(self, stream: Stream) -> tuple[str, str, float | None]:
        if not (finding := self.findings.get(stream.name)):
            return stream.name, "…", None
        view = self.workspace.session.view
        if finding.confident:
            result = "In step" if finding.is_in_use(view) else "Match"
        else:
            result = "Unsure" if finding.match.likely else "No match"
        return stream.name, result, finding.match.confidence

    def _words(self, finding: Finding | None) -> tuple[str, str]:
        view, running = self.workspace.session.view, self.workspace.jobs.running
        if finding is None:
            state = "Waiting for the analysis…" if "analysis" in running else "The search was stopped."
            return "Searching…" if _JOB in running else state, "The clock can be set by hand meanwhile."
        if finding.match.likely:
            verdict = f"Unsure: best at {finding.clock(view).offset_s:+.2f} s"
            return verdict, f"{finding.match.doubt} Check a frame before you use it."
        if not finding.confident:
            return "No match", f"{finding.match.doubt} You can set its clock by hand."
        clock, other = finding.clock(view), finding.sensor
        drift = f", drift {clock.drift * 1e6:+.0f} ppm" if clock.drift else ""
        reason = f"Its movement agrees with {finding.against or 'the ECG'}"
        reason += ", which itself has no match." if other and not other.confident else "."
        if finding.is_in_use(view):
            reason += " The clock in use fits that."
        else:
            reason += f" The clock in use is {finding.slip_s(view):.2f} s from that."
        return f"Match at {clock.offset_s:+.2f} s{drift}", reason
