import re
from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze, retrace
from kinebeat.analysis.signal import chunks
from kinebeat.analysis.transitions.joined_rule import THETA
from kinebeat.analysis.transitions.picking import proposals_of, trace_of
from kinebeat.analysis.transitions.reasons import transition_reason
from kinebeat.demo.subject import simulate
from kinebeat.model.beats import BeatClass
from kinebeat.model.events import TransitionKind
from kinebeat.model.pairing import pair_with_spans
from kinebeat.model.parameters import WEIGHTS
from kinebeat.model.recording import Recording
from tests.analysis import signals
from tests.analysis.signals import NORMAL, ecg, sinus_times
from tests.benchmarks.accuracy_transitions import RULES, marks_of, on_postures
from tests.benchmarks.references import annotated_record, single_lead
from training.corpus import takes
from training.transitions.truth import reference_of

DEFAULT = RULES["joined"]
TIME_S = sinus_times(160)
STILL = ecg(TIME_S, 160)


def with_movement(samples, start_s):
    """Two seconds of swings, and of muscle noise."""
    moved = signals.with_movement(samples, start_s)
    moved[250 * start_s :][:500] += np.random.default_rng(3).normal(0, 0.02, 500)
    return moved


def walking(start_s, end_s):
    time_s = np.arange(len(STILL)) / 250
    swings = np.interp(time_s, np.arange(0, 160, 0.08), np.random.default_rng(4).normal(0, 0.15, 2000))
    return STILL + swings * ((time_s > start_s) & (time_s < end_s))


@pytest.fixture(params=["joined", "two-sided"])
def rule(request):
    return RULES[request.param]


def explained(samples, parameters):
    found = analyze(single_lead(samples, 250), parameters)
    marks, trace = marks_of(found), trace_of(found, parameters)
    spans = zip(marks.start_s, marks.end_s, strict=True)
    return marks, [transition_reason(found, trace, parameters, *span) for span in spans]


def test_a_burst_is_one_transition_with_a_start_and_an_end(rule):
    marks, [reason] = explained(with_movement(STILL, 70), rule)
    assert 67 < marks.start_s[0] < marks.time_s[0] < marks.end_s[0] < 76
    assert marks.time_s[0] == pytest.approx(71, abs=2)
    assert marks.kind.tolist() == [TransitionKind.BRIEF]
    assert "QRS" not in reason


def test_steady_movement_is_marked_where_it_starts_and_stops_and_nowhere_else(rule):
    marks, reasons = explained(walking(50, 110), rule)
    assert marks.time_s == pytest.approx([50, 110], abs=3)
    assert marks.kind.tolist() == [TransitionKind.START, TransitionKind.STOP]
    assert re.search("More|noise rises", reasons[0])
    assert re.search("Less|noise falls", reasons[1])


def test_livelier_movement_is_a_change_of_pace():
    marks, _ = explained(walking(30, 160) + 3 * (walking(90, 160) - STILL), DEFAULT)
    assert marks.kind.tolist() == [TransitionKind.START, TransitionKind.PACE]


def test_a_new_qrs_shape_raises_the_score_and_is_named(rule):
    turned = ecg(TIME_S, 160, waves=(*NORMAL[:2], (0, 0.011, 0.75), (0.03, 0.01, -0.4), NORMAL[4]))
    plain, _ = explained(with_movement(STILL, 70), rule)
    marks, [reason] = explained(with_movement(np.r_[STILL[:17_750], turned[17_750:]], 70), rule)
    assert marks.score[0] > 1.3 * plain.score[0]
    assert "QRS changes shape" in reason
    assert rule != DEFAULT or marks.kind.tolist() == [TransitionKind.POSTURE]


def test_movement_that_buries_the_beats_is_marked_and_leaves_no_hole():
    found = analyze(single_lead(STILL + 30 * (walking(50, 110) - STILL), 250), DEFAULT)
    assert found.unreadable.total_s > 40
    assert marks_of(found).time_s == pytest.approx([50, 110], abs=3)
    trace = trace_of(found, DEFAULT)
    assert trace.time_s[0] < 0.5
    assert np.isfinite([trace.error, trace.reference]).all()


def test_the_pca_warms_up_on_the_beats_that_follow():
    impact = analyze(single_lead(STILL, 250), DEFAULT).traces.impact
    assert impact[1:20].max() < 2 * np.nanmedian(impact[60:])


