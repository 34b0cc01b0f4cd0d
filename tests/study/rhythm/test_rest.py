"""The activity index, the rest period, variability and the hourly table."""

import numpy as np
import pytest

import kinebeat
from kinebeat.analysis.rhythm.activity_index import activity_index, instantaneous_bpm
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.labels import Status
from kinebeat.model.parameters import Parameters
from kinebeat.model.spans import Spans
from kinebeat.study.content.edit import Content
from kinebeat.study.rhythm.catalogue import KIND_NAMES, catalogue, rows_by_kind
from kinebeat.study.rhythm.episodes import add_episode, decide_episodes, decide_several, episodes
from kinebeat.study.rhythm.hourly import hourly
from kinebeat.study.rhythm.rest import rest_period
from kinebeat.study.rhythm.variability import variability
from kinebeat.study.study import Study
from kinebeat.study.views.view import View
from tests.study.small import detections
from training.real_data import DATA


def view_of(rr_s, labels=None, start=None, **found):
    time_s = np.r_[0, np.cumsum(rr_s)]
    content = Content(settings={"recording": {"duration_s": time_s[-1] + 0.5, "start": start}})
    return View(content, Detections(Parameters(), "", Beats(time_s, labels), **found))


@pytest.mark.parametrize(("halves", "index"), [((60, 60), 20), ((20, 20), 25), ((60, 80), 122.07)])
def test_the_index_has_the_authors_values(halves, index):
    assert activity_index(np.repeat(np.array(halves, float), 300)) == pytest.approx([index], abs=0.005)


def test_the_rate_counts_parts_of_intervals():
    bpm = instantaneous_bpm(np.array([0, 1, 2, 2.5, 3, 3.5, 4]), 4)
    assert bpm == pytest.approx([60, 60, 60, 60, 90, 120, 120, 120])


def test_the_rest_period_is_the_quietest_window_and_never_lost_signal():
    restless = np.tile([0.5, 0.5, 0.5, 0.75, 0.75], 200)
    assert rest_period(view_of(np.r_[restless, np.ones(300), restless])) == (600, 900)
    assert rest_period(view_of(np.r_[restless, 900, restless]))[0] not in np.arange(450, 1500, 150)
    assert rest_period(view_of(np.ones(200))) is None


def test_variability_takes_only_normal_to_normal_intervals():
    labels = np.zeros(10)
    labels[4] = BeatClass.VES
    figures = variability(view_of([1.0, 1.1, 1.0, 0.5, 1.5, 0.9, 0.95, 30, 1.0], labels))
    assert figures.intervals == 6
    assert figures.sdnn_ms == pytest.approx(np.std([1000, 1100, 1000, 900, 950, 1000], ddof=1))
    assert figures.rmssd_ms == pytest.approx(np.sqrt((100**2 + 100**2 + 50**2) / 3))
    assert figures.pnn50_percent == pytest.approx(200 / 3)


def test_fibrillation_has_no_sinus_intervals():
    view = view_of(np.ones(100), atrial_fibrillation=Spans(np.array([0.0]), np.array([59.5])))
    assert variability(view).intervals == 40


def test_hours_go_by_the_clock_and_add_up():
    rr_s, labels = np.r_[np.ones(600), np.full(1200, 0.5), 3, 60, np.ones(4000)], np.zeros(5803)
    labels[[10, 11, 700, 701, 702]], labels[5700] = BeatClass.VES, BeatClass.AES
    hours = hourly(view_of(rr_s, labels, "2024-03-01T08:50:00"))
    assert list(hours.start_s) == [0, 600, 4200]
    assert list(hours.analysable_s) == [600, 3540, 1063.5]
    assert (hours.beats.sum(), list(hours.ves), list(hours.aes)) == (5803, [2, 3, 0], [0, 0, 1])
    assert (list(hours.ves_couplets), list(hours.ves_runs), list(hours.pauses)) == (
        [1, 0, 0],
        [0, 1, 0],
        [0, 1, 0],
    )
    assert (hours.mean_bpm[0], hours.highest_bpm[1], hours.lowest_bpm[2]) == (60, 120, 60)


def test_a_rejected_extreme_leaves_the_hourly_table(study):
    study.set_detections(detections(without=[30]))
    assert hourly(study.view).lowest_bpm[0] < 60
    study.apply(decide_episodes(study, "lowest_rate", [0], Status.REJECTED))
    assert hourly(study.view).lowest_bpm[0] == 60


def test_episodes_of_several_kinds_are_decided_in_one_step(study):
    study.set_detections(detections(without=[20, 21, 40, 41]))
    study.apply(decide_several(study, rows_by_kind(study.view, catalogue(study.view)), Status.CONFIRMED))
    every = catalogue(study.view)
    assert [KIND_NAMES[kind] for kind in every.kind].count("pause") == 2
    assert set(every.status) == {Status.CONFIRMED}
    study.undo()
    assert set(catalogue(study.view).status) == {Status.UNREVIEWED}


def test_an_added_run_can_be_the_longest(study):
    study.apply(add_episode(study, "ves_run", 20, 24))
    assert list(episodes(study.view, "longest_run").beats) == [5]


@pytest.mark.skipif(not (DATA / "day_beats").is_dir(), reason="the day-long beat files are not here")
@pytest.mark.parametrize(("record", "start_s"), [(16265, 65550), (16272, 66150), (16273, 27450)])
def test_rest_periods_are_those_of_the_authors_program(record, start_s, tmp_path):
    view = Study.open(kinebeat.analyze(DATA / "day_beats" / f"{record}.atr", tmp_path / "s.h5").path).view
    assert rest_period(view) == (start_s, start_s + 300)
    assert not episodes(view, "pause").counts.any(), (
        "these people are healthy, and the files mark their noise"
    )
