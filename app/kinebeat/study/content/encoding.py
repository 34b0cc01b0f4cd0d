"""Edits as JSON, the form in which the journal and the study's log hold them."""

import base64
import json
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from kinebeat.model.labels import BeatLabels, Grouping, How, Mark, Status
from kinebeat.study.content.edit import Change, Edit, Rows

_MAX_COLUMN_BYTES = 1 << 27


def encode_edit(edit: Edit) -> bytes:
    parts: dict[str, Any] = {
        "beats": {reviewer: _encode_rows(change) for reviewer, change in edit.beats.items()},
        "marks": edit.marks
        and [[asdict(mark) for mark in side] for side in (edit.marks.old, edit.marks.new)],
        "grouping": edit.grouping and _encode_rows(edit.grouping),
        "settings": {name: [change.old, change.new] for name, change in edit.settings.items()},
    }
    return json.dumps({name: part for name, part in parts.items() if part}, separators=(",", ":")).encode()


def decode_edit(title: str, encoded: bytes) -> Edit:
    parts = json.loads(encoded)
    marks = [tuple(decode_mark(mark) for mark in side) for side in parts.get("marks", ())]
    return Edit(
        title,
        {reviewer: _decode_rows(BeatLabels, sides) for reviewer, sides in parts.get("beats", {}).items()},
        Change(*marks) if marks else None,
        _decode_rows(Grouping, parts["grouping"]) if "grouping" in parts else None,
        {name: Change(*sides) for name, sides in parts.get("settings", {}).items()},
    )


def decode_mark(values: dict[str, Any]) -> Mark:
    return Mark(**{**values, "status": Status(values["status"]), "how": How(values["how"])})


def _encode_rows(change: Change[Rows]) -> list[dict[str, list[str]]]:
    return [
        {
            name: [array.dtype.str, base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()]
            for name, array in columns.items()
        }
        for columns in (change.old.columns(), change.new.columns())
    ]


def _decode_rows(table: type[Rows], sides: list[dict[str, list[str]]]) -> Change[Rows]:
    old, new = (
        table(**{name: np.frombuffer(_unpacked(text), dtype) for name, (dtype, text) in side.items()})
        for side in sides
    )
    return Change(old, new)


def _unpacked(text: str) -> bytes:
    stream = zlib.decompressobj()
    column = stream.decompress(base64.b64decode(text), _MAX_COLUMN_BYTES)
    if not stream.eof:
        raise ValueError("an edit is larger than any study's")
    return column


def storable(text: str) -> str:
    """The text as UTF-8 in HDF5 can hold it: with no NUL and no half of a surrogate pair."""
    return text.replace("\0", "").encode("utf-8", "replace").decode()
