"""Simulated hearts: the shapes and rhythms that the real records show too seldom."""

import numpy as np
from numpy.random import Generator

from kinebeat.analysis.signal.standard_lead import FS, LOW_PASS_HZ
from kinebeat.model.arrays import Floats
from training.standard import log_uniform, sign

WAVE_S = np.arange(-0.4, 0.8, 0.002)


def bell(at_s: float, width_s: float | Floats) -> Floats:
    return np.exp(-0.5 * ((WAVE_S - at_s) / width_s) ** 2)


def spike(at_s: float) -> Floats:
    """A pacing spike as the low-pass filter leaves it."""
    return np.sinc(2 * LOW_PASS_HZ * (WAVE_S - at_s)) * bell(at_s, 0.03)


def complex_shape(rng: Generator, wide: bool, rr_s: float) -> Floats:
    """A QRS of height 1 with its T wave."""
    width_s = rng.uniform(0.016, 0.044) if wide else rng.uniform(0.0055, 0.015)
    qrs = bell(0, width_s)
    for side, depth in ((-1, 0.4), (1, 1.0)):
        height = depth * rng.uniform(-1, 0.6 if wide else 0.15)
        qrs += height * bell(side * width_s * rng.uniform(1.6, 3), width_s * rng.uniform(0.7, 1.4))
    pace = min(rr_s, 1.3) ** 0.45
    at_s = rng.uniform(0.22, 0.36) * pace + (0.04 if wide else 0)
    t_width_s = max(rng.uniform(0.03, 0.07) * pace, 1.7 * width_s, 0.028)
    t_wave = bell(at_s, np.where(at_s > WAVE_S, t_width_s * rng.uniform(1, 1.6), t_width_s))
    height = -rng.uniform(0.15, 0.9) if wide else sign(rng) * log_uniform(rng, 0.08, 1.7 * pace)
    segment = rng.normal(0, 0.08) * bell(at_s / 2, at_s / 4)
    return sign(rng) * (qrs / np.abs(qrs).max() + height * t_wave + segment)


def heart(rng: Generator, duration_s: int) -> tuple[Floats, Floats]:
    """An ECG and its beat times: any rate, with ectopy, fibrillating atria, block, pauses or pacing."""
    clock_s = np.arange(duration_s * FS) / FS
    samples, beats_s = np.zeros(len(clock_s)), []

    def add(shape: Floats, at_s: float) -> None:
        near = slice(*np.searchsorted(clock_s, at_s + WAVE_S[[0, -1]]))
        samples[near] += np.interp(clock_s[near] - at_s, WAVE_S, shape)

    rr_s = log_uniform(rng, 0.19, 1.3) if rng.random() < 0.85 else rng.uniform(1.3, 3.2)
    wide, paced, fibrillating, blocked = rng.random(4) < np.array([0.2, 0.12, 0.15, 0.1]) * (rr_s > 0.25)
    usual = complex_shape(rng, wide or paced, rr_s)
    ectopics = [log_uniform(rng, 0.4, 3) * complex_shape(rng, rng.random() < 0.8, rr_s) for _ in range(2)]
    pr_s, p_width_s = rng.uniform(0.12, 0.26) * min(rr_s, 1) ** 0.4, rng.uniform(0.016, 0.032)
    p_wave = bell(-pr_s, p_width_s) + rng.uniform(-0.9, 0.8) * bell(1.8 * p_width_s - pr_s, p_width_s)
    p_wave *= sign(rng) * log_uniform(rng, 0.04, 0.35) * (not fibrillating)
    stimulus = paced * sign(rng) * log_uniform(rng, 0.2, 5) * spike(-rng.uniform(0.04, 0.1))
    if rng.random() < (0.5 if paced else 0.04):
        p_wave += sign(rng) * log_uniform(rng, 0.2, 3) * spike(-pr_s - 0.04)
    ectopy, dropping = rng.choice([0, 0, 0.1, 0.5]), rng.choice([0, 0, 0, 0.1, 0.4])
    pause_s = rng.uniform(-10, duration_s) + np.array([0, log_uniform(rng, 2, 60) * (rng.random() < 0.3)])
    arrest, spread = rng.random() < 0.3, 0.25 if fibrillating else log_uniform(rng, 0.005, 0.08)
    now_s, swing = -rng.random(), rng.uniform(0, 0.3)
    while now_s < duration_s + 1:
        paused = pause_s[0] < now_s < pause_s[1]
        if not blocked and not (paused and arrest):
            add(p_wave + stimulus, now_s)
        step_s = max(rr_s * np.exp(rng.normal(0, spread)), min(rr_s, 0.24))
        if not paused and rng.random() >= dropping:
            add(usual * (1 + swing * np.sin(1.5 * now_s)), now_s)
            beats_s.append(now_s)
            shape, gap_s = ectopics[rng.integers(2)] if rng.random() < 0.7 else usual, 0.0
            for _ in range(rng.choice([1, 1, 2, 3, 7]) * (rng.random() < ectopy)):
                gap_s = max(min(rr_s, 1.1) * rng.uniform(0.45, 0.8), 0.27)
                now_s += gap_s
                add(shape, now_s)
                beats_s.append(now_s)
            step_s *= rng.uniform(1, 1.4) if gap_s else 1
        now_s += step_s
    if blocked:
        for at_s in np.arange(-rng.random(), duration_s + 1, rng.uniform(0.45, 1)):
            add(p_wave, at_s)
    if fibrillating:
        phase = np.cumsum(rng.uniform(4, 8) + rng.normal(0, log_uniform(rng, 0.3, 8), len(clock_s))) / FS
        samples += log_uniform(rng, 0.02, 0.25) * (np.sin(2 * np.pi * phase) + np.sin(4 * np.pi * phase) / 3)
    return samples, np.array(beats_s)


def ventricular_waves(rng: Generator, count: int) -> Floats:
    """Flutter or fibrillation of about unit height: waves whose rate and size wander, a little or much."""
    place, disorder = np.linspace(0, 1, count), rng.random()
    rate, size = (np.interp(place, np.linspace(0, 1, n), rng.normal(size=n)) for n in rng.integers(15, 70, 2))
    phase = 2 * np.pi * np.cumsum(rng.uniform(2.9, 7.5) * np.exp(0.2 * disorder * rate)) / FS
    waves = np.sin(phase) + rng.uniform(0, 0.35) * np.sin(2 * phase + rng.uniform(0, 2 * np.pi))
    return 0.45 * np.exp((0.05 + 0.35 * disorder) * size) * waves
