"""Tables in HDF5: a group per table, and a plain, checksummed dataset per column."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import fields
from enum import IntEnum
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.model.events import Source
from kinebeat.model.labels import How, Status
from kinebeat.model.table import Table

AnyTable = TypeVar("AnyTable", bound=Table)

_FREE_BYTES = 1 << 27
_MAX_PACKING = 100
"""A file may unpack to `_FREE_BYTES` and this many times its own size."""
_MAX_PACKED_TEXT_BYTES = 1 << 25
"""Padded text packs so well that more than this would break the rule above."""
_FILTERS = {h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_FLETCHER32}
_CHUNK_BYTES = 1 << 19
_CODES: dict[str, type[IntEnum]] = {
    "label": BeatClass,
    "proposed": BeatClass,
    "status": Status,
    "how": How,
    "source": Source,
}


def open_hdf5(path: Path) -> h5py.File:
    """For reading, with no lock. HDF5 refuses that while this process, as in a notebook, has the
    file open."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "lock" not in str(error):
            raise
        return h5py.File(path, "r")


def stated_format(path: Path) -> str:
    """The `format` attribute by which our own files are known; empty for any other file."""
    try:
        with open_hdf5(path) as file:
            return read_text(file, "format")
    except (OSError, KeyError, RuntimeError, ValueError):
        return ""


def write_columns(
    group: h5py.Group, columns: Mapping[str, Any], units: Mapping[str, str] | None = None
) -> None:
    """HDF5's own checksum passes a chunk that was wiped to zeros, so each column has a CRC-32 as well."""
    for name, values in columns.items():
        is_text = isinstance(values, list) and bool(values) and isinstance(values[0], str)
        array = np.ascontiguousarray(text_column(values) if is_text else values)
        options: dict[str, Any] = {}
        if array.size:
            rows = int(np.clip(_CHUNK_BYTES // (array.nbytes // len(array)), 1, len(array)))
            options = {"chunks": (rows, *array.shape[1:]), "fletcher32": True}
            if array.nbytes > 4096 and (array.dtype.kind != "S" or array.nbytes < _MAX_PACKED_TEXT_BYTES):
                options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
        dataset = group.create_dataset(name, data=array, **options)
        dataset.attrs["crc32"] = np.uint32(zlib.crc32(array.data))
        if units and units.get(name):
            write_text(dataset, "unit", units[name])
        if name in _CODES and array.dtype.kind in "iu":
            write_text(dataset, "codes", ", ".join(f"{code.value}={code.name}" for code in _CODES[name]))


def text_column(texts: list[str]) -> np.ndarray:
    """Text as fixed-length UTF-8, which, unlike variable-length text, the checksums cover."""
    encoded = [text.encode("utf-8", "replace") for text in texts]
    return np.array(encoded, h5py.string_dtype("utf-8", max([1, *map(len, encoded)])))


def write_table(group: h5py.Group, table: Table) -> None:
    write_columns(group, table.columns(), {spec.name: spec.metadata["unit"] for spec in fields(table)})


def read_columns(group: h5py.Group | None) -> dict[str, Any]:
    """Every column of a group in a file that passed `require_plain`; none if the group is absent."""
    if group is None:
        return {}
    columns = {}
    for name in group:
        dataset = _linked(group, name)
        array = dataset[...]
        if dataset.attrs["crc32"] != zlib.crc32(array):
            raise ValueError(f"{dataset.name} fails its checksum")
        columns[name] = _decoded(array) if array.dtype.kind == "S" else array
    return columns


def _decoded(array: np.ndarray) -> np.ndarray:
    """Each run of equal texts is decoded once."""
    firsts = np.flatnonzero(np.r_[len(array) > 0, array[1:] != array[:-1]])
    texts = np.array([text.decode() for text in array[firsts].tolist()], object)
    return np.repeat(texts, np.diff(firsts, append=len(array)))


def require_plain(file: h5py.File) -> None:
    """Refuse, before any data is read, a file that leads into another or that unpacks to something huge."""
    allowed = _FREE_BYTES + _MAX_PACKING * file.id.get_filesize()
    groups, seen = [file["/"]], set()
    while groups:
        group = groups.pop()
        if group.id in seen:
            raise ValueError(f"{group.name} is a link to somewhere else")
        seen.add(group.id)
        for name in group:
            node = _linked(group, name)
            if isinstance(node, h5py.Group):
                groups.append(node)
            elif (allowed := allowed - _unpacked_bytes(node)) < 0:
                raise ValueError(f"{node.name} is larger than any study's")


def _unpacked_bytes(dataset: h5py.Dataset) -> int:
    layout = dataset.id.get_create_plist()
    if layout.get_layout() == h5py.h5d.VIRTUAL or layout.get_external_count():
        raise ValueError(f"{dataset.name} points into another file")
    filters = [layout.get_filter(number)[0] for number in range(layout.get_nfilters())]
    if dataset.dtype.kind not in "biufS" or len(filters) > len(_FILTERS.intersection(filters)):
        raise ValueError(f"{dataset.name} is not a plain column")
    return int(max(math.prod(dataset.shape), math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)


def as_table(table: type[AnyTable], columns: Mapping[str, Any]) -> AnyTable:
    """A table from stored columns. One that an older file lacks takes its fill value."""
    return table(**{spec.name: columns.get(spec.name) for spec in fields(table)})


def member(group: h5py.Group | None, name: str) -> Any:
    """A direct member of a group, or None. Listing a damaged group fails, where `in` would just say no."""
    return _linked(group, name) if group is not None and name in list(group) else None


def _linked(group: h5py.Group, name: str) -> Any:
    if group.id.links.get_info(name.encode()).type != h5py.h5l.TYPE_HARD:
        raise ValueError(f"{name} is a link to somewhere else")
    return group[name]


def write_text(node: h5py.HLObject, name: str, text: str) -> None:
    encoded = text.encode("utf-8", "replace")
    node.attrs.create(name, encoded, dtype=h5py.string_dtype("utf-8", max(len(encoded), 1)))


def read_text(node: h5py.HLObject, name: str) -> str:
    value = node.attrs.get(name, "")
    return value.decode() if isinstance(value, bytes) else str(value)
