"""Importing a label file: what it holds, and whether it is complete."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from kinebeat.formats.labels.label_files import read_labels
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile
from kinebeat.study.exchange.importing import fitted, import_edit, review_kinds
from kinebeat.study.storage.store import is_study
from kinebeat.study.study import Study
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.widgets import label, tick
from kinebeat.ui.workspace import Workspace


def import_labels(workspace: Workspace, path: Path) -> None:
    study = workspace.session.study
    workspace.jobs.start(
        "labels",
        f"Reading {path.name}",
        lambda _: _read(study, path),
        lambda found: ImportLabels(workspace, path, *found).open(),
    )


def _read(study: Study, path: Path) -> tuple[LabelFile, LabelFile, bool]:
    """The labels without and with the transitions that their activities imply, and which to offer."""
    if is_study(path):
        raise KinebeatError(f"{path.name}: it is a study. Use Reviewers > Merge a Copy to take its labels.")
    found = read_labels(path)
    plain, more = (fitted(study, replace(found, implies_transitions=on), path.name) for on in (False, True))
    return plain, more, found.implies_transitions


class ImportLabels(Dialog):
    def __init__(self, workspace: Workspace, path: Path, plain: LabelFile, more: LabelFile, implies: bool):
        super().__init__(workspace.window, "Import labels")
        session, self._choices = workspace.session, (plain, more)
        counts = {"beat": len(plain.beats)} | Counter(mark.kind for mark in plain.marks)
        held = ", ".join(_counted(count, kind) for kind, count in counts.items() if count)
        warnings = [warning.removeprefix(f"{path.name}: ") for warning in plain.warnings]
        added = len(more.marks) - len(plain.marks)
        self.implied = tick(f"Add {_counted(added, 'transition')} where activities start and end", implies)
        self.implied.toggled.connect(self._offer_complete)
        self.complete = tick("The file is complete: mark the whole recording reviewed")
        self.fill(
            label(f"{path.name} holds {held}. They will be stored as {session.study.reviewer}'s.", wrap=True),
            *(label(text[0].upper() + text[1:], wrap=True) for text in warnings),
            self.implied,
            self.complete,
            label("If it is complete, a detection that the file lacks counts as false.", "muted", wrap=True),
            verb="Import",
            act=lambda: session.apply(
                import_edit(session.study, self._labels, path.name, self.complete.isChecked())
            ),
        )
        self.implied.setVisible(added > 0)
        self._offer_complete()

    @property
    def _labels(self) -> LabelFile:
        return self._choices[self.implied.isChecked()]

    def _offer_complete(self) -> None:
        self.complete.setEnabled(bool(review_kinds(self._labels)))


def _counted(count: int, kind: str) -> str:
    return f"{count:,} {kind if count == 1 else kind.replace('y', 'ie') + 's'}"
