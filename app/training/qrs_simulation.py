"""Simulated hearts and artifacts for the QRS network: the shapes and rhythms that `mitdb` lacks."""

import numpy as np

from kinebeat.analysis.beats.qrs_network import FS, LOW_PASS_HZ

WAVE_S = np.arange(-0.4, 0.8, 0.002)


def log_uniform(rng, low, high):
    return low * (high / low) ** rng.random()


def sign(rng):
    return 1 if rng.random() < 0.5 else -1


def bell(at_s, width_s):
    return np.exp(-0.5 * ((WAVE_S - at_s) / width_s) ** 2)


def spike(at_s):
    """A pacing spike as the low-pass filter leaves it."""
    return np.sinc(2 * LOW_PASS_HZ * (WAVE_S - at_s)) * bell(at_s, 0.03)


def complex_shape(rng, wide, rr_s):
    """A QRS of height 1 with its T wave."""
    width_s = rng.uniform(0.016, 0.036) if wide else rng.uniform(0.006, 0.015)
    qrs = bell(0, width_s)
    for side, depth in ((-1, 0.4), (1, 1.0)):
        height = depth * rng.uniform(-1, 0.6 if wide else 0.15)
        qrs += height * bell(side * width_s * rng.uniform(1.6, 3), width_s * rng.uniform(0.7, 1.4))
    pace = min(rr_s, 1.3) ** 0.45
    at_s = rng.uniform(0.22, 0.36) * pace + (0.04 if wide else 0)
    t_width_s = max(rng.uniform(0.03, 0.07) * pace, 1.7 * width_s, 0.028)
    t_wave = bell(at_s, np.where(at_s > WAVE_S, t_width_s * rng.uniform(1, 1.6), t_width_s))
    height = -rng.uniform(0.15, 0.7) if wide else sign(rng) * log_uniform(rng, 0.08, 1.7 * pace)
    segment = rng.normal(0, 0.08) * bell(at_s / 2, at_s / 4)
    return sign(rng) * (qrs / np.abs(qrs).max() + height * t_wave + segment)


def heart(rng, duration_s):
    """An ECG and its beat times: any rate, with ectopy, fibrillating atria, block, pauses or pacing."""
    clock_s = np.arange(duration_s * FS) / FS
    samples, beats_s = np.zeros(len(clock_s)), []

    def add(shape, at_s):
        near = slice(*np.searchsorted(clock_s, at_s + WAVE_S[[0, -1]]))
        samples[near] += np.interp(clock_s[near] - at_s, WAVE_S, shape)

    rr_s = log_uniform(rng, 0.25, 1.3) if rng.random() < 0.85 else rng.uniform(1.3, 3)
    wide, paced, fibrillating, blocked = rng.random(4) < (0.2, 0.12, 0.15, 0.1)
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
        step_s = max(rr_s * np.exp(rng.normal(0, spread)), 0.24)
        if not paused and rng.random() >= dropping:
            add(usual * (1 + swing * np.sin(1.5 * now_s)), now_s)
            beats_s.append(now_s)
            shape, gap_s = ectopics[rng.integers(2)] if rng.random() < 0.7 else usual, 0
            for _ in range(rng.choice([1, 1, 1, 2, 6]) * (rng.random() < ectopy)):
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
        samples += log_uniform(rng, 0.02, 0.15) * (np.sin(2 * np.pi * phase) + np.sin(4 * np.pi * phase) / 3)
    return samples, np.array(beats_s)


def coloured_noise(rng, count):
    """Noise of unit power in a random band, from drift to hiss."""
    hz = np.fft.rfftfreq(count, 1 / FS) + 1e-3
    low_hz = log_uniform(rng, 0.3, 20)
    high_hz = low_hz * log_uniform(rng, 1, 40)
    gain = 1 / (1 + (low_hz / hz) ** 2) / (1 + (hz / high_hz) ** 2) / (1 + (hz / LOW_PASS_HZ) ** 12)
    noise = np.fft.irfft(gain * np.fft.rfft(rng.normal(size=count)), count)
    return noise / noise.std()


def strides(rng, count):
    """An artifact of unit power that comes again with every pair of steps."""
    turns = np.cumsum(rng.uniform(0.8, 1.6) + rng.normal(0, 0.3, count)) / FS
    harmonics = np.arange(1, 25)
    weights = rng.normal(size=24) + 1j * rng.normal(size=24)
    weights *= np.where(harmonics % 2, rng.random(), 1) / (1 + (harmonics / rng.uniform(2, 9)) ** 2)
    stride = np.fft.irfft(np.r_[0, weights], 256)
    swell = np.interp(np.arange(count), np.linspace(0, count, 40), rng.normal(1, 0.25, 40))
    return swell * stride[(turns % 1 * 256).astype(int)] / stride.std()


def knocks(rng, count):
    """Electrode pops, or the jolts of steps at an even pace."""
    time_s = np.arange(FS) / FS
    if rng.random() < 0.6:
        places = rng.integers(count, size=round(log_uniform(rng, 1, 30)))
        heights = rng.normal(size=len(places))
        shape = np.exp(-time_s / log_uniform(rng, 0.03, 2)) * (1 - time_s)
        shape *= 1 - np.exp(-time_s / log_uniform(rng, 0.002, 0.04))
    else:
        places = np.arange(0, count - 8, FS / rng.uniform(1.4, 3.2))
        places = (places + rng.uniform(0, 5, len(places))).astype(int)
        heights = rng.normal(0.6, 0.2, len(places))
        shape = np.sin(2 * np.pi * rng.uniform(2, 9) * time_s) * time_s
        shape *= np.exp(-time_s / rng.uniform(0.04, 0.15))
    return np.convolve(np.bincount(places, heights, count), shape / np.abs(shape).max())[:count]
