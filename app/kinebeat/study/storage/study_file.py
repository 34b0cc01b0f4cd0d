"""The study's HDF5 file. The manual's page on the study file describes the layout."""

import io
import json
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any, get_args

import h5py
import numpy as np

from kinebeat.formats.hdf5_tables import (
    as_table,
    member,
    open_hdf5,
    read_columns,
    read_text,
    require_plain,
    stated_format,
    text_column,
    write_columns,
    write_table,
    write_text,
)
from kinebeat.formats.signals.dataset import DATASET_FORMAT
from kinebeat.formats.signals.magic import is_hdf5
from kinebeat.model.detections import Detections
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import BeatLabels, Grouping, Mark, MarkKind
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import Suspects, Suspicion
from kinebeat.model.table import Table
from kinebeat.study.content.edit import Content
from kinebeat.study.content.encoding import decode_mark
from kinebeat.study.content.history import Entry
from kinebeat.study.views.view import View

FORMAT = "kinebeat-study"
FORMAT_VERSION = 2
_UNITS = {"time_s": "s", "start_s": "s", "end_s": "s", "made_at": "s since 1970-01-01 UTC"}


class DamagedStudyError(KinebeatError):
    """The file is not a whole study, so an earlier save is worth trying."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that a study file holds."""

    id: str
    content: Content
    detections: Detections | None = None
    log: tuple[Entry, ...] = ()

    @property
    def last_id(self) -> str:
        return self.log[-1].id if self.log else self.id


def has_study_format(path: Path) -> bool:
    return stated_format(path) in (FORMAT, DATASET_FORMAT)


def study_bytes(snapshot: Snapshot) -> bytes:
    """The file's content. It is built in memory, since HDF5 does not recover from a full disk."""
    buffer = io.BytesIO()
    # From the 1.10 layout on, HDF5 checksums its own structures. With no chunk cache, packing is done
    # in the writes, which let other threads run, and not on closing, which does not.
    with h5py.File(buffer, "w", libver=("v110", "v110"), rdcc_nbytes=0) as file:
        write_snapshot(file, snapshot)
    return buffer.getvalue()


def write_snapshot(file: h5py.File, snapshot: Snapshot) -> None:
    write_text(file, "format", FORMAT)
    write_text(file, "id", snapshot.id)
    file.attrs["format_version"] = FORMAT_VERSION
    content = snapshot.content
    settings = {"name": list(content.settings), "json": [json.dumps(v) for v in content.settings.values()]}
    write_columns(file.create_group("settings"), settings)
    _write_labels(file.create_group("labels"), content)
    _write_log(file.create_group("log"), snapshot.log)
    if snapshot.detections:
        group = file.create_group("detections")
        write_text(group, "lead", snapshot.detections.lead)
        write_text(group, "other_leads", json.dumps(snapshot.detections.other_leads))
        write_text(group, "asked_lead", json.dumps(snapshot.detections.asked_lead))
        write_text(group, "parameters", json.dumps(asdict(snapshot.detections.parameters)))
        for name, table in _tables(snapshot.detections).items():
            write_table(group.create_group(name), table)
        write_table(group.create_group("transitions"), View(content, snapshot.detections).proposals)


def read_snapshot(path: Path) -> Snapshot:
    try:
        with open_hdf5(path) as file:
            if read_text(file, "format") not in (FORMAT, DATASET_FORMAT):
                raise DamagedStudyError(f"{path.name}: it is an HDF5 file, but not a Kinebeat study.")
            if file.attrs["format_version"] > FORMAT_VERSION:
                raise KinebeatError(f"{path.name}: it was written by a newer version of Kinebeat.")
            require_plain(file)
            return Snapshot(
                read_text(file, "id"), _read_content(file), _read_detections(file), _read_log(file)
            )
    except FileNotFoundError as error:
        raise DamagedStudyError(f"{path}: there is no such file.") from error
    except PermissionError as error:
        if path.is_dir():  # Windows refuses a folder in this way.
            raise DamagedStudyError(f"{path.name}: {_why_unreadable(path, error)}.") from error
        raise KinebeatError(f"{path.name}: you have no permission to read it.") from error
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise DamagedStudyError(f"{path.name}: {_why_unreadable(path, error)}.") from error


