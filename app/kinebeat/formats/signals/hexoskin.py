"""The export of a Hexoskin shirt: a folder with a WAV file for each signal, and the start in `info.json`."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

from kinebeat.formats.files import read_bytes
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.lazy import Scaled
from kinebeat.formats.signals.wav import read_tracks
from kinebeat.model.progress import Progress
from kinebeat.model.recording import ChannelKind, ReadOptions, Recording

_SIGNALS: dict[str, tuple[ChannelKind, str | None, float]] = {
    "ECG_I+": ("ecg", "mV", 0.0064),
    "acceleration_[XYZ]": ("acc", "g", 1 / 256),
    ".*": ("other", None, 1.0),
}
"""By file name: the kind, the unit, and the size of one count in it."""
_TICKS_PER_S = 256
_MAX_INFO_BYTES = 2**20


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    """The shirt writes empty files for the leads that it lacks."""
    files = sorted(path.parent.glob("*.wav"), key=lambda file: (file.stem != "ECG_I", file.name))
    files = [file for file in files if not file.name.startswith(".")]
    raw, warnings = [], []
    for file in files:
        kind, unit, step = next(known for name, known in _SIGNALS.items() if re.fullmatch(name, file.stem))
        tracks, fs, said = read_tracks(file, progress)
        warnings += said
        if len(tracks[0]):
            raw.append(RawChannel(file.stem, fs, unit, Scaled(tracks[0], step), hint=kind))
    if (start := _start(path.with_name("info.json"))) is None:
        warnings.append(f"{files[0].name}: its info.json is missing or damaged, so the start is not known.")
    return Recording(identify(files[0], raw, options), tuple(files), start, warnings=tuple(warnings))


def _start(info: Path) -> datetime | None:
    """It is stored in UTC, and is taken to this computer's zone."""
    try:
        stated = json.loads(read_bytes(info, 0, _MAX_INFO_BYTES))
        seconds = stated["start"] / _TICKS_PER_S if "start" in stated else stated["timestamp"]
        return datetime.fromtimestamp(seconds, UTC).astimezone().replace(tzinfo=None)
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return None
