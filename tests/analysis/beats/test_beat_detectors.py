"""What every beat detector must do, on simulated ECG."""

import numpy as np
import pytest

from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.signal import chunks
from kinebeat.model.progress import silent
from tests.analysis.signals import NORMAL, ecg, sinus_times
from tests.benchmarks.references import single_lead

TRUTH_S = sinus_times(90)
learned_only = pytest.mark.parametrize("detected", ["learned"], indirect=True)


@pytest.fixture(params=BEAT_DETECTORS)
def detected(request):
    detect_beats = BEAT_DETECTORS[request.param]
    return lambda samples, fs=250: detect_beats(single_lead(samples, fs).leads[0], silent)


def outside(time_s, start_s, end_s):
    return time_s[(time_s < start_s) | (time_s > end_s)]


@pytest.mark.parametrize("fs", [100, 128, 360, 512.5, 2000])
@pytest.mark.parametrize("gain", [1, -1, 1e-6, -3000])
def test_any_rate_polarity_and_gain_give_every_beat_with_under_a_millisecond_of_jitter(detected, fs, gain):
    found_s = detected(gain * (ecg(TRUTH_S, 90, fs) + 50), fs)
    assert found_s == pytest.approx(TRUTH_S, abs=0.005)
    assert np.std(found_s - TRUTH_S) < 0.0005


@pytest.mark.parametrize("rr_s", [0.3, 0.4, 1.9])
def test_fast_and_slow_rhythms_are_followed(detected, rr_s):
    truth_s = sinus_times(60, rr_s)
    assert detected(ecg(truth_s, 60)) == pytest.approx(truth_s, abs=0.01)


def test_equal_r_and_s_waves_do_not_make_the_fiducial_flip(detected):
    found_s = detected(ecg(TRUTH_S, 90, waves=((0, 0.011, 1), (0.035, 0.011, -1)), noise=0.03))
    assert np.std(found_s - TRUTH_S) < 0.001


def test_a_tall_t_wave_is_no_beat(detected):
    assert detected(ecg(TRUTH_S, 90, waves=(*NORMAL[:-1], (0.25, 0.04, 1)))) == pytest.approx(
        TRUTH_S, abs=0.01
    )


def test_a_small_beat_is_found(detected):
    samples = ecg(TRUTH_S, 90) - 0.68 * ecg(TRUTH_S[50:51], 90, noise=0)
    assert detected(samples) == pytest.approx(TRUTH_S, abs=0.01)


@pytest.mark.parametrize("gain", [0.05, 20])
def test_it_recovers_within_seconds_from_a_change_of_gain(detected, gain):
    samples = ecg(TRUTH_S, 90)
    samples[40 * 250 :] *= gain
    assert outside(detected(samples), 37, 43) == pytest.approx(outside(TRUTH_S, 37, 43), abs=0.01)


def test_it_recovers_within_seconds_from_a_huge_artifact(detected):
    samples = ecg(TRUTH_S, 90)
    samples[40 * 250 : 50 * 250] += np.random.default_rng(0).normal(0, 500, 2500)
    assert outside(detected(samples), 37, 53) == pytest.approx(outside(TRUTH_S, 37, 53), abs=0.01)


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_flat_stretch_or_gap_has_no_beats_and_costs_none(detected, value):
    samples = ecg(TRUTH_S, 90)
    start_s, end_s = TRUTH_S[[30, 70]] + 0.45
    samples[round(start_s * 250) : round(end_s * 250)] = value
    assert detected(samples) == pytest.approx(outside(TRUTH_S, start_s, end_s), abs=0.01)


@pytest.mark.parametrize("end_s", [34, 60])
def test_a_pause_is_not_filled_with_noise(detected, end_s):
    truth_s = outside(TRUTH_S, 30, end_s)
    assert detected(ecg(truth_s, 90, noise=0.03)) == pytest.approx(truth_s, abs=0.01)


