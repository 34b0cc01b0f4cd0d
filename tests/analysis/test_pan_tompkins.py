import numpy as np
import pytest

from kinebeat.analysis.pan_tompkins import detect_beats
from kinebeat.model.progress import silent
from tests.analysis.signals import NORMAL, ecg, sinus_times
from tests.benchmarks.references import single_lead

TRUTH_S = sinus_times(90)


def detected(samples, fs=250):
    return detect_beats(single_lead(samples, fs).leads[0], silent)


def outside(time_s, start_s, end_s):
    return time_s[(time_s < start_s) | (time_s > end_s)]


@pytest.mark.parametrize("fs", [100, 128, 360, 512.5, 2000])
@pytest.mark.parametrize("gain", [1, -1, 1e-6, -3000])
def test_any_rate_polarity_and_gain_give_every_beat_with_under_a_millisecond_of_jitter(fs, gain):
    found_s = detected(gain * (ecg(TRUTH_S, 90, fs) + 50), fs)
    assert found_s == pytest.approx(TRUTH_S, abs=0.005)
    assert np.std(found_s - TRUTH_S) < 0.0005


@pytest.mark.parametrize("rr_s", [0.3, 0.4, 1.9])
def test_fast_and_slow_rhythms_are_followed(rr_s):
    truth_s = sinus_times(60, rr_s)
    assert detected(ecg(truth_s, 60)) == pytest.approx(truth_s, abs=0.01)


def test_equal_r_and_s_waves_do_not_make_the_fiducial_flip():
    found_s = detected(ecg(TRUTH_S, 90, waves=((0, 0.011, 1), (0.035, 0.011, -1)), noise=0.03))
    assert np.std(found_s - TRUTH_S) < 0.001


def test_a_tall_t_wave_is_no_beat():
    assert detected(ecg(TRUTH_S, 90, waves=(*NORMAL[:-1], (0.25, 0.04, 1)))) == pytest.approx(
        TRUTH_S, abs=0.01
    )


def test_search_back_finds_a_small_beat():
    samples = ecg(TRUTH_S, 90) - 0.68 * ecg(TRUTH_S[50:51], 90, noise=0)
    assert detected(samples) == pytest.approx(TRUTH_S, abs=0.01)


@pytest.mark.parametrize("gain", [0.05, 20])
def test_it_recovers_within_seconds_from_a_change_of_gain(gain):
    samples = ecg(TRUTH_S, 90)
    samples[40 * 250 :] *= gain
    assert outside(detected(samples), 37, 43) == pytest.approx(outside(TRUTH_S, 37, 43), abs=0.01)


def test_it_recovers_within_seconds_from_a_huge_artifact():
    samples = ecg(TRUTH_S, 90)
    samples[40 * 250 : 50 * 250] += np.random.default_rng(0).normal(0, 500, 2500)
    assert outside(detected(samples), 37, 53) == pytest.approx(outside(TRUTH_S, 37, 53), abs=0.01)


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_flat_stretch_or_gap_has_no_beats_and_costs_none(value):
    samples = ecg(TRUTH_S, 90)
    start_s, end_s = TRUTH_S[[30, 70]] + 0.45
    samples[round(start_s * 250) : round(end_s * 250)] = value
    assert detected(samples) == pytest.approx(outside(TRUTH_S, start_s, end_s), abs=0.01)


@pytest.mark.parametrize("end_s", [34, 60])
def test_a_pause_is_not_filled_with_noise(end_s):
    truth_s = outside(TRUTH_S, 30, end_s)
    assert detected(ecg(truth_s, 90, noise=0.03)) == pytest.approx(truth_s, abs=0.01)
