"""What movement and devices do to a standard lead: real artifact first, and simulated kinds beside it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from kinebeat.analysis.signal.standard_lead import FS, LOW_PASS_HZ, without_baseline
from kinebeat.model.arrays import Floats
from training.real_data import DATA
from training.standard import log_uniform, played, sign, standard_leads

_UNSHARED_S = [(0, 299), *((start + 1, start + 119) for start in range(420, 1740, 240))]
"""The stretches of `em` that were not added to the records of `nstdb`."""


@dataclass
class Bank:
    """Stretches of real artifact, by kind."""

    kinds: dict[str, list[Floats]] = field(default_factory=dict)

    def draw(self, rng: Generator, kind: str, count: int) -> Floats:
        """At another speed, and of unit size in a usual second. A short stretch runs back and forth."""
        stretches = self.kinds.get(kind) or self.kinds["em"]
        ends = np.cumsum([len(stretch) for stretch in stretches])
        stretch = stretches[np.searchsorted(ends, rng.integers(ends[-1]), "right")]
        speed = log_uniform(rng, 0.7, 1.5)
        needed = int(count * speed) + 8
        first = rng.integers(max(len(stretch) - needed, 1))
        piece = stretch[first : first + needed]
        if len(piece) < needed:
            piece = np.pad(piece, (0, needed - len(piece)), "reflect")
        noise = played(piece[None], 2, speed, count)[0][:: sign(rng)]
        noise = noise - noise.mean()
        return sign(rng) * noise / (np.median(noise.reshape(-1, FS).std(axis=1)) + 0.1 * noise.std() + 1e-9)


def noise_records() -> dict[str, list[Floats]]:
    """The electrode motion, muscle noise and baseline wander of `nstdb`."""
    from kinebeat.formats.signals.recordings import read_recording

    leads = {name: standard_leads(read_recording(DATA / "nstdb" / name)) for name in ("em", "ma", "bw")}
    em = [lead[start * FS : end * FS] for lead in leads["em"] for start, end in _UNSHARED_S]
    return {"em": em, "ma": list(leads["ma"]), "bw": list(leads["bw"])}


def size_of(lead: Floats) -> float:
    """About the height of its usual QRS."""
    level = without_baseline(lead.astype(np.float32))
    return (
        float(np.median(np.ptp(level[: len(level) // (2 * FS) * 2 * FS].reshape(-1, 2 * FS), axis=1))) + 1e-9
    )


def movement_noise(rng: Generator, bank: Bank, count: int, scale: float = 1.0) -> Floats:
    """One to three kinds of artifact, for a QRS of height 1."""
    kinds = {
        "em": 3.0,
        "worn": 3,
        "residue": 2.5,
        "ma": 1.5,
        "bw": 0.7,
        "hiss": 1.3,
        "knocks": 1,
        "steps": 0.6,
    }
    odds = np.array(list(kinds.values()))
    noise = np.zeros(count)
    for kind in rng.choice(list(kinds), rng.choice([1, 1, 2, 3]), p=odds / odds.sum()):
        if kind == "hiss":
            swell = np.exp(_between(rng.normal(0, 0.8 * rng.random(), count // 32), count))
            noise += log_uniform(rng, 0.02, 0.5) * swell * coloured_noise(rng, count)
        elif kind == "knocks":
            noise += log_uniform(rng, 0.2, 3) * knocks(rng, count)
        elif kind == "steps":
            noise += log_uniform(rng, 0.06, 0.6) * strides(rng, count)
        else:
            highest = {"worn": 2.0, "em": 1.1}.get(kind, 0.7)
            noise += log_uniform(rng, 0.05, highest) * bank.draw(rng, kind, count)
    return scale * noise


def bursts(rng: Generator, count: int) -> Floats:
    """When the wearer moves, from 0 to 1."""
    seconds = count // FS
    hold = int(log_uniform(rng, 1, 12))
    moving = np.repeat(rng.random(seconds // hold + 2) < rng.uniform(0.15, 0.7), hold)
    return _between(moving[rng.integers(hold) :][:seconds], count)


def as_recorded(rng: Generator, lead: Floats) -> Floats:
    """What a device does to a lead whose QRS has height 1: its own noise, hum, filters, rails and steps."""
    count = len(lead)
    lead = lead - np.median(lead[::8])
    if rng.random() < 0.6:
        lead = lead + log_uniform(rng, 0.001, 0.03) * coloured_noise(rng, count)
    if rng.random() < 0.08:
        lead = lead + log_uniform(rng, 0.005, 0.1) * np.sin(
            2 * np.pi * rng.uniform(35, 62) / FS * np.arange(count)
        )
    if rng.random() < 0.3:
        pole = np.exp(-2 * np.pi * log_uniform(rng, 0.3, 5) / FS)
        lead = lfilter([pole, -pole], [1, -pole], lead - lead[0])
    if rng.random() < 0.15:
        pole = np.exp(-2 * np.pi * rng.uniform(12, 35) / FS)
        lead = lfilter([1 - pole], [1, -pole], lead)
    if rng.random() < 0.15:
        low, high = log_uniform(rng, 0.5, 4), log_uniform(rng, 0.5, 4)
        lead = np.convolve(np.clip(lead, -low, high), [0.15, 0.7, 0.15], "same")
    if rng.random() < 0.05:
        step = log_uniform(rng, 0.01, 0.1)
        lead = np.convolve(np.round(lead / step) * step, [0.2, 0.6, 0.2], "same")
    return sign(rng) * lead


def _between(knots: np.ndarray, count: int) -> Floats:
    return np.interp(np.arange(count), np.linspace(0, count, len(knots)), knots)


def coloured_noise(rng: Generator, count: int) -> Floats:
    """Noise of unit power in a random band, from drift to hiss."""
    hz = np.fft.rfftfreq(count, 1 / FS) + 1e-3
    low_hz = log_uniform(rng, 0.3, 20)
    high_hz = low_hz * log_uniform(rng, 1, 40)
    gain = 1 / (1 + (low_hz / hz) ** 2) / (1 + (hz / high_hz) ** 2) / (1 + (hz / LOW_PASS_HZ) ** 12)
    noise = np.fft.irfft(gain * np.fft.rfft(rng.normal(size=count)), count)
    return noise / noise.std()


def strides(rng: Generator, count: int) -> Floats:
    """An artifact of unit power that comes again with every pair of steps."""
    turns = np.cumsum(rng.uniform(0.8, 1.6) + rng.normal(0, 0.3, count)) / FS
    harmonics = np.arange(1, 25)
    weights = rng.normal(size=24) + 1j * rng.normal(size=24)
    weights *= np.where(harmonics % 2, rng.random(), 1) / (1 + (harmonics / rng.uniform(2, 9)) ** 2)
    stride = np.fft.irfft(np.r_[0, weights], 256)
    swell = np.interp(np.arange(count), np.linspace(0, count, 40), rng.normal(1, 0.25, 40))
    return swell * stride[(turns % 1 * 256).astype(int)] / stride.std()


def knocks(rng: Generator, count: int) -> Floats:
    """Electrode pops, or the jolts of steps at an even pace."""
    time_s = np.arange(FS) / FS
    if rng.random() < 0.6:
        places = rng.integers(count, size=round(log_uniform(rng, 1, 30)))
        heights = rng.normal(size=len(places))
        shape = np.exp(-time_s / log_uniform(rng, 0.03, 2)) * (1 - time_s)
        shape *= 1 - np.exp(-time_s / log_uniform(rng, 0.002, 0.04))
    else:
        even = np.arange(0, count - 8, FS / rng.uniform(1.4, 3.2))
        places = (even + rng.uniform(0, 5, len(even))).astype(int)
        heights = rng.normal(0.6, 0.2, len(places))
        shape = np.sin(2 * np.pi * rng.uniform(2, 9) * time_s) * time_s
        shape *= np.exp(-time_s / rng.uniform(0.04, 0.15))
    return np.convolve(np.bincount(places, heights, count).astype(float), shape / np.abs(shape).max())[:count]
