"""Importing a label file: what it holds, and whether it is complete."""

from collections import Counter
from pathlib import Path

from PySide6.QtWidgets import QCheckBox

from kinebeat.formats.label_files import read_labels
from kinebeat.model.labels import LabelFile
from kinebeat.study.importing import import_edit
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.widgets import label
from kinebeat.ui.workspace import Workspace


def import_labels(workspace: Workspace, path: Path) -> None:
    workspace.jobs.start(
        "labels",
        f"Reading {path.name}",
        lambda _: read_labels(path),
        lambda found: ImportLabels(workspace, path, found).open(),
    )


class ImportLabels(Dialog):
    def __init__(self, workspace: Workspace, path: Path, labels: LabelFile) -> None:
        super().__init__(workspace.window, "Import labels")
        session = workspace.session
        counts = {"beat": len(labels.beats)} | Counter(mark.kind for mark in labels.marks)
        held = ", ".join(f"{count:,} {kind} labels" for kind, count in counts.items() if count) or "no labels"
        self.complete = QCheckBox("The file is complete: mark the whole recording reviewed")
        self.fill(
            label(f"{path.name} holds {held}. They will be stored as {session.study.reviewer}'s.", wrap=True),
            self.complete,
            label("If it is complete, a detection that the file lacks counts as false.", "muted", wrap=True),
            verb="Import",
            act=lambda: session.apply(
                import_edit(session.study, labels, path.name, self.complete.isChecked())
            ),
        )
