"""What an ECG lead, an accelerometer and a video each show of the wearer's movement, at one common rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, signal

from kinebeat.analysis.signal.chunks import Chunk, bridged, chunks
from kinebeat.model.arrays import Floats
from kinebeat.model.pairing import nearest
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel, Sensor

FS = 20.0
BODY_HZ = (0.7, 8.0)
MUSCLE_HZ = (15.0, 40.0)
_QRS_S = 0.07
_BEFORE_BEAT_S = 0.25
_LONGEST_STEP_S = 4.0
"""Beats or frames farther apart than this have a gap between them."""
_MARGIN_S = 6.0
_GRAVITY_S = 8.0
_FLOOR = 0.01
"""Less than this share of the strongest movement is as good as none."""
_NOISE_SHARE = 0.75
_COURSE_S = (0.7, 8.0)
_BURSTS_S = (0.15, 2.0)
_BOUTS_S = 16.0
_TEXTURE_S = (0.2, 0.6)
_WHITENING_S, _WHITENING_FRAMES = 4.0, 9


@dataclass(frozen=True, eq=False)
class MotionTrace:
    """Values at `FS` from the stream's own time zero, NaN where nothing is known. No filter delays them."""

    level: Floats
    """How much movement there is, in any unit."""
    prompt: Floats
    """The same, from a measure that neither lags nor lingers."""
    swings: Floats | None = None
    """The signed waveform, a row an axis. A video has none."""

    @property
    def duration_s(self) -> float:
        return len(self.level) / FS

    @cached_property
    def log_level(self) -> Floats:
        """Smoothed over about a second. In logarithms, a few huge artifacts cannot outweigh the rest."""
        return smooth(_log(self.level), _COURSE_S[0] / 2)

    @cached_property
    def outline(self) -> Floats:
        """That, for drawing: from about 0 at its least to about 1 at its most."""
        known = self.log_level[np.isfinite(self.log_level)]
        low, high = np.percentile(known, [2, 99]) if len(known) else (0.0, 1.0)
        return np.asarray((self.log_level - low) / max(high - low, 1.0), np.float32)

    @cached_property
    def course(self) -> Floats:
        """The ups and downs over seconds."""
        return _between(_log(self.level), *_COURSE_S)

    @cached_property
    def bursts(self) -> Floats:
        """The onsets and ends of movements."""
        return _between(self._log_prompt, 1 / FS, _BURSTS_S[1])

    @cached_property
    def bouts(self) -> Floats:
        """Those, with the whole of each movement."""
        return _between(self._log_prompt, 1 / FS, _BOUTS_S)

    @cached_property
    def texture(self) -> Floats:
        """The unevenness within movements and the fidgets between them, which no two takes share."""
        values = _between(self._log_prompt, *_TEXTURE_S)
        power = smooth(values**2, _BURSTS_S[1])
        return np.asarray(values / np.sqrt(power + 0.05 * np.nan_to_num(power).mean() + 1e-12))

    @cached_property
    def _log_prompt(self) -> Floats:
        return _log(np.sqrt(smooth(self.prompt**2, _BURSTS_S[0])))

    @cached_property
    def white_swings(self) -> Floats:
        assert self.swings is not None
        return np.array([_whitened(row) for row in self.swings])

    @cached_property
    def white_ripple(self) -> Floats:
        """The quick changes in the amount of movement, as one row."""
        return _whitened(_between(_log(self.prompt), 0.1 / FS, 0.5))[None]


def ecg_trace(lead: Channel, beats_s: Floats, impact: Floats, progress: Progress) -> MotionTrace:
    """The impact signal lingers while the PCA learns a new posture, so the timing comes from the samples."""
    parts = [_artifact(chunk, beats_s) for chunk in chunks(lead, _MARGIN_S, progress, "Reading the ECG")]
    prompt, swings = np.concatenate(parts, axis=1)
    known = np.isfinite(impact)
    return MotionTrace(_resampled(beats_s[known], impact[known], len(prompt)), prompt, swings[None])


def sensor_traces(sensor: Sensor, progress: Progress) -> tuple[MotionTrace, MotionTrace]:
    """Its jolts and steps; and the papers' β, which also holds the slow turns that a camera sees."""
    rows, count = [], len(sensor.axes)
    for number, axis in enumerate(sensor.axes):
        report = part(progress, number / count, (number + 1) / count)
        parts = [_acceleration(chunk) for chunk in chunks(axis, _MARGIN_S, report, f"Reading {sensor.name}")]
        rows.append(np.concatenate([np.empty((2, 0), np.float32), *parts], axis=1))
    shortest = min(row.shape[1] for row in rows)
    swings, without_gravity = np.stack([row[:, :shortest] for row in rows], axis=1)
    jolts, beta = np.linalg.norm(swings, axis=0), np.linalg.norm(without_gravity, axis=0)
    return MotionTrace(jolts, jolts, swings), MotionTrace(beta, beta)


def video_trace(time_s: Floats, energy: Floats) -> MotionTrace:
    """Most of the least energy, which is the camera's noise, is taken off."""
    if not len(time_s):
        return MotionTrace(energy, energy)
    above = np.maximum(energy - _NOISE_SHARE * np.percentile(energy, 2), 0)
    level = _resampled(time_s, above, int(time_s[-1] * FS) + 1)
    return MotionTrace(level, level)


