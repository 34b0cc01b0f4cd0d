from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze, retrace
from kinebeat.analysis.signal import chunks, running
from kinebeat.analysis.trace_sweep import sweep
from kinebeat.analysis.transitions.picking import proposals_of
from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.parameters import Parameters
from kinebeat.model.recording import Channel, Recording
from tests.analysis.signals import analysed, ecg, sinus_times, with_movement
from tests.benchmarks.references import single_lead

TIME_S = sinus_times(120)
MOVED = with_movement(ecg(TIME_S, 120), 70)


def marks_s(detections):
    return proposals_of(detections, detections.parameters).time_s


def early(rows):
    time_s = TIME_S.copy()
    time_s[rows] -= 0.24
    return time_s


def test_a_movement_is_one_transition():
    assert marks_s(analysed(MOVED, theta=4)) == pytest.approx([71], abs=1.5)


def test_extrasystoles_are_classed_and_kept_out_of_traces_and_transitions():
    detections = analysed(ecg(early([50, 100]), 120, ventricular=[100]), theta=6)
    beats = detections.beats
    assert {row: beats.label[row] for row in np.flatnonzero(beats.label)} == {
        50: BeatClass.AES,
        100: BeatClass.VES,
    }
    assert np.flatnonzero(beats.score > 0.5).tolist() == [50, 100]
    assert beats.prematurity[[50, 100]] == pytest.approx(0.3, abs=0.05)
    assert beats.likeness[50] > 0.95 > 0.5 > beats.likeness[100]
    assert np.isnan(detections.traces.impact[[50, 100]]).all()
    assert not len(marks_s(detections))


def test_bigeminy_does_not_blind_the_transition_rule():
    ectopic = range(1, len(TIME_S), 2)
    detections = analysed(with_movement(ecg(early(ectopic), 120, ventricular=ectopic), 70), theta=4)
    assert np.flatnonzero(detections.beats.label == BeatClass.VES).tolist() == list(ectopic)
    assert marks_s(detections) == pytest.approx([71], abs=1.5)


def test_an_irregular_rhythm_gives_next_to_no_aes():
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.45, 1.05, 150))
    assert np.sum(analysed(ecg(time_s, time_s[-1] + 1)).beats.label == BeatClass.AES) <= 1


def test_chunk_edges_change_no_mark_and_no_trace(monkeypatch):
    samples = with_movement(ecg(early([50, 100]), 120, ventricular=[100]), 70)
    samples[6900:7400] = np.nan
    whole = analysed(samples)
    monkeypatch.setattr(chunks, "CHUNK_S", 7.1)
    cut = analysed(samples)
    assert cut.beats.time_s == pytest.approx(whole.beats.time_s, abs=1e-6)
    assert cut.beats.label.tolist() == whole.beats.label.tolist()
    assert marks_s(cut) == pytest.approx(marks_s(whole), abs=1e-6)
    np.testing.assert_allclose(cut.traces.error, whole.traces.error, rtol=0.01)


def test_a_beat_that_touches_a_gap_has_no_error():
    samples = MOVED.copy()
    samples[round((TIME_S[40] + 0.3) * 250)] = np.nan
    assert np.isnan(analysed(samples).traces.error[38:43]).tolist() == [False, False, True, False, False]


@pytest.mark.parametrize(
    "samples",
    [[], [1.0], np.ones(5000), np.full(5000, np.nan), np.random.default_rng(0).normal(size=30_000)],
    ids=["empty", "one sample", "flat", "gap", "noise"],
)
def test_no_beats_is_a_valid_result(samples):
    detections = analysed(samples)
    assert len(detections.beats) == len(detections.traces) == len(marks_s(detections)) == 0


@pytest.mark.parametrize("count", [1, 2, 3, 10])
def test_nothing_fires_in_a_few_beats(count):
    detections = analysed(ecg(TIME_S[:count], TIME_S[count]), theta=0.01)
    assert len(detections.beats) == len(detections.traces) == count
    assert not len(marks_s(detections))


def test_a_dead_lead_is_passed_over_unless_it_is_named():
    recording = Recording(
        (Channel("I", "ecg", 250, "mV", np.zeros_like(MOVED)), Channel("II", "ecg", 250, "mV", MOVED))
    )
    assert analyze(recording, Parameters()).lead == "II"
    assert analyze(recording, Parameters(), "i").lead == "I"


@pytest.mark.parametrize(
    ("recording", "cause"), [(Recording(()), "no ECG"), (single_lead(MOVED, 20), "20 Hz")]
)
def test_a_recording_without_usable_ecg_is_refused(recording, cause):
    with pytest.raises(KinebeatError, match=cause):
        analyze(recording, Parameters())


def test_progress_never_goes_back():
    fractions = []
    analyze(single_lead(MOVED, 250), Parameters(), progress=lambda fraction, _: fractions.append(fraction))
    assert np.all(np.diff(fractions) > -1e-9)
    assert (fractions[0], fractions[-1]) == pytest.approx((0, 1))


def test_a_sweep_gives_exactly_what_retracing_gives():
    recording, detections = single_lead(MOVED, 250), analysed(MOVED)
    grid = product([2, 3], [0.7, 0.9], [4, 8, 12], ["squared", "norm"])
    candidates = [Parameters(*values, error_form=form) for *values, form in grid]
    swept = {found.parameters: found.traces for found in sweep(recording, detections, candidates)}
    assert set(swept) == set(candidates)
    for candidate, traces in swept.items():
        again = retrace(recording, detections, candidate)
        assert again.beats is detections.beats
        np.testing.assert_equal(traces.columns(), again.traces.columns())


def test_impact_is_the_norm_of_the_error():
    squared = analysed(MOVED)
    norm = retrace(single_lead(MOVED, 250), squared, replace(squared.parameters, error_form="norm"))
    np.testing.assert_allclose(squared.traces.impact**2, squared.traces.error, rtol=1e-5)
    np.testing.assert_equal(norm.traces.error, squared.traces.impact)


def test_working_in_stretches_changes_no_cue_and_no_movement(monkeypatch):
    lead = ecg(sinus_times(600), 600)
    lead = with_movement(with_movement(lead, 100), 350)
    noise = np.random.default_rng(0).normal(size=(3, 600 * 32)) * (np.arange(600 * 32) // 1600 % 2 + 0.05)
    noise[:, 9000:11_000] = np.nan
    axes = [Channel(f"x{n}", "acc", 32, "m/s^2", row, sensor="chest") for n, row in enumerate(noise)]
    recording = Recording((*single_lead(lead, 250).channels, *axes))
    whole = analyze(recording, load_preset("default"))
    monkeypatch.setattr(running, "STRETCH_ROWS", 100)
    pieced = analyze(recording, load_preset("default"))
    assert len(whole.sensor_transitions) > 5
    assert len(whole.cues) == 1200
    for table in ("cues", "movement", "sensor_transitions"):
        for name, values in getattr(whole, table).columns().items():
            np.testing.assert_allclose(getattr(getattr(pieced, table), name), values, 2e-3, 1e-5)
