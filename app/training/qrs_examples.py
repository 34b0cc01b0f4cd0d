"""Endless examples for the QRS network: real and simulated beats, as any lead or device shows them."""

import numpy as np
import wfdb
from scipy.signal import lfilter

from kinebeat.analysis.beats.qrs_network import FRAME_FS, FS, network_input, resampled
from kinebeat.analysis.signal.chunks import Chunk
from training.qrs_simulation import coloured_noise, heart, knocks, log_uniform, sign, strides
from training.references import annotated_record

LENGTH_S = 16
COUNT = LENGTH_S * FS
CLOCK_S = np.arange(COUNT) / FS
SOURCE_FS = 2 * FS
HEARTS = 4000
UNSHARED_NOISE_S = [(0, 299), *((start + 1, start + 119) for start in range(420, 1740, 240))]
"""The stretches of `em` that were not added to the records of `nstdb`."""


def read_leads(path):
    record = wfdb.rdrecord(str(path))
    seconds = np.arange(record.sig_len // record.fs)
    chunks = (Chunk(lead.astype(np.float32), record.fs, 0, slice(None)) for lead in record.p_signal.T)
    return np.array([resampled(chunk, seconds, SOURCE_FS) for chunk in chunks])


def heights(samples, beats_s, fs):
    """The size of each QRS from peak to peak."""
    index = np.round(beats_s * fs).astype(int)[:, None] + np.arange(-fs // 16, fs // 16)
    return np.ptp(samples.take(index, mode="clip"), axis=1)


class Examples:
    def __init__(self, data, names, rng):
        self.rng = rng
        self.records = []
        for name in names:
            reference, leads = annotated_record(data / "mitdb" / name), read_leads(data / "mitdb" / name)
            leads /= [[np.median(heights(lead, reference.beats.time_s, SOURCE_FS))] for lead in leads]
            self.records.append((leads, reference))
        self.noises = {name: read_leads(data / "nstdb" / name) for name in ("em", "ma", "bw")}
        self.hearts = [heart(rng, LENGTH_S) for _ in range(HEARTS)]

    def batch(self, size):
        """Inputs by example, row and sample; and each beat shared between the frames on its two sides."""
        frame_s = (np.arange(LENGTH_S * FRAME_FS) + 0.5) / FRAME_FS
        inputs, targets = [], []
        for _ in range(size):
            samples, beats_s = self._recorded(*self._noisy(*self._clean()))
            inputs.append(network_input(samples.astype(np.float32)))
            targets.append(np.maximum(1 - np.abs(frame_s - beats_s[:, None]) * FRAME_FS, 0).sum(axis=0))
        return np.array(inputs, np.float32), np.minimum(targets, 1).astype(np.float32)

    def _clean(self):
        kind = self.rng.random()
        if kind < 0.04:
            return np.zeros(COUNT), np.empty(0)
        if kind < 0.38:
            samples, beats_s = self.hearts[self.rng.integers(HEARTS)]
            return 0.75 * samples, beats_s
        samples, beats_s = self._real()
        return self._paused(samples, beats_s) if kind < 0.48 else (samples, beats_s)

    def _mixed(self, leads, start_s, speed, angle):
        place = (start_s + speed * CLOCK_S) * SOURCE_FS
        below, mix = place.astype(int), np.array([np.cos(angle), np.sin(angle)])
        left, right = mix @ leads.take(below, axis=1), mix @ leads.take(below + 1, axis=1)
        return left + (right - left) * (place - below)

    def _real(self):
        rng = self.rng
        while True:
            leads, reference = self.records[rng.integers(len(self.records))]
            speed = log_uniform(rng, 0.75, 1.65)
            start_s = rng.uniform(1, leads.shape[1] / SOURCE_FS - 1 - speed * LENGTH_S)
            angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)], p=[0.4, 0.15, 0.45])
            samples = self._mixed(leads, start_s, speed, angle)
            beats_s = (reference.beats.time_s - start_s) / speed
            beats_s = beats_s[(beats_s > 0) & (beats_s < LENGTH_S)]
            if len(beats_s) < 3 or reference.flutter.contains(start_s + speed * CLOCK_S[::FS]).any():
                continue
            if np.std(np.log(np.diff(beats_s))) < 0.1 and rng.random() < 0.45:
                continue
            # Labels on beats that this lead does not show would teach the network to guess from rhythm.
            size = heights(samples, beats_s, FS)
            if np.median(size) > 0.3 and size.min() > 0.12 * np.median(size):
                return samples / np.median(size), beats_s

    def _paused(self, samples, beats_s):
        """Cut out a run of beats, perhaps all, with or without their P waves."""
        rng = self.rng
        first = max(rng.integers(-len(beats_s) // 2, len(beats_s)), 0)
        stop = first + round(log_uniform(rng, 1, 60))
        edges_s = np.r_[beats_s, LENGTH_S + 0.3]
        cuts_s = [(edges_s[first] - 0.25, edges_s[min(stop, len(beats_s))] - 0.25)]
        if rng.random() < 0.7:
            following_s = edges_s[first + 1 : stop + 1]
            ends_s = np.maximum(following_s - 0.26, beats_s[first:stop] + 0.7 * np.diff(edges_s)[first:stop])
            cuts_s = zip(beats_s[first:stop] - 0.075, ends_s, strict=True)
        kept = np.ones(COUNT, bool)
        for start_s, end_s in cuts_s:
            kept[max(round(start_s * FS), 1) : round(end_s * FS)] = False
        beats_s = np.r_[beats_s[:first], beats_s[stop:]]
        return np.interp(CLOCK_S, CLOCK_S[kept], samples[kept]), beats_s

    def _real_noise(self, name):
        rng = self.rng
        spans_s = UNSHARED_NOISE_S + UNSHARED_NOISE_S[:1] if name == "em" else [(0, 1800)]
        (first_s, last_s), speed = spans_s[rng.integers(len(spans_s))], log_uniform(rng, 0.7, 1.6)
        start_s = rng.uniform(first_s, last_s - speed * LENGTH_S)
        noise = self._mixed(self.noises[name], start_s, speed, rng.uniform(0, 2 * np.pi))[:: sign(rng)]
        return (noise - noise.mean()) / noise.reshape(-1, FS).std(axis=1).mean()

    def _noisy(self, samples, beats_s):
        rng = self.rng
        noise = np.zeros(COUNT)
        if rng.random() < 0.45:
            noise += log_uniform(rng, 0.08, 0.9) * self._real_noise("em")
        if rng.random() < 0.15:
            noise += log_uniform(rng, 0.02, 0.35) * self._real_noise("ma")
        if rng.random() < 0.15:
            noise += log_uniform(rng, 0.02, 0.8) * self._real_noise("bw")
        if rng.random() < 0.2:
            swell = np.exp(np.interp(CLOCK_S, CLOCK_S[::32], rng.normal(0, 0.8 * rng.random(), COUNT // 32)))
            noise += log_uniform(rng, 0.02, 0.3) * swell * coloured_noise(rng, COUNT)
        if rng.random() < 0.2:
            noise += log_uniform(rng, 0.2, 3) * knocks(rng, COUNT)
        if len(beats_s) > LENGTH_S and rng.random() < 0.14:
            noise += log_uniform(rng, 0.08, 0.7) * strides(rng, COUNT)
        if rng.random() < 0.3:
            noise *= np.interp(CLOCK_S, CLOCK_S[::FS], rng.random(LENGTH_S) < rng.uniform(0.1, 0.7))
        if rng.random() < 0.1:
            noise += log_uniform(rng, 0.005, 0.2) * np.sin(2 * np.pi * rng.uniform(20, 62) * CLOCK_S)
        if rng.random() < 0.8:
            noise += log_uniform(rng, 0.001, 0.04) * coloured_noise(rng, COUNT)
        return sign(rng) * (samples + noise), beats_s

    def _recorded(self, samples, beats_s):
        """What a device does: filters, changes of gain, clipping, coarse steps and dropouts."""
        rng = self.rng
        samples = samples - np.median(samples)
        if rng.random() < 0.25:
            pole = np.exp(-2 * np.pi * log_uniform(rng, 0.3, 6) / FS)
            samples = lfilter([pole, -pole], [1, -pole], samples - samples[0])
        if rng.random() < 0.15:
            pole = np.exp(-2 * np.pi * rng.uniform(12, 35) / FS)
            samples = lfilter([1 - pole], [1, -pole], samples)
        if rng.random() < 0.08:
            samples[rng.integers(COUNT) :] *= log_uniform(rng, 0.1, 10)
        if rng.random() < 0.06:
            samples = np.clip(samples, *np.quantile(samples, [0.04 * rng.random(), 1 - 0.04 * rng.random()]))
        if rng.random() < 0.08:
            rail = rng.uniform(0.9, 2)
            beats_s = beats_s[heights(np.clip(samples, -rail, rail), beats_s, FS) > 0]
            samples = np.convolve(np.clip(samples, -rail, rail), [0.15, 0.7, 0.15], "same")
        if rng.random() < 0.05:
            step = log_uniform(rng, 0.01, 0.1)
            samples = np.convolve(np.round(samples / step) * step, [0.2, 0.6, 0.2], "same")
        if rng.random() < 0.08:
            start_s = rng.uniform(0, LENGTH_S - 0.1)
            end_s = start_s + log_uniform(rng, 0.3, 16)
            lost = (start_s <= CLOCK_S) & (end_s > CLOCK_S)
            samples[lost] = samples[lost][0] + rng.choice([0, 0, 1, 10]) * rng.normal()
            beats_s = beats_s[(beats_s < start_s) | (beats_s > end_s)]
        return samples, beats_s
