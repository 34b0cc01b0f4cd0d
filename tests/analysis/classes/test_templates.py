import numpy as np
import pytest

from kinebeat.analysis.classes.template_clustering import group_beats, split_beats
from kinebeat.analysis.classes.timed_classes import classify_times
from kinebeat.analysis.signal.clusters import cluster
from kinebeat.model.beats import Beats
from tests.analysis.signals import analysed, ecg, sinus_times
from tests.benchmarks.references import single_lead

ATRIAL, VENTRICULAR = [20, 50, 130], [35, 100, 170, 200]
TIME_S = sinus_times(200)
TIME_S[ATRIAL + VENTRICULAR] -= 0.24
SAMPLES = ecg(TIME_S, 200, ventricular=VENTRICULAR, noise=0.03)
[LEAD] = single_lead(SAMPLES, 250).leads


def test_each_template_has_one_class_and_its_most_typical_beat_stands_for_it():
    beats = analysed(SAMPLES).beats
    assert 3 <= beats.template.max() + 1 <= 30
    for number in range(beats.template.max() + 1):
        members = beats.take(beats.template == number)
        assert len(set(members.label)) == 1
        assert members.atypicality[members.representative].tolist() == [0]
        assert members.atypicality.min() == 0


@pytest.mark.parametrize("rows", [ATRIAL, VENTRICULAR])
def test_extrasystoles_that_the_classifier_missed_get_templates_of_their_own(rows):
    template = group_beats(LEAD, classify_times(TIME_S)).template
    assert np.flatnonzero(np.isin(template, template[rows])).tolist() == rows


def test_a_split_parts_by_shape_or_else_by_prematurity():
    assert np.flatnonzero(split_beats(LEAD, TIME_S)).tolist() == VENTRICULAR
    narrow = classify_times(TIME_S).take(np.delete(np.arange(len(TIME_S)), VENTRICULAR))
    assert (
        narrow.time_s[split_beats(LEAD, narrow.time_s, narrow.prematurity)].tolist()
        == TIME_S[ATRIAL].tolist()
    )


@pytest.mark.parametrize("count", [0, 1, 5])
def test_beats_with_nothing_to_tell_them_apart_stay_together(count):
    [gap] = single_lead(np.nan * SAMPLES, 250).leads
    assert split_beats(gap, TIME_S[:count]).tolist() == [False] * count
    assert group_beats(gap, Beats(np.arange(1.0, count + 1))).template.tolist() == [0] * count


def test_a_rare_shape_among_a_day_of_beats_gets_its_own_cluster():
    points = np.random.default_rng(0).normal(0, 0.03, (100_000, 8)).astype(np.float32)
    rare = [7, 40_000, 77_777]
    points[rare] += 0.5
    group = cluster(points, np.zeros(len(points), int), 60)
    assert group.max() < 60
    assert np.flatnonzero(np.isin(group, group[rare])).tolist() == rare