def test_a_lead_that_comes_loose_is_no_transition_and_the_other_carries_on():
    moved, [lead] = with_movement(STILL, 80), single_lead(STILL, 250).leads
    loose = moved.copy()
    loose[50 * 250 : 110 * 250] = 0
    leads = (
        replace(lead, name=name, samples=each.astype(np.float32))
        for name, each in (("II", loose), ("V", moved))
    )
    assert marks_of(analyze(Recording(tuple(leads)), DEFAULT)).time_s == pytest.approx([81], abs=3)


def test_alpha_l_and_each_weight_change_the_trace_and_only_the_first_two_need_a_new_pass():
    recording = single_lead(with_movement(walking(90, 130), 40), 250)
    found = analyze(recording, DEFAULT)
    error = trace_of(found, DEFAULT).error
    for change in ({"alpha": 0.95}, {"components": 2}, *({name: 2.0} for name in WEIGHTS)):
        other = replace(DEFAULT, **change)
        assert other.same_traces(DEFAULT) == (change.keys() <= set(WEIGHTS))
        again = found if other.same_traces(DEFAULT) else retrace(recording, found, other)
        assert not np.allclose(trace_of(again, other).error, error, rtol=0.002)


def test_the_preset_has_the_theta_that_the_weights_were_scaled_for():
    assert (DEFAULT.theta, DEFAULT.weights) == (THETA, (1, 1, 1, 1))


@pytest.mark.parametrize("hz", [50.03, 59.98])
def test_mains_hum_hides_no_movement(hz, rule):
    moved = with_movement(STILL, 70)
    hum = 0.3 * np.sin(2 * np.pi * hz * np.arange(len(moved)) / 250)
    assert explained(moved + hum, rule)[0].score == pytest.approx(explained(moved, rule)[0].score, rel=0.2)


def test_a_gap_is_no_transition(rule):
    samples = STILL.copy()
    samples[15_000:22_000] = np.nan
    assert not len(explained(samples, rule)[0])


def test_the_score_is_the_largest_theta_at_which_a_mark_fires(rule):
    found = analyze(single_lead(with_movement(walking(90, 130), 40), 250), rule)
    marks = marks_of(found)
    assert len(marks) == 3
    for score in marks.score.tolist():
        for theta in (0.999 * score, 1.001 * score):
            kept = proposals_of(found, replace(rule, theta=theta))
            assert kept.time_s.tolist() == marks.time_s[marks.score > theta].tolist()


def test_chunk_edges_change_no_mark_and_no_trace(monkeypatch, rule):
    recording = single_lead(walking(50, 110) + 0.05 * np.sin(0.4 * np.pi * np.arange(len(STILL))), 250)
    whole = analyze(recording, rule)
    monkeypatch.setattr(chunks, "CHUNK_S", 17.1)
    cut = analyze(recording, rule)
    assert marks_of(cut).time_s == pytest.approx(marks_of(whole).time_s, abs=1e-3)
    for name, values in whole.traces.columns().items():
        np.testing.assert_allclose(cut.traces.columns()[name], values, rtol=0.01)


@pytest.mark.parametrize("seconds", [0, 1, 12, 20])
def test_nothing_fires_in_a_few_beats(seconds, rule):
    assert not len(explained(STILL[: seconds * 250], rule)[0])


def test_every_transition_of_the_demo_is_found_by_each_source_and_nothing_else(rule):
    subject = simulate()
    found = analyze(subject.recording, rule)
    start_s, end_s = np.array([(mark.start_s, mark.end_s) for mark in subject.transitions]).T
    for marks in (marks_of(found), found.sensor_transitions):
        assert len(pair_with_spans(marks.time_s, start_s, end_s, 1.5)[0]) == len(marks) == len(start_s)


def test_posture_transitions_are_found_with_few_false(data, rule):
    total = on_postures(rule)
    assert total.sensitivity >= 0.9
    assert total.precision >= 0.85


def test_starts_and_stops_are_found_in_a_smart_shirt(data):
    [take] = (each for each in takes("shirts") if each.name == "shirt010")
    recording = Recording(take.recording().leads)
    score = reference_of(take, recording.duration_s).score(marks_of(analyze(recording, DEFAULT)).time_s)
    assert score.sensitivity >= 0.6
    assert score.false <= 2


def test_bigeminy_is_not_movement(data, rule):
    record = annotated_record(data / "mitdb" / "119")
    assert len(marks_of(analyze(record.recording, rule))) < 0.01 * np.sum(record.beats.label == BeatClass.VES)
