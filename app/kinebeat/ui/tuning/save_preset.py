"""Saving a result as a preset."""

from PySide6.QtWidgets import QCheckBox, QLineEdit

from kinebeat.formats.presets import save_preset, user_preset_path
from kinebeat.model.errors import KinebeatError
from kinebeat.tuning.result import TuningResult
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.widgets import label
from kinebeat.ui.workspace import Workspace


class SavePreset(Dialog):
    def __init__(self, workspace: Workspace, result: TuningResult) -> None:
        super().__init__(workspace.window, "Save as a preset")
        self._workspace, self._result = workspace, result
        self.name = QLineEdit(placeholderText="Such as: chest strap", maxLength=60)
        self.problem = label(role="alert", wrap=True)
        self.for_new = QCheckBox("Start new recordings from it")
        note = "It is saved with the names of the studies and reviewers, the label counts and the scores."
        parts = (form({"Name": self.name}), self.problem, self.for_new, label(note, "muted", wrap=True))
        self.fill(*parts, verb="Save", act=self._save)
        self.setMinimumWidth(380)
        self.name.textChanged.connect(self._check)
        self._check()

    def _check(self) -> None:
        name, problem, exists = self.name.text().strip(), "", False
        try:
            exists = bool(name) and user_preset_path(name).exists()
        except KinebeatError as error:
            problem = str(error)
        self.problem.setText("There is a preset of that name already." if exists else problem)
        self.ok.setText("Replace" if exists else "Save")
        self.ok.setEnabled(bool(name) and not problem)

    def _save(self) -> None:
        workspace, name = self._workspace, self.name.text().strip()
        try:
            save_preset(user_preset_path(name), self._result.parameters, self._result.evidence())
        except KinebeatError as error:
            workspace.notices.report(error)
            return
        if self.for_new.isChecked():
            workspace.preferences.set("preset", name)
        workspace.notices.say(f"Saved the preset {name}")
        workspace.session.changed.emit()
