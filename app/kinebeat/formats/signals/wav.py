"""WAV files, as sound cards and some wearables write them. They state a rate, but no unit and no names."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from kinebeat.formats.cache import Arrays, cache_key, cached_arrays
from kinebeat.formats.files import cut_short, head, plain_errors
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.channels.names import kind_by_name
from kinebeat.formats.signals.lazy import Scaled
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import ReadOptions, Recording, Samples

_FASTEST_KEPT_HZ, _THINNED_HZ = 4000, 1000
_BLOCK = 2**12
"""Of thinned samples."""
_MARGIN = 16
_COUNTS = {"PCM_U8": 2**7, "PCM_16": 2**15, "PCM_24": 2**23, "PCM_32": 2**31}
"""soundfile gives whole numbers as shares of these."""


@dataclass(frozen=True)
class _Track:
    path: Path
    column: int
    frames: int

    def __len__(self) -> int:
        return self.frames

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(self.frames)
        with plain_errors(self.path):
            values, _ = soundfile.read(
                self.path, max(stop - first, 0), first, dtype="float32", always_2d=True
            )
        return values[:, self.column]


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    tracks, fs, warnings = read_tracks(path, progress)
    name = path.stem if len(tracks) == 1 and kind_by_name(path.stem) in ("ecg", "acc") else ""
    raw = [RawChannel(name, fs, None, track) for track in tracks]
    return Recording(identify(path, raw, options), (path,), warnings=tuple(warnings))


def read_tracks(path: Path, progress: Progress) -> tuple[list[Samples], float, list[str]]:
    """The channels as they are stored, their rate, and any warnings. Rates of sound are brought down."""
    about = soundfile.info(path)
    step = about.samplerate // _THINNED_HZ if about.samplerate > _FASTEST_KEPT_HZ else 1
    fs, warnings = about.samplerate / step, []
    check_size(path, channels=about.channels, fs=fs, samples=about.frames / step)
    stated_bytes, size_bytes = int.from_bytes(head(path)[4:8], "little"), path.stat().st_size
    if head(path).startswith(b"RIFF") and size_bytes < stated_bytes < 2**31 - 2**16:
        warnings.append(cut_short(path, about.duration, about.duration * stated_bytes / size_bytes))
    tracks: list[Samples] = [_Track(path, column, about.frames) for column in range(about.channels)]
    if step > 1 and about.frames:
        tracks = list(
            cached_arrays(cache_key(path, "wav"), lambda: _thinned(tracks, step, progress)).values()
        )
        warnings.append(f"{path.name}: its {about.samplerate} Hz were filtered down to {fs:.6g} Hz.")
    return [Scaled(track, _COUNTS.get(about.subtype, 1)) for track in tracks], fs, warnings


def _thinned(tracks: list[Samples], step: int, progress: Progress) -> Arrays:
    from scipy.signal import resample_poly

    count = math.ceil(len(tracks[0]) / step)
    thinned = np.empty((len(tracks), count), np.float32)
    for first in range(0, count, _BLOCK):
        progress(first / count, "Reading")
        low, stop = max(first - _MARGIN, 0), min(first + _BLOCK, count)
        for track, out in zip(tracks, thinned, strict=True):
            block = resample_poly(track[low * step : (stop + _MARGIN) * step], 1, step, padtype="edge")
            out[first:stop] = block[first - low : stop - low]
    return {str(number): values for number, values in enumerate(thinned)}
