"""The toolbar: open, lead, paper speed and gain, play, reviewer, and whether all is saved."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from kinebeat.model.detections import ALL_LEADS
from kinebeat.study.content.settings import LEAD
from kinebeat.study.recordings.analysing import lead_edit
from kinebeat.study.study import login_name
from kinebeat.ui.lanes.ecg_lane import leads_preference, shown_leads
from kinebeat.ui.lanes.painting.paper import FIT, GAINS_MM_MV, SPEEDS_MM_S, gain_mm_mv, paper_speed
from kinebeat.ui.parts.widgets import choice, label, plain_tip, set_choices, set_role
from kinebeat.ui.review.page import ReviewPage
from kinebeat.ui.state.playback import RATES
from kinebeat.ui.workspace import Workspace

_SPANS_S = {"30 s": 30.0, "2 min": 120.0, "10 min": 600.0, "1 hour": 3600.0, "All": 1e9}
_ALL = "All leads"


class Toolbar(QToolBar):
    def __init__(self, workspace: Workspace, review: ReviewPage) -> None:
        super().__init__("Toolbar", movable=False)
        self._workspace, self._review = workspace, review
        commands, preferences = workspace.commands, workspace.preferences
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.lead = choice(
            {}, self._analyse_lead, "The leads that are analysed. Labels stay when they change."
        )
        self.lead.setSizeAdjustPolicy(self.lead.SizeAdjustPolicy.AdjustToContents)
        self.lead.setPlaceholderText("–")
        speeds = {f"{speed:g} mm/s": -speed for speed in SPEEDS_MM_S}
        self.speed = choice(
            speeds | _SPANS_S,
            self._set_zoom,
            "Paper speed, or the time on show. Ctrl and the wheel zoom freely.",
        )
        gains = {f"{gain:g} mm/mV": gain for gain in GAINS_MM_MV} | {"Fit": FIT}
        self.gain = choice(
            gains, partial(preferences.set, "gain_mm_mv"), "The ECG's gain. Raising it draws it taller."
        )
        self.gain.setCurrentIndex(self.gain.findData(gain_mm_mv(preferences)))
        self.rate = choice(
            {f"{rate:g}×": rate for rate in RATES}, workspace.playback.set_rate, "Playing speed"
        )
        self.rate.setCurrentIndex(RATES.index(workspace.playback.rate))
        self.clock, self.saved, self.scope = label(), label(role="muted"), label(role="muted")
        self.clock.setContentsMargins(8, 0, 0, 0)
        self.saved.setContentsMargins(8, 0, 4, 0)
        self.reviewer = QLineEdit(preferences.get("reviewer", login_name()), maxLength=80)
        self.reviewer.setToolTip(plain_tip("The reviewer. Every label is stored under this name."))
        self.reviewer.setMaximumWidth(self.reviewer.fontMetrics().averageCharWidth() * 20)
        self.reviewer.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.reviewer.editingFinished.connect(self._set_reviewer)
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        groups: list[list[str | QWidget]] = [
            ["open"],
            [label("Lead ", "muted"), self.lead, self._menu_button("leads")],
            [self.speed, self.gain, self._menu_button("filters"), "calipers"],
            ["play", self.rate, self.clock, spacer, "undo", "redo"],
            [self.scope, self.reviewer, self.saved],
        ]
        for number, group in enumerate(groups):
            if number:
                self.addSeparator()
            for part in group:
                self.addAction(commands[part]) if isinstance(part, str) else self.addWidget(part)
        commands.submenus["leads"].aboutToShow.connect(self._list_leads)
        for signal in (workspace.session.changed, workspace.session.saved, workspace.restyled):
            signal.connect(self._refresh)
        workspace.timeline.moved.connect(self._show_zoom)
        workspace.timeline.cursor_moved.connect(self._show_clock)

    def _menu_button(self, name: str) -> QToolButton:
        widget = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        widget.setDefaultAction(self._workspace.commands[name])
        return widget

    def _refresh(self) -> None:
        session = self._workspace.session
        if not session.is_open:
            return
        study = session.study
        names = [lead.name for lead in session.recording.leads]
        set_choices(self.lead, [_ALL] * (len(names) > 1) + names, self._analysed())
        state = "Read-only" if study.read_only else "NOT SAVED" if study.has_unwritten_edits else "Saved"
        scope = study.view.scope
        self.scope.setText("Blind " if scope.blind else "Only " if scope.reviewer else "Reviewer ")
        set_role(self.scope, "alert" if scope.reviewer else "muted")
        self.saved.setText(state)
        set_role(self.saved, "muted" if state == "Saved" else "alert")
        self.saved.setToolTip(
            plain_tip(f"Each decision is written to disk before it is shown.\n{study.path}")
        )
        for action in ("undo", "redo"):
            self._workspace.commands[action].setEnabled(
                study.history.target(action, study.reviewer) is not None
            )
        self._show_clock()

    def _show_clock(self) -> None:
        if self._workspace.session.is_open:
            self.clock.setText(self._workspace.time_text(self._workspace.timeline.cursor_s, 2))

    def _show_zoom(self) -> None:
        timeline = self._workspace.timeline
        width_px = self._workspace.strip_px or self._review.canvas.scale.width
        speed = paper_speed(width_px / timeline.span_s, self._workspace.px_per_mm)
        span_s = _SPANS_S["All"] if timeline.span_s == timeline.duration_s else round(timeline.span_s, 3)
        self.speed.setCurrentIndex(self.speed.findData(-speed if speed else span_s))
        size, unit = next(
            (size, unit)
            for size, unit in ((3600, "h"), (60, "min"), (1, "s"))
            if span_s >= 2 * size or size == 1
        )
        self.speed.setPlaceholderText(f"{timeline.span_s / size:.3g} {unit}")

    def _set_zoom(self, value: float) -> None:
        """A negative value is a paper speed, and a positive one a span."""
        timeline = self._workspace.timeline
        if value < 0:
            self._workspace.preferences.set("speed_mm_s", -value)
        timeline.zoom(self._review.paper_span_s if value < 0 else min(value, timeline.duration_s))

    def _analyse_lead(self, name: str) -> None:
        session = self._workspace.session
        if name != self._analysed():
            session.apply(lead_edit(session.study, ALL_LEADS if name == _ALL else name))

    def _analysed(self) -> str:
        session = self._workspace.session
        view, asked = session.view, LEAD.of(session.study.settings)
        is_one_by_age = asked is None and view.analysed and view.detections.asked_lead is None
        return view.lead if asked or is_one_by_age or len(session.recording.leads) < 2 else _ALL

    def _list_leads(self) -> None:
        menu: QMenu = self._workspace.commands.submenus["leads"]
        menu.clear()
        shown = [lead.name for lead in shown_leads(self._workspace)]
        names = [lead.name for lead in self._workspace.session.recording.leads]
        for name in names:
            action = menu.addAction(name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in shown)
            action.setEnabled(name != self._workspace.session.view.lead)
            picked = sorted({*shown} ^ {name})
            action.triggered.connect(
                lambda _=False, picked=picked: self._workspace.preferences.set(
                    leads_preference(names), picked
                )
            )

    def _set_reviewer(self) -> None:
        self.reviewer.setText(self.reviewer.text().strip() or login_name())
        self._workspace.preferences.set("reviewer", self.reviewer.text())