@learned_only
@pytest.mark.parametrize("end_s", [36, 80])
@pytest.mark.parametrize("height", [0.1, 0.25])
def test_p_waves_do_not_fill_a_ventricular_standstill(detected, end_s, height):
    truth_s = outside(TRUTH_S, 20, end_s)
    p_waves = ecg(TRUTH_S, 90, waves=((-0.16, 0.022, height),), noise=0)
    assert detected(ecg(truth_s, 90, waves=NORMAL[1:]) + p_waves) == pytest.approx(truth_s, abs=0.01)


@learned_only
@pytest.mark.parametrize("fs", [100, 256, 1000])
@pytest.mark.parametrize("kind", ["flat", "missing", "white", "drift", "flicker", "50", "60"])
def test_a_signal_with_no_heart_in_it_has_no_beats(detected, kind, fs):
    white = np.random.default_rng(3).normal(size=120 * fs)
    others = {
        "flat": np.full(len(white), 3.3),
        "missing": white * np.nan,
        "white": white,
        "drift": np.cumsum(white),
        "flicker": np.round(white / 4),
    }
    hum = np.sin(2 * np.pi * (float(kind) + 0.03) * np.arange(len(white)) / fs) if kind.isdigit() else None
    assert len(detected(others.get(kind, hum), fs)) == 0


@learned_only
@pytest.mark.parametrize("fs", [250, 1000])
def test_pacing_spikes_are_no_beats_even_when_they_fail_to_capture(detected, fs):
    captured_s = np.delete(TRUTH_S, [20, 50, 51, 52])
    samples = ecg(captured_s, 90, fs, ventricular=range(len(captured_s)))
    for lead_s in (0.07, 0.24):
        samples[np.round((TRUTH_S - lead_s) * fs).astype(int)] += 4
    # A spike that dwarfs its own QRS may become that beat's fiducial point. A lone one may be a beat.
    found_s = detected(samples, fs)
    assert outside(found_s, 16.5, 16.8) == pytest.approx(captured_s, abs=0.08)


@learned_only
@pytest.mark.parametrize("bpm", [20, 220, 300])
def test_a_narrow_qrs_is_followed_from_20_to_300_a_minute(detected, bpm):
    truth_s, pace = sinus_times(60, 60 / bpm), min(120 / bpm, 1)
    waves = [(offset_s * pace, width_s * max(pace, 0.6), height) for offset_s, width_s, height in NORMAL]
    assert detected(ecg(truth_s, 60, 500, waves=waves), 500) == pytest.approx(truth_s, abs=0.01)


@learned_only
@pytest.mark.parametrize("rr_s", [0.27, 0.33, 0.45])
def test_ventricular_tachycardia_is_followed(detected, rr_s):
    truth_s = np.r_[np.arange(0.7, 20, 0.8), 20.3 + rr_s * np.arange(60), np.arange(22 + 60 * rr_s, 59, 0.8)]
    off_s = np.abs(detected(ecg(truth_s, 60, ventricular=range(25, 85)))[:, None] - truth_s)
    assert off_s.min(axis=1).max() < 0.02
    assert np.mean(off_s.min(axis=0) < 0.02) > 0.95


@learned_only
def test_beats_are_found_through_swings_as_large_as_the_qrs(detected):
    knots = np.random.default_rng(4).normal(0, 0.4, 90 * 8)
    samples = ecg(TRUTH_S, 90, noise=0.05) + np.interp(np.arange(90 * 250) / 250 * 8, range(90 * 8), knots)
    assert detected(samples) == pytest.approx(TRUTH_S, abs=0.02)


@learned_only
@pytest.mark.parametrize("fs", [250, 512.5])
def test_chunk_edges_change_no_beat_in_heavy_noise(detected, monkeypatch, fs):
    samples = ecg(TRUTH_S, 90, fs, noise=0.45)
    samples[round(30 * fs) : round(34 * fs)] = np.nan
    whole_s = detected(samples, fs)
    monkeypatch.setattr(chunks, "CHUNK_S", 7.3)
    assert len(whole_s) > 50
    assert detected(samples, fs) == pytest.approx(whole_s, abs=1e-5)


@pytest.mark.parametrize("count", [0, 1, 30])
def test_a_recording_too_short_for_a_beat_has_none(detected, count):
    assert len(detected(np.zeros(count))) == 0
