"""Estimating motion artifact in the ECG from an accelerometer, after Kim and Tewfik.

It works in blocks of 30 s counted from the recording's start, so a selection gives what the whole does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinebeat.analysis.motion.accelerometers import GRAVITY
from kinebeat.analysis.motion.adaptive_filters import lms, rls
from kinebeat.analysis.motion.subspace_identification import learn_subspaces, project
from kinebeat.analysis.signal.chunks import CHUNK_S, bridged, finite_samples
from kinebeat.analysis.signal.display_filter import BASELINE_HZ
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel, Sensor

METHODS = ("spared", "subspace", "lms", "rls")
"""`subspace` is the paper's. `spared` runs RLS, and projects only what that and the median beat leave."""
FS = 64
TOP_HZ = 20.0
BLOCK_S = 30
RUN_IN_S = 10
"""What a block reads before its start, for the filters to settle. It reads a second beyond its end."""
FRAME_S = 0.25
MOVING_M_S2 = 0.4
"""Where no axis swings this much, the wearer is still and nothing is cancelled."""
_FRAME = round(FRAME_S * FS)
_LENGTH, _CORE = (RUN_IN_S + BLOCK_S + 1) * FS, slice(RUN_IN_S * FS, (RUN_IN_S + BLOCK_S) * FS)
_SETTLING_S = 4.0


@dataclass(frozen=True, eq=False)
class Artifacts:
    start_s: float
    estimates: dict[str, Floats]
    """By method, at `FS` from `start_s` on."""
    moving: Bools
    """For each second from `start_s` on."""
    axes: tuple[str, ...]
    """The axis that each block with movement used."""
    subspaces: tuple[int, ...]
    """How many each of those blocks learned."""

    def at(self, method: str, time_s: Floats) -> Floats:
        """One estimate at the given sorted times."""
        place, values = (time_s - self.start_s) * FS, self.estimates[method]
        first, last = place[[0, -1]].astype(int) if len(place) else (0, 0)
        rows = np.arange(max(first, 0), min(last + 2, len(values)))
        return np.interp(place, rows, values[rows], 0, 0) if len(rows) else np.zeros(len(place))

    def cleaned(self, lead: Channel, method: str) -> Channel:
        return replace(lead, samples=_Cleaned(lead, self, method))


@dataclass(frozen=True, eq=False)
class _Cleaned:
    lead: Channel
    artifacts: Artifacts
    method: str

    def __len__(self) -> int:
        return len(self.lead.samples)

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(len(self))
        time_s = np.arange(first, stop) / self.lead.fs
        return self.lead.read(first, stop) - self.artifacts.at(self.method, time_s)


def estimate_artifacts(
    lead: Channel, sensors: Sequence[Sensor], beats: Beats, start_s: float, end_s: float, progress: Progress
) -> Artifacts:
    """Every method's estimate over the blocks that the stretch touches. Each sensor carries its clock."""
    starts_s = BLOCK_S * np.arange(
        start_s // BLOCK_S, max(math.ceil(end_s / BLOCK_S), start_s // BLOCK_S + 1)
    )
    estimates = np.zeros((len(METHODS), len(starts_s), BLOCK_S * FS), np.float32)
    moving, axes, subspaces = np.zeros((len(starts_s), BLOCK_S), bool), [], []
    names = [
        f"{axis.sensor} {axis.name.removeprefix(axis.sensor).strip()}".strip()
        for sensor in sensors
        for axis in sensor.axes
    ]
    at_once = math.ceil(CHUNK_S / BLOCK_S)
    for first in range(0, len(starts_s), at_once):
        progress(first / len(starts_s), "Cancelling motion artifact")
        time_s = starts_s[first : first + at_once, None] - RUN_IN_S + np.arange(_LENGTH) / FS
        motion = np.stack([axis for sensor in sensors for axis in _acceleration(sensor, time_s)], axis=1)
        swinging = (
            np.square(motion).reshape(*motion.shape[:2], -1, FS).mean(axis=3).max(axis=1) > MOVING_M_S2**2
        )
        moving[first : first + at_once] = swinging[:, RUN_IN_S:-1]
        rows = np.flatnonzero(swinging[:, RUN_IN_S:-1].any(axis=1))
        if not len(rows):
            continue
        time_s, swinging, ecg = time_s[rows], swinging[rows], _in_band(lead, time_s[rows])
        chosen = _likest_axes(ecg, motion[rows])
        guide = motion[rows, chosen]
        axes += [names[axis] for axis in chosen]
        taps = _lagged(guide / np.maximum(guide.std(axis=1, keepdims=True), 1e-30))[:, :, ::2]
        by_lms, by_rls = (np.repeat(swinging, FS, axis=1) * each(taps, ecg, FS) for each in (lms, rls))
        for row, own in enumerate(first + rows):
            signals = _without_heart(ecg[row] - by_rls[row], time_s[row], beats), ecg[row]
            (beyond, whole), count = _by_subspaces(signals, guide[row], swinging[row])
            estimates[:, own] = np.array([by_rls[row] + beyond, whole, by_lms[row], by_rls[row]])[:, _CORE]
            subspaces.append(count)
    by_method = dict(zip(METHODS, estimates.reshape(len(METHODS), -1), strict=True))
    return Artifacts(float(starts_s[0]), by_method, moving.ravel(), tuple(axes), tuple(subspaces))


