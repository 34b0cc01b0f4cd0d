"""What a few short probes of a channel say about its kind."""

from collections.abc import Sequence

import numpy as np

from kinebeat.formats.units import STANDARD_GRAVITY
from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Samples

_PROBES = 7
_PROBE_S = 8.0
_QRS_BAND_HZ = (8.0, 30.0)
_SLOWEST_WAVE_HZ = 1.0
_MIN_QRS_SHARE = 0.06
_MIN_KURTOSIS = 4.5
_MIN_LEVELS = 12
_GRAVITIES = np.array([1.0, STANDARD_GRAVITY, 1000.0])
_GRAVITY_TOLERANCE = 0.15


def shows_heartbeats(samples: Samples, fs: float) -> bool:
    """Whether a fair share of the probes hold brief, steep, recurring deflections."""
    probes = [probe for probe in _probes(samples, fs) if np.isfinite(probe).mean() > 0.8]
    return sum(_has_qrs(probe, fs) for probe in probes) > len(probes) / 4


def gravity_misfit(axes: Sequence[Samples], fs: float) -> float | None:
    """How far the norm of three axes lies from gravity in g, m/s² or mg; None if it never rests there."""
    if len({len(axis) for axis in axes}) > 1:
        return None
    misfits = []
    for probe in zip(*(_probes(axis, fs) for axis in axes), strict=True):
        norm = np.linalg.norm(probe, axis=0)
        norm = norm[np.isfinite(norm)]
        if len(norm) and all(len(np.unique(axis)) > 2 for axis in probe):
            misfits.append(np.median(np.abs(norm[:, None] / _GRAVITIES - 1), axis=0).min())
    return float(np.mean(misfits)) if misfits and min(misfits) < _GRAVITY_TOLERANCE else None


def _probes(samples: Samples, fs: float) -> list[Floats]:
    length = min(max(round(_PROBE_S * fs), 1), len(samples))
    starts = np.unique(np.linspace(0, len(samples) - length, _PROBES).astype(int)) if length else ()
    return [np.asarray(samples[int(start) : int(start) + length], np.float64) for start in starts]


def _has_qrs(probe: Floats, fs: float) -> bool:
    known = np.flatnonzero(np.isfinite(probe))
    if len(probe) < 2 * fs or len(np.unique(probe[known])) < _MIN_LEVELS:
        return False
    values = np.interp(np.arange(len(probe)), known, probe[known])
    spectrum = np.fft.rfft(values - np.linspace(values[0], values[-1], len(values)))
    hz = np.fft.rfftfreq(len(values), 1 / fs)
    low, high = _QRS_BAND_HZ
    qrs = np.fft.irfft(spectrum * ((hz >= low) & (hz <= high)))
    waves = np.fft.irfft(spectrum * ((hz >= _SLOWEST_WAVE_HZ) & (hz <= high)))
    power = np.mean(qrs**2)
    if power <= _MIN_QRS_SHARE * np.mean(waves**2):
        return False
    peaks = [np.abs(piece).max() for piece in np.array_split(qrs, max(round(len(qrs) / fs / 2), 1))]
    return bool(np.mean(qrs**4) > _MIN_KURTOSIS * power**2 and np.median(peaks) > 0.3 * max(peaks))
