"""One writer to a study. A lock whose process has died clears itself."""

import errno
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from kinebeat.formats.durable import WriteError, is_writable
from kinebeat.model.errors import KinebeatError

_NO_SYSTEM_LOCKS = (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


class LockedError(KinebeatError):
    """The study cannot be written now, though it can be read."""


class WriterLock:
    """It is held from when it is made."""

    def __init__(self, study: Path) -> None:
        if not study.parent.is_dir():
            raise KinebeatError(f"{study}: its folder does not exist.")
        if study.is_dir():
            raise KinebeatError(f"{study}: it is a folder, not a study.")
        if not is_writable(study.parent):
            raise LockedError(f"{study.name}: its folder is read-only.")
        if study.exists() and not is_writable(study):
            raise LockedError(f"{study.name}: the file is read-only.")
        try:
            self._lock = _acquire(study)
            self._inode = Path(self._lock.lock_file).stat().st_ino
        except Timeout as error:
            raise LockedError(f"{study.name}: it is open in another window or command.") from error
        except OSError as error:
            raise LockedError(str(WriteError(study, error))) from error

    @property
    def is_intact(self) -> bool:
        """A lock whose file was deleted, alone or with its folder, keeps nobody out."""
        try:
            return self._lock.is_locked and Path(self._lock.lock_file).stat().st_ino == self._inode
        except OSError:
            return False

    def release(self) -> None:
        with suppress(OSError):
            self._lock.release()


def _acquire(study: Path) -> BaseFileLock:
    """The system's lock; on a share that has none, a file that names the process which holds it."""
    lock: BaseFileLock = FileLock(study.with_name(f".{study.name}.lock"), thread_local=False)
    try:
        # The short wait lets the second kind of lock clear a dead process's file and try again.
        lock.acquire(timeout=0.1)
    except OSError as error:
        if error.errno not in _NO_SYSTEM_LOCKS:
            raise
        lock = SoftFileLock(study.with_name(f".{study.name}.owner"), thread_local=False)
        lock.acquire(timeout=0.1)
    return lock
