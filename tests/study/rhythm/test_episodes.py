import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinebeat.analysis.rhythm import patterns
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.labels import Status
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import Cause, Suspects, Suspicion, Unreadable
from kinebeat.model.spans import Spans
from kinebeat.study.content.settings import Limits
from kinebeat.study.edits.beat_edits import add_beat, label_beats
from kinebeat.study.edits.mark_edits import mark_quality
from kinebeat.study.exchange.export_tables import Selection
from kinebeat.study.review.artifact import decide_artifact
from kinebeat.study.review.item_text import describe_episode
from kinebeat.study.review.queues import first_queue, queue_of
from kinebeat.study.review.summary_text import Wording
from kinebeat.study.rhythm.episodes import add_episode, decide_episodes, episodes
from kinebeat.study.rhythm.limits import limits_edit
from kinebeat.study.rhythm.summary import summarise
from tests.study.small import VES_S, class_at, detections, new_study, row_at

LETTERS = "NAVF"


def spans(study, kind):
    shown = episodes(study.view, kind)
    return list(zip(shown.start_s[shown.counts], shown.end_s[shown.counts], strict=True))


def unreadable(start_s, end_s, cause):
    return Unreadable(np.array([start_s]), np.array([end_s]), np.array([cause]))


@given(st.text("NNVVFA", max_size=60))
def test_patterns_are_those_of_the_definitions(text):
    label, follows = np.array([LETTERS.index(letter) for letter in text], int), np.ones(len(text), bool)
    found = {
        "(?<!V)VV(?!V)": patterns.in_a_row(label == BeatClass.VES, follows, 2, 2),
        "V{3,}": patterns.in_a_row(label == BeatClass.VES, follows, 3),
        "(?<![VF])(?=[VF]*V)(?=[VF]*F)[VF]{3,}": patterns.mixed_runs(label, follows),
        "(NV){3,}": patterns.cycles(label, follows, BeatClass.VES, 2),
        "(NNV){3,}": patterns.cycles(label, follows, BeatClass.VES, 3),
    }
    for rule, (first, last) in found.items():
        assert list(zip(first, last + 1, strict=True)) == [match.span() for match in re.finditer(rule, text)]


def test_a_pause_is_queued_and_follows_the_limit_and_the_labels(study):
    study.set_detections(detections(without=[30, 31]))
    assert spans(study, "pause") == [(29, 32)]
    study.apply(limits_edit(study, Limits(pause_s=3)))
    assert spans(study, "pause") == []
    study.undo()
    study.apply(decide_episodes(study, "pause", [0], Status.CONFIRMED))
    study.apply(add_beat(study, 30.5))
    assert spans(study, "pause") == []
    assert not len(queue_of(study.view, "Alerts"))
    assert len(study.view.marks("episode")) == 1


@pytest.mark.parametrize("cause", [Cause.FLAT, Cause.NOISE, Cause.CLIPPED])
def test_unreadable_ecg_is_an_alert_only_if_it_could_be_asystole_and_counts_once_confirmed(study, cause):
    found = replace(detections(without=range(30, 39)), unreadable=unreadable(30, 38, cause))
    study.set_detections(found)
    assert (len(queue_of(study.view, "Alerts")), list(queue_of(study.view, "Artifact").time_s)) == (0, [30])
    silence = Suspects(np.array([31.0]), np.array([37.0]), np.array([Suspicion.ASYSTOLE]))
    study.set_detections(replace(found, suspects=silence))
    assert list(queue_of(study.view, "Alerts").time_s) == [29]
    assert spans(study, "pause") == []
    assert np.ptp(spans(study, "longest_rr")) == 1
    study.apply(decide_episodes(study, "pause", [0], Status.CONFIRMED))
    assert spans(study, "pause") == spans(study, "longest_rr") == [(29, 39)]
    study.set_detections(found)
    assert spans(study, "pause") == [(29, 39)], "no analysis undoes a decision"


def test_taking_back_what_steps_explained_brings_back_its_alert(study):
    waves = Suspects(
        np.array([30.0]), np.array([38.0]), np.array([Suspicion.VT_VF]), explained=np.array([True])
    )
    study.set_detections(replace(detections(), unreadable=unreadable(30, 38, Cause.MOVEMENT), suspects=waves))
    assert spans(study, "vt_vf") == []
    study.apply(decide_artifact(study, 0, Status.REJECTED))
    assert spans(study, "vt_vf") == [(30, 38)]


def test_the_unreadable_table_follows_the_reviewer(study):
    study.set_detections(replace(detections(), unreadable=unreadable(30, 38, Cause.FLAT)))
    study.apply(mark_quality(study, 36, 50, readable=True))
    study.apply(mark_quality(study, 5, 7, readable=False))
    table = Selection(study.view, study.media.recording, "unreadable").table()
    assert {name: values.tolist() for name, values in table.items()} == {
        "start_s": [5, 30],
        "end_s": [7, 36],
        "cause": ["marked", "flat"],
    }


def test_a_gap_is_never_a_pause_but_what_was_recorded_beside_it_may_be(study):
    study.set_detections(
        replace(detections(without=range(30, 45)), unreadable=unreadable(29.5, 40, Cause.GAP))
    )
    study.apply(mark_quality(study, 0, 60, readable=True))
    shown = episodes(study.view, "pause")
    assert (list(shown.start_s), list(shown.end_s), list(shown.may_be_loss)) == ([40], [45], [True])


