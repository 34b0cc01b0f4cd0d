"""Opening files in a worker. Until that has succeeded, the open study stays as it was."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFileDialog

from kinebeat.demo.places import demo_files
from kinebeat.formats.signals.dataset import is_dataset
from kinebeat.formats.signals.recordings import RECORDING_ENDINGS, only_recording
from kinebeat.formats.video.clip import VIDEO_ENDINGS
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import ReadOptions
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import RECORDING, SOURCES, Settings
from kinebeat.study.content.sources import Media, Source
from kinebeat.study.recordings.media import (
    Incoming,
    attachment,
    guessed_offsets,
    load_media,
    relocation,
    removal,
    renaming,
    with_unit,
)
from kinebeat.study.recordings.opening import (
    attachment_title,
    closed_on_error,
    default_study_path,
    open_recording,
    open_study,
    read_files,
)
from kinebeat.study.storage.store import STUDY_ENDING, is_study
from kinebeat.study.study import Study
from kinebeat.ui.dialogs.import_options import ask_read_options
from kinebeat.ui.dialogs.question import Question
from kinebeat.ui.shell.worklist import Worklist
from kinebeat.ui.state.session import prepare
from kinebeat.ui.workspace import Workspace

_RECENT = 8
_ENDINGS = " ".join(f"*{ending}" for ending in dict.fromkeys((".h5", *RECORDING_ENDINGS, *VIDEO_ENDINGS)))
_FILTER = f"Recordings, videos and studies ({_ENDINGS});;All files (*)"


class Opener:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._session = workspace, workspace.session
        workspace.session.save_as_wanted.connect(self.save_as)
        workspace.open_wanted.connect(self.open)
        workspace.signals.lost.connect(self._on_source_lost)
        workspace.session.revealed.connect(self._on_undone)
        self.worklist: Worklist | None = None

    @property
    def recent(self) -> list[Path]:
        paths = (Path(str(path)) for path in self._workspace.preferences.get("recent", list[str]()))
        return [path for path in paths if path.exists()]

    def choose(self, attach: bool = False) -> None:
        title = (
            "Add accelerometer or video files"
            if attach
            else "Open a study, or a recording with its other files"
        )
        names, _ = QFileDialog.getOpenFileNames(
            self._workspace.window, title, self._workspace.folder, _FILTER
        )
        if names:
            self.open([Path(name) for name in names], attach=attach)

    def choose_folder(self) -> None:
        workspace = self._workspace
        if name := QFileDialog.getExistingDirectory(workspace.window, "Open a folder", workspace.folder):
            self.show_worklist(Path(name))

    def show_worklist(self, folder: Path | None = None) -> None:
        """Of this folder, or else of the last one."""
        last = self._workspace.preferences.get("worklist", "")
        if folder is None and not (last and Path(last).is_dir()):
            self.choose_folder()
            return
        folder = (folder or Path(last)).resolve()
        self._workspace.preferences.set("worklist", str(folder))
        self.worklist = self.worklist or Worklist(self._workspace)
        self.worklist.show_folder(folder)

    def open_next(self) -> None:
        self.worklist.open_next() if self.worklist else self.show_worklist()

    def open(
        self, paths: Sequence[Path], options: Mapping[Path, ReadOptions] | None = None, attach: bool = False
    ) -> None:
        """Open a study or a recording. Accelerometer and video files alone join the open study."""
        if len(paths) == 1 and paths[0].is_dir() and not attach:
            self._open_folder(paths[0], options)
            return
        options, open_path = options or {}, self._session.study.path if self._session.is_open else None
        self._workspace.preferences.set("folder", str(paths[0].absolute().parent))

        def work(progress: Progress) -> Study | list[Incoming]:
            studies = [path.absolute() for path in paths if is_study(path)]
            if len(studies) > 1 or (studies and attach):
                raise KinebeatError(f"{studies[-1].name}: it is a study. Open one study at a time.")
            files, rest = read_files(paths, options, part(progress, 0, 0.6)), part(progress, 0.6, 1)
            ecg = [] if attach else [incoming for incoming in files if incoming.role == "ecg"]
            target = studies[0] if studies else default_study_path(ecg[0].files[0]) if ecg else open_path
            if open_path and target and target.resolve() == open_path.resolve():
                return [incoming for incoming in files if incoming not in ecg[:1]]
            if studies and not ecg:
                return _prepared(open_study(studies[0], files, rest))
            is_demo = any(incoming.files[0].resolve() == demo_files().recording.resolve() for incoming in ecg)
            preset = "default" if is_demo else self._workspace.preset_for_new
            return _prepared(open_recording(files, studies[0] if studies else None, rest, preset))

        def failed(error: Exception) -> None:
            if isinstance(error, NeedsInputError):
                path = error.path or paths[0]
                ask_read_options(
                    self._workspace, path, error, lambda a: self.open(paths, {**options, path: a}, attach)
                )
            else:
                self._workspace.notices.report(error)

        self._workspace.jobs.start("opening", f"Opening {paths[0].name}", work, self._arrived, failed, _close)

    def close(self) -> bool:
        """Close the open study, unless labels would be lost and the user would rather keep them."""
        if self._session.is_open and not self._session.save_now() and not self._agrees_to_lose():
            return False
        self._session.take(None)
        return True

    def save_as(self) -> None:
        study = self._session.study
        own_name = study.path.stem + STUDY_ENDING if is_dataset(study.path) else study.path.name
        suggestion = str(Path(self._workspace.folder, own_name))
        name, _ = QFileDialog.getSaveFileName(
            self._workspace.window, "Save the study as", suggestion, "Studies (*.h5)"
        )
        if name:
            study.save_as(Path(name if name.endswith(".h5") else name + STUDY_ENDING))
            self._workspace.notices.dismiss("writing")
            self._workspace.notices.say(f"Saved as {study.path.name}")
            self._remember(study)
            self._session.changed.emit()

    def locate(self, source: Source) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._workspace.window, f"Locate {source.name}", self._workspace.folder
        )
        if name:
            study = self._session.study
            self._change_sources(
                f"Locate {source.name}", lambda step: relocation(study, source, Path(name), step)
            )

    def remove(self, source: Source) -> None:
        study = self._session.study
        self._change_sources(f"Remove {source.name}", lambda _: removal(study, source))

    def rename(self, old: str, new: str) -> None:
        study = self._session.study
        self._change_sources(f"Rename {old}", lambda _: renaming(study, old, new), undoable=True)

    def _open_folder(self, folder: Path, options: Mapping[Path, ReadOptions] | None) -> None:
        """Its recording, if it holds just one; else its worklist."""

        def find(_: Progress) -> Path | None:
            has_more = sum(each.is_dir() or is_study(each) for each in islice(folder.iterdir(), 100)) > 1
            with suppress(KinebeatError):
                return None if has_more else only_recording(folder)[0]
            return None

        def found(file: Path | None) -> None:
            if file:
                self.open([file], {file: options[folder]} if options and folder in options else None)
            else:
                self.show_worklist(folder)

        self._workspace.jobs.start("opening", f"Opening {folder.name}", find, found)

    def _mend_unit(self, unit: str) -> None:
        study = self._session.study
        self._change_sources(f"Read the ECG in {unit}", lambda _: with_unit(study, unit), undoable=True)

    def _on_undone(self, edit: Edit) -> None:
        if SOURCES.name in edit.settings:
            self._read_sources()

    def _arrived(self, result: Study | list[Incoming]) -> None:
        if isinstance(result, list):
            if result:
                study = self._session.study
                self._change_sources(attachment_title(result), lambda step: attachment(study, result, step))
        elif self.close():
            self._session.take(result)
            self._remember(result)
            self._offer_sync(result)
            self._tell_of(result)
            if result.media.recording.beats:
                self._workspace.page_wanted.emit("Rhythm")
        else:
            result.close()

    def _change_sources(
        self, title: str, find_settings: Callable[[Progress], Settings], undoable: bool = False
    ) -> None:
        def apply(settings: Settings) -> None:
            if self._session.apply(self._session.study.setting_edit(title, settings), undoable):
                self._offer_sync(self._session.study)
                self._read_sources(title)

        self._workspace.jobs.start("sources", title, find_settings, apply)

    def _read_sources(self, title: str = "Reading the files") -> None:
        study, notices = self._session.study, self._workspace.notices

        def loaded(media: Media) -> None:
            notices.dismiss("lost", *(f"missing/{source.name}" for source in study.media.missing))
            notices.dismiss("unit")
            were, are = (
                [lead.read(0, 1000) for lead in each.recording.leads] for each in (study.media, media)
            )
            self._session.set_media(media)
            if any(not np.array_equal(a, b, equal_nan=True) for a, b in zip(were, are, strict=False)):
                self._session.analyse(afresh=True)
            self._tell_of(study)

        self._workspace.jobs.start("sources", title, lambda step: load_media(study, step), loaded)

    def _on_source_lost(self, cause: str) -> None:
        self._workspace.notices.warn(cause, "Look again", self._read_sources, "lost")

    def _offer_sync(self, study: Study) -> None:
        """Right after files were attached. The demo's are on one clock already."""
        is_new = study.history.entries and study.history.entries[-1].title.startswith(attachment_title([]))
        if is_new and not RECORDING.of(study.settings).simulated:
            text = "Separate devices never share a clock. The added files may be out of step with the ECG."
            text = " ".join([text, *guessed_offsets(study)[:1]])
            self._workspace.notices.warn(text, "Sync…", self._workspace.sync, "sync")

    def _tell_of(self, study: Study) -> None:
        notices = self._workspace.notices
        for text in study.notices:
            unit = study.media.recording.likely_unit
            if unit and f"--unit {unit}" in text:
                mend = partial(self._mend_unit, unit)
                notices.warn(
                    text.partition(" If it is")[0], f"Read as {unit.replace('u', 'µ')}", mend, "unit"
                )
            else:
                notices.warn(text)
        if study.read_only:
            notices.warn(f"This study is read-only. {study.read_only}", "Save As…", self.save_as, "writing")
        for source in reversed(study.media.missing):
            text = f"{source.name} cannot be found or read. The labels are shown without it."
            notices.warn(text, "Locate…", partial(self.locate, source), f"missing/{source.name}")

    def _remember(self, study: Study) -> None:
        paths = dict.fromkeys([study.path, *self.recent])
        self._workspace.preferences.set("recent", [str(path) for path in paths][:_RECENT])

    def _agrees_to_lose(self) -> bool:
        discarded: list[bool] = []
        answers = {"Save as…": self.save_as, "Discard them": lambda: discarded.append(True)}
        text = "Your latest labels could not be written to disk. They are lost if the study closes now."
        Question(self._workspace.window, "Save the study somewhere else?", text, answers).exec()
        return bool(discarded) or not self._session.study.has_unwritten_edits


def _prepared(study: Study) -> Study:
    with closed_on_error(study):
        prepare(study.view)
    return study


def _close(result: Study | list[Incoming]) -> None:
    if isinstance(result, Study):
        result.close()
