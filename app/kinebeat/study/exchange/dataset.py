"""Writing a data set: one HDF5 file with a study's labels, its detections and its signals."""

import errno
import os
import shutil
from dataclasses import replace
from pathlib import Path

import h5py

from kinebeat.formats.durable import replacing
from kinebeat.formats.hdf5_tables import require_plain, text_column, write_columns
from kinebeat.formats.signals.dataset import is_dataset, write_signals
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import How
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.study.content.history import new_id
from kinebeat.study.content.settings import ORIGIN, SOURCES, without
from kinebeat.study.exchange.anonymity import anonymised
from kinebeat.study.exchange.export_tables import LABEL_TABLES, Selection
from kinebeat.study.recordings.analysing import sensor_clocks
from kinebeat.study.storage.store import is_study
from kinebeat.study.storage.study_file import Snapshot, write_snapshot
from kinebeat.study.study import Study
from kinebeat.study.views.view import Scope, View

_SAMPLE_BYTES = 4
_SPARE_BYTES = 2**24


def write_dataset(study: Study, path: Path, anonymous: bool, progress: Progress) -> None:
    """The study's sources must have been read."""
    if path.exists() and is_study(path) and not is_dataset(path):
        raise KinebeatError(f"{path.name}: it is a study, so it will not be written over.")
    if missing := [source.name for source in study.media.missing if source.role != "video"]:
        raise KinebeatError(f"{missing[0]} is missing or unreadable, and a data set holds its samples.")
    snapshot, recording = _in_scope(study.snapshot(), study.view.scope), study.media.recording
    settings = ORIGIN.to(sorted(study.sources[0].data_hashes)) | without(snapshot.content.settings, SOURCES)
    snapshot = replace(snapshot, content=replace(snapshot.content, settings=settings))
    if anonymous:
        snapshot, recording = anonymised(snapshot, recording)
    with replacing(path) as scratch:
        _require_room(scratch.parent, recording)
        try:
            _write(scratch, snapshot, recording, True, progress)
        except ValueError:  # Mostly gaps, which pack so well that it would be refused as a hostile file.
            _write(scratch, snapshot, recording, False, progress)


def _in_scope(snapshot: Snapshot, scope: Scope) -> Snapshot:
    """Where labels are left out, so is the log, which would hold them."""
    if scope.reviewer is None and scope.template_labels:
        return snapshot
    content = snapshot.content
    beats = {
        name: labels.take((labels.how != How.TEMPLATE) | scope.template_labels)
        for name, labels in content.beats.items()
        if scope.reviewer in (None, name)
    }
    # In a reviewed span, a beat whose label was left out would count as not a beat.
    is_whole = all(len(labels) == len(content.beats[name]) for name, labels in beats.items())
    marks = tuple(
        mark
        for mark in content.marks
        if scope.reviewer in (None, mark.reviewer)
        and (is_whole or (mark.kind, mark.name) != ("reviewed", "beats"))
    )
    return Snapshot(new_id(), replace(content, beats=beats, marks=marks), snapshot.detections)


def _require_room(folder: Path, recording: Recording) -> None:
    """HDF5 does not recover from a full disk."""
    needed_bytes = _SAMPLE_BYTES * sum(len(channel.samples) for channel in recording.channels)
    if shutil.disk_usage(folder).free < needed_bytes + _SPARE_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _write(path: Path, snapshot: Snapshot, recording: Recording, packed: bool, progress: Progress) -> None:
    view = View(snapshot.content, snapshot.detections)
    with h5py.File(path, "w", libver=("v110", "v110"), rdcc_nbytes=0, locking=False) as file:
        write_snapshot(file, snapshot)
        write_signals(file, recording, sensor_clocks(view, recording), packed, progress)
        for what in LABEL_TABLES:
            table = Selection(view, recording, what).table()
            texts = {name: text_column(v.tolist()) for name, v in table.items() if v.dtype.kind == "U"}
            write_columns(file.create_group(f"tables/{what}"), table | texts)
        file.flush()
        require_plain(file)
