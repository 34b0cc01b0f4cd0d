"""Exporting a table, the labels or a data set."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from kinebeat.study.exchange.exporting import ALL_LABELS, DATASET, ENDINGS, export
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.widgets import choice, label, tick
from kinebeat.ui.workspace import Workspace

_WHAT = {
    "Beats, with their labels": "beats",
    "Transitions": "transitions",
    "Activities": "activity-spans",
    "Episodes": "episodes",
    "Notes": "notes",
    "All of these in one file": ALL_LABELS,
    "Templates, in the order to review them": "templates",
    "PR, QRS, QT and QTc of each half minute": "intervals",
    "ST level of each half minute and lead": "st",
    "Unreadable spans, with their causes": "unreadable",
    "Traces: RR, error, threshold and impact": "traces",
    "Cues: what each transition rests on": "cues",
    "Signal: the main lead": "signal",
    "Data set: all signals with the labels": DATASET,
}
_FORMATS = {
    ".csv": ("CSV", "A table for spreadsheets and scripts, in seconds from the start of the ECG."),
    ".eaf": ("ELAN", "A tier for each kind of label, linked to the study's videos with their offsets."),
    ".edf": ("EDF+ annotations", "Annotations alone, to be opened beside the recording."),
    ".atr": ("WFDB annotations", "Beats under their usual symbols, and other labels as comments."),
    ".h5": ("HDF5", "One file that Kinebeat and h5py open without the source files. It holds no video."),
}


class ExportDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Export")
        self._workspace = workspace
        self.what = choice(_WHAT, lambda _: self._offer_formats())
        self.ending = choice({}, lambda _: self._explain())
        self.about = label("", "muted", wrap=True)
        self.about.setMinimumHeight(2 * self.about.fontMetrics().lineSpacing())
        self.selection = tick("Only the selected span")
        self.anonymous = tick(
            "Anonymous: leave out names, dates, file names, notes and the history",
            tip="For a data set. Reviewers are numbered. The names of activities stay as they were typed.",
        )
        fields = form({"What": self.what, "Format": self.ending})
        self.fill(fields, self.about, self.selection, self.anonymous, verb="Export…", act=self._export)
        self._offer_formats()

    def _offer_formats(self) -> None:
        what, chosen = self.what.currentData(), self.ending.currentData()
        self.ending.clear()
        for ending in filter(_FORMATS.__contains__, ENDINGS[what]):
            self.ending.addItem(f"{_FORMATS[ending][0]} ({ending})", ending)
        self.ending.setCurrentIndex(max(self.ending.findData(chosen), 0))
        has_span = what != DATASET and self._workspace.timeline.selection is not None
        for box, applies in ((self.selection, has_span), (self.anonymous, what == DATASET)):
            box.setEnabled(applies)
            box.setChecked(box.isChecked() and applies)
        self._explain()

    def _explain(self) -> None:
        self.about.setText(_FORMATS[self.ending.currentData()][1])

    def _export(self) -> None:
        workspace, what, ending = self._workspace, self.what.currentData(), self.ending.currentData()
        study, anonymous = workspace.session.study, self.anonymous.isChecked()
        stem = "anonymous" if anonymous else Path(study.sources[0].name).stem
        suggestion = Path(workspace.folder, f"{stem}.{what}{ending}")
        span = workspace.timeline.selection if self.selection.isChecked() else None
        name, _ = QFileDialog.getSaveFileName(workspace.window, "Export", str(suggestion), f"*{ending}")
        if name:
            path = Path(name if Path(name).suffix.lower() in ENDINGS[what] else name + ending)
            start_s, end_s = span or (None, None)
            workspace.jobs.start(
                f"export {path}",
                f"Exporting {path.name}",
                lambda step: export(study, what, path, start_s, end_s, step, anonymous),
                lambda _: workspace.notices.say(f"Exported {path.name}"),
            )
