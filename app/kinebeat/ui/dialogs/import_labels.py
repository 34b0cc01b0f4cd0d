"""Importing a label file: what was understood of it, the means to correct that, and whether it is
complete."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from kinebeat.formats.labels.label_files import read_labels, table_columns
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import TABLE_KINDS, LabelFile, TableReading
from kinebeat.study.exchange.import_preview import counted, first_labels, holdings, how_read, overwritten
from kinebeat.study.exchange.importing import count_unreviewed, decided, fitted, import_edit, review_kinds
from kinebeat.study.storage.store import is_study
from kinebeat.study.study import Study
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import choice, frame, label, set_role, tick
from kinebeat.ui.workspace import Workspace

_FLAGS = {
    r"pass --as (\w+)": r"choose \1 below",
    r"pass --times (\w+)": r"choose \1 time below",
    r"with --(as|time-column)": "below",
    r"pass --confirm-unreviewed": "tick the box below",
    r", or with 'kinebeat [^']*'": "",
}


@dataclass(frozen=True)
class _Found:
    columns: list[str]
    """Empty, unless the file is a table."""
    plain: LabelFile | None = None
    more: LabelFile | None = None
    """With the transitions that its activities imply."""
    implies: bool = False
    refusal: str = ""


def import_labels(workspace: Workspace, path: Path) -> None:
    study = workspace.session.study
    workspace.jobs.start(
        "labels",
        f"Reading {path.name}",
        lambda _: _read(study, path, TableReading(), False),
        lambda found: ImportLabels(workspace, path, found).open(),
    )


def _read(study: Study, path: Path, asked: TableReading, confirm: bool) -> _Found:
    """A table that is refused still gets the dialog, where the user can say how to read it."""
    if is_study(path):
        raise KinebeatError(f"{path.name}: it is a study. Use Reviewers > Merge a Copy to take its labels.")
    columns = table_columns(path)
    try:
        found = read_labels(path, asked, study.view.start, study.view.duration_s)
        both = (replace(found, implies_transitions=on) for on in (False, True))
        plain, more = (fitted(study, each, path.name, confirm) for each in both)
    except KinebeatError as error:
        if not columns:
            raise
        return _Found(columns, refusal=str(error))
    return _Found(columns, plain, more, found.implies_transitions)


class ImportLabels(Dialog):
    def __init__(self, workspace: Workspace, path: Path, found: _Found) -> None:
        super().__init__(workspace.window, "Import labels")
        self._workspace, self._path, self._found = workspace, path, found
        self.summary, self.remarks = label(wrap=True), label(role="muted", wrap=True)
        titles = [Column("Elapsed"), Column("Clock"), Column("Kind"), Column("Label", stretch=True)]
        self.first = Table(workspace, "First labels", titles)
        self.first.setFixedHeight(7 * self.first.verticalHeader().defaultSectionSize())
        names = {name: name for name in found.columns}
        options = (
            {kind.capitalize(): kind for kind in TABLE_KINDS},
            {"Elapsed time": "elapsed", "Clock time": "clock"},
            names,
            names,
        )
        self.choices = [choice({"Automatic": "", **each}, self._read_again) for each in options]
        fields = dict(
            zip(("Rows are", "Times are", "Column of times", "Column of labels"), self.choices, strict=True)
        )
        corrections = frame(form(fields))
        self.implied, self.confirm = (
            tick("", found.implies),
            tick("A person has checked the unreviewed ones: confirm them"),
        )
        self.complete = tick("The file is complete: mark the whole recording reviewed")
        self.implied.toggled.connect(self._refresh)
        self.confirm.toggled.connect(self._read_again)
        self.fill(
            self.summary,
            self.first,
            self.remarks,
            corrections,
            self.implied,
            self.confirm,
            self.complete,
            label("If it is complete, a detection that the file lacks counts as false.", "muted", wrap=True),
            verb="Import",
            act=self._import,
        )
        corrections.setVisible(bool(found.columns))
        self.setMinimumWidth(560)
        self.finished.connect(lambda: workspace.jobs.cancel("labels"))
        self._refresh()

    @property
    def _labels(self) -> LabelFile | None:
        return self._found.more if self.implied.isChecked() else self._found.plain

    def _read_again(self, _: object) -> None:
        study, asked = self._workspace.session.study, TableReading(*(c.currentData() for c in self.choices))
        path, confirm = self._path, self.confirm.isChecked()
        self.ok.setEnabled(False)
        self._workspace.jobs.start("labels", "", lambda _: _read(study, path, asked, confirm), self._take)

    def _take(self, found: _Found) -> None:
        self._found = found
        self._refresh()

    def _refresh(self) -> None:
        labels, found, study = self._labels, self._found, self._workspace.session.study
        added = len(found.more.marks) - len(found.plain.marks) if found.more and found.plain else 0
        self.implied.setText(f"Add {counted(added, 'transition')} where activities start and end")
        self.implied.setVisible(added > 0)
        self.confirm.setVisible(self.confirm.isChecked() or bool(labels and count_unreviewed(labels)))
        self.complete.setEnabled(bool(labels and review_kinds(labels)))
        self.ok.setEnabled(
            bool(labels and (len(decided(labels).beats) or decided(labels).marks or labels.covers))
        )
        self.first.set_rows(first_labels(study.view, labels) if labels else [])
        set_role(self.summary, "" if labels else "alert")
        if labels is None:
            self.summary.setText(_without_flags(found.refusal))
            self.remarks.clear()
            return
        name = self._path.name
        holds = f"{name} holds {holdings(labels)}. They will be stored as {study.reviewer}'s."
        self.summary.setText(" ".join([holds, *overwritten(study, labels)]))
        warnings = (_without_flags(text.removeprefix(f"{name}: ")) for text in labels.warnings)
        self.remarks.setText(
            "\n".join([*how_read(labels), *(text[0].upper() + text[1:] for text in warnings)])
        )
        # Qt would stop at two thirds of a small screen, and lay the wrapped text over the table.
        self.setMinimumHeight(self.heightForWidth(self.minimumWidth()))

    def _import(self) -> None:
        if labels := self._labels:
            session = self._workspace.session
            session.apply(import_edit(session.study, labels, self._path.name, self.complete.isChecked()))


def _without_flags(text: str) -> str:
    for flag, words in _FLAGS.items():
        text = re.sub(flag, words, text)
    return text
