"""Studies, for scripts."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from kinebeat.api.arguments import File
from kinebeat.api.notices import notify
from kinebeat.formats.labels.label_files import read_labels
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import TABLE_KINDS, TIME_FORMS, LabelFile, TableReading
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import Recording
from kinebeat.study import study as internal
from kinebeat.study.exchange.export_tables import Selection
from kinebeat.study.exchange.exporting import DATASET, export
from kinebeat.study.exchange.importing import decided, fitted, import_edit
from kinebeat.study.exchange.merging import merge_edit, new_labels
from kinebeat.study.motion.tables import TABLES as MOTION_TABLES
from kinebeat.study.recordings.media import load_media
from kinebeat.study.storage.store import is_study
from kinebeat.study.views.view import Scope


class Study:
    """A study as it was when it was opened, for reading. It holds no file open. `open_study` gives one."""

    def __init__(self, study: internal.Study) -> None:
        self._study = study

    def __repr__(self) -> str:
        return f"<kinebeat.Study {self.path}>"

    @property
    def path(self) -> Path:
        return self._study.path

    @property
    def duration_s(self) -> float:
        return self._study.view.duration_s

    @property
    def lead(self) -> str:
        """The main lead, on which transitions are traced."""
        return self._study.view.detections.lead

    @property
    def leads(self) -> tuple[str, ...]:
        """All that were analysed, with the main one first."""
        return self._study.view.detections.leads

    @property
    def parameters(self) -> Parameters:
        """The parameters behind the detections."""
        return self._study.view.active_parameters

    def table(
        self, what: str, *, start_s: float | None = None, end_s: float | None = None
    ) -> dict[str, np.ndarray]:
        """The columns of `kinebeat export`, as arrays. No value is NaN, "" or, in `template`, -1."""
        study = self._with_signal_for(what)
        return Selection(study.view, study.media.recording, what, start_s, end_s).table()

    def export(
        self,
        what: str,
        destination: File | TextIO,
        *,
        start_s: float | None = None,
        end_s: float | None = None,
        anonymous: bool = False,
        progress: Progress = silent,
    ) -> None:
        """As `kinebeat export`: to a file, in the format that its ending names, or as CSV to a stream."""
        where = Path(destination) if isinstance(destination, str | os.PathLike) else destination
        export(self._with_signal_for(what), what, where, start_s, end_s, progress, anonymous)

    def _with_signal_for(self, what: str) -> internal.Study:
        if what in ("signal", DATASET, *MOTION_TABLES) and not self._study.media.recording.leads:
            load_signals(self._study)
        return self._study


def open_study(study: File, *, reviewer: str | None = None, template_labels: bool = True) -> Study:
    """Read a study, even one that is open in the window. The options choose whose labels count."""
    return Study(read_studies([Path(study)], Scope(reviewer, template_labels=template_labels))[0])


def import_labels(
    study: File,
    labels: File,
    *,
    complete: bool = False,
    reviewer: str | None = None,
    kind: str | None = None,
    times: str | None = None,
    time_column: str | None = None,
    label_column: str | None = None,
    confirm_unreviewed: bool = False,
) -> int:
    """Add a file's labels to a study, all or none. Returns how many there were.

    With `complete`, the whole recording is marked reviewed for the kinds of label in the file. A copy of
    the study is merged: its new labels keep their reviewers, unless `reviewer` names another. The other
    options are those of `kinebeat import`, where `kind` is `--as`.
    """
    reading = TableReading(kind or "", times or "", time_column or "", label_column or "")
    return import_file(Path(study), Path(labels), reading, complete, reviewer, confirm_unreviewed)


def import_file(
    study: Path,
    labels: Path,
    reading: TableReading,
    complete: bool,
    reviewer: str | None,
    confirm_unreviewed: bool,
    show: Callable[[internal.Study, LabelFile], object] | None = None,
    dry_run: bool = False,
) -> int:
    """`show` is given what was understood, before anything is stored."""
    if reviewer is not None and not reviewer.strip():
        raise KinebeatError("The reviewer's name cannot be empty.")
    for given, known in ((reading.kind, TABLE_KINDS), (reading.times, TIME_FORMS)):
        if given not in ("", *known):
            raise KinebeatError(f"'{given}' is none of: {', '.join(known)}.")
    if not is_study(study):
        internal.Study.open(study)  # It says what is wrong, before a lock file is made.
    if is_study(labels):
        return _merge(study, labels, complete, reviewer, dry_run)
    with internal.Study.open(study, "read" if dry_run else "write") as opened:
        opened.reviewer = (reviewer or opened.reviewer).strip()
        found = read_labels(labels, reading, opened.view.start, opened.view.duration_s)
        found = fitted(opened, found, labels.name, confirm_unreviewed)
        if show:
            show(opened, found)
        if not dry_run:
            opened.apply(import_edit(opened, found, labels.name, complete))
    notify([*found.warnings, *notices_of(opened)])
    return len(decided(found).beats) + len(decided(found).marks)


def _merge(study: Path, copy: Path, complete: bool, reviewer: str | None, dry_run: bool) -> int:
    if complete:
        raise KinebeatError(f"{copy.name}: a study brings its own reviewed spans. Leave out --complete.")
    with internal.Study.open(study, "read" if dry_run else "write") as opened:
        incoming = new_labels(opened, internal.Study.open(copy))
        names = dict.fromkeys(incoming.reviewers, reviewer.strip()) if reviewer else None
        if not dry_run:
            opened.apply(merge_edit(opened, incoming, copy.name, names))
    return len(incoming.marks) + sum(map(len, incoming.beats.values()))


def read_studies(paths: Sequence[Path], scope: Scope) -> list[internal.Study]:
    """Open each study once, for reading and without its signals."""
    if not paths:
        raise KinebeatError("No study was given.")
    studies = [internal.Study.open(path) for path in {path.resolve(): path for path in paths}.values()]
    reviewers = sorted({name for study in studies for name in study.view.content.reviewers})
    if scope.reviewer is not None and scope.reviewer not in reviewers:
        known = f"The reviewers are: {', '.join(reviewers)}." if reviewers else "There are no labels at all."
        raise KinebeatError(f"There are no labels by '{scope.reviewer}'. {known}")
    for study in studies:
        study.set_scope(scope)
        notify(notices_of(study))
    return studies


def notices_of(study: internal.Study) -> list[str]:
    name, notices = study.path.name, study.notices
    for source in study.sources:
        path = source.locate(study.path.parent)
        if path is None:
            notices.append(f"{name}: its source file {source.name} is missing.")
        elif source.role == "ecg" and not source.matches(path, silent):
            notices.append(f"{path.name} has changed since it was added. The labels may not fit it.")
    if not study.view.is_current:
        notices.append(f"{name}: its analysis is missing or out of date. Run: kinebeat analyze {name}")
    return notices


def load_signals(study: internal.Study, progress: Progress = silent) -> Recording:
    """Read a study's source files, among which must be its ECG."""
    study.media = load_media(study, progress)
    if not (study.media.recording.leads or study.media.recording.beats):
        raise KinebeatError(
            f"{study.path.name}: its ECG file {study.sources[0].name} is missing or unreadable. "
            "Put it back, or beside the study."
        )
    notify(study.notices)
    return replace(study.media.recording, start=study.view.start)


def signals_of_study(path: Path, progress: Progress) -> Recording | None:
    """The recording behind a study, or None if the file is not a study."""
    return load_signals(read_studies([path], Scope())[0], progress) if is_study(path) else None
