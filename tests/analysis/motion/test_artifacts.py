"""Artifact spectra, cancellation and template detection, on simulated ECG with a known artifact."""

from dataclasses import replace

import numpy as np
import pytest
import pywt

from kinebeat.analysis.beats.gcc_phat import detect_beats, match_templates
from kinebeat.analysis.beats.gcc_phat_references import learn_templates
from kinebeat.analysis.motion.artifact_spectra import HZ, pca_residual, wavelet_residual
from kinebeat.analysis.motion.cancellation import METHODS, estimate_artifacts
from kinebeat.analysis.motion.subspace_identification import learn_subspaces, project
from kinebeat.analysis.signal import chunks
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.clock import Clock
from kinebeat.model.progress import silent
from kinebeat.model.recording import Channel, Sensor
from kinebeat.model.spans import Spans
from tests.analysis.signals import NORMAL, ecg, sinus_times
from tests.benchmarks.references import single_lead

TRUTH_S = sinus_times(90)
WHOLE = Spans(np.array([0.0]), np.array([90.0]))
TIME_S = np.arange(90 * 250) / 250


def lead(samples, fs=250):
    return single_lead(samples, fs).leads[0]


def steps(time_s):
    """Running from the 30th second on, in m/s²."""
    phase = 2 * np.pi * (2.7 * time_s + 0.3 * np.sin(0.4 * time_s))
    return (time_s > 30) * (5 * np.sin(phase) + 1.5 * np.sin(2 * phase))


def sensor(offset_s=0.0, unit="m/s^2", scale=1.0):
    own_s = np.arange(100 * 32) / 32
    axes = np.random.default_rng(0).normal(0, 0.05, (2, len(own_s)))
    axes[1] += 9.8 + steps(own_s + offset_s)
    channels = (Channel(name, "acc", 32, unit, scale * axis) for name, axis in zip("xy", axes, strict=True))
    return Sensor("Chest", tuple(channels), Clock(offset_s))


def estimated(samples, chest=None, span_s=(0, 90), ventricular=()):
    labels = np.where(np.isin(range(len(TRUTH_S)), ventricular), BeatClass.VES, BeatClass.N)
    return estimate_artifacts(lead(samples), [chest or sensor()], Beats(TRUTH_S, labels), *span_s, silent)


@pytest.mark.parametrize("fs", [125, 360, 500, 1024])
def test_the_details_keep_their_band_at_any_rate(fs):
    time_s = np.arange(90 * fs) / fs
    slow, fast = (
        wavelet_residual(lead(np.sin(2 * np.pi * hz * time_s), fs), WHOLE, silent) for hz in (3, 14)
    )
    assert slow.variance < 0.005
    assert fast.peak_hz == 14
    assert fast.variance == pytest.approx(0.5, rel=0.05)
    assert fast.mean_absolute == pytest.approx(2 / np.pi, rel=0.05)
    assert fast.power.sum() * HZ[1] == pytest.approx(fast.variance, rel=0.03)


def test_at_500_hz_the_details_are_those_of_five_levels():
    samples = ecg(TRUTH_S, 90, 500)
    coarse, *fine = pywt.wavedec(samples, "bior3.7", level=5)
    details = pywt.waverec([0 * coarse, *fine], "bior3.7")
    found = wavelet_residual(lead(samples, 500), WHOLE, silent)
    assert (found.variance, found.maximum) == pytest.approx((details.var(), details.max()), rel=0.03)


def test_the_pca_residual_is_that_of_a_plain_svd_whatever_the_chunks(monkeypatch):
    samples, index = ecg(TRUTH_S, 90, noise=0.05), np.round(TRUTH_S * 250).astype(int)
    beats = samples[index[:, None] + np.arange(-50, 50)]
    beats -= beats.mean(axis=1, keepdims=True)
    left, sizes, right = np.linalg.svd(beats - beats.mean(axis=0), full_matrices=False)
    residual = left[:, 10:] * sizes[10:] @ right[10:]
    monkeypatch.setattr(chunks, "CHUNK_S", 7.3)
    found = pca_residual(lead(samples), index / 250, silent)
    figures = found.variance, found.minimum, found.median_absolute
    assert figures == pytest.approx((residual.var(), residual.min(), np.median(abs(residual))), rel=1e-3)


def test_too_few_beats_or_a_gap_give_no_residual():
    assert pca_residual(lead(ecg(TRUTH_S, 90)), TRUTH_S[:15], silent) is None
    assert wavelet_residual(lead(TIME_S * np.nan), WHOLE, silent) is None


