"""Exporting a table."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from kinebeat.study.exporting import WRITERS, export
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.widgets import choice, tick
from kinebeat.ui.workspace import Workspace

_TABLES = {
    "Beats, with their labels": "beats",
    "Transitions": "transitions",
    "Traces: RR, error, threshold and impact": "traces",
    "Signal: the analysed lead": "signal",
}


class ExportDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Export")
        self._workspace = workspace
        self.what = choice(_TABLES, lambda _: None)
        self.ending = choice({ending: ending for ending in WRITERS}, lambda _: None)
        self.selection = tick("Only the selected span")
        self.selection.setEnabled(workspace.timeline.selection is not None)
        fields = form({"What": self.what, "Format": self.ending})
        self.fill(fields, self.selection, verb="Export…", act=self._export)

    def _export(self) -> None:
        workspace, what, ending = self._workspace, self.what.currentData(), self.ending.currentData()
        study = workspace.session.study
        suggestion = Path(workspace.folder, f"{Path(study.sources[0].name).stem}.{what}{ending}")
        name, _ = QFileDialog.getSaveFileName(workspace.window, "Export", str(suggestion), f"*{ending}")
        if name:
            path = Path(name if Path(name).suffix.lower() in WRITERS else name + ending)
            span = workspace.timeline.selection if self.selection.isChecked() else None
            start_s, end_s = span or (None, None)
            workspace.jobs.start(
                f"export {path}",
                f"Exporting {path.name}",
                lambda step: export(study, what, path, start_s, end_s, step),
                lambda _: workspace.notices.say(f"Exported {path.name}"),
            )
