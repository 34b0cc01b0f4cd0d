"""What a few short probes of a channel say about its kind."""

from collections.abc import Sequence

import numpy as np

from kinebeat.formats.signals.channels.units import STANDARD_GRAVITY
from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Samples

_PROBES = 7
_PROBE_S = 8.0
_QRS_BAND_HZ = (8.0, 30.0)
_SLOWEST_WAVE_HZ = 1.0
_MIN_QRS_SHARE = 0.06
_MIN_KURTOSIS = 4.5
_MIN_LEVELS = 12
_QRS_S = 0.12
_MIN_CORRELATION = 0.6
_GRAVITIES = np.array([1.0, STANDARD_GRAVITY, 1000.0])
_GRAVITY_TOLERANCE = 0.2
_MOVING_TOLERANCE = 0.25


def shows_heartbeats(samples: Samples, fs: float) -> bool:
    """Whether a fair share of the probes hold brief, steep, recurring deflections."""
    probes = [probe for probe in _probes(samples, fs) if _is_usable(probe, fs)]
    return sum(_has_qrs(probe, fs) for probe in probes) > len(probes) / 4


def usual_swing(samples: Samples, fs: float) -> float:
    """From the lowest to the highest value of a typical probe, less its drift; 0 if all are flat."""
    probes = [probe for probe in _probes(samples, fs) if _is_usable(probe, fs)]
    return float(np.median([np.ptp(_band(probe, fs, _SLOWEST_WAVE_HZ, fs)) for probe in probes] or 0))


def beats_along(samples: Samples, lead: Samples, fs: float) -> bool:
    """Whether a signal is steep just when a lead is, as another lead is however wide its complexes."""
    if len(samples) != len(lead):
        return False
    window = np.ones(max(round(_QRS_S * fs), 1))
    agreements = []
    for pair in zip(_probes(samples, fs), _probes(lead, fs), strict=True):
        if all(_is_usable(probe, fs) for probe in pair):
            steepness = [np.convolve(np.abs(_band(probe, fs, *_QRS_BAND_HZ)), window) for probe in pair]
            agreements.append(np.asarray(np.corrcoef(steepness))[0, 1] > _MIN_CORRELATION)
    return sum(agreements) > len(agreements) / 2


def gravity_misfit(axes: Sequence[Samples], fs: float) -> float | None:
    """How far the norm of three axes lies from gravity in g, m/s² or mg; None if they are no accelerometer.

    One that never rests is known by its mean, since the movements cancel out.
    """
    if len({len(axis) for axis in axes}) > 1:
        return None
    misfits, means = [], []
    for probe in zip(*(_probes(axis, fs) for axis in axes), strict=True):
        norm = np.linalg.norm(probe, axis=0)
        norm = norm[np.isfinite(norm)]
        if len(norm) and all(len(np.unique(axis)) > 2 for axis in probe):
            misfits.append(np.median(np.abs(norm[:, None] / _GRAVITIES - 1), axis=0).min())
            means.append(np.linalg.norm([np.nanmean(axis) for axis in probe]))
    if not misfits:
        return None
    steady = np.median(np.abs(np.array(means)[:, None] / _GRAVITIES - 1), axis=0).min()
    is_moving = len(means) == _PROBES and steady < _MOVING_TOLERANCE
    return float(min(np.mean(misfits), steady)) if is_moving or min(misfits) < _GRAVITY_TOLERANCE else None


def _probes(samples: Samples, fs: float) -> list[Floats]:
    length = min(max(round(_PROBE_S * fs), 1), len(samples))
    starts = np.unique(np.linspace(0, len(samples) - length, _PROBES).astype(int)) if length else ()
    return [np.asarray(samples[int(start) : int(start) + length], np.float64) for start in starts]


def _is_usable(probe: Floats, fs: float) -> bool:
    known = probe[np.isfinite(probe)]
    return len(known) >= max(2 * fs, 0.8 * len(probe)) and len(np.unique(known)) >= _MIN_LEVELS


def _band(probe: Floats, fs: float, low_hz: float, high_hz: float) -> Floats:
    known = np.flatnonzero(np.isfinite(probe))
    values = np.interp(np.arange(len(probe)), known, probe[known])
    spectrum = np.fft.rfft(values - np.linspace(values[0], values[-1], len(values)))
    hz = np.fft.rfftfreq(len(values), 1 / fs)
    return np.fft.irfft(spectrum * ((hz >= low_hz) & (hz <= high_hz)))


def _has_qrs(probe: Floats, fs: float) -> bool:
    qrs, waves = _band(probe, fs, *_QRS_BAND_HZ), _band(probe, fs, _SLOWEST_WAVE_HZ, _QRS_BAND_HZ[1])
    power = np.mean(qrs**2)
    if power <= _MIN_QRS_SHARE * np.mean(waves**2):
        return False
    peaks = [np.abs(piece).max() for piece in np.array_split(qrs, max(round(len(qrs) / fs / 2), 1))]
    return bool(np.mean(qrs**4) > _MIN_KURTOSIS * power**2 and np.median(peaks) > 0.3 * max(peaks))
