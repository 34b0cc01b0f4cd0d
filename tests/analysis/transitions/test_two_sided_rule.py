from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.signal import chunks
from kinebeat.analysis.transitions.picking import pick_transitions
from kinebeat.analysis.transitions.reasons import transition_reason
from kinebeat.demo.subject import simulate
from kinebeat.formats.presets import load_preset
from kinebeat.model.pairing import pair_with_spans
from kinebeat.tuning.score import Score
from tests.analysis.signals import NORMAL, ecg, sinus_times, with_movement
from tests.benchmarks.accuracy_transitions import ectopy_marks, marks_of
from tests.benchmarks.references import annotated_record, posture_leads, single_lead
from tests.benchmarks.scores import score_transitions

DEFAULT = load_preset("default")
TIME_S = sinus_times(160)
STILL = ecg(TIME_S, 160)


def walking(start_s, end_s):
    time_s = np.arange(len(STILL)) / 250
    swings = np.interp(time_s, np.arange(0, 160, 0.08), np.random.default_rng(4).normal(0, 0.15, 2000))
    return STILL + swings * ((time_s > start_s) & (time_s < end_s))


def explained(samples, parameters=DEFAULT):
    found = analyze(single_lead(samples, 250), parameters)
    marks, time_s = marks_of(found), found.beats.time_s
    spans = zip(marks.start_s, marks.end_s, strict=True)
    return marks, [transition_reason(time_s, found.traces, parameters, *span) for span in spans]


def test_a_burst_is_one_transition_with_a_start_and_an_end():
    marks, [reason] = explained(with_movement(STILL, 70))
    assert 67 < marks.start_s[0] < 70.5 < 71.5 < marks.end_s[0] < 76
    assert reason.startswith("A brief movement")
    assert "posture" not in reason


def test_steady_movement_is_marked_where_it_starts_and_stops_and_nowhere_else():
    marks, reasons = explained(walking(50, 110))
    assert marks.time_s == pytest.approx([50, 110], abs=3)
    assert [reason.split()[0] for reason in reasons] == ["More", "Less"]


def test_a_new_qrs_shape_raises_the_score_and_is_named():
    turned = ecg(TIME_S, 160, waves=(*NORMAL[:2], (0, 0.011, 0.75), (0.03, 0.01, -0.4), NORMAL[4]))
    plain, _ = explained(with_movement(STILL, 70))
    marks, [reason] = explained(with_movement(np.r_[STILL[:17_750], turned[17_750:]], 70))
    assert marks.score[0] > 1.3 * plain.score[0]
    assert "posture" in reason


@pytest.mark.parametrize("hz", [50.03, 59.98])
def test_mains_hum_hides_no_movement(hz):
    moved = with_movement(STILL, 70)
    hum = 0.3 * np.sin(2 * np.pi * hz * np.arange(len(moved)) / 250)
    assert explained(moved + hum)[0].score == pytest.approx(explained(moved)[0].score, rel=0.2)


def test_a_gap_is_no_transition():
    samples = STILL.copy()
    samples[15_000:22_000] = np.nan
    assert not len(explained(samples)[0])


def test_the_score_is_the_largest_theta_at_which_a_mark_fires():
    found = analyze(single_lead(with_movement(walking(90, 130), 40), 250), DEFAULT)
    marks = marks_of(found)
    assert len(marks) == 3
    for score in marks.score.tolist():
        for theta in (0.999 * score, 1.001 * score):
            kept = pick_transitions(found.beats.time_s, found.traces, replace(DEFAULT, theta=theta))
            assert kept.time_s.tolist() == marks.time_s[marks.score > theta].tolist()


def test_chunk_edges_change_no_mark_and_no_trace(monkeypatch):
    recording = single_lead(walking(50, 110) + 0.05 * np.sin(0.4 * np.pi * np.arange(len(STILL))), 250)
    whole = analyze(recording, DEFAULT)
    monkeypatch.setattr(chunks, "CHUNK_S", 17.1)
    cut = analyze(recording, DEFAULT)
    assert marks_of(cut).time_s == pytest.approx(marks_of(whole).time_s, abs=1e-3)
    for name, values in whole.traces.columns().items():
        np.testing.assert_allclose(cut.traces.columns()[name], values, rtol=0.01)


@pytest.mark.parametrize("seconds", [0, 1, 12, 20])
def test_nothing_fires_in_a_few_beats(seconds):
    assert not len(explained(STILL[: seconds * 250])[0])


def test_every_transition_of_the_demo_is_found_by_each_source_and_nothing_else():
    subject = simulate()
    found = analyze(subject.recording, DEFAULT)
    start_s, end_s = np.array([(mark.start_s, mark.end_s) for mark in subject.transitions]).T
    for marks in (marks_of(found), found.sensor_transitions):
        assert len(pair_with_spans(marks.time_s, start_s, end_s, 1.5)[0]) == len(marks) == len(start_s)


def test_posture_transitions_are_found_with_few_false(data):
    total = Score()
    for take in posture_leads(data / "postures"):
        total += score_transitions(take, marks_of(analyze(take.recording, DEFAULT)).time_s)
    assert total.sensitivity >= 0.92
    assert total.precision >= 0.89


def test_bigeminy_is_not_movement(data):
    marks, ectopic = ectopy_marks(annotated_record(data / "mitdb" / "119"), DEFAULT)
    assert marks < 0.01 * ectopic
