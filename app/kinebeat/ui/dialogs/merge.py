"""Merging a copy of the study: whose labels it brings, and under which names they are stored."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit

from kinebeat.study.content.edit import Content
from kinebeat.study.content.encoding import storable
from kinebeat.study.exchange.merging import merge_edit, new_labels
from kinebeat.study.study import Study
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.widgets import label
from kinebeat.ui.workspace import Workspace


def choose_copy(workspace: Workspace) -> None:
    name, _ = QFileDialog.getOpenFileName(
        workspace.window, "Merge a copy", workspace.folder, "Studies (*.h5)"
    )
    if name:
        merge_copy(workspace, Path(name))


def merge_copy(workspace: Workspace, path: Path) -> None:
    def ask(incoming: Content) -> None:
        if incoming.reviewers:
            MergeDialog(workspace, path, incoming).open()
        else:
            workspace.notices.warn(f"{path.name} has no labels that this study lacks.")

    study = workspace.session.study
    workspace.jobs.start("labels", f"Reading {path.name}", lambda _: new_labels(study, Study.open(path)), ask)


class MergeDialog(Dialog):
    def __init__(self, workspace: Workspace, path: Path, incoming: Content) -> None:
        super().__init__(workspace.window, "Merge a copy")
        session = workspace.session
        self.names = {name: QLineEdit(name, maxLength=80) for name in incoming.reviewers}

        def caption(name: str) -> str:
            count = len(incoming.beats.get(name, ())) + sum(mark.reviewer == name for mark in incoming.marks)
            return f"Store {count:,} new label{'s' * (count != 1)} by {name} as"

        def merge() -> None:
            names = {name: storable(field.text()).strip() or name for name, field in self.names.items()}
            session.apply(merge_edit(session.study, incoming, path.name, names))

        note = (
            "If two people worked under one name, give the copy's labels another, to keep both sets. "
            "Where one reviewer has labelled the same thing in both, the newer label stands."
        )
        fields = form({caption(name): field for name, field in self.names.items()})
        self.fill(
            label(path.name, "heading"), fields, label(note, "muted", wrap=True), verb="Merge", act=merge
        )