def smooth(values: Floats, sigma_s: float) -> Floats:
    """A Gaussian mean of the known values. Gaps stay gaps."""
    known = np.isfinite(values)
    if not known.any():
        return values
    reach = np.ceil(3 * sigma_s * FS)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (sigma_s * FS)) ** 2)
    total, weight = (
        signal.oaconvolve(each, kernel, "same") for each in (np.where(known, values, 0.0), known * 1.0)
    )
    mean = np.clip(total / np.where(known, weight, np.nan), np.nanmin(values), np.nanmax(values))
    return np.asarray(mean, np.float32)


def _artifact(chunk: Chunk, beats_s: Floats) -> Floats:
    """Two rows: the size of what is not the heart, and the slow waves of the ECG without its QRS."""
    time_s = (chunk.first + np.arange(len(chunk.samples))) / chunk.fs
    beats_s = beats_s[slice(*np.searchsorted(beats_s, time_s[[0, -1]]))]
    if len(beats_s) < 3:
        return np.array([_on_grid(chunk, np.full(len(time_s), np.nan))] * 2)
    in_qrs = np.abs(time_s - beats_s[nearest(beats_s, time_s)]) < _QRS_S
    between = np.where(np.isnan(chunk.samples), np.nan, bridged(np.where(in_qrs, np.nan, chunk.samples)))
    slow = _band(between, chunk.fs, BODY_HZ)
    own = np.clip(np.searchsorted(beats_s - _BEFORE_BEAT_S, time_s) - 1, 1, len(beats_s) - 2)
    usual = sum(np.interp(time_s + beats_s[own + by] - beats_s[own], time_s, slow) for by in (-1, 1)) / 2
    power = np.array([slow - usual, _band(between, chunk.fs, MUSCLE_HZ)]) ** 2
    counts, width = np.isfinite(power) & ~in_qrs, 2 * round(2 * _QRS_S * chunk.fs) + 1
    total, share = ndimage.uniform_filter1d(np.array([np.where(counts, power, 0), counts]), width)
    size = np.prod(np.maximum(total, 0) / np.maximum(share, 1 / width), axis=0) ** 0.25
    return np.array([_on_grid(chunk, np.where(np.isnan(slow), np.nan, size)), _on_grid(chunk, slow)])


def _acceleration(chunk: Chunk) -> Floats:
    """Two rows: an axis within the body's band, and the axis less its running mean."""
    filled = bridged(chunk.samples).astype(float)
    gravity = ndimage.uniform_filter1d(filled, round(_GRAVITY_S * chunk.fs) | 1)
    moving = ndimage.uniform_filter1d(filled - gravity, round(chunk.fs / FS) | 1)
    rows = _band(chunk.samples, chunk.fs, BODY_HZ), np.where(np.isnan(chunk.samples), np.nan, moving)
    return np.array([_on_grid(chunk, row) for row in rows])


def _band(samples: Floats, fs: float, band_hz: tuple[float, float]) -> Floats:
    """At a low sampling rate, the band moves down until it fits."""
    high_hz = min(band_hz[1], 0.45 * fs)
    sections = signal.butter(2, (min(band_hz[0], high_hz / 2), high_hz), "band", fs=fs, output="sos")
    filled = bridged(samples).astype(float)
    filtered = signal.sosfiltfilt(sections, filled - filled[0], padlen=0)
    return np.where(np.isnan(samples), np.nan, filtered)


def _on_grid(chunk: Chunk, values: Floats) -> Floats:
    """The values, one for each of the chunk's samples, at the multiples of 1 / `FS` within its core."""
    ends = (np.ceil((chunk.first + end) / chunk.fs * FS) for end in (chunk.core.start, chunk.core.stop))
    place = np.arange(*ends) / FS * chunk.fs - chunk.first
    return np.interp(place, np.arange(len(values)), values).astype(np.float32)


def _resampled(time_s: Floats, values: Floats, count: int) -> Floats:
    if len(time_s) < 2:
        return np.full(count, np.nan, np.float32)
    grid_s = np.arange(count) / FS
    step_s = np.diff(time_s)[np.clip(np.searchsorted(time_s, grid_s) - 1, 0, len(time_s) - 2)]
    level = np.interp(grid_s, time_s, values, np.nan, np.nan)
    return np.where(step_s > _LONGEST_STEP_S, np.nan, level).astype(np.float32)


def _log(level: Floats) -> Floats:
    some = level[level > 0]
    return np.log(level + (_FLOOR * np.percentile(some, 98) if len(some) else 1.0))


def _between(values: Floats, fine_s: float, broad_s: float) -> Floats:
    return smooth(values, fine_s) - smooth(values, broad_s)


def _whitened(values: Floats) -> Floats:
    """Every second and every frequency given the same weight, so that a steady gait cannot dominate."""
    frame = round(_WHITENING_S * FS)
    padded = np.pad(np.nan_to_num(values), (0, frame))
    hz, _, spectra = signal.stft(_levelled(padded, round(FS) + 1), FS, nperseg=frame)
    spectra = _levelled(spectra, _WHITENING_FRAMES) * ((hz > BODY_HZ[0]) & (hz <= BODY_HZ[1]))[:, None]
    white = signal.istft(spectra, FS, nperseg=frame)[1][: len(values)]
    return np.where(np.isnan(values), 0, white).astype(np.float32)


def _levelled(values: Floats, count: int) -> Floats:
    """Each value over the size of the `count` around it. What is next to nothing stays so."""
    power = np.abs(values) ** 2
    floor = 1e-7 * power.mean() + 1e-30
    return np.asarray(values / np.sqrt(ndimage.convolve1d(power, np.ones(count) / count) + floor))
