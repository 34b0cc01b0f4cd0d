"""The open study, as the window holds it: edits go in, and `changed` comes out."""

from collections.abc import Callable
from typing import Any, get_args

from PySide6.QtCore import QObject, QTimer, Signal

from kinebeat.formats.durable import WriteError
from kinebeat.model.clock import Clock
from kinebeat.model.detections import Detections
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Recording
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import LEAD
from kinebeat.study.content.sources import Media
from kinebeat.study.recordings.analysing import detect, detect_opening, sensor_clocks
from kinebeat.study.review.guide import next_step
from kinebeat.study.review.queues import QueueKind, queue_of
from kinebeat.study.study import Study
from kinebeat.study.views.shown_templates import templates
from kinebeat.study.views.view import Scope, View
from kinebeat.ui.notices import Notices
from kinebeat.ui.state.jobs import Jobs

_SAVE_AFTER_IDLE_MS = 20_000
_LONG_S = 3 * 3600
"""A recording this long shows the marks of its first minutes before the rest."""


def prepare(view: View) -> None:
    """Make the queues and templates in a worker: for ten days they would hold up the window."""
    for kind in get_args(QueueKind):
        queue_of(view, kind)
    next_step(view)
    templates(view)
    view.cells()


class Session(QObject):
    closing = Signal()
    """The last chance to store what is still being typed."""
    opened = Signal()
    """Another study is open, or none."""
    media_changed = Signal()
    """The signals or videos are others. It also follows `opened`."""
    changed = Signal()
    """`view` is a new one. It also follows the other two."""
    saved = Signal()
    revealed = Signal(object)
    """The edit that an undo or a redo carried out, so that its place can be shown."""
    save_as_wanted = Signal()

    def __init__(self, parent: QObject, jobs: Jobs, notices: Notices) -> None:
        super().__init__(parent)
        self._jobs, self._notices = jobs, notices
        self._study: Study | None = None
        self._preview: View | None = None
        self._analysing: tuple[Any, ...] | None = None
        self._sensors: dict[str, Clock] = {}
        """The accelerometers and clocks that the detections have, or are about to have."""
        self._save_timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_IDLE_MS)
        self._save_timer.timeout.connect(self.save)
        jobs.cancelled.connect(self._on_cancelled)

    @property
    def is_open(self) -> bool:
        return self._study is not None

    @property
    def study(self) -> Study:
        assert self._study is not None
        return self._study

    @property
    def view(self) -> View:
        return self._preview or self.study.view

    @property
    def recording(self) -> Recording:
        return self.study.media.recording

    def take(self, study: Study | None) -> None:
        """Close the open study, unsaved if need be, and carry on with another."""
        self._save_timer.stop()
        self._jobs.cancel(*self._jobs.running)
        if self._study:
            self._study.close()
        self._study, self._preview, self._analysing = study, None, None
        self._notices.dismiss(*self._notices.standing)
        self.opened.emit()
        if study:
            were_read = len(study.view.detections.movement)
            self._sensors = sensor_clocks(study.view, self.recording) if were_read else {}
            self.set_media(study.media)

    def set_media(self, media: Media) -> None:
        self.study.media = media
        self.media_changed.emit()
        self._announce()

    def set_scope(self, scope: Scope) -> None:
        self.study.set_scope(scope)
        self._announce()

    def apply(self, edit: Edit, undoable: bool = True) -> bool:
        """Journal an edit, then show it. Returns whether it was made."""
        made = self._guarded(lambda: self.study.apply(edit, undoable))
        if made and not edit.is_empty:
            self._notices.say(edit.title)
        self._announce()
        return made

    def preview(self, edit: Edit) -> None:
        """Show what an edit would do, as while a slider is held. The next change ends it."""
        view = self.view
        self._preview = View(
            self.study.view.content.after(edit), self.study.snapshot().detections, view.scope, view
        )
        self.changed.emit()

    def undo(self) -> None:
        self._step(self.study.undo, "Undone", "There is nothing to undo")

    def redo(self) -> None:
        self._step(self.study.redo, "Redone", "There is nothing to redo")

    def analyse(self, afresh: bool = False) -> None:
        """Bring the detections up to the parameters and the lead, in a worker."""
        view, recording = self.study.view, self.recording
        self._analysing, self._sensors = self._wanted(), sensor_clocks(view, recording)
        self._jobs.cancel("sensors")
        self._notices.dismiss("analysis")

        def work(progress: Progress) -> View:
            found = View(view.content, detect(view, recording, progress, afresh), view.scope)
            prepare(found)
            return found

        def opened(found: Detections) -> None:
            self.study.set_detections(found)
            self._jobs.start("analysis", "Analysing", work, self._analysed)
            self._announce()

        if view.detections.lead or not recording.leads or recording.duration_s < _LONG_S:
            self._jobs.start("analysis", "Analysing", work, self._analysed)
        else:
            self._jobs.start(
                "analysis",
                "Analysing",
                lambda step: detect_opening(view, recording, part(step, 0, 0.01)),
                opened,
            )

    def save(self) -> None:
        """Write the HDF5 file in a worker. The journal already holds every edit."""
        if self.is_open and self.study.needs_saving:
            save = self.study.prepare_save()
            self._jobs.start("save", "", lambda _: save(), lambda _: self._after_save(), self._on_write_error)

    def save_now(self) -> bool:
        """Save before closing. Returns whether every edit is on disk, if only in the journal."""
        self.closing.emit()
        try:
            self.study.save()
        except WriteError as error:
            self._on_write_error(error)
        return not self.study.has_unwritten_edits

    def _step(self, step: Callable[[], Edit | None], did: str, otherwise: str) -> None:
        edits: list[Edit | None] = []
        self._guarded(lambda: edits.append(step()))
        self._announce()
        for edit in edits:
            self._notices.say(f"{did}: {edit.title}" if edit else otherwise)
            if edit:
                self.revealed.emit(edit)

    def _guarded(self, change: Callable[[], object]) -> bool:
        try:
            change()
        except WriteError as error:
            self._on_write_error(error)
        except KinebeatError as error:
            self._notices.warn(str(error), "Save As…", self.save_as_wanted.emit, "writing")
            return False
        return True

    def _announce(self) -> None:
        self._preview = None
        if self._analysing != self._wanted():
            self._analysing = None
            self._jobs.cancel("analysis")
            self._notices.dismiss("analysis")
            if (self.recording.leads or self.recording.beats) and not self.study.view.is_current:
                self.analyse()
            else:
                self._follow_sensors()
        self._save_timer.start()
        self.changed.emit()

    def _follow_sensors(self) -> None:
        """What an accelerometer shows moves with its clock."""
        view, recording = self.study.view, self.recording
        clocks = sensor_clocks(view, recording)
        if clocks != self._sensors and view.is_current and not self.study.media.missing:
            self._sensors = clocks
            self._jobs.start("sensors", "", lambda step: detect(view, recording, step), self._sensors_read)

    def _sensors_read(self, detections: Detections) -> None:
        self.study.set_detections(detections)
        self._announce()

    def _wanted(self) -> tuple[Any, ...]:
        """What an analysis depends on, which θ and the weights are no part of."""
        return (self.study.view.parameters.traced, LEAD.of(self.study.settings))

    def _analysed(self, found: View) -> None:
        self._analysing, detections = None, found.detections
        self.study.set_detections(detections, found)
        self._announce()
        where = f"lead {detections.lead}" if detections.lead else "the file, which has no signal"
        where = f"{len(detections.leads)} leads" if detections.other_leads else where
        self._notices.say(f"Found {len(detections.beats):,} beats in {where}")
        self.save()

    def _on_cancelled(self, topic: str) -> None:
        if topic == "analysis":
            self._notices.warn(
                "The analysis was cancelled before it finished.", "Analyse", self.analyse, topic
            )

    def _after_save(self) -> None:
        self._notices.dismiss("writing")
        self.saved.emit()

    def _on_write_error(self, error: Exception) -> None:
        if not isinstance(error, WriteError):
            self._notices.report(error)
            return
        where = "only in memory" if self.study.has_unwritten_edits else "safe in the journal"
        self._notices.warn(
            f"{error} Your latest labels are {where}.", "Save As…", self.save_as_wanted.emit, "writing"
        )
        self.saved.emit()
