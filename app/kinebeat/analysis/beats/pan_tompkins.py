"""The QRS detector of Pan and Tompkins (1985).

Departures from the paper:
- The filters are designed for the recording's own rate and run without delay.
- Thresholds act on the root of the integrated signal alone.
- A peak that a much steeper one follows closely was a P wave, and gives way to it.
- The running signal level is held near the height of the beats in the ten seconds around it, so the
  detector needs no learning phase and recovers from an artifact or a change of gain.

Peaks are gathered chunk by chunk and judged in one sequence, so no decision sees a chunk's edge.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.beats.fiducial import steady_fiducials
from kinebeat.analysis.signal.chunks import Chunk, bridged, chunks
from kinebeat.analysis.signal.running import running_median, running_median_where
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.table import Table, column

STEP = "Finding beats"
BAND_HZ = (5.0, 15.0)
INTEGRATION_S = 0.15
REFRACTORY_S = 0.2
T_WAVE_S = 0.36
P_WAVE_S = 0.3
P_WAVE_SLOPE = 0.7
SEARCH_BACK_RR = 1.66
THRESHOLD_SHARE = 0.4
"""How far the threshold lies from the noise level towards the signal level."""
MARGIN_S = 5.0
BLOCK_S = 2.0
LEVEL_BLOCKS = 5
BEAT_CONTRAST = 4.0
"""Peaks this far above the background are beats; noise alone stays near 2.5."""
FAST_CONTRAST = 1.8
FAST_VARIATION = 0.07
"""A very fast rhythm leaves little background, but unlike noise its peaks are of even height."""
PEAKS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class _Peaks(Table):
    time_s: Floats = column(np.float64, "s")
    height: Floats = column(np.float32)
    slope: Floats = column(np.float32)
    background: Floats = column(np.float32)


def detect_beats(channel: Channel, progress: Progress) -> Floats:
    """The times of the R peaks."""
    gathering = chunks(channel, MARGIN_S, part(progress, 0, 0.6), STEP)
    peaks = _Peaks.concat([_find_peaks(chunk) for chunk in gathering])
    if not len(peaks):
        return np.empty(0)
    rough_s = _judge(_rows(peaks, _beat_height(peaks), part(progress, 0.6, 0.85)))
    return steady_fiducials(channel, rough_s, part(progress, 0.85, 1))


def _find_peaks(chunk: Chunk) -> _Peaks:
    """Every peak of the integrated signal that has no higher one close by."""
    from scipy import ndimage, signal

    samples = bridged(chunk.samples).astype(np.float64)
    sos = signal.butter(2, BAND_HZ, "bandpass", fs=chunk.fs, output="sos")
    power = np.gradient(signal.sosfiltfilt(sos, samples)) ** 2
    half = round(INTEGRATION_S * chunk.fs / 2)
    energy = ndimage.uniform_filter1d(power, 2 * half + 1)
    index = signal.find_peaks(energy, distance=REFRACTORY_S * chunk.fs)[0]
    index = index[(index >= chunk.core.start) & (index < chunk.core.stop)]
    # A flat stretch or a gap holds only the filter's ringing.
    index = index[np.ptp(chunk.samples[index[:, None] + np.arange(-half, half + 1, 2)], axis=1) > 0]
    around = np.arange(-half, half + 1)
    nearby = power[index[:, None] + around]
    centre = index + nearby @ around / np.maximum(nearby.sum(axis=1), 1e-300)
    probes = np.round(np.linspace(-BLOCK_S / 2, BLOCK_S / 2, 24) * chunk.fs).astype(int)
    background = np.sort(energy[index[:, None] + probes], axis=1)[:, 4]
    amplitudes = np.sqrt(np.abs([energy[index], nearby.max(axis=1), background]))
    return _Peaks((chunk.first + centre) / chunk.fs, *amplitudes)


def _beat_height(peaks: _Peaks) -> Floats:
    """How high beats stand around each peak. Through a pause it stays up, lest noise be taken for beats."""
    _, starts, block = np.unique(peaks.time_s // BLOCK_S, return_index=True, return_inverse=True)
    highest = np.maximum.reduceat(peaks.height, starts)
    background = np.add.reduceat(peaks.background, starts) / np.bincount(block)
    height = running_median(highest, LEVEL_BLOCKS)
    contrast = running_median(highest / np.maximum(background, 1e-30), 2 * LEVEL_BLOCKS - 1)
    change = np.abs(np.diff(np.log(np.maximum(peaks.height, 1e-30)), prepend=0))
    variation = running_median(np.add.reduceat(change, starts) / np.bincount(block), LEVEL_BLOCKS)
    beating = contrast > np.where(variation < FAST_VARIATION, FAST_CONTRAST, BEAT_CONTRAST)
    clear = running_median_where(height, beating, LEVEL_BLOCKS)
    return np.maximum(height, np.nan_to_num(clear, nan=np.inf))[block]


def _rows(peaks: _Peaks, beat_height: Floats, progress: Progress) -> Iterator[tuple[float, ...]]:
    columns = peaks.time_s, peaks.height, peaks.slope, beat_height
    for start in range(0, len(peaks), PEAKS_AT_ONCE):
        progress(start / len(peaks), STEP)
        yield from zip(*(values[start : start + PEAKS_AT_ONCE].tolist() for values in columns), strict=True)


def _judge(peaks: Iterator[tuple[float, ...]]) -> Floats:
    """Sort the peaks into beats and noise by adaptive thresholds, searching back when a beat is overdue."""
    beats: list[float] = []
    level = noise = last_slope = 0.0
    last_s, rr_s = -np.inf, 1.0
    passed: list[tuple[float, float, float]] = []
    for time_s, height, slope, usual in peaks:
        if not 0.5 * usual <= level <= 1.2 * usual:
            level = 0.5 * usual if level < usual else 1.2 * usual
        if noise > 0.5 * level:
            noise = 0.5 * level
        threshold = noise + THRESHOLD_SHARE * (level - noise)
        while passed and time_s - last_s > SEARCH_BACK_RR * rr_s:
            found, last_s, last_slope = max(passed)
            beats.append(last_s)
            level += 0.25 * (found - level)
            passed = [peak for peak in passed if peak[1] > last_s + T_WAVE_S]
        since_s = time_s - last_s
        if since_s < P_WAVE_S and last_slope < P_WAVE_SLOPE * slope:
            beats[-1] = last_s = time_s
            last_slope = slope
            level += 0.125 * (height - level)
            continue
        if since_s < REFRACTORY_S:
            continue
        t_wave = since_s < T_WAVE_S and slope < 0.5 * last_slope
        if height > threshold and not t_wave:
            beats.append(time_s)
            level += 0.125 * (height - level)
            rr_s += 0.125 * (min(since_s, 2 * rr_s, BLOCK_S) - rr_s)
            last_s, last_slope, passed = time_s, slope, []
        else:
            noise += 0.125 * (height - noise)
            if height > 0.5 * threshold and since_s >= T_WAVE_S:
                passed.append((height, time_s, slope))
    return np.array(beats)