def test_a_recording_with_no_beats_is_one_open_question(study):
    study.set_detections(Detections(Parameters(), "I", Beats()))
    assert list(queue_of(study.view, "Alerts").score) == [60]
    assert spans(study, "lowest_rate") == spans(study, "bigeminy") == spans(study, "longest_run") == []


def test_rejected_oscillation_with_no_beats_comes_back_as_a_possible_pause(study):
    oscillation = Spans(np.array([29.5]), np.array([38.5]))
    study.set_detections(replace(detections(without=range(30, 39)), oscillation=oscillation))
    assert list(queue_of(study.view, "Alerts").episode) == ["vt_vf"]
    study.apply(decide_episodes(study, "vt_vf", [0], Status.REJECTED))
    assert list(queue_of(study.view, "Alerts").episode) == ["pause", "vt_vf"]


def test_unreadable_spans_add_no_ectopy_until_corrected_or_labelled(study):
    study.set_detections(replace(detections(), unreadable=unreadable(8, 12, Cause.NOISE)))
    assert class_at(study, VES_S) == BeatClass.Q
    study.apply(mark_quality(study, 9, 11, readable=True))
    assert class_at(study, VES_S) == BeatClass.VES
    study.apply(label_beats(study, row_at(study, VES_S), BeatClass.VES))
    study.apply(mark_quality(study, 0, 20, readable=False))
    assert class_at(study, VES_S) == BeatClass.VES


def test_a_rejected_extreme_gives_way_to_the_next(study):
    study.set_detections(detections(without=[20, 40, 41]))
    study.apply(decide_episodes(study, "longest_rr", [0], Status.REJECTED))
    assert spans(study, "longest_rr") == [(19, 21)]


def test_a_sustained_rate_is_one_episode_and_a_missed_one_can_be_added(study):
    time_s = np.r_[np.arange(0, 10.0), np.arange(10, 40, 0.4), np.arange(40, 60.0)]
    study.set_detections(Detections(Parameters(), "I", Beats(time_s)))
    assert list(episodes(study.view, "tachycardia").bpm) == pytest.approx([150])
    study.apply(add_episode(study, "af", 42, 55))
    assert spans(study, "af") == [(42, 55)]


@pytest.mark.parametrize("is_found", [True, False])
def test_the_time_spent_in_vt_or_vf_is_no_rr_interval_and_no_slow_rate(study, is_found):
    oscillation = Spans(np.array([29.5]), np.array([38.5])) if is_found else Spans()
    study.set_detections(replace(detections(without=range(30, 39)), oscillation=oscillation))
    if not is_found:
        assert summarise(study.view).longest_rr_s == 10
        study.apply(add_episode(study, "vt_vf", 29.5, 38.5))
    summary = summarise(study.view)
    assert (summary.longest_rr_s, summary.lowest_bpm, summary.mean_bpm) == (1, 60, 60)
    assert spans(study, "pause") == spans(study, "bradycardia") == []
    study.apply(decide_episodes(study, "vt_vf", [0], Status.REJECTED))
    assert spans(study, "pause") == [(29, 39)] * (not is_found), "rejected waves are artifact, not a pause"
    study.apply(decide_episodes(study, "pause", [0], Status.CONFIRMED))
    assert spans(study, "longest_rr") == spans(study, "pause") == [(29, 39)]


def test_a_short_fast_run_is_reported_beside_a_long_slow_one(study):
    time_s = np.r_[0:30, 29.3, 29.6, 29.9, 31:60]
    is_ves = ((time_s >= 10) & (time_s < 20)) | (time_s % 1 > 0)
    study.set_detections(Detections(Parameters(), "I", Beats(time_s, is_ves * BeatClass.VES)))

    def runs():
        facts = dict(Wording(study.view, summarise(study.view)).groups()["Ventricular ectopy (VES)"])
        return [facts[name].split(" at ")[0] for name in ("Longest run", "Fastest run")]

    assert runs() == ["10 beats, 60 bpm", "3 beats, 200 bpm"]
    study.apply(decide_episodes(study, "longest_run", [0], Status.REJECTED))
    assert runs() == ["3 beats, 200 bpm"] * 2


def test_time_in_overlapping_episodes_counts_once(study):
    study.set_detections(replace(detections(), atrial_fibrillation=Spans(np.array([0.0]), np.array([40.0]))))
    study.apply(add_episode(study, "af", 25, 60))
    assert summarise(study.view).episodes["af"].total_s == 60


def test_a_holter_starts_at_its_alerts_and_a_short_recording_at_its_transitions(study, tmp_path):
    day = new_study(tmp_path / "day.h5", count=20_000)
    day.set_detections(detections(without=[30, 31], count=20_000))
    assert (first_queue(study.view), first_queue(day.view)) == ("Transitions", "Alerts")
    day.apply(decide_episodes(day, "pause", [0], Status.CONFIRMED))
    assert first_queue(day.view) == "VES"
    day.close()


def test_the_ecg_alone_never_puts_vt_or_vf_down_to_movement(study):
    found = detections()
    traces = replace(found.traces, impact=np.where(np.abs(found.beats.time_s - 34) < 8, 9.0, 1.0))
    study.set_detections(replace(found, traces=traces, oscillation=Spans(np.array([29.5]), np.array([38.5]))))
    study.apply(add_episode(study, "af", 28, 40))
    assert "Movement: moving" in describe_episode(study.view, "af", 0).reason
    assert "Movement" not in describe_episode(study.view, "vt_vf", 0).reason