def _why_unreadable(path: Path, error: Exception) -> str:
    if path.is_dir():
        return "it is a folder, not a study"
    if not {".h5", ".hdf5"} & set(map(str.lower, path.suffixes)) and not is_hdf5(path):
        return "it is not a study. 'kinebeat analyze FILE -o STUDY.h5' makes one from a recording"
    cause = f" ({error})" if isinstance(error, ValueError) else ""
    return f"it is damaged, or it is not a Kinebeat study{cause}"


def _write_labels(group: h5py.Group, content: Content) -> None:
    beats = group.create_group("beats")
    write_table(beats, BeatLabels.concat(list(content.beats.values())))
    counts = [len(labels) for labels in content.beats.values()]
    write_columns(beats, {"reviewer": np.repeat(text_column(list(content.beats)), counts)})
    write_table(group.create_group("grouping"), content.grouping)
    for kind in get_args(MarkKind):
        if marks := [mark for mark in content.marks if mark.kind == kind]:
            names = [spec.name for spec in fields(Mark) if spec.name != "kind"]
            columns = {name: [getattr(mark, name) for mark in marks] for name in names}
            write_columns(group.create_group(kind), columns, _UNITS)


def _read_content(file: h5py.File) -> Content:
    labels = member(file, "labels")
    columns = read_columns(member(labels, "beats"))
    everyone, reviewers = as_table(BeatLabels, columns), columns["reviewer"]
    beats = {name: everyone.take(reviewers == name) for name in sorted(set(reviewers))}
    marks = [
        decode_mark({"kind": kind, **row})
        for kind in get_args(MarkKind)
        for row in _rows(read_columns(member(labels, kind)))
    ]
    settings = {row["name"]: json.loads(row["json"]) for row in _rows(read_columns(member(file, "settings")))}
    grouping = as_table(Grouping, read_columns(member(labels, "grouping")))
    return Content(beats, tuple(sorted(marks, key=lambda mark: mark.time_s)), grouping, settings)


def _write_log(group: h5py.Group, log: tuple[Entry, ...]) -> None:
    names = [spec.name for spec in fields(Entry) if spec.name != "edit"]
    columns: dict[str, Any] = {name: [getattr(entry, name) for entry in log] for name in names}
    columns |= {name: text_column([]) for name in names if name != "made_at" and not log}
    columns["edit_end"] = np.cumsum([len(entry.edit) for entry in log], dtype=np.int64)
    columns["edits"] = np.frombuffer(b"".join(entry.edit for entry in log), np.uint8)
    write_columns(group, columns, _UNITS)


def _read_log(file: h5py.File) -> tuple[Entry, ...]:
    columns = read_columns(member(file, "log"))
    edits, ends = columns.pop("edits").tobytes(), [0, *columns.pop("edit_end").tolist()]
    return tuple(Entry(**row, edit=edits[ends[i] : ends[i + 1]]) for i, row in enumerate(_rows(columns)))


def _read_detections(file: h5py.File) -> Detections | None:
    group = member(file, "detections")
    if group is None:
        return None
    empty = Detections(Parameters.from_mapping(json.loads(read_text(group, "parameters"))), "")
    tables: dict[str, Any] = {
        name: as_table(type(table), read_columns(member(group, name)))
        for name, table in _tables(empty).items()
    }
    found = Detections(empty.parameters, read_text(group, "lead"), **tables)
    if file.attrs["format_version"] == 1:
        return _from_version_1(found)
    other_leads, asked_lead = (json.loads(read_text(group, name)) for name in ("other_leads", "asked_lead"))
    return replace(found, other_leads=tuple(other_leads), asked_lead=asked_lead)


def _from_version_1(found: Detections) -> Detections:
    """It did not tell silence from artifact. So that its alerts stand, asystole is possible throughout."""
    waves = found.oscillation
    kind = np.r_[np.full(len(waves), Suspicion.VT_VF), Suspicion.ASYSTOLE]
    return replace(found, suspects=Suspects(np.r_[waves.start_s, 0], np.r_[waves.end_s, np.inf], kind))


def _tables(detections: Detections) -> dict[str, Table]:
    return {name: value for name, value in vars(detections).items() if isinstance(value, Table)}


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    values = [array.tolist() for array in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]
