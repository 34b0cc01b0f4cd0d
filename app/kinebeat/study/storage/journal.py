"""The journal: one checksummed line per edit, on disk before the screen shows the edit.

A line is `CRC32 <tab> header JSON <tab> edit JSON`. One that a crash cut short fails its checksum.
"""

import json
import os
import zlib
from collections.abc import Sequence
from pathlib import Path

from kinebeat.formats.durable import WriteError, sync_folder, write_durably
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.history import Entry

FORMAT_VERSION = 1


def append_entries(path: Path, entries: Sequence[Entry]) -> None:
    try:
        is_new = not path.exists()
        with path.open("ab") as file:
            file.write(_lines(entries))
            file.flush()
            os.fsync(file.fileno())
        if is_new:
            sync_folder(path.parent)
    except OSError as error:
        raise WriteError(path, error) from error


def rewrite_entries(path: Path, entries: Sequence[Entry]) -> None:
    try:
        if entries:
            write_durably(path, _lines(entries))
        else:
            path.unlink(missing_ok=True)
    except OSError as error:
        raise WriteError(path, error) from error


def read_entries(path: Path) -> tuple[list[Entry], bool]:
    """Every whole entry, and whether the last line is not whole."""
    try:
        lines = path.read_bytes().splitlines()
    except FileNotFoundError:
        return [], False
    except OSError as error:
        raise KinebeatError(f"{path.name}: cannot be read: {error.strerror}.") from error
    entries, is_torn = [], False
    for line in lines:
        checksum, _, body = line.partition(b"\t")
        is_torn = not body or checksum != _checksum(body)
        if not is_torn:
            text, _, edit = body.partition(b"\t")
            header = json.loads(text)
            if header.pop("format_version") > FORMAT_VERSION:
                raise KinebeatError(f"{path.name}: it was written by a newer version of Kinebeat.")
            entries.append(Entry(**header, edit=edit))
    return entries, is_torn


def _lines(entries: Sequence[Entry]) -> bytes:
    """Each line opens with its line break, so that it never runs on from a line that was cut short."""
    lines = []
    for entry in entries:
        header = {name: value for name, value in vars(entry).items() if name != "edit"}
        body = json.dumps({"format_version": FORMAT_VERSION, **header}).encode() + b"\t" + entry.edit
        lines.append(b"\n" + _checksum(body) + b"\t" + body)
    return b"".join(lines)


def _checksum(body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body)
