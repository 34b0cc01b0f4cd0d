"""Writing files so that a crash leaves the old one or the new one, never a part of either."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kinebeat.model.errors import KinebeatError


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
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, scratch)
        scratch.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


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
    """Whether a file may be changed, or files made in a folder. Even root respects one marked read-only."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
