"""Setting the recording's start and its time zone."""

from zoneinfo import available_timezones

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit

from kinebeat.model.clock import format_day, start_text
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import RECORDING, WALL_CLOCK
from kinebeat.study.edits.wall_clock import wall_clock_settings
from kinebeat.study.views.view import View
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.widgets import label, set_role
from kinebeat.ui.workspace import Workspace


class WallClockDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Start time and time zone")
        session = workspace.session
        self._study = study = session.study
        self.start = QLineEdit((start_text(study.view.start) or "").replace("T", " "))
        self.start.setPlaceholderText("2025-03-29 14:35, or 14:35")
        self.zone = QComboBox(editable=True)
        self.zone.addItems(["", *sorted(zone for zone in available_timezones() if "/" in zone)])
        if completer := self.zone.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
        self.zone.setEditText(WALL_CLOCK.of(study.settings).zone or "")
        self.outcome = label(wrap=True)
        stated = (RECORDING.of(study.settings).start or "no start").replace("T", " ")
        about = (
            f"The file states {stated}. With a time zone, clock times follow daylight saving. "
            "Labels stay at their place in the signal."
        )
        self.fill(
            label(about, "muted", wrap=True),
            form({"Start": self.start, "Time zone": self.zone}),
            self.outcome,
            verb="Set",
            act=lambda: session.apply(self._edit()),
        )
        self.setMinimumWidth(440)
        self.start.textChanged.connect(self._refresh)
        self.zone.editTextChanged.connect(self._refresh)
        self._refresh()

    def _edit(self) -> Edit:
        settings = wall_clock_settings(self._study.settings, self.start.text(), self.zone.currentText())
        return self._study.setting_edit("Set the start time and time zone", settings)

    def _refresh(self) -> None:
        try:
            view, fault = View(self._study.view.content.after(self._edit()), None), ""
        except KinebeatError as error:
            view, fault = self._study.view, str(error)
        ends = [
            f"{format_day(view.start, at_s)} {view.when(at_s)}" for at_s in (0, view.duration_s) if view.start
        ]
        self.outcome.setText(
            fault or (f"It runs from {' to '.join(ends)}." if ends else "Times are shown as elapsed.")
        )
        set_role(self.outcome, "alert" if fault else "")
        self.ok.setEnabled(not fault)
