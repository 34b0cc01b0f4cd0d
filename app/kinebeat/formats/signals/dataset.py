"""The signals in a data set: a study that carries its samples. The manual gives the layout."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast, get_args

import h5py
import numpy as np

from kinebeat.formats.files import plain_errors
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
    write_text,
)
from kinebeat.formats.limits import check_size
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.clock import Clock, start_from, start_text
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Annotation, Channel, ChannelKind, ReadOptions, Recording
from kinebeat.model.spans import Spans

DATASET_FORMAT = "kinebeat-dataset"
_CHUNK_SAMPLES = 2**15
_BLOCK_SAMPLES = 2**18
_TEXTS = ("name", "kind", "unit", "file_unit", "sensor")


def is_dataset(path: Path) -> bool:
    return stated_format(path) == DATASET_FORMAT


def write_signals(
    file: h5py.File, recording: Recording, clocks: dict[str, Clock], packed: bool, progress: Progress
) -> None:
    """A block at a time. `clocks` are the sensors', by name."""
    write_text(file, "format", DATASET_FORMAT)
    _write_recorded(file.create_group("recorded"), recording)
    group, done = file.create_group("signals"), 0
    total = sum(len(channel.samples) for channel in recording.channels)
    packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if packed else {}
    for number, channel in enumerate(recording.channels):
        count, clock = len(channel.samples), clocks.get(channel.sensor, Clock(channel.start_s))
        layout = {"chunks": (min(count, _CHUNK_SAMPLES),), "fletcher32": True, **packing} if count else {}
        dataset = group.create_dataset(f"{number:03d}", (count,), np.float32, **layout)
        for name in _TEXTS:
            write_text(dataset, name, getattr(channel, name) or "")
        dataset.attrs.update(fs=channel.fs, offset_s=clock.offset_s, drift=clock.drift)
        for first in range(0, count, _BLOCK_SAMPLES):
            progress((done + first) / total, "Exporting the signals")
            stop = min(first + _BLOCK_SAMPLES, count)
            dataset[first:stop] = channel.read(first, stop)
        done += count


def _write_recorded(group: h5py.Group, recording: Recording) -> None:
    write_text(group, "start", start_text(recording.start) or "")
    group.attrs["simulated"] = int(recording.simulated)
    time_s, duration_s = np.reshape([(e.time_s, e.duration_s) for e in recording.annotations], (-1, 2)).T
    texts = text_column([event.text for event in recording.annotations])
    write_columns(group.create_group("events"), {"time_s": time_s, "text": texts, "duration_s": duration_s})
    if (beats := recording.beats) is not None:
        write_columns(group.create_group("beats"), {"time_s": beats.time_s, "label": beats.label})
        write_columns(group.create_group("noise"), {"time_s": np.array(recording.noise_s, float)})
        for name, spans in (("gaps", recording.gaps), ("flutter", recording.flutter)):
            write_columns(group.create_group(name), spans.columns())


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    with _opened(path) as file:
        recorded, signals = member(file, "recorded"), member(file, "signals")
        events, beats, noise = (read_columns(member(recorded, name)) for name in ("events", "beats", "noise"))
        start = read_text(recorded, "start")
        return Recording(
            tuple(_channel(path, signals[name], len(signals)) for name in sorted(signals)),
            (path,),
            start_from(start),
            tuple(map(Annotation, *(events[name].tolist() for name in ("time_s", "text", "duration_s")))),
            simulated=bool(recorded.attrs["simulated"]),
            beats=as_table(Beats, beats) if beats else None,
            noise_s=tuple(noise["time_s"].tolist()) if noise else (),
            gaps=Spans(**read_columns(member(recorded, "gaps"))),
            flutter=Spans(**read_columns(member(recorded, "flutter"))),
        )


def _channel(path: Path, dataset: h5py.Dataset, channels: int) -> Channel:
    name, kind, unit, file_unit, sensor = (read_text(dataset, name) for name in _TEXTS)
    fs, (count,), offset_s = float(dataset.attrs["fs"]), dataset.shape, float(dataset.attrs["offset_s"])
    check_size(path, channels=channels, fs=fs, samples=count)
    known = cast(ChannelKind, kind) if kind in get_args(ChannelKind) else "other"
    samples = _Stored(path, dataset.name, count, path.stat().st_mtime_ns)
    return Channel(name, known, fs, unit or None, samples, file_unit or None, sensor, offset_s)


@dataclass(frozen=True)
class _Stored:
    """The file is opened for each slice, so that nothing holds it."""

    path: Path
    name: str
    count: int
    checked_mtime_ns: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: slice, /) -> Floats:
        with plain_errors(self.path), _opened(self.path, self.checked_mtime_ns) as file:
            return np.asarray(file[self.name][index], np.float32)


@contextmanager
def _opened(path: Path, checked_mtime_ns: int | None = None) -> Iterator[h5py.File]:
    with open_hdf5(path) as file:
        if path.stat().st_mtime_ns != checked_mtime_ns:
            require_plain(file)
        yield file
