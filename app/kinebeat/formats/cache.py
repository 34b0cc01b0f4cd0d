"""The disposable per-user cache of converted samples, pyramids and frame times.

An entry is a folder of files that appears whole, by one rename. Only `cached_folder` can fail.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinebeat.model.folders import user_folder

MAX_CACHE_BYTES = 8 * 2**30
_MAPPED_FROM_BYTES = 2**20
_CACHED_FROM_BYTES = 2**21
_NAMES, _WHOLE = "names.npy", ".count"

Arrays = dict[str, NDArray[Any]]


def cache_key(path: Path, *extra: object) -> str:
    """A key that changes whenever the file does. Each of `extra` needs the same `repr` every run."""
    try:
        status = path.stat()
        version = (status.st_size, status.st_mtime_ns)
    except OSError:
        version = (-1, -1)
    return _digest(repr((str(path.resolve()), version, extra)))


def cached_arrays(key: str, convert: Callable[[], Arrays]) -> Arrays:
    """The arrays stored under a key; else converted now, and stored if they are large."""
    if arrays := load_arrays(key):
        return arrays
    arrays = convert()
    if sum(array.nbytes for array in arrays.values()) < _CACHED_FROM_BYTES:
        return arrays
    store_arrays(key, arrays)
    return load_arrays(key) or arrays


def load_arrays(key: str) -> Arrays | None:
    """The arrays stored under a key, the big ones mapped read-only; None if absent or damaged."""
    try:
        entry = _root() / _digest(key)
        arrays = {str(name): _load(entry / f"{i}.npy") for i, name in enumerate(_load(entry / _NAMES))}
    except Exception:  # NumPy's header parser raises many kinds of error on a damaged file.
        return None
    with suppress(OSError):
        os.utime(entry)
    return arrays


def store_arrays(key: str, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Store arrays if there is room, dropping the entries that have gone unused for longest."""
    size_bytes = sum(array.nbytes for array in arrays.values())
    if size_bytes > MAX_CACHE_BYTES:
        return
    with suppress(OSError):
        _shrink_to(MAX_CACHE_BYTES - size_bytes)
        draft = Path(tempfile.mkdtemp(dir=_root()))
        try:
            _save(draft / _NAMES, np.array(list(arrays), str))
            for i, array in enumerate(arrays.values()):
                _save(draft / f"{i}.npy", array)
            entry = _root() / _digest(key)
            shutil.rmtree(entry, ignore_errors=True)
            draft.rename(entry)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def cached_folder(key: str, fill: Callable[[Path], object]) -> Path:
    """A folder of files that `fill` writes, unless it has before. Unlike arrays, these need the room."""
    entry = _root() / _digest(key)
    with suppress(OSError):
        if (entry / _WHOLE).read_text() == str(len(list(entry.iterdir()))):
            os.utime(entry)
            return entry
    _shrink_to(MAX_CACHE_BYTES)
    draft = Path(tempfile.mkdtemp(dir=_root()))
    try:
        fill(draft)
        (draft / _WHOLE).write_text(str(len(list(draft.iterdir())) + 1))
        shutil.rmtree(entry, ignore_errors=True)
        draft.rename(entry)
    except OSError:
        if not (entry / _WHOLE).exists():  # Else another reader was quicker.
            raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return entry


def cache_size_bytes() -> int:
    return sum(size_bytes for _, size_bytes, _ in _entries())


def clear_cache() -> None:
    _shrink_to(-1)


def _root() -> Path:
    root = user_folder("cache") / "arrays"
    root.mkdir(mode=0o700, exist_ok=True)
    return root


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:32]


def _load(path: Path) -> NDArray[Any]:
    mapped = path.stat().st_size >= _MAPPED_FROM_BYTES
    return np.asarray(np.load(path, mmap_mode="r" if mapped else None, allow_pickle=False))


def _save(path: Path, array: NDArray[Any]) -> None:
    path.touch(mode=0o600)
    np.save(path, array, allow_pickle=False)


def _entries() -> list[tuple[int, int, Path]]:
    """Each entry's time of last use, size and folder, oldest first. Drafts left by a crash are among them."""
    entries = []
    with suppress(OSError):
        for entry in _root().iterdir():
            with suppress(OSError):
                size_bytes = sum(file.stat().st_size for file in entry.iterdir())
                entries.append((entry.stat().st_mtime_ns, size_bytes, entry))
    return sorted(entries)


def _shrink_to(limit_bytes: int) -> None:
    entries = _entries()
    total_bytes = sum(size_bytes for _, size_bytes, _ in entries)
    for _, size_bytes, entry in entries:
        if total_bytes <= limit_bytes:
            break
        shutil.rmtree(entry, ignore_errors=True)
        total_bytes -= size_bytes
