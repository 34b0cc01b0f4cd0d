"""A study's files on disk: the HDF5 file, the save before it, the journal since then, and the lock."""

import os
import shutil
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from kinebeat.formats.durable import WriteError, is_writable, replacing, write_durably
from kinebeat.model.errors import KinebeatError
from kinebeat.study import journal
from kinebeat.study.history import Entry, History
from kinebeat.study.study_file import (
    DamagedStudyError,
    Snapshot,
    has_study_format,
    read_snapshot,
    study_bytes,
)

STUDY_ENDING = ".kinebeat.h5"


class LockedError(KinebeatError):
    """The study cannot be written now, though it can be read."""


def is_study(path: Path) -> bool:
    """Whether the path is a study's, though it be damaged."""
    return path.name.endswith(STUDY_ENDING) or has_study_format(path) or Store(path).previous.exists()


class Store:
    """`append` and `save` may run in different threads."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.previous = path.with_name(f"{path.name}.previous")
        self.journal = path.with_name(f"{path.name}.journal")
        self.notices: list[str] = []
        self.saved_id = ""
        """The last entry in the HDF5 file as it was loaded or created; empty if that file was not whole."""
        self._lock: BaseFileLock | None = None
        self._saving, self._journalling = threading.Lock(), threading.Lock()
        self._entries: list[Entry] = []
        """What the journal should hold: every entry since the previous save."""
        self._written = 0
        self._saved_ids: set[str] = set()
        self._file_is_whole = False

    @property
    def is_locked(self) -> bool:
        return self._lock is not None

    @property
    def has_unwritten_edits(self) -> bool:
        """Whether some edit is in memory alone."""
        return any(entry.id not in self._saved_ids for entry in self._entries[self._written :])

    def lock(self) -> None:
        """Become the one writer. The system drops the lock when its process dies."""
        folder = self.path.parent
        if not folder.is_dir():
            raise KinebeatError(f"{self.path}: its folder does not exist.")
        if self.path.is_dir():
            raise KinebeatError(f"{self.path}: it is a folder, not a study.")
        if not is_writable(folder):
            raise LockedError(f"{self.path.name}: its folder is read-only.")
        lock = FileLock(folder / f".{self.path.name}.lock", timeout=0, thread_local=False)
        try:
            lock.acquire()
        except Timeout as error:
            raise LockedError(f"{self.path.name}: it is open in another window or command.") from error
        except OSError as error:
            raise LockedError(str(WriteError(self.path, error))) from error
        self._lock = lock

    def unlock(self) -> None:
        with self._saving:
            if self._lock:
                self._lock.release()
            self._lock = None

    def load(self) -> Snapshot:
        """The newest whole save, with the journal replayed onto it."""
        # The journal is read first: a save by another process in between only moves entries into the file.
        entries = journal.read_entries(self.journal)
        saved = self._newest_whole_save()
        self._saved_ids = {entry.id for entry in saved.log}
        history, content, known = History(saved.id, saved.log), saved.content, set(self._saved_ids)
        for entry in entries:
            if entry.parent == history.last_id:
                content = content.after(history.effect(entry))
                history.add(entry)
                known.add(entry.id)
        self._entries = list({entry.id: entry for entry in entries if entry.id in known}.values())
        self._written = len(self._entries)
        if strays := {entry.id for entry in entries} - known:
            kept = self._keep_copy(self.journal)
            self.notices.append(
                f"{self.path.name}: {len(strays)} edits in its journal do not follow from this version of "
                f"the study and were not applied. They are kept in {kept.name}."
            )
            if self.is_locked:
                journal.rewrite_entries(self.journal, self._entries)
        return replace(saved, content=content, log=tuple(history.entries))

    def create(self, snapshot: Snapshot) -> None:
        """Lock the path and write a study there. A file that was there is set aside."""
        self.lock()
        try:
            self._keep_copy(self.path)
            self.save(snapshot)
            self.previous.unlink(missing_ok=True)
            self.saved_id = snapshot.last_id
        except BaseException:
            self.unlock()
            raise

    def append(self, entry: Entry) -> None:
        """Journal an entry, with any before it that could not be written. A failure is retried later."""
        with self._journalling:
            self._entries.append(entry)
            journal.append_entries(self.journal, self._entries[self._written :])
            self._written = len(self._entries)

    def save(self, snapshot: Snapshot) -> None:
        content = study_bytes(snapshot)
        with self._saving:
            if not self.is_locked or len(snapshot.log) < len(self._saved_ids):
                return  # A save that was overtaken by closing, or by a newer save.
            has_previous = self._file_is_whole and self.path.exists()
            if has_previous:
                self._keep_as_previous()
            write_durably(self.path, content)
            in_previous = self._saved_ids if has_previous else set()
            self._saved_ids, self._file_is_whole = {entry.id for entry in snapshot.log}, True
            self._trim_journal(in_previous)

    def _keep_as_previous(self) -> None:
        with replacing(self.previous) as scratch:
            scratch.unlink(missing_ok=True)
            try:
                os.link(self.path, scratch)
            except OSError:
                shutil.copyfile(self.path, scratch)

    def _trim_journal(self, in_previous: set[str]) -> None:
        """A journal that cannot be trimmed is merely longer than it need be."""
        with self._journalling, suppress(WriteError, OSError):
            needed = [entry for entry in self._entries if entry.id not in in_previous]
            journal.rewrite_entries(self.journal, needed)
            self._entries, self._written = needed, len(needed)

    def _newest_whole_save(self) -> Snapshot:
        try:
            snapshot = read_snapshot(self.path)
        except DamagedStudyError as damage:
            try:
                snapshot = read_snapshot(self.previous)
            except KinebeatError:
                raise damage from None
            state = "damaged" if self.path.exists() else "missing"
            self._keep_copy(self.path)
            self.notices.append(
                f"{self.path.name} is {state}. It was recovered from its previous save and its journal."
            )
        else:
            self._file_is_whole, self.saved_id = True, snapshot.last_id
        return snapshot

    def _keep_copy(self, path: Path) -> Path:
        """Set a file aside before the writer overwrites it. Returns where its content now is."""
        if not self.is_locked or not path.exists():
            return path
        copy = path.with_name(f"{path.name}.{time.strftime('%Y%m%d-%H%M%S')}.kept")
        with replacing(copy) as scratch:
            shutil.copyfile(path, scratch)
        return copy
