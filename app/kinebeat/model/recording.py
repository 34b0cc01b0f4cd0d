"""A recording as read from its files: channels whose samples are fetched on demand."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal, Protocol

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.model.spans import Spans

ChannelKind = Literal["ecg", "acc", "other"]
_AFTER_LAST_BEAT_S = 0.5


class Samples(Protocol):
    """Evenly spaced values, NaN in gaps. An array will do; long files read only the slice asked for.

    Slices have no step, and may be taken from several threads at once.
    """

    def __len__(self) -> int: ...

    def __getitem__(self, index: slice, /) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal. `unit` is "mV" for ECG and "m/s^2" for acceleration, or None when it is not known."""

    name: str
    kind: ChannelKind
    fs: float
    unit: str | None
    samples: Samples
    file_unit: str | None = None
    """The unit as the file states it, before conversion."""
    sensor: str = ""
    """For acceleration: the sensor that this axis belongs to."""
    start_s: float = 0.0
    """When the first sample was taken, after the recording's start. Always 0 for ECG."""
    high_pass_hz: float | None = None
    """The recorder's filter, where the file states it."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.fs

    def read(self, first: int, stop: int) -> Floats:
        """Samples `first` to `stop` as float32, with NaN wherever that range leaves the channel."""
        low, high = max(first, 0), min(stop, len(self.samples))
        if (low, high) == (first, stop) and low < high:
            return np.asarray(self.samples[low:high], np.float32)
        values = np.full(max(stop - first, 0), np.nan, np.float32)
        if low < high:
            values[low - first : high - first] = self.samples[low:high]
        return values

    def between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """The times and values of the samples from `start_s` up to `end_s`, counted from the first."""
        first = max(math.ceil(start_s * self.fs - 1e-6), 0)
        stop = max(math.ceil(min(end_s, self.duration_s) * self.fs - 1e-6), first)
        return np.arange(first, stop) / self.fs, self.read(first, stop)


@dataclass(frozen=True, eq=False)
class Sensor:
    """One accelerometer: up to three axes at one rate, and its clock against the ECG's."""

    name: str
    axes: tuple[Channel, ...]
    clock: Clock


@dataclass(frozen=True)
class Annotation:
    """An event mark or diary note that the recorder stored."""

    time_s: float
    text: str
    duration_s: float = 0.0


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file that does not say it itself."""

    fs: float | None = None
    unit: str | None = None
    ecg: tuple[str, ...] = ()
    """The columns or variables that hold ECG, by name or by number from 1."""
    acc: tuple[str, ...] = ()
    """The columns or variables that hold acceleration."""


@dataclass(frozen=True, eq=False)
class Recording:
    """Everything in one source file, or in one set of files that belong together."""

    channels: tuple[Channel, ...]
    files: tuple[Path, ...] = ()
    """The files read, the one to reopen it by first."""
    start: datetime | None = None
    """On `NO_DATE`, where only the time of day is known."""
    annotations: tuple[Annotation, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    """The file says that no person was recorded."""
    beats: Beats | None = None
    """What a beat file or a list of RR intervals holds, in place of a signal."""
    noise_s: tuple[float, ...] = ()
    """Where a beat file marks noise or an artifact."""
    gaps: Spans = field(default_factory=Spans)
    """Where a list of RR intervals has lost some."""
    flutter: Spans = field(default_factory=Spans)
    """Where a beat file marks ventricular flutter or fibrillation."""
    likely_unit: str = ""
    """The ECG's unit by its size, where the file states one that cannot be right."""

    @property
    def duration_s(self) -> float:
        """The length of the ECG, or of the longest channel where there is no ECG."""
        if self.beats is not None:
            return float(self.beats.time_s[-1]) + _AFTER_LAST_BEAT_S
        return max((channel.duration_s for channel in self.leads or self.channels), default=0.0)

    @property
    def leads(self) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.kind == "ecg")

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        groups: dict[str, list[Channel]] = {}
        for channel in self.channels:
            if channel.kind == "acc":
                groups.setdefault(channel.sensor or "Accelerometer", []).append(channel)
        return tuple(Sensor(name, tuple(axes), Clock(axes[0].start_s)) for name, axes in groups.items())

    def lead(self, name: str) -> Channel:
        """The ECG lead of that name; letter case matters only where two leads differ by nothing else."""
        for fold in (str, str.casefold):
            for lead in self.leads:
                if fold(lead.name) == fold(name):
                    return lead
        where = f"{self.files[0].name}: " if self.files else ""
        known = ", ".join(lead.name for lead in self.leads) or "none"
        raise KinebeatError(f"{where}there is no ECG lead named '{name}'. Its leads are: {known}.")
