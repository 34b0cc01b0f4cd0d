"""A study's files on disk: the HDF5 file, the save before it, the journal since then, and the lock."""

import errno
import hashlib
import os
import shutil
import threading
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kinebeat.formats.durable import WriteError, replacing, write_durably
from kinebeat.formats.signals.dataset import is_dataset
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.history import Entry, History
from kinebeat.study.content.settings import SOURCES
from kinebeat.study.content.sources import dataset_source
from kinebeat.study.storage import journal
from kinebeat.study.storage.lock import LockedError, WriterLock
from kinebeat.study.storage.study_file import (
    DamagedStudyError,
    Snapshot,
    has_study_format,
    read_snapshot,
    study_bytes,
)

STUDY_ENDING = ".kinebeat.h5"


def is_study(path: Path) -> bool:
    """Whether the path is a study's, though it be damaged."""
    return path.name.endswith(STUDY_ENDING) or has_study_format(path) or Path(f"{path}.previous").exists()


class Store:
    """`append` and `save` may run in different threads."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve() if path.is_symlink() else path
        self.previous = Path(f"{self.path}.previous")
        self.journal = Path(f"{self.path}.journal")
        self.notices: list[str] = []
        self.saved_id = ""
        """The last entry in the HDF5 file as it was loaded or created; empty if that file was not whole."""
        self._lock: WriterLock | None = None
        self._saving, self._journalling = threading.Lock(), threading.Lock()
        self._entries: list[Entry] = []
        """What the journal should hold: every entry since the previous save."""
        self._written = 0
        self._saved_ids: set[str] = set()
        self._file_is_whole = False
        self._must_save = False
        """Whether the files may no longer be those that the journal builds on."""

    @property
    def exists(self) -> bool:
        return self.path.exists() or self.previous.exists()

    @property
    def has_unwritten_edits(self) -> bool:
        """Whether some edit is in memory alone."""
        return any(entry.id not in self._saved_ids for entry in self._entries[self._written :])

    def lock(self) -> None:
        if is_dataset(self.path):
            raise LockedError(
                f"{self.path.name}: it is a data set, which never changes. To label it, make a study of it "
                "with Save As, or with analyze -o."
            )
        self._lock = WriterLock(self.path)

    def unlock(self) -> None:
        with self._saving:
            if self._lock:
                self._lock.release()
            self._lock = None

    def load(self) -> Snapshot:
        """The newest whole save, with the journal replayed onto it."""
        # The journal is read first: a save by another process in between only moves entries into the file.
        try:
            entries, is_torn = journal.read_entries(self.journal)
            saved = self._newest_whole_save()
            snapshot = _replayed(saved, entries)
        except (ValueError, LookupError, TypeError, AttributeError, zlib.error) as error:
            raise KinebeatError(f"{self.path.name}: its log or its journal makes no sense.") from error
        self._saved_ids, known = {entry.id for entry in saved.log}, {entry.id for entry in snapshot.log}
        self._entries = list({entry.id: entry for entry in entries if entry.id in known}.values())
        self._written = len(self._entries)
        if strays := {entry.id for entry in entries} - known:
            kept = self._set_aside(self.journal)
            self.notices.append(
                f"{self.path.name}: {len(strays)} of the edits in its journal do not follow from this "
                f"version of the study and were not applied. They are kept in {kept.name}."
            )
        elif is_torn:
            self.notices.append(
                f"{self.path.name}: the end of its journal is cut short or damaged. Check your last edit."
            )
        if self._lock and (strays or is_torn):
            with suppress(WriteError):
                journal.rewrite_entries(self.journal, self._entries)
        return snapshot

    def create(self, snapshot: Snapshot) -> None:
        """Lock the path and write a study there. A study that was there is set aside."""
        if self.path.is_file() and self.path.stat().st_size and not is_study(self.path):
            raise KinebeatError(f"{self.path.name}: it is not a study, so it will not be written over.")
        self.lock()
        try:
            self._must_save = True
            self.save(snapshot)
            self.saved_id = snapshot.last_id
        except BaseException:
            self.unlock()
            raise

    def append(self, entry: Entry) -> None:
        """Journal an entry, with any before it that could not be written. A failure is retried later."""
        with self._journalling:
            self._entries.append(entry)
            self._keep_the_lock()
            if self._must_save or not self.exists:
                raise WriteError(self.path, OSError(errno.ESTALE, "it was moved or deleted while open"))
            if not self.journal.exists():
                self._written = 0
            journal.append_entries(self.journal, self._entries[self._written :])
            self._written = len(self._entries)

    def save(self, snapshot: Snapshot) -> None:
        content = study_bytes(snapshot)
        with self._saving:
            if not self._lock or len(snapshot.log) < len(self._saved_ids):
                return  # A save that was overtaken by closing, or by a newer save.
            with self._journalling:
                self._keep_the_lock()
                afresh = self._must_save
            if afresh:
                self._set_aside_all()
            in_previous = self._replace_file(content, self._file_is_whole and not afresh)
            self._saved_ids, self._file_is_whole = {entry.id for entry in snapshot.log}, True
            if afresh or not self.previous.exists():
                with suppress(WriteError, OSError):
                    self.previous.unlink(missing_ok=True)
                    write_durably(self.previous, content)
                    in_previous = self._saved_ids
            self._trim_journal(in_previous, afresh)

    def _replace_file(self, content: bytes, keep_old: bool) -> set[str]:
        """Returns the entries of the file that has become the previous save, if one has."""
        keep_old = keep_old and self.path.exists()
        for beside in (self.previous, self.journal):
            with suppress(OSError):
                shutil.copymode(self.path, beside)
        with replacing(self.path) as new:
            new.write_bytes(content)
            if keep_old:
                with replacing(self.previous) as old:
                    try:
                        os.link(self.path, old)
                    except OSError:
                        shutil.copyfile(self.path, old)
        return self._saved_ids if keep_old else set()

    def _keep_the_lock(self) -> None:
        """Take a lost lock again. Another writer may have been there meanwhile."""
        if self._lock is None or self._lock.is_intact:
            return
        try:
            self.path.parent.stat()
            self._lock.release()
            self.lock()
        except OSError as error:
            raise WriteError(self.path, error) from error
        except KinebeatError as error:
            cause = OSError(errno.EBUSY, "its lock was lost and cannot be taken again")
            raise WriteError(self.path, cause) from error
        self._must_save = True

    def _trim_journal(self, in_previous: set[str], afresh: bool) -> None:
        """A journal that cannot be trimmed is merely longer than it need be."""
        with self._journalling:
            needed = [entry for entry in self._entries if entry.id not in in_previous]
            if afresh:
                self._written, self._must_save = 0, False
            with suppress(WriteError):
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
            with suppress(WriteError):
                self._set_aside(self.path)
            self.notices.append(
                f"{self.path.name} is {state}. It was recovered from its previous save and its journal."
            )
        else:
            self._file_is_whole, self.saved_id = True, snapshot.last_id
            if is_dataset(self.path):
                settings = {**snapshot.content.settings, **SOURCES.to([dataset_source(self.path)])}
                snapshot = replace(snapshot, content=replace(snapshot.content, settings=settings))
        return snapshot

    def _set_aside_all(self) -> None:
        """Keep the files of a study that is about to be written over, under names that it opens by."""
        save = self.path if self.path.exists() else self.previous
        if save == self.path or self.journal.exists():
            kept = self._set_aside(save)
            if self.journal.exists():
                _copy(self.journal, Path(f"{kept}.journal"))

    def _set_aside(self, path: Path) -> Path:
        """Copy a file that the writer will overwrite, named by its content. Returns where that now is."""
        if not self._lock or not path.exists():
            return path
        try:
            with path.open("rb") as file:
                kept = Path(f"{path}.{hashlib.file_digest(file, 'sha256').hexdigest()[:8]}.kept")
        except OSError as error:
            raise WriteError(path, error) from error
        _copy(path, kept)
        return kept


def _copy(path: Path, target: Path) -> None:
    with replacing(target) as scratch:
        shutil.copyfile(path, scratch)


def _replayed(saved: Snapshot, entries: list[Entry]) -> Snapshot:
    history, content = History(saved.id, saved.log), saved.content
    for entry in entries:
        if entry.parent == history.last_id:
            content = content.after(history.effect(entry, content))
            history.add(entry)
    return replace(saved, content=content, log=tuple(history.entries))