def test_frames_from_two_planes_give_two_subspaces_that_hold_them():
    rng = np.random.default_rng(0)
    frames = np.vstack([rng.normal(size=(40, 2)) @ rng.normal(size=(2, 16)) for _ in range(2)])
    bases = learn_subspaces(frames)
    assert len(bases) == 2
    assert project(frames, frames, bases) == pytest.approx(frames)


@pytest.mark.parametrize("chest", [sensor(), sensor(-4.3), sensor(unit=None, scale=400)])
def test_every_method_cancels_a_delayed_artifact_and_leaves_stillness_alone(chest):
    artifact = 0.2 * steps(TIME_S - 0.04)
    found, late = estimated(ecg(TRUTH_S, 90) + artifact, chest), (TIME_S > 45) & (TIME_S < 88)
    assert set(found.axes) == {"y"}
    for method in METHODS:
        assert np.std((found.at(method, TIME_S) - artifact)[late]) < 0.3 * np.std(artifact[late])
        assert not found.at(method, TIME_S[TIME_S < 28]).any()


def test_sparing_the_beats_keeps_the_waves_that_the_papers_method_takes():
    found = estimated(ecg(TRUTH_S, 90, ventricular=[70, 80]), ventricular=[70, 80])
    late_s = TIME_S[(TIME_S > 45) & (TIME_S < 88)]
    assert np.abs(found.at("subspace", late_s)).max() > 0.5
    assert np.abs(found.at("spared", late_s)).max() < 0.2


def test_a_selection_gives_what_the_whole_does_and_a_gap_stays():
    samples = ecg(TRUTH_S, 90) + 0.2 * steps(TIME_S)
    samples[65 * 250 : 67 * 250] = np.nan
    whole, part = estimated(samples), estimated(samples, span_s=(62, 70))
    time_s = TIME_S[62 * 250 : 70 * 250]
    for method in METHODS:
        assert part.at(method, time_s) == pytest.approx(whole.at(method, time_s), abs=1e-3)
        cleaned = whole.cleaned(lead(samples), method).read(0, len(samples))
        assert np.array_equal(np.isnan(cleaned), np.isnan(samples))


def test_templates_find_ves_in_noise_and_refuse_spikes_of_another_shape():
    samples = ecg(TRUTH_S, 90, ventricular=range(3, 110, 7))
    templates = learn_templates(lead(samples), silent)
    assert len(templates.members) == 2
    samples += np.random.default_rng(5).normal(0, 0.08, len(samples))
    for at_s in TRUTH_S[10:100:9] + 0.42:
        samples += np.sin(2 * np.pi * 30 * (TIME_S - at_s)) * (np.abs(TIME_S - at_s) < 0.1)
    by_shape_alone = replace(templates, clear_s=np.empty(0))
    assert match_templates(lead(samples), by_shape_alone, silent) == pytest.approx(TRUTH_S, abs=0.08)


def test_timing_alone_neither_fills_a_dropped_beat_nor_erases_an_interpolated_one():
    truth_s = np.sort(np.r_[np.delete(TRUTH_S, [20, 60, 61]), TRUTH_S[[40, 80]] + 0.4])
    assert detect_beats(lead(ecg(truth_s, 90, ventricular=[40])), silent) == pytest.approx(truth_s, abs=0.02)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 60])
def test_templates_follow_ventricular_tachycardia(count):
    run_s = 20.3 + 0.3 * np.arange(count)
    truth_s = np.r_[np.arange(0.7, 20, 0.8), run_s, np.arange(run_s[-1] + 1, 59, 0.8)]
    samples = ecg(truth_s, 60, ventricular=range(25, 25 + count))
    assert detect_beats(lead(samples), silent) == pytest.approx(truth_s, abs=0.02)


@pytest.mark.parametrize("height", [0.1, 0.25])
def test_p_waves_of_a_standstill_make_no_template(height):
    truth_s = TRUTH_S[(TRUTH_S < 20) | (TRUTH_S > 70)]
    samples = ecg(truth_s, 90, waves=NORMAL[1:]) + ecg(TRUTH_S, 90, waves=((-0.16, 0.022, height),), noise=0)
    assert detect_beats(lead(samples), silent) == pytest.approx(truth_s, abs=0.01)


def test_chunk_edges_change_no_match(monkeypatch):
    noisy = lead(ecg(TRUTH_S, 90, noise=0.15))
    whole_s = detect_beats(noisy, silent)
    monkeypatch.setattr(chunks, "CHUNK_S", 7.3)
    assert len(whole_s) == pytest.approx(len(TRUTH_S), abs=2)
    assert detect_beats(noisy, silent) == pytest.approx(whole_s, abs=1e-4)
