from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.classes.template_clustering import group_beats, split_beats
from kinebeat.analysis.classes.timed_classes import classify_times
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.parameters import Parameters
from kinebeat.model.spans import Spans
from tests.analysis.signals import analysed, ecg, sinus_times
from tests.benchmarks.references import single_lead

ATRIAL, VENTRICULAR = [20, 50, 130], [35, 100, 170, 200]
TIME_S = sinus_times(200)
TIME_S[ATRIAL + VENTRICULAR] -= 0.24
SAMPLES = ecg(TIME_S, 200, ventricular=VENTRICULAR, noise=0.03)
LEAD = [(single_lead(SAMPLES, 250).leads[0], Spans())]


def grouped(leads, beats):
    return group_beats(leads, Detections(Parameters(), "I", beats))


def test_each_template_has_one_class_and_its_most_typical_beat_stands_for_it():
    beats = analysed(SAMPLES).beats
    assert 3 <= beats.template.max() + 1 <= 6
    for number in range(beats.template.max() + 1):
        members = beats.take(beats.template == number)
        assert len(set(members.label)) == 1
        assert members.atypicality[members.representative].tolist() == [0]
        assert members.atypicality.min() == 0


@pytest.mark.parametrize("rows", [ATRIAL, VENTRICULAR])
def test_extrasystoles_that_the_classifier_missed_get_templates_of_their_own(rows):
    likeness = np.where(np.isin(np.arange(len(TIME_S)), VENTRICULAR), -0.5, 1)
    template = grouped(LEAD, replace(classify_times(TIME_S), likeness=likeness)).template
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
    gap = [(single_lead(np.nan * SAMPLES, 250).leads[0], Spans())]
    assert split_beats(gap, TIME_S[:count]).tolist() == [False] * count
    assert grouped(gap, Beats(np.arange(1.0, count + 1))).template.tolist() == [0] * count


def test_two_shapes_of_ves_are_parted_even_if_only_the_second_lead_shows_the_difference():
    turned = ecg(TIME_S[VENTRICULAR[:2]], 200, ventricular=[0, 1], noise=0)
    leads = [*LEAD, (single_lead(SAMPLES - 2 * turned, 250).leads[0], Spans())]
    is_ves = np.isin(np.arange(len(TIME_S)), VENTRICULAR)
    beats = replace(classify_times(TIME_S, is_ves * BeatClass.VES), likeness=1.0 - is_ves)
    assert len(set(grouped(LEAD, beats).template[VENTRICULAR])) == 1
    for column in ("template", "shape"):
        a, b, c, d = getattr(grouped(leads, beats), column)[VENTRICULAR]
        assert a == b != c == d
