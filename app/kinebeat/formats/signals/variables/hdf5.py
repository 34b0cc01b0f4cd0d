"""HDF5 files, MATLAB's version 7.3 among them. Samples are read slice by slice, and from this file alone."""

import io
import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from kinebeat.formats.files import plain_errors, read_bytes
from kinebeat.formats.limits import MAX_CHANNELS, check_packing
from kinebeat.formats.signals.variables.matlab import OBJECTS_UNREAD
from kinebeat.formats.signals.variables.tree import (
    MAX_DEPTH,
    MAX_MEMBERS,
    MAX_NODES,
    MIN_SAMPLES,
    Matrix,
    Tree,
    sides,
    texts,
)
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress

_ELSEWHERE = "links to other files are never followed"
_CHUNK_CACHE_BYTES = 2**25
_MAX_TEXT_BYTES = 2**20
_BLOCK_SAMPLES = 2**18
_BUILT_IN_FILTERS = {*range(h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SCALEOFFSET + 1), h5py.h5z.FILTER_LZF}
_DAMAGE = (OSError, KeyError, RuntimeError, TypeError, ValueError)


@dataclass(frozen=True, eq=False)
class _Column:
    path: Path
    dataset: Any
    index: tuple[int, ...]
    """The column's place on each axis but that of time."""
    time_axis: int
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(self.length)
        blocks = [slice(at, min(at + _BLOCK_SAMPLES, stop)) for at in range(first, stop, _BLOCK_SAMPLES)]
        with plain_errors(self.path):
            return np.concatenate([self._read(block) for block in blocks or [slice(0, 0)]])

    def up_to_the_cut(self) -> "_Column":
        return replace(self, length=bisect_left(range(self.length), True, key=self._is_lost))

    def _read(self, rows: slice) -> Any:
        return self.dataset[(*self.index[: self.time_axis], rows, *self.index[self.time_axis :])]

    def _is_lost(self, row: int) -> bool:
        try:
            self._read(slice(row, row + 1))
        except _DAMAGE:
            return True
        return False


class _CutFile(io.RawIOBase):
    """HDF5 refuses a file that is shorter than it was. This has no end, and fails only at what is lost."""

    def __init__(self, path: Path) -> None:
        self._path, self._position = path, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = 2**60 if whence == io.SEEK_END else offset
        return self._position

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        if self._position + len(buffer) > self._path.stat().st_size:
            raise OSError("it is cut short")
        memoryview(buffer).cast("B")[:] = read_bytes(self._path, self._position, len(buffer))
        return len(buffer)


def read_tree(path: Path, progress: Progress) -> Tree:
    tree = Tree()
    try:
        file = h5py.File(path, "r", locking=False, rdcc_nbytes=_CHUNK_CACHE_BYTES)
    except OSError as error:
        tree.is_cut = "truncated file" in str(error)
        # A file that this program has open in another way is refused too, and is read the same way.
        try:
            file = h5py.File(_CutFile(path), "r", rdcc_nbytes=_CHUNK_CACHE_BYTES)
        except _DAMAGE:
            raise KinebeatError(f"{path.name}: it is no HDF5 file, or is damaged or cut short.") from error
    tree.root = _Walk(path, file, tree, progress).node(file["/"], 0)
    return tree


