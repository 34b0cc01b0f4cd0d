from dataclasses import replace

import numpy as np
import pytest

from kinebeat.model.beats import NO_TEMPLATE, BeatClass, Beats
from kinebeat.model.labels import How
from kinebeat.model.recording import Recording
from kinebeat.study.edits.beat_edits import add_beat, label_beats
from kinebeat.study.edits.templates_edits import label_templates, merge, next_number, split_off
from kinebeat.study.exchange.export_tables import Selection
from kinebeat.study.study import Study
from kinebeat.study.views.shown_templates import templates
from tests.study.small import detections

N, AES, VES = BeatClass.N, BeatClass.AES, BeatClass.VES


def grouped(shift_s=0.0, numbers=(0, 1, 2)):
    """Forty normal beats, then ten AES and ten VES. The first of each is the most typical."""
    sizes, order = (40, 10, 10), np.r_[:40, :10, :10]
    beats = Beats(
        np.arange(60) + shift_s,
        np.repeat([N, AES, VES], sizes),
        template=np.repeat(numbers, sizes),
        atypicality=order,
        representative=order == 0,
    )
    return replace(detections(), beats=beats)


@pytest.fixture
def study(study):
    study.set_detections(grouped())
    return study


def contents(study):
    return {number: sorted(each.rows.tolist()) for number, each in templates(study.view).items()}


def test_the_undecided_templates_with_most_errors_come_first_and_their_least_typical_beats_first(study):
    shown = templates(study.view)
    assert [each.label for each in shown.values()][2] == N
    study.apply(label_templates(study, [shown[1]], AES))
    assert [each.label for each in templates(study.view).values()] == [VES, N, AES]
    assert shown[2].rows.tolist() == list(range(59, 49, -1))


def test_a_beat_labelled_by_itself_outranks_its_template_and_does_not_set_its_class(study):
    study.apply(label_beats(study, np.arange(50, 57), N))
    assert (templates(study.view)[2].label, templates(study.view)[2].undecided) == (VES, 3)
    study.apply(label_templates(study, [templates(study.view)[2]], AES))
    assert study.view.beats.label[50:].tolist() == [N] * 7 + [AES] * 3
    assert study.view.beats.how[50:].tolist() == [How.SINGLE] * 7 + [How.TEMPLATE] * 3
    assert templates(study.view)[2].undecided == 0


def test_splits_and_merges_are_exported_with_one_representative_each_and_undone(study):
    before, split = contents(study), next_number(study.view)
    study.apply(split_off(study.view, templates(study.view)[0], np.array([0, 5, 6])))
    after_split, merged = contents(study), next_number(study.view)
    study.apply(merge(study.view, [templates(study.view)[number] for number in (split, 1)]))
    [table] = Selection(study.view, Recording(()), "beats").chunks()
    assert np.flatnonzero(table["template"] == merged).tolist() == [0, 5, 6, *range(40, 50)]
    assert sorted(table["template"][table["representative"] == 1]) == [0, 2, merged]
    assert table["representative"][40] == 1
    assert not study.view.content.beats
    study.undo()
    assert contents(study) == after_split
    study.undo()
    assert contents(study) == before


def test_a_merge_outlasts_reopening_and_an_analysis_that_numbers_its_templates_anew(study):
    number = next_number(study.view)
    study.apply(merge(study.view, [templates(study.view)[1], templates(study.view)[2]]))
    study.set_detections(grouped(0.03, numbers=(2, 0, 1)))
    study.save()
    assert contents(Study.open(study.path)) == {number: list(range(40, 60)), 2: list(range(40))}


def test_added_beats_have_a_template_of_their_own_and_can_be_merged_into_another(study):
    study.apply(add_beat(study, 52.5, VES))
    shown, number = templates(study.view), next_number(study.view)
    assert (shown[NO_TEMPLATE].name, shown[NO_TEMPLATE].rows.tolist()) == ("Added beats", [53])
    study.apply(merge(study.view, [shown[NO_TEMPLATE], shown[2]]))
    assert set(contents(study)) == {0, 1, number}
    assert templates(study.view)[number].rows[[0, -1]].tolist() == [53, 50]
