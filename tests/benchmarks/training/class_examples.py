"""What the classifier learns from: `mitdb` on many leads, speeds and noises, and simulated patients."""

import numpy as np
import wfdb
from scipy import signal

from kinebeat.analysis.learned_classes import CLASSES, section_features
from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.series_network import stacked
from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.pairing import pair
from kinebeat.model.progress import silent
from kinebeat.model.spans import Spans
from tests.benchmarks.references import annotated_record, single_lead
from tests.benchmarks.training import simulated_rhythms
from tests.benchmarks.training.series_fitting import Series
from tests.benchmarks.training.simulated_rhythms import between, simulated_ecg, simulated_rhythm, wander

DETECTOR = BEAT_DETECTORS[load_preset("default").beat_detector]
VARIANTS = 7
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


def simulated_series(noises, rng):
    rhythm = simulated_rhythm(rng, int(between(rng, 100, 1200)))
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
    samples = samples + height * added
    if rng.random() < 0.4:
        samples = signal.lfilter(
            *signal.butter(1, (between(rng, 0.2, 3), between(rng, 20, 80)), "band", fs=fs), samples
        )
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