def _acceleration(sensor: Sensor, time_s: Floats) -> list[Floats]:
    """Each axis in m/s². A sensor of unknown unit is taken to feel gravity, on the whole."""
    own_s, scale = sensor.clock.to_stream(time_s), 1.0
    if sensor.axes[0].unit is None:
        raw = [np.square(axis.between(own_s[0, 0], own_s[-1, -1])[1], dtype=float) for axis in sensor.axes]
        size = math.sqrt(sum(each[np.isfinite(each)].mean() for each in raw if np.isfinite(each).any()))
        scale = GRAVITY / size if size else 1.0
    return [scale * _in_band(axis, own_s) for axis in sensor.axes]


def _in_band(channel: Channel, time_s: Floats) -> Floats:
    """The band of movement at the given times, and 0 where nothing was recorded."""
    from scipy import ndimage, signal

    first = math.floor((time_s[0, 0] - _SETTLING_S) * channel.fs) - 16
    raw = finite_samples(channel, first, math.ceil((time_s[-1, -1] + _SETTLING_S) * channel.fs) + 16)
    sos = signal.butter(2, min(BASELINE_HZ, channel.fs / 4), "highpass", fs=channel.fs, output="sos")
    if channel.fs > 2 * TOP_HZ:
        sos = np.vstack([sos, signal.butter(4, TOP_HZ, fs=channel.fs, output="sos")])
    filtered, place = signal.sosfiltfilt(sos, bridged(raw).astype(float)), time_s * channel.fs - first
    values = ndimage.map_coordinates(filtered, place[None], order=3 if channel.fs < 2 * FS else 1)
    return np.where(np.isnan(raw[place.astype(np.intp)]), 0.0, values)


def _lagged(values: Floats) -> Floats:
    """The frame centred on each sample, as a new last axis."""
    padding = [(0, 0)] * (values.ndim - 1) + [(_FRAME // 2, _FRAME // 2)]
    return sliding_window_view(np.pad(values, padding), _FRAME + 1, axis=-1)


def _likest_axes(ecg: Floats, motion: Floats) -> list[int]:
    """For each block, the axis with the highest cross-correlation at any lag within a frame."""
    products = np.abs(np.einsum("banl,bn->bal", _lagged(motion), ecg)).max(axis=2)
    return list((products / np.maximum(np.linalg.norm(motion, axis=2), 1e-30)).argmax(axis=1))


def _without_heart(ecg: Floats, time_s: Floats, beats: Beats) -> Floats:
    """The ECG less its median beat. It is 0 over any beat that is not of the usual class."""
    beats = beats.take(slice(*np.searchsorted(beats.time_s, [time_s[0] - 1, time_s[-1] + 1])))
    usual = beats.label == (np.bincount(beats.label).argmax() if len(beats) else BeatClass.N)
    if usual.sum() < 5:
        return np.zeros_like(ecg)
    offset_s = np.arange(-0.3, 0.6, 0.5 / FS)
    typical = np.median(np.interp(beats.time_s[usual, None] + offset_s, time_s, ecg), axis=0)
    owner = np.searchsorted(beats.time_s[1:] - np.minimum(np.diff(beats.time_s) / 3, -offset_s[0]), time_s)
    return np.where(usual[owner], ecg - np.interp(time_s - beats.time_s[owner], offset_s, typical), 0.0)


def _by_subspaces(signals: Sequence[Floats], guide: Floats, swinging: Bools) -> tuple[Floats, int]:
    """Each signal's part in the guide's subspaces, and how many there are."""
    hop = _FRAME // 2
    guides = sliding_window_view(guide, _FRAME)[::hop]
    active = swinging[(np.arange(len(guides)) + 1) * hop // FS]
    bases, parts = learn_subspaces(guides[active]), np.zeros((len(signals), len(guides) + 1, hop))
    for own, values in zip(parts, signals if len(bases) else (), strict=False):
        frames = project(sliding_window_view(values, _FRAME)[::hop], guides, bases)
        frames *= active[:, None] * np.hanning(_FRAME + 1)[:-1]
        own[:-1] += frames[:, :hop]
        own[1:] += frames[:, hop:]
    return parts.reshape(len(signals), -1), len(bases)
