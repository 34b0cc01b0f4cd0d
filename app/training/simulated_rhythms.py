"""Simulated patients with the rhythms that a few dozen real records show too seldom."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kinebeat.analysis.signal.standard_lead import FS as STANDARD_FS
from kinebeat.analysis.signal.standard_lead import low_passed
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from training.standard import log_uniform

N, AES, VES, P = BeatClass.N, BeatClass.AES, BeatClass.VES, BeatClass.P
Row = tuple[float, int, int, bool]
"""A beat: the interval before it, its class, its focus, and whether the atria fibrillate."""
FS = 2 * STANDARD_FS
WAVE_S = np.arange(-0.4, 0.7, 1 / FS)
MODES = {
    "sinus": 4.0,
    "atrial": 3,
    "atrial pattern": 1,
    "atrial runs": 2,
    "atrial salvos": 1,
    "ventricular": 4,
    "ventricular pattern": 2,
    "ventricular runs": 1.5,
    "ventricular rhythm": 2.5,
    "atrial tachycardia": 1,
    "blocked branch": 0.7,
    "fibrillation": 2.2,
    "pauses": 1.2,
    "paced": 2.2,
}


@dataclass(frozen=True)
class Rhythm:
    time_s: np.ndarray
    label: np.ndarray
    focus: np.ndarray
    """Which of three shapes a beat has. A normal beat has no P wave at 1, and a blocked branch at 2."""
    fibrillating: np.ndarray


def wander(rng: Generator, count: int, scale: float) -> Floats:
    """Smooth noise of about unit size that changes over `scale` steps."""
    knots = rng.normal(size=int(count / scale) + 2)
    return np.interp(np.arange(count) / scale, np.arange(len(knots)), knots)


def simulated_rhythm(rng: Generator, count: int, odds: Mapping[str, float] = MODES) -> Rhythm:
    modes = rng.choice(list(odds), rng.integers(1, 4), p=np.array(list(odds.values())) / sum(odds.values()))
    rate_s = (
        log_uniform(rng, 1.0, 2.0)
        if modes[0] == "atrial salvos"
        else np.clip(rng.lognormal(-0.25, 0.3), 0.35, 1.6)
    )
    breath = np.sin(np.cumsum(rng.uniform(1, 2) * min(rate_s, 1.2) * (1 + 0.3 * wander(rng, count, 4))))
    swing = log_uniform(rng, 0.008, 0.13) * min(rate_s, 1) ** 2 * np.abs(1 + 0.4 * wander(rng, count, 15))
    drift = log_uniform(rng, 0.02, 0.2) * wander(rng, count, 120) - _surges(rng, count)
    drift += log_uniform(rng, 0.008, 0.14) * wander(rng, count, rng.uniform(4, 9))
    sinus_s = np.maximum(rate_s * np.exp(drift + swing * (breath + 0.4 * rng.normal(size=count))), 0.31)
    coupling = rng.uniform(0.5, 0.88, (3, 3)) * min(1, rate_s**-0.6) * [[1], [1], [1.04]]
    jitter, paced_s = log_uniform(rng, 0.02, 0.12), rng.uniform(0.7, 1.05)
    rows: list[Row] = []
    while len(rows) < count:
        mode, stop = rng.choice(modes), min(len(rows) + int(log_uniform(rng, 30, 400)), count)
        if mode == "fibrillation":
            rows += _fibrillation(rng, stop - len(rows))
        elif mode == "paced":
            rows += _paced(rng, paced_s, stop - len(rows))
        elif mode == "blocked branch":
            rows += [(rr_s, N, 2, False) for rr_s in sinus_s[len(rows) : stop : 2]]
            _sinus(rng, rows, stop, "sinus", sinus_s, coupling, jitter)
        elif mode in ("ventricular rhythm", "atrial tachycardia"):
            length = int(log_uniform(rng, 4, 130))
            _sinus(rng, rows, min(len(rows) + 2 * length + 30, count), "sinus", sinus_s, coupling, jitter)
            rows += _sustained(rng, VES if mode == "ventricular rhythm" else AES, rows[-1][0], length)
        else:
            _sinus(rng, rows, stop, mode, sinus_s, coupling, jitter)
    rr_s, label, focus, fibrillating = (np.array(column[:count]) for column in zip(*rows, strict=True))
    return Rhythm(1 + np.cumsum(np.maximum(rr_s, 0.27)), label, focus, fibrillating)


def _surges(rng: Generator, count: int) -> Floats:
    """Standing up, effort or a start: the sinus rate climbs within a few beats, and falls back later.

    Exercise takes it further.
    """
    surges, beat = np.zeros(count), np.arange(count)
    for first in rng.uniform(-30, count, rng.poisson(count / 200) * (rng.random() < 0.6)):
        rise = np.clip((beat - first) / log_uniform(rng, 5, 30), 0, 1)
        fall = np.clip((beat - first - log_uniform(rng, 8, 120)) / log_uniform(rng, 2, 40), 0, 1)
        surges = np.maximum(surges, log_uniform(rng, 0.08, 0.4) * rise * (2 - rise) * (1 - fall))
    if rng.random() < 0.25:
        surges += rng.uniform(0.3, 0.9) * np.clip(wander(rng, count, rng.uniform(40, 150)), 0, 1)
    return surges


def _paced(rng: Generator, paced_s: float, count: int) -> list[Row]:
    """Pacing on demand: a normal or ventricular beat may come first."""
    own = log_uniform(rng, 0.01, 0.4)
    return [
        (paced_s * rng.uniform(0.7, 1), rng.choice([N, N, N, VES]), 0, False)
        if rng.random() < own
        else (paced_s + rng.normal(0, 0.004), P, 0, False)
        for _ in range(count)
    ]


def _sustained(rng: Generator, label: BeatClass, cycle_s: float, count: int) -> list[Row]:
    """A tachycardia or a slow ventricular rhythm, from one focus or from two in turn."""
    rr_s = cycle_s * (rng.uniform(0.4, 0.7) if label == AES else rng.uniform(0.45, 1.35))
    focus = np.resize(rng.integers(3, size=rng.choice([1, 1, 2])), count)
    series_s = rr_s * np.exp(
        log_uniform(rng, 0.01, 0.06) * (wander(rng, count, 6) + wander(rng, count, 1) + focus - 1)
    )
    beats = [(rr, label, each, False) for rr, each in zip(series_s, focus, strict=True)]
    return [*beats, (cycle_s * rng.uniform(1, 1.5), N, 0, False)]


def _fibrillation(rng: Generator, count: int) -> list[Row]:
    mean_s, spread, ventricular = (
        log_uniform(rng, 0.42, 1.2),
        rng.uniform(0.13, 0.3),
        log_uniform(rng, 0.002, 0.2),
    )
    skewed = (rng.gamma(6, size=count) - 6) / 6**0.5
    rr_s = mean_s * np.exp(spread * (0.9 * skewed + 0.3 * wander(rng, count, 5)))
    return [
        (min(rr, rng.uniform(0.38, 0.6)), VES, int(rng.integers(2)), True)
        if rng.random() < ventricular
        else (rr, N, 1, True)
        for rr in rr_s
    ]


def _sinus(
    rng: Generator, rows: list[Row], stop: int, mode: str, sinus_s: Floats, coupling: Floats, jitter: float
) -> None:
    """Add sinus beats to the rows, each perhaps followed by ectopic ones and their pause."""
    label = AES if mode.startswith("atrial") else VES
    chance = {"sinus": 0, "atrial salvos": rng.uniform(0.4, 1)}.get(
        mode, log_uniform(rng, 0.02, 0.1 if "runs" in mode else 0.3)
    )
    period, foci, since, pause_s = rng.choice([1, 1, 2, 3]), rng.integers(1, 4), 0, None
    run = (
        log_uniform(rng, 2, 25)
        if "runs" in mode
        else rng.uniform(1.5, 5)
        if "salvos" in mode
        else rng.choice([1, 1, 1.3])
    )
    interpolated, reset = rng.random() < 0.2, rng.uniform(1, 1.25)
    while len(rows) < stop:
        cycle_s = sinus_s[len(rows)]
        rows.append((pause_s or cycle_s, N, 0, False))
        since, pause_s = since + 1, None
        if not (since >= period and rng.random() < 0.93 if "pattern" in mode else rng.random() < chance):
            continue
        if mode == "pauses":
            rows.append((cycle_s * rng.uniform(1.3, 2.2), N, int(rng.integers(2)), False))
            continue
        since, focus, length = 0, int(rng.integers(foci)), rng.geometric(1 / run)
        early_s = cycle_s * min(
            coupling[label, focus] * np.exp(rng.normal(0, jitter)), 0.9 if label == AES else 1
        )
        fast_s = early_s * rng.uniform(0.75, 1.05 if label == AES else 1.3)
        if label == AES and length > 2:
            early_s, fast_s = min(early_s, 0.8 * cycle_s), min(fast_s, 0.75 * cycle_s)
        rows.append((early_s, label, focus, False))
        rows += [(fast_s * np.exp(rng.normal(0, jitter / 2)), label, focus, False) for _ in range(length - 1)]
        if label == AES or length > 1:
            pause_s = cycle_s * reset * np.exp(rng.normal(0, 0.05))
        else:
            room = interpolated and cycle_s - early_s > 0.33
            pause_s = (1.08 if room else 2) * cycle_s - early_s


def simulated_ecg(rng: Generator, rhythm: Rhythm, leads: int) -> Floats:
    """Standard leads with waves of random shape, which breathing and posture change."""
    broad = rng.uniform(1.4, 2.1) if rng.random() < 0.25 else rng.uniform(0.75, 1.3)
    pr_s = rng.uniform(0.12, 0.24)
    return np.array([low_passed(_lead(rng, rhythm, broad, pr_s), FS)[::2] for _ in range(leads)], np.float32)


def _lead(rng: Generator, rhythm: Rhythm, broad: float, pr_s: float) -> Floats:
    count, rate_s = len(rhythm.time_s), min(np.median(np.diff(rhythm.time_s)), 1.1)
    normal = _complex(rng, broad, rate_s)
    aberrant = normal * rng.uniform(0.5, 1) + _complex(rng, broad * 1.3, rate_s) * log_uniform(rng, 0.03, 0.5)
    ectopic = [
        _complex(rng, max(broad, 1.3) * rng.uniform(1, 2.2), rate_s) * log_uniform(rng, 0.4, 2.5)
        for _ in range(3)
    ]
    ectopic[2] = ectopic[2] + normal * rng.uniform(0, 1)
    spike = _bump(-rng.uniform(0.04, 0.09), 0.003) * log_uniform(rng, 0.04, 2) * rng.choice([-1, 1])
    paced = _complex(rng, rng.uniform(2, 3), rate_s) + spike
    p_size = log_uniform(rng, 0.012, 0.22)
    sinus_p = p_size * (_bump(-pr_s, 0.022) + rng.normal(0, 0.5) * _bump(0.035 - pr_s, 0.018))
    atrial_p = [p_size * rng.normal(0.2, 0.8) * _bump(-pr_s * rng.uniform(0.65, 1.2), 0.02) for _ in range(3)]
    waves = {(N, 0): normal + sinus_p, (N, 1): normal, (P, 0): paced}
    waves[N, 2] = _complex(rng, rng.uniform(1.3, 2), rate_s) * 0.7 + normal * rng.uniform(0, 0.6) + sinus_p
    for focus in range(3):
        waves[AES, focus] = (aberrant if focus == 1 else normal) + atrial_p[focus]
        waves[VES, focus] = ectopic[focus]

    turn = log_uniform(rng, 0.02, 0.2) * wander(rng, count, 2) + log_uniform(rng, 0.02, 0.5) * wander(
        rng, count, 150
    )
    turn += np.repeat(rng.normal(0, log_uniform(rng, 0.01, 0.6), count), rng.integers(40, 300))[:count]
    gain = np.exp(log_uniform(rng, 0.02, 0.15) * wander(rng, count, 2))
    other = {label: _complex(rng, broad * (1 if label < VES else 1.8), rate_s) for label in (N, VES, P)}
    other[AES] = other[N]
    samples = np.zeros(int(rhythm.time_s[-1] + 2) * FS)
    quiver = np.zeros(len(samples))
    for row, start in enumerate(np.round((rhythm.time_s + WAVE_S[0]) * FS).astype(int)):
        label, place = rhythm.label[row], slice(start, start + len(WAVE_S))
        samples[place] += gain[row] * (waves[label, rhythm.focus[row]] + turn[row] * other[label])
        quiver[place] = rhythm.fibrillating[row]
    phase = np.cumsum(2 * np.pi * (6 + wander(rng, len(samples), 50)) / FS)
    return samples + quiver * log_uniform(rng, 0.005, 0.06) * np.sin(phase)


def _bump(centre_s: float, width_s: float) -> Floats:
    return np.exp(-(((WAVE_S - centre_s) / width_s) ** 2) / 2)


def _complex(rng: Generator, broad: float, rate_s: float) -> Floats:
    """QRS and T of about unit height. The broader it is, the more the T wave opposes it."""
    heights = [
        -log_uniform(rng, 0.02, 0.4),
        log_uniform(rng, 0.2, 1),
        -log_uniform(rng, 0.05, 1),
        rng.normal(0, 0.15),
    ]
    places_s = np.array([-0.022, 0, 0.024, 0.045]) * broad**0.8 * rng.uniform(0.8, 1.25, 4)
    widths_s = np.array([0.007, 0.0095, 0.0095, 0.01]) * broad * np.exp(rng.uniform(-0.35, 0.3, 4))
    qrs = sum(height * _bump(*wave) for height, *wave in zip(heights, places_s, widths_s, strict=True))
    qrs /= np.abs(qrs).max()
    t_size = rng.normal(0.12, 0.18) - np.clip(broad - 1.2, 0, 1) * np.tanh(qrs.sum() / 6) * rng.uniform(
        0.15, 0.5
    )
    t_s = (0.25 + 0.02 * broad) * rate_s**0.5 * rng.uniform(0.9, 1.15)
    t_wave = t_size * (0.8 * _bump(t_s, rng.uniform(0.03, 0.05)) + 0.35 * _bump(t_s - 0.07, 0.06))
    return (qrs + t_wave) * rng.choice([1, 1, -1])
