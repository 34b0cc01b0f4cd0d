"""What every reader does with a file: look at its first bytes, and put failures into plain words."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import CancelledError

_HEAD_BYTES = 512
_CONTROL_BYTES = frozenset(range(32)) - frozenset(b"\t\n\f\r\x1a")


def read_bytes(path: Path, offset: int, count: int) -> bytes:
    """Up to `count` bytes. The file is opened for each read, so that threads share nothing."""
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(count)


def head(path: Path) -> bytes:
    """The first bytes, by which a format is known; none if there is no such file."""
    return read_bytes(path, 0, _HEAD_BYTES) if path.is_file() else b""


def is_binary(path: Path) -> bool:
    """Whether the file starts with bytes that no text holds, in 8 or 16 bits to a character."""
    start = head(path)
    odd, even = start[1::2], start[::2]
    wide = start.startswith((b"\xff\xfe", b"\xfe\xff")) or not any(odd) or not any(even)
    if wide:
        start = start.replace(b"\0", b"")
    return not start or not _CONTROL_BYTES.isdisjoint(start)


def require_file(path: Path) -> None:
    """Refuse a path that is missing, a folder, a device or an empty file."""
    if path.is_dir():
        raise KinebeatError(f"{path.name or path}: this is a folder, not a file.")
    if not path.exists():
        raise KinebeatError(f"{path}: there is no such file.")
    if not path.is_file():
        raise KinebeatError(f"{path.name}: this is not an ordinary file.")
    if not path.stat().st_size:
        raise KinebeatError(f"{path.name}: the file is empty.")


@contextmanager
def plain_errors(path: Path) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into one `KinebeatError` that names it."""
    try:
        yield
    except (KinebeatError, CancelledError):
        raise
    except OSError as error:
        name = Path(error.filename).name if isinstance(error.filename, str) else path.name
        raise KinebeatError(f"{name}: the file cannot be read ({error.strerror or error}).") from error
    except ImportError as error:
        raise KinebeatError(
            f"{path.name}: a library needed to read it cannot be loaded ({error})."
        ) from error
    except MemoryError as error:
        raise KinebeatError(f"{path.name}: there is not enough memory to read the file.") from error
    except Exception as error:
        raise KinebeatError(f"{path.name}: the file is damaged, or is not what its name says.") from error


def length_warnings(path: Path, found_s: float, stated_s: float) -> tuple[str, ...]:
    """The warning, if any, for a file that is not as long as its header says."""
    if found_s < stated_s:
        return (cut_short(path, found_s, stated_s),)
    if 0 <= stated_s < found_s:
        return (f"{path.name} holds {found_s:.1f} s, though its header states {stated_s:.1f} s.",)
    return ()


def cut_short(path: Path, found_s: float, stated_s: float) -> str:
    """The warning for a file that ends before its header says."""
    return (
        f"{path.name} is cut short: it holds {found_s:.1f} s of the {stated_s:.1f} s that its header states."
    )
