"""The list of presets, and the choice of the one that new recordings start from."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QFrame

from kinebeat.formats.durable import write_durably
from kinebeat.formats.presets import Preset, known_presets, read_preset, readable_presets, user_preset_path
from kinebeat.model.errors import KinebeatError
from kinebeat.model.folders import resource
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.tuning.score import percent
from kinebeat.ui.dialogs.question import Question
from kinebeat.ui.parts.saving import ask_and_save
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import button, choice, frame, label, row, set_choices, stack
from kinebeat.ui.workspace import Workspace

_COLUMNS = (
    Column("Preset"),
    Column("Rule"),
    Column("Threshold θ", "{:.3g}".format),
    Column("Memory α", "{:g}".format),
    Column("Components L", str),
    Column("F1 before", percent, "Of the values that tuning started from"),
    Column("F1 after", percent, "On labels that the search did not see"),
    Column("Tuned on", stretch=True),
)


class PresetsPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._presets: list[Preset] = []
        self.table = Table(workspace, "Presets", _COLUMNS)
        self.table.selectionModel().currentChanged.connect(self._enable)
        self.for_new = choice(
            {}, partial(workspace.preferences.set, "preset"), "A study that exists keeps its own values"
        )
        self.for_new.setSizeAdjustPolicy(self.for_new.SizeAdjustPolicy.AdjustToContents)
        self.use = button("Use on this study", self._use, "One undo step. Every label stays")
        self.export = button("Export…", self._export, "Save a copy, for another computer or a paper")
        self.delete = button("Delete…", self._delete, "Studies that use it keep their values")
        self.add = button("Import…", self._import, "Add a preset file to this list")
        buttons = row(
            self.use,
            self.export,
            self.delete,
            self.add,
            None,
            label("New recordings start from"),
            self.for_new,
        )
        self.setLayout(stack(frame(stack((self.table, 1), buttons, margin=10), "card"), margin=8))

    def refresh(self) -> None:
        presets = readable_presets()
        self._presets = list(presets.values())
        self.table.set_rows([_row(preset) for preset in self._presets])
        set_choices(self.for_new, presets, self._workspace.preset_for_new)
        self._enable()

    @property
    def _selected(self) -> Preset:
        return self._presets[self.table.current or 0]

    def _enable(self) -> None:
        is_selected = self.table.current is not None
        self.use.setEnabled(is_selected)
        self.export.setEnabled(is_selected)
        self.delete.setEnabled(is_selected and self._selected.path.parent != resource("presets"))

    def _use(self) -> None:
        session, preset = self._workspace.session, self._selected
        session.apply(parameters_edit(session.study, preset.parameters, f"Use the preset {preset.path.stem}"))

    def _export(self) -> None:
        ask_and_save(self._workspace, self._selected.path.stem, ".toml", self._selected.path.read_bytes)

    def _delete(self) -> None:
        path = self._selected.path

        def delete() -> None:
            path.unlink(missing_ok=True)
            self._workspace.session.changed.emit()

        Question(self, f"Delete the preset {path.stem}?", "This cannot be undone.", {"Delete": delete}).open()

    def _import(self) -> None:
        workspace = self._workspace
        name, _ = QFileDialog.getOpenFileName(self, "Import a preset", workspace.folder, "Presets (*.toml)")
        if not name:
            return
        try:
            path = read_preset(Path(name)).path
            if path.stem in known_presets():
                raise KinebeatError(f"{path.name}: there is a preset of that name already. Rename the file.")
            write_durably(user_preset_path(path.stem), path.read_bytes())
        except KinebeatError as error:
            workspace.notices.report(error)
        workspace.session.changed.emit()


def _row(preset: Preset) -> tuple[Any, ...]:
    values, evidence = preset.parameters, preset.evidence
    try:
        scores = [float(evidence[when]["f1"]) for when in ("before", "after")]
        studies = ", ".join(
            f"{each['study']} ({each['confirmed']} confirmed)" for each in evidence["studies"]
        )
        behind: tuple[Any, ...] = (*scores, studies)
    except (KeyError, TypeError, ValueError):
        behind = (None, None, None)
    rule = f"paper, {values.error_form}" if values.rule == "paper" else values.rule
    return preset.path.stem, rule, values.theta, values.alpha, values.components, *behind
