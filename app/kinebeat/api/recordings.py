"""Recordings, for scripts."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from kinebeat.api.arguments import ColumnNames, File, read_options
from kinebeat.api.notices import notify
from kinebeat.formats.signals import recordings
from kinebeat.formats.signals.magic import is_hdf5
from kinebeat.model import recording as model
from kinebeat.model.clock import start_text
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent


class Recording:
    """A recording's channels, whose samples are read on demand. `read_recording` gives one."""

    def __init__(self, recording: model.Recording) -> None:
        self._recording = recording

    def info(self) -> dict[str, Any]:
        """What `kinebeat info --json` prints."""
        start = self._recording.start
        return {
            "duration_s": float(self._recording.duration_s),
            "channels": [_describe(channel) for channel in self._recording.channels],
            "start": start_text(start),
        }

    def samples(self, channel: str, start_s: float = 0.0, end_s: float | None = None) -> np.ndarray:
        """A channel's values from `start_s` up to `end_s`, in its `unit`, with NaN in gaps."""
        channels = {each.name: each for each in self._recording.channels}
        if channel not in channels:
            raise KinebeatError(f"There is no channel '{channel}'. The channels are: {', '.join(channels)}.")
        return channels[channel].between(start_s, math.inf if end_s is None else end_s)[1].copy()


def read_recording(
    file: File,
    *,
    fs: float | None = None,
    unit: str | None = None,
    ecg_columns: ColumnNames = (),
    acc_columns: ColumnNames = (),
    progress: Progress = silent,
) -> Recording:
    """Open a recording in any format. The options say what the file does not."""
    path = Path(file)
    if path.name.endswith(".h5") or (path.is_file() and is_hdf5(path)):
        from kinebeat.api.studies import signals_of_study

        if found := signals_of_study(path, progress):
            return Recording(found)
    recording = recordings.read_recording(path, read_options(fs, unit, ecg_columns, acc_columns), progress)
    notify(recording.warnings)
    return Recording(recording)


def _describe(channel: model.Channel) -> dict[str, Any]:
    return {
        "name": channel.name,
        "kind": channel.kind,
        "fs": float(channel.fs),
        "n_samples": len(channel.samples),
        "unit": channel.unit,
        "file_unit": channel.file_unit,
        "sensor": channel.sensor or None,
    }
