"""What the classifier learns from: `mitdb` on many leads, speeds and noises, and simulated patients."""

import numpy as np
import wfdb
from scipy import signal

from kinebeat.analysis.beats.qrs_network import FS as STRIDES_FS
from kinebeat.analysis.classes.learned_classes import CLASSES, section_features
from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.signal.series_network import stacked
from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.pairing import pair
from kinebeat.model.progress import silent
from kinebeat.model.spans import Spans
from training import simulated_rhythms
from training.qrs_simulation import strides
from training.references import annotated_record, single_lead
from training.series_fitting import Series
from training.simulated_rhythms import between, simulated_ecg, simulated_rhythm, wander

DETECTOR = BEAT_DETECTORS[load_preset("default").beat_detector]
VARIANTS = 7
RETIMED = 12
RETIMED_MODES = {"ventricular runs": 2, "ventricular rhythm": 3, "atrial runs": 2, "atrial tachycardia": 1}
TARGETS = np.array([[label == each for each in CLASSES] for label in BeatClass], np.float32)
TARGETS[BeatClass.F] = (TARGETS[BeatClass.N] + TARGETS[BeatClass.VES]) / 4


def noise_records(data):
    """Electrode motion, muscle and baseline noise, each of unit size."""
    noises = (wfdb.rdrecord(str(data / "nstdb" / name)).p_signal for name in ("em", "ma", "bw"))
    return [((noise - noise.mean(axis=0)) / noise.std(axis=0)).T.ravel() for noise in noises]


def real_series(path, noises, rng):
    """Each lead as it is, then mixtures of the two at other speeds and with noise."""
    reference, record = annotated_record(path), wfdb.rdrecord(str(path))
    leads = np.nan_to_num(record.p_signal.T)
    for variant in range(VARIANTS):
        samples, speed = leads[variant % 2], 1.0
        if variant > 1:
            speed = between(rng, 0.8, 1.25)
            samples = leads[0] * rng.uniform(0.3, 1) + leads[1] * rng.normal(0, 0.6)
            samples = _worn(samples, record.fs, reference.beats.time_s, noises, rng)
        truth = Beats(reference.beats.time_s / speed, reference.beats.label)
        flutter = Spans(reference.flutter.start_s / speed, reference.flutter.end_s / speed)
        yield _series(path.name, samples, record.fs * speed, truth, flutter)


def retimed_series(path, noises, rng):
    """A record's own beats in simulated runs. A normal beat without its P wave stands for an AES."""
    truth, record = annotated_record(path).beats, wfdb.rdrecord(str(path))
    fs, rr_s = record.fs, np.diff(truth.time_s, prepend=np.inf, append=-np.inf)
    clear = (rr_s[:-1] > 0.3) & (rr_s[1:] > 0.55) & (np.roll(truth.label, -1) == BeatClass.N)
    normal = clear & (truth.label == BeatClass.N) & (np.roll(truth.label, 1) == BeatClass.N)
    normal_s, ectopic_s = truth.time_s[normal], truth.time_s[clear & (truth.label == BeatClass.VES)]
    offset = np.arange(-round(0.3 * fs), round(0.48 * fs))
    for _ in range(RETIMED if len(ectopic_s) > 5 and len(normal_s) > 50 else 0):
        lead = np.nan_to_num(record.p_signal) @ (rng.normal(0.5, 0.6), rng.normal(0, 0.6))
        rhythm = simulated_rhythm(rng, int(between(rng, 300, 1200)), RETIMED_MODES)
        centre_s = rng.choice(ectopic_s)
        usual_s, odd_s = (each[np.argsort(np.abs(each - centre_s))] for each in (normal_s, ectopic_s))
        foci_s = odd_s[: rng.integers(2, 30)]
        samples = np.zeros(int((rhythm.time_s[-1] + 2) * fs))
        for time_s, label, focus in zip(rhythm.time_s, rhythm.label, rhythm.focus, strict=True):
            from_s = rng.choice(foci_s if label == BeatClass.VES else usual_s[:200])
            onset_s = -0.29 if label == BeatClass.N and not focus else -0.13
            wave = lead.take(round(from_s * fs) + offset, mode="clip")
            wave -= np.interp(offset / fs, (onset_s, 0.48), (wave[round((onset_s + 0.3) * fs)], wave[-1]))
            samples[round(time_s * fs) + offset] += wave * (offset / fs > onset_s)
        samples = _worn(samples, fs, rhythm.time_s, noises, rng)
        yield _series(path.name, samples, fs, Beats(rhythm.time_s, rhythm.label), Spans())


def simulated_series(noises, rng):
    rhythm = simulated_rhythm(rng, int(between(rng, 60, 1200)))
    samples = _worn(simulated_ecg(rng, rhythm), simulated_rhythms.FS, rhythm.time_s, noises, rng)
    return _series("simulated", samples, simulated_rhythms.FS, Beats(rhythm.time_s, rhythm.label), Spans())


def _worn(samples, fs, time_s, noises, rng):
    """The lead as another device might record it on a moving patient."""
    around = np.round((time_s[:: len(time_s) // 50, None] + np.linspace(-0.06, 0.06, 25)) * fs).astype(int)
    height = np.median(np.ptp(samples.take(around, mode="clip"), axis=1))
    added = between(rng, 0.002, 0.02) * rng.standard_normal(len(samples), np.float32)
    for noise in noises:
        stretch = noise[rng.integers(len(noise) - len(samples)) :][: len(samples)]
        bursts = np.maximum(
            wander(rng, len(samples) // 50 + 1, between(rng, 10, 300)) - rng.uniform(0, 1.5), 0
        )
        level = between(rng, 0.002, 0.05) + between(rng, 0.02, 0.6) * np.repeat(bursts, 50)[: len(samples)]
        added += level * stretch
    if rng.random() < 0.15:
        clock_s = np.arange(len(samples)) / fs
        steps = strides(rng, int(clock_s[-1] * STRIDES_FS) + 1)
        moving = np.clip(wander(rng, len(steps), 60 * STRIDES_FS) + 0.5, 0, 1)
        added += between(rng, 0.03, 0.25) * np.interp(clock_s * STRIDES_FS, range(len(steps)), moving * steps)
    samples = samples + height * added
    if rng.random() < 0.4:
        samples = signal.lfilter(
            *signal.butter(1, (between(rng, 0.2, 3), between(rng, 20, 80)), "band", fs=fs), samples
        )
    if rng.random() < 0.15:
        peaks = samples.take(around, mode="clip")
        top, bottom = np.median(peaks.max(axis=1)), np.median(peaks.min(axis=1))
        rails = bottom - height * rng.uniform(-0.15, 0.6), top + height * rng.uniform(-0.15, 0.6)
        samples = np.clip(samples, *rails)
    return samples


def _series(source, samples, fs, truth, left_out):
    [channel] = single_lead(samples, fs).leads
    time_s = DETECTOR(channel, silent)
    if len(time_s) < len(truth) / 2:
        time_s = truth.time_s
    label = np.full(len(time_s), BeatClass.X)
    truth_rows, rows = pair(truth.time_s, time_s, BEAT_TOLERANCE_S)
    label[rows] = truth.label[truth_rows]
    label[left_out.contains(time_s)] = BeatClass.Q
    features = np.vstack([stacked(each)[core] for core, each in section_features(channel, time_s, silent)])
    appeal = 1 + 6 * (label == BeatClass.AES) + 2 * (label == BeatClass.VES)
    return Series(source, features, TARGETS[label], appeal.astype(float))
