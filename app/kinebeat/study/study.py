"""One recording under review."""

import getpass
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Literal, Self

from kinebeat.model.detections import Detections
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.edit import Change, Content, Edit
from kinebeat.study.content.encoding import encode_edit, storable
from kinebeat.study.content.history import Action, Entry, History, new_id
from kinebeat.study.content.settings import SOURCES, Settings
from kinebeat.study.content.sources import Media, Source, rebased
from kinebeat.study.storage.lock import LockedError
from kinebeat.study.storage.store import Store
from kinebeat.study.storage.study_file import Snapshot
from kinebeat.study.views.view import Scope, View

_MAX_NAME_LENGTH = 100


class ReadOnlyError(KinebeatError):
    """An edit was refused, and nothing changed."""


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "reviewer"


def _as_stored(settings: Settings) -> dict[str, object]:
    """The values as they will be after reopening: a tuple, for one, comes back as a list."""
    stored: dict[str, object] = json.loads(json.dumps(dict(settings)))
    return stored


class Study:
    """Every change goes through `apply`, `undo` or `redo`, and is in the journal when they return.

    If the journal cannot be written they raise `WriteError`, and the change stands in memory all the same.
    """

    def __init__(self, store: Store, snapshot: Snapshot, read_only: str = "") -> None:
        self.reviewer = login_name()
        self.read_only = read_only
        """Why the study cannot be changed; empty if it can."""
        self.history = History(snapshot.id, snapshot.log)
        self.media = Media()
        self.view = View(snapshot.content, snapshot.detections)
        self._store = store
        self._detections = snapshot.detections
        self._saved: tuple[str, Detections | None] | None = (store.saved_id, snapshot.detections)

    @classmethod
    def create(cls, path: Path, settings: Settings, detections: Detections | None = None) -> Self:
        store = Store(path.absolute())
        snapshot = Snapshot(new_id(), Content(settings=_as_stored(settings)), detections)
        store.create(snapshot)
        return cls(store, snapshot)

    @classmethod
    def open(cls, path: Path, mode: Literal["read", "write", "write if possible"] = "read") -> Self:
        store, read_only = Store(path.absolute()), ""
        if not store.exists:
            raise KinebeatError(f"{path}: there is no such file.")
        try:
            if mode == "read":
                raise LockedError(f"{path.name}: it was opened for reading.")
            store.lock()
        except LockedError as error:
            if mode == "write":
                raise
            read_only = str(error)
        try:
            return cls(store, store.load(), read_only)
        except BaseException:
            store.unlock()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            if error is None:
                self.save()
        finally:
            self.close()

    @property
    def reviewer(self) -> str:
        """Who signs the edits. It is never empty."""
        return self._reviewer

    @reviewer.setter
    def reviewer(self, name: str) -> None:
        self._reviewer = storable(name).strip()[:_MAX_NAME_LENGTH] or login_name()

    @property
    def path(self) -> Path:
        return self._store.path

    @property
    def notices(self) -> list[str]:
        """What the user should know about the opening: a recovery, a cut or changed source."""
        return [*self._store.notices, *self.media.warnings]

    @property
    def settings(self) -> Settings:
        return self.view.content.settings

    @property
    def sources(self) -> list[Source]:
        return SOURCES.of(self.settings)

    @property
    def has_unwritten_edits(self) -> bool:
        return self._store.has_unwritten_edits

    @property
    def needs_saving(self) -> bool:
        """Whether the HDF5 file lags behind. The journal covers the edits in between."""
        return not self.read_only and self._saved != (self.history.last_id, self._detections)

    def scoped(self, scope: Scope) -> View:
        return View(self.view.content, self._detections, scope, self.view)

    def set_scope(self, scope: Scope) -> None:
        self.view = self.scoped(scope)

    def set_detections(self, detections: Detections | None, prepared: View | None = None) -> None:
        """`prepared` is a view of them whose parts are taken over, as far as they still hold."""
        self._detections = detections
        self.view = View(self.view.content, detections, self.view.scope, prepared or self.view)

    def setting_edit(self, title: str, values: Settings) -> Edit:
        """`values` is what `Setting.to` gives."""
        changes = {name: Change(self.settings.get(name), v) for name, v in _as_stored(values).items()}
        return Edit(title, settings=changes)

    def apply(self, edit: Edit, undoable: bool = True) -> None:
        if not edit.is_empty:
            action: Action = "edit" if undoable else "fact"
            self._commit(self.history.next_entry(action, self.reviewer, edit.title, encode_edit(edit)), edit)

    def undo(self) -> Edit | None:
        """Take back the reviewer's last edit. Returns what that changed, or None if there was none."""
        return self._step("undo")

    def redo(self) -> Edit | None:
        return self._step("redo")

    def save(self) -> None:
        if self.needs_saving:
            self.prepare_save()()

    def prepare_save(self) -> Callable[[], None]:
        """A save of the study as it is now, which may run in another thread while edits go on."""
        store, snapshot, state = self._store, self.snapshot(), (self.history.last_id, self._detections)

        def save() -> None:
            store.save(snapshot)
            if store is self._store:
                self._saved = state

        return save

    def save_as(self, path: Path) -> None:
        """Carry on in a new file, which also makes a read-only study writable."""
        path = path.absolute()
        if path.resolve() == self.path.resolve():
            if self.read_only:
                raise ReadOnlyError(f"{self.read_only} Choose another name.")
            self.prepare_save()()
            return
        sources = [rebased(source, self.path.parent, path.parent) for source in self.sources]
        moved = self.setting_edit("Save as a new file", SOURCES.to(sources))
        entry = self.history.next_entry("fact", self.reviewer, moved.title, encode_edit(moved))
        content, store = self.view.content.after(moved), Store(path)
        store.create(replace(self.snapshot(), content=content, log=(*self.history.entries, entry)))
        self._store.unlock()
        self._store, self.read_only, self._saved = store, "", (entry.id, self._detections)
        self._take(entry, content)

    def snapshot(self) -> Snapshot:
        whole = self._detections if self.view.analysed else None
        return Snapshot(self.history.study_id, self.view.content, whole, tuple(self.history.entries))

    def close(self) -> None:
        """Give up the lock, without saving."""
        self._store.unlock()
        self.read_only = f"{self.path.name}: it has been closed."

    def _step(self, action: Action) -> Edit | None:
        target = self.history.target(action, self.reviewer)
        if target is None:
            return None
        entry = self.history.next_entry(action, self.reviewer, target.title)
        edit = self.history.effect(entry, self.view.content)
        self._commit(entry, edit)
        return edit

    def _commit(self, entry: Entry, edit: Edit) -> None:
        if self.read_only:
            raise ReadOnlyError(f"The study cannot be changed. {self.read_only}")
        content = self.view.content.after(edit)
        try:
            self._store.append(entry)
        finally:
            self._take(entry, content)

    def _take(self, entry: Entry, content: Content) -> None:
        self.view = View(content, self._detections, self.view.scope, self.view)
        self.history.add(entry)