class _Walk:
    def __init__(self, path: Path, file: h5py.File, tree: Tree, progress: Progress) -> None:
        self._path, self._file, self._tree, self._progress = path, file, tree, progress
        self._size_bytes, self._unpacked_bytes, self._nodes = path.stat().st_size, 0, 0
        self._groups: set[Any] = set()

    def node(self, item: Any, depth: int) -> Any:
        self._nodes += 1
        self._progress(self._nodes / MAX_NODES, "Reading")
        if self._nodes > MAX_NODES:
            raise KinebeatError(f"{self._path.name}: it holds more than the limit of {MAX_NODES} variables.")
        attributes = {name: _attribute(item, name) for name in item.attrs if isinstance(name, str)}
        if "MATLAB_object_decode" in attributes:
            self._tree.passed_over.append(OBJECTS_UNREAD)
        elif depth > MAX_DEPTH or {"MATLAB_empty", "MATLAB_sparse"} & set(attributes):
            return None
        elif isinstance(item, h5py.Group) and item.id not in self._groups:
            self._groups.add(item.id)
            members = {name: self._member(item, name, depth) for name in item if name[:1] != "#"}
            return _structs(members) if "MATLAB_class" in attributes else attributes | members
        elif isinstance(item, h5py.Dataset) and self._is_safe(item):
            content = self._content(item, attributes.get("MATLAB_class") == ("char",), depth)
            return content if "MATLAB_class" in attributes else attributes | {"": content}
        return None

    def _member(self, group: h5py.Group, key: Any, depth: int) -> Any:
        """By name or by reference. A soft link may lead out of the file; inside, its target is met anyway."""
        try:
            link = group.id.links.get_info(key.encode()).type if isinstance(key, str) else h5py.h5l.TYPE_HARD
            if link == h5py.h5l.TYPE_HARD and not isinstance(key, bytes):
                return self.node(group[key], depth + 1)
            if link != h5py.h5l.TYPE_SOFT:
                self._tree.passed_over.append(_ELSEWHERE)
        except _DAMAGE:
            self._tree.is_cut = True
        return None

    def _is_safe(self, dataset: h5py.Dataset) -> bool:
        """Asked before the shape is, since HDF5 opens a virtual data set's sources to tell that."""
        layout = dataset.id.get_create_plist()
        filters = [layout.get_filter(number)[0] for number in range(layout.get_nfilters())]
        if layout.get_layout() == h5py.h5d.VIRTUAL or layout.get_external_count():
            self._tree.passed_over.append(_ELSEWHERE)
        elif len(filters) > len(_BUILT_IN_FILTERS.intersection(filters)):
            self._tree.passed_over.append("data packed by a plug-in is not read: save it with gzip")
        elif dataset.shape is not None:
            count = max(math.prod(dataset.shape), math.prod(dataset.chunks or ()))
            self._unpacked_bytes += count * dataset.dtype.itemsize
            check_packing(self._path, self._unpacked_bytes, self._size_bytes)
            return True
        return False

    def _content(self, dataset: h5py.Dataset, is_char: bool, depth: int) -> Any:
        dtype, is_small = dataset.dtype, dataset.nbytes <= _MAX_TEXT_BYTES
        if is_char:
            return texts(np.atleast_2d(dataset[()]).T) if is_small else None
        if h5py.check_ref_dtype(dtype) is h5py.Reference:
            keys = np.ravel(dataset[()]) if dataset.size <= MAX_MEMBERS else ()
            return [self._member(self._file, key, depth) for key in keys if key]
        if not (found := sides(dataset.shape)) or dtype.kind in "OS":
            if dataset.size > MAX_CHANNELS or not is_small:
                return None
            values = dataset[()]
            return {name: _setting(values[name]) for name in dtype.names} if dtype.names else _setting(values)
        if dtype.names:
            fields = [name for name in dtype.names if dtype[name].kind in "biuf"]
            is_complex = fields == ["real", "imag"]
            return None if is_complex else {name: self._matrix(dataset, *found, name) for name in fields}
        return self._matrix(dataset, *found) if dtype.kind in "biuf" else None

    def _matrix(self, dataset: h5py.Dataset, length: int, width: int, field: str = "") -> Matrix:
        others = list(dataset.shape)
        others.pop(time_axis := others.index(length))
        view = dataset.fields(field) if field else dataset
        indices = np.ndindex(*others) if width <= MAX_CHANNELS else ()
        columns = [_Column(self._path, view, index, time_axis, length) for index in indices]
        return Matrix(length, width, [c.up_to_the_cut() for c in columns] if self._tree.is_cut else columns)


def _structs(members: dict[str, Any]) -> Any:
    """MATLAB stores an array of structs field by field, each a list with no class of its own."""
    lists = [m.get("") if isinstance(m, dict) else None for m in members.values()]
    if not lists or not all(isinstance(values, list) for values in lists):
        return members
    return [dict(zip(members, values, strict=True)) for values in zip(*lists, strict=False)]


def _attribute(item: Any, name: str) -> Any:
    try:
        is_plain = item.attrs.get_id(name).get_type().get_class() != h5py.h5t.VLEN
        return _setting(item.attrs[name]) if is_plain else None
    except _DAMAGE:
        return None


def _setting(value: Any) -> Any:
    """Texts or a few numbers. Text stays text, though pandas and PyTables keep pickles in it."""
    values = np.ravel(value)[:MAX_CHANNELS]
    if values.dtype.kind == "V":
        return None
    if values.dtype.kind in "biuf":
        return (
            values.astype(float)
            if len(values) and (len(values) < MIN_SAMPLES or np.ndim(value) == 1)
            else None
        )
    items = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in values.tolist()]
    return (
        tuple(item.strip(" \0") for item in items) if all(isinstance(item, str) for item in items) else None
    )
