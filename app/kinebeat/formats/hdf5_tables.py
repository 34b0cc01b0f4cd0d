"""Tables in HDF5: a group per table, and a plain, checksummed dataset per column."""

from collections.abc import Mapping
from dataclasses import fields
from enum import IntEnum
from typing import Any, TypeVar

import h5py
import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.model.events import Source
from kinebeat.model.labels import How, Status
from kinebeat.model.table import Table

AnyTable = TypeVar("AnyTable", bound=Table)

_MAX_COLUMN_BYTES = 1 << 30
_CHUNK_BYTES = 1 << 19
_CODES: dict[str, type[IntEnum]] = {
    "label": BeatClass,
    "proposed": BeatClass,
    "status": Status,
    "how": How,
    "source": Source,
}


def write_columns(
    group: h5py.Group, columns: Mapping[str, Any], units: Mapping[str, str] | None = None
) -> None:
    """Text is stored as fixed-length UTF-8, which, unlike variable-length text, the checksum covers."""
    for name, values in columns.items():
        array = np.asarray(values)
        if array.dtype.kind == "U":
            distinct, index = np.unique(array, return_inverse=True)
            encoded = np.strings.encode(distinct, "utf-8", "replace")
            array = encoded[index].astype(h5py.string_dtype("utf-8", max(encoded.itemsize, 1)))
        options: dict[str, Any] = {}
        if array.size:
            rows = int(np.clip(_CHUNK_BYTES // (array.nbytes // len(array)), 1, len(array)))
            options = {"chunks": (rows, *array.shape[1:]), "fletcher32": True}
            if array.nbytes > 4096:
                options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
        dataset = group.create_dataset(name, data=array, **options)
        if units and units.get(name):
            write_text(dataset, "unit", units[name])
        if name in _CODES and array.dtype.kind in "iu":
            write_text(dataset, "codes", ", ".join(f"{code.value}={code.name}" for code in _CODES[name]))


def write_table(group: h5py.Group, table: Table) -> None:
    write_columns(group, table.columns(), {spec.name: spec.metadata["unit"] for spec in fields(table)})


def read_columns(group: h5py.Group | None) -> dict[str, Any]:
    """Every column of a group; none if the group is absent."""
    columns = {}
    for name in group or ():
        dataset = member(group, name)
        if dataset.is_virtual or dataset.external:
            raise ValueError(f"{dataset.name} points into another file")
        if dataset.nbytes > _MAX_COLUMN_BYTES:
            raise ValueError(f"{dataset.name} is larger than any study's")
        array = dataset[...]
        if array.dtype.kind == "S":
            distinct, index = np.unique(array, return_inverse=True)
            array = np.strings.decode(distinct, "utf-8")[index]
        columns[name] = array
    return columns


def as_table(table: type[AnyTable], columns: Mapping[str, Any]) -> AnyTable:
    """A table from stored columns. One that an older file lacks takes its fill value."""
    return table(**{spec.name: columns.get(spec.name) for spec in fields(table)})


def member(group: h5py.Group | None, name: str) -> Any:
    """A direct member of a group, or None. Links, which can lead out of the file, are refused."""
    link = None if group is None else group.get(name, getlink=True)
    if group is None or link is None:
        return None
    if not isinstance(link, h5py.HardLink):
        raise ValueError(f"{name} is a link to somewhere else")
    return group[name]


def write_text(node: h5py.HLObject, name: str, text: str) -> None:
    encoded = text.encode("utf-8", "replace")
    node.attrs.create(name, encoded, dtype=h5py.string_dtype("utf-8", max(len(encoded), 1)))


def read_text(node: h5py.HLObject, name: str) -> str:
    value = node.attrs.get(name, "")
    return value.decode() if isinstance(value, bytes) else str(value)
