"""Writing files so that a crash leaves the old one or the new one, never a part of either."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kinebeat.model.errors import KinebeatError

_WAITS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5) if sys.platform == "win32" else ()


class WriteError(KinebeatError):
    """A file could not be written. What was there before is as it was."""

    def __init__(self, path: Path, cause: OSError) -> None:
        reason = "its folder does not exist" if isinstance(cause, FileNotFoundError) else cause.strerror
        super().__init__(f"{path.name}: cannot be written: {reason or cause}.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same ending, then sync what was written there and rename it."""
    scratch = path.with_name(f".new-{path.name}")
    try:
        scratch.unlink(missing_ok=True)
        yield scratch
        _patiently(lambda: _sync(scratch))
        with suppress(OSError):
            shutil.copymode(path, scratch)
        _patiently(lambda: scratch.replace(path))
        sync_folder(path.parent)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_durably(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def sync_folder(folder: Path) -> None:
    """Make a new or renamed file's name outlast a power cut. Windows and some shares cannot."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def is_writable(path: Path) -> bool:
    """Whether a file may be changed, or files made in a folder. Only trying tells, under ACLs and on shares.

    Even root respects what is marked read-only. But Windows marks Documents so, and means nothing by it.
    """
    try:
        is_folder = path.is_dir()
        if not path.stat().st_mode & 0o222 and not (is_folder and sys.platform == "win32"):
            return False
        if is_folder:
            probe = path / f".kinebeat-{secrets.token_hex(4)}"
            probe.touch(exist_ok=False)
            with suppress(OSError):
                _patiently(probe.unlink)
        else:
            _patiently(lambda: path.open("rb+").close())
    except OSError as error:
        return error.errno == errno.ENOSPC  # A full disk is told as such when it is written to.
    return True


def _patiently(act: Callable[[], object]) -> None:
    """On Windows a virus scanner or a sync client holds a new file for a moment, and nothing else may."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            act()
            return
        time.sleep(wait_s)
    act()
