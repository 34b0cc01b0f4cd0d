"""Unreadable spans, and the danger that they must never hide."""

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze, read_heart
from kinebeat.analysis.quality.lead_choice import choose_lead
from kinebeat.analysis.signal import chunks
from kinebeat.formats.presets import load_preset
from kinebeat.model.quality import Cause
from kinebeat.model.recording import Channel, Recording
from tests.analysis.signals import ecg, sinus_times
from tests.benchmarks.references import annotated_record, single_lead

TIME_S = sinus_times(120)
CLEAN = ecg(TIME_S, 120)


def noise(seconds, size):
    return np.random.default_rng(3).normal(0, size, round(seconds * 250))


def with_stretch(values, start_s=40, samples=CLEAN):
    changed = samples.copy()
    changed[start_s * 250 : start_s * 250 + len(values)] = values
    return changed


def assessed(samples, fs=250):
    found = read_heart(single_lead(samples, fs, unit=None), load_preset("default"))
    return found.unreadable, found.oscillation


def fibrillation(seconds, hz, size):
    """Waves whose rate and height wander."""
    time_s = np.arange(seconds * 250) / 250
    phase = 2 * np.pi * hz * time_s + 2.5 * np.sin(2.1 * time_s) + 1.5 * np.sin(3.7 * time_s)
    return size * (1 + 0.5 * np.sin(1.7 * time_s)) * np.sin(phase) + noise(seconds, 0.01)


@pytest.mark.parametrize("fs", [50, 128, 250, 1000])
@pytest.mark.parametrize("rr_s", [1.9, 0.8, 0.3])
def test_a_clean_rhythm_is_readable_at_any_rate(fs, rr_s):
    time_s = sinus_times(40, rr_s)
    assert list(map(len, assessed(ecg(time_s, 40, fs), fs))) == [0, 0]


@pytest.mark.parametrize("gain", [1, -4000])
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (np.full(2500, np.nan), Cause.GAP),
        (np.zeros(2500), Cause.FLAT),
        (noise(40, 0.005), Cause.FLAT),
        (np.full(2500, 5.0), Cause.CLIPPED),
        (noise(10, 1.0), Cause.NOISE),
    ],
    ids=["gap", "flat", "lead off", "clipped", "noise"],
)
def test_each_cause_is_found_in_any_unit(values, cause, gain):
    unreadable, oscillation = assessed(gain * with_stretch(values))
    assert unreadable.cause.tolist() == [cause]
    assert (unreadable.start_s[0], unreadable.end_s[0]) == pytest.approx((40, 40 + len(values) / 250), abs=2)
    assert not len(oscillation)


def test_a_quiet_stretch_between_good_beats_is_readable():
    assert not len(assessed(ecg(TIME_S[abs(TIME_S - 44) > 4], 120))[0])


def test_a_fall_in_gain_is_readable():
    assert not len(assessed(with_stretch(0.03 * CLEAN[10_000:20_000]))[0])


@pytest.mark.parametrize(("hz", "size"), [(3, 1.0), (5, 0.4), (7, 0.15)])
def test_fibrillation_is_oscillation_and_never_noise(hz, size):
    unreadable, oscillation = assessed(with_stretch(fibrillation(30, hz, size)))
    assert oscillation.contains(np.arange(42.0, 69)).all()
    assert oscillation.total_s < 34
    assert not unreadable.contains(np.arange(42.0, 69)).any()


def test_chunk_edges_change_no_span(monkeypatch):
    samples = with_stretch(noise(10, 1.0), 20, with_stretch(fibrillation(20, 4, 0.5), 70))
    samples[12_000:15_000] = np.nan
    whole = assessed(samples)
    monkeypatch.setattr(chunks, "CHUNK_S", 7.1)
    for before, after in zip(whole, assessed(samples), strict=True):
        assert len(before)
        np.testing.assert_equal(after.columns(), before.columns())


@pytest.mark.parametrize(
    ("leads", "chosen"),
    [({"V1": 0, "V5": 0}, "V1"), ({"III": 0, "MLII": 0.01}, "MLII"), ({"II": 0.2, "V5": 0}, "V5")],
)
def test_the_clearest_lead_is_chosen_and_the_usual_one_among_equals(leads, chosen):
    channels = (Channel(name, "ecg", 250, "mV", CLEAN + noise(120, size)) for name, size in leads.items())
    assert choose_lead(Recording(tuple(channels))).name == chosen


@pytest.mark.parametrize("preset", ["paper", "default"])
@pytest.mark.parametrize("seconds", [3, 8])
def test_a_pause_cut_into_a_real_record_is_never_hidden(data, preset, seconds):
    reference = annotated_record(data / "mitdb" / "101")
    samples = reference.recording.leads[0].read(0, 100 * 360)
    cut = round((reference.beats.time_s[50] + 0.55) * 360)
    pause = samples[cut] + np.random.default_rng(0).normal(0, 0.01, seconds * 360)
    found = analyze(single_lead(np.insert(samples, cut, pause), 360), load_preset(preset))
    readable_s = found.beats.time_s[~found.unreadable.contains(found.beats.time_s)]
    assert 0.75 * seconds < np.diff(readable_s).max() < seconds + 1.2
    assert found.unreadable.cause.tolist() == [Cause.FLAT] * (len(readable_s) < len(found.beats))


def test_every_episode_of_real_flutter_is_oscillation(data):
    reference = annotated_record(data / "mitdb" / "207")
    unreadable, oscillation = assessed(reference.recording.leads[0].samples, 360)
    flutter = reference.flutter
    assert oscillation.overlaps(flutter.start_s, flutter.end_s).all()
    assert flutter.overlaps(oscillation.start_s, oscillation.end_s).all()
    assert flutter.without(oscillation).total_s < 0.1 * flutter.total_s
    assert flutter.without(unreadable).total_s > 0.95 * flutter.total_s


def test_heavy_motion_noise_is_unreadable_and_no_alarm(data):
    reference = annotated_record(data / "nstdb" / "118e_6")
    unreadable, oscillation = assessed(reference.recording.leads[0].samples, 360)
    assert not len(oscillation)
    assert unreadable.total_s > 200
    assert unreadable.take(unreadable.start_s < 298).total_s < 5, "the noise starts after five minutes"
