"""MAT-files of versions 4 to 7.

SciPy's reader allocates whatever a header states and gives nothing of a cut file, so the format is read here.
"""

import math
import struct
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinebeat.formats.files import head, read_bytes
from kinebeat.formats.signals.magic import MAT4_TYPES, mat4_order, mat5_order
from kinebeat.formats.signals.variables.tree import MAX_DEPTH, MAX_MEMBERS, MAX_NODES, Tree, from_flat, texts
from kinebeat.formats.unpacking import Unpacker
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress

OBJECTS_UNREAD = "MATLAB's tables, timetables and other objects are not read: save plain arrays"

_HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}
_COMPRESSED, _UTF8 = 15, 16
_CELL, _STRUCT, _CHAR, _OPAQUE = 1, 2, 4, 17
_NUMERIC = range(6, 16)
_IS_COMPLEX = 0x800
_MAX_TEXT_BYTES = 2**20

Element = tuple[int, memoryview]


def read_tree(path: Path, progress: Progress) -> Tree:
    with path.open("rb") as file:
        unpacker = Unpacker(path, file, progress)
        if order := mat5_order(head(path)):
            tree = _Version5(path, order).read(unpacker)
        elif mat4_order(head(path)):
            tree = _version_4(path, unpacker)
        else:
            raise KinebeatError(f"{path.name}: this is not a MATLAB file.")
    if unpacker.is_damaged:
        raise KinebeatError(f"{path.name}: its compressed variables are damaged.")
    return tree


def _numbers(data: memoryview, dtype: str) -> NDArray[Any]:
    return np.frombuffer(data, dtype, len(data) // np.dtype(dtype).itemsize)


def _characters(codes: NDArray[Any], rows: int) -> tuple[str, ...]:
    return texts(codes[: len(codes) // rows * rows].reshape(-1, rows).T) if rows else ()


def _version_4(path: Path, unpacker: Unpacker) -> Tree:
    tree, at = Tree(), 0
    while len(tree.root) < MAX_NODES and (order := mat4_order(start := read_bytes(path, at, 300))):
        code, rows, columns, is_complex, name_bytes = struct.unpack_from(f"{order}5I", start)
        name, dtype = start[20 : 19 + name_bytes].decode("latin-1"), order + MAT4_TYPES[code // 10 % 10]
        size_bytes = rows * columns * np.dtype(dtype).itemsize
        numbers = _numbers(unpacker.plain(at + 20 + name_bytes, size_bytes), dtype)
        if code % 10 == 1:
            tree.root[name] = _characters(numbers, rows)
        elif not code % 10 and not is_complex:
            tree.root[name] = from_flat(numbers, (rows, columns))
        at += 20 + name_bytes + size_bytes * (1 + is_complex)
    tree.is_cut = at != unpacker.size_bytes
    return tree


class _Version5:
    def __init__(self, path: Path, order: str) -> None:
        self._path, self._order, self._tree, self._nodes = path, order, Tree(), 0

    def read(self, unpacker: Unpacker) -> Tree:
        at = _HEADER_BYTES
        while at + 8 < unpacker.size_bytes:
            kind, size_bytes = struct.unpack(f"{self._order}2I", unpacker.plain(at, 8))
            if not size_bytes:
                return self._tree
            data = (
                unpacker.inflated(at + 8, size_bytes)[8:]
                if kind == _COMPRESSED
                else unpacker.plain(at + 8, size_bytes)
            )
            name, node = self._variable(data, 0)
            # The one variable with no name holds the insides of objects.
            if name:
                self._tree.root[name] = node
            at += 8 + size_bytes
        self._tree.is_cut = at != unpacker.size_bytes
        return self._tree

    def _elements(self, data: memoryview) -> Iterator[Element]:
        """An element of up to four bytes lies within its own tag."""
        at = 0
        while at + 8 <= len(data):
            kind, size_bytes = struct.unpack_from(f"{self._order}2I", data, at)
            if kind >> 16:
                yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
                at += 8
            else:
                yield kind, data[at + 8 : at + 8 + size_bytes]
                at += 8 + size_bytes + -size_bytes % 8

    def _values(self, element: Element) -> NDArray[Any]:
        return _numbers(element[1], self._order + _TYPES[element[0]])

    def _variable(self, data: memoryview, depth: int) -> tuple[str, Any]:
        self._nodes += 1
        if self._nodes > MAX_NODES:
            raise KinebeatError(f"{self._path.name}: it holds more than the limit of {MAX_NODES} variables.")
        elements = self._elements(data)
        opening = list(islice(elements, 3))
        if len(opening) < 3 or depth > MAX_DEPTH:
            return "", None
        flags, name = int(self._values(opening[0])[0]), bytes(opening[2][1][:256]).decode("latin-1")
        if flags & 0xFF == _OPAQUE:
            self._tree.passed_over.append(OBJECTS_UNREAD)
            return "", None
        shape = [max(side, 0) for side in self._values(opening[1])[:32].tolist()]
        if flags & 0xFF in (_CELL, _STRUCT) and math.prod(shape) > MAX_MEMBERS:
            return name, None
        if flags & 0xFF == _CELL:
            return name, [self._variable(member, depth + 1)[1] for _, member in elements]
        if (first := next(elements, None)) is None:
            return name, None
        if flags & 0xFF == _STRUCT:
            return name, self._structs(int(self._values(first)[0]), elements, depth)
        if flags & 0xFF == _CHAR:
            return name, _characters(self._codes(first), shape[0])
        if flags & 0xFF in _NUMERIC and not flags & _IS_COMPLEX:
            return name, from_flat(self._values(first)[: math.prod(shape)], shape)
        return name, None

    def _codes(self, element: Element) -> NDArray[Any]:
        if element[0] != _UTF8:
            return self._values(element)
        text = bytes(element[1][:_MAX_TEXT_BYTES]).decode(errors="replace")
        return np.frombuffer(text.encode("utf-16-le"), "<u2")

    def _structs(self, name_bytes: int, elements: Iterator[Element], depth: int) -> list[dict[str, Any]]:
        packed = bytes(next(elements, (0, b""))[1][:_MAX_TEXT_BYTES])
        starts = range(0, len(packed), max(name_bytes, 1))
        names = [packed[at : at + name_bytes].partition(b"\0")[0].decode("latin-1") for at in starts]
        values = [self._variable(member, depth + 1)[1] for _, member in elements]
        firsts = range(0, len(values), len(names) or 1)
        return [dict(zip(names, values[first : first + len(names)], strict=False)) for first in firsts]
