"""The waves of chosen beats in several leads, and how they differ from the normal beats around them."""

from collections.abc import Sequence

import numpy as np

from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans

STEP = "Grouping beats"
OFFSETS_S = np.arange(-18, 24) * 0.016
P_WAVE, QRS, T_WAVE = slice(0, 14), slice(12, 27), slice(27, 42)
P_WEIGHT, QRS_WEIGHT, T_WEIGHT = 3.0, 1.4, 0.6
SATURATION = 0.5
"""No wave's difference counts for much more than this, so that a huge artifact takes no templates."""
USUAL_BEATS = 13
MOST_SHIFT = 3
"""In points. A VES may be timed on either of its peaks."""
Lead = tuple[Channel, Spans]
"""With the time in which it cannot be read."""


def waves_of(leads: Sequence[Lead], time_s: Floats, progress: Progress) -> Floats:
    """`[beat, lead, point]`, from the level before the QRS. NaN where a lead cannot be read."""
    waves = np.full((len(time_s), len(leads), len(OFFSETS_S)), np.nan, np.float32)
    for number, (lead, faults) in enumerate(leads):
        own = part(progress, number / len(leads), (number + 1) / len(leads))
        for rows, windows in beat_windows(lead, time_s, OFFSETS_S, own, STEP):
            waves[rows, number] = windows - windows[:, [QRS.start]]
        waves[faults.contains(time_s), number] = np.nan
    return waves


def usual_waves(waves: Floats, is_normal: Bools) -> Floats:
    """For each beat, the mean of the normal ones around it."""
    from scipy.ndimage import uniform_filter1d

    normal = waves[is_normal] if is_normal.any() else waves
    known = np.isfinite(normal).all(axis=2, keepdims=True)
    total, count = (
        uniform_filter1d(each, USUAL_BEATS, axis=0)
        for each in (np.where(known, normal, 0), known.astype(np.float32))
    )
    return (total / np.maximum(count, 0.01)).take(np.cumsum(is_normal), axis=0, mode="clip")


def differences(waves: Floats, usual: Floats) -> Floats:
    """A row for each beat, in units of its QRS. A lead that cannot be read shows no difference."""
    size = sum(np.linalg.norm(_detrended(each[..., QRS]), axis=2) for each in (waves, usual)) / 2
    change = np.nan_to_num((waves - usual) / np.maximum(size, 1e-30)[..., None]) / waves.shape[1] ** 0.5
    parts = (
        (P_WEIGHT * _pooled(_detrended(change[..., P_WAVE]), 2), SATURATION),
        (_detrended(change[..., QRS]), 2 * SATURATION),
        (T_WEIGHT * _pooled(change[..., T_WAVE], 3), SATURATION),
    )
    rows = [(wave.reshape(len(waves), -1), limit) for wave, limit in parts]
    p_wave, qrs, t_wave = (x / np.sqrt(1 + (x * x).sum(axis=1, keepdims=True) / top**2) for x, top in rows)
    return np.hstack([p_wave, QRS_WEIGHT * qrs, t_wave], dtype=np.float32)


def mean_wave(waves: Floats, rows: Ints | None = None) -> Floats:
    """`[lead, point]`, from at most some hundred of the beats, or of these rows."""
    rows = np.arange(len(waves)) if rows is None else rows
    some = waves[rows[:: len(rows) // 200 + 1]]
    return np.nansum(some, axis=0) / np.maximum(np.isfinite(some).sum(axis=0), 1)


def qrs_likeness(first: Floats, second: Floats) -> float:
    """The correlation of two mean waves' QRS over the leads that show both, at the best alignment."""
    shown = first.any(axis=1) & second.any(axis=1)
    own = _detrended(first[shown, QRS]).ravel()
    shifts = range(-MOST_SHIFT, MOST_SHIFT + 1)
    others = np.array([_detrended(np.roll(second[shown], by, axis=1)[:, QRS]).ravel() for by in shifts])
    sizes = np.linalg.norm(others, axis=1) * np.linalg.norm(own)
    return float(np.max(others @ own / sizes)) if sizes.all() else 1.0


def _detrended(waves: Floats) -> Floats:
    line = np.linalg.qr(np.vander(np.arange(waves.shape[-1]), 2))[0].astype(np.float32)
    return waves @ (np.eye(len(line), dtype=np.float32) - line @ line.T)


def _pooled(waves: Floats, by: int) -> Floats:
    return waves.reshape(*waves.shape[:-1], -1, by).mean(axis=-1)
