from dataclasses import replace

import numpy as np
import pytest

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.labels import How, Status
from kinebeat.study.content.settings import LEARNS
from kinebeat.study.edits.beat_edits import confirm_beats, label_beats, reject_beats
from kinebeat.study.edits.mark_edits import count_undecided, mark_quality
from kinebeat.study.review.item_text import describe_beat
from kinebeat.study.review.queues import QueueFilter, queue_of
from kinebeat.study.review.summary_text import Wording
from kinebeat.study.rhythm.summary import summarise
from kinebeat.study.views.shown_templates import templates
from kinebeat.study.views.view import Scope
from kinebeat.tuning.evaluation import evaluate
from tests.study.small import detections, new_study

SETTING = LEARNS.name
N, AES, VES = BeatClass.N, BeatClass.AES, BeatClass.VES
KINDS = {
    # rows: class, template, prematurity, likeness
    "alike": (np.arange(0, 10), VES, 1, 0.1, 0.8),
    "earlier": (np.arange(10, 15), VES, 1, 0.45, 0.8),
    "odder": (np.arange(15, 20), VES, 1, 0.1, -0.9),
    "other template": (np.arange(20, 25), VES, 2, 0.1, 0.8),
    "missed": (np.arange(25, 30), N, 0, 0.3, 0.99),
    "common": (np.arange(30, 300), N, 0, 0.0, 0.99),
}


@pytest.fixture
def study(tmp_path):
    rows, *columns = zip(*KINDS.values(), strict=True)
    label, template, early, likeness = (np.repeat(each, list(map(len, rows))) for each in columns)
    beats = Beats(np.arange(300.0), label, np.full(300, 0.9), early, likeness, template=template)
    with new_study(tmp_path / "s.h5", 300) as study:
        study.set_detections(replace(detections(count=300), beats=beats))
        yield study


def label(study, rows, beat_class, how=How.SINGLE):
    study.apply(label_beats(study, np.array(rows), beat_class, how))


def reproposed(view):
    beats = view.beats
    return np.flatnonzero((beats.status == Status.UNREVIEWED) & (beats.label != beats.detected)).tolist()


def test_two_corrections_repropose_the_beats_alike_in_shape_and_timing_until_one_is_undone(study):
    label(study, [0, 1], N)
    label(study, [25], AES)
    label(study, [26], AES)
    assert reproposed(study.view) == [*range(2, 10), 27, 28, 29]
    assert queue_of(study.view, "AES").row.tolist() == list(range(25, 30))
    assert "Like 2 beats that you labelled AES" in describe_beat(study.view, 27).reason
    study.undo()
    assert reproposed(study.view) == list(range(2, 10))


def test_weeding_out_odd_beats_turns_neither_the_typical_ones_nor_their_card(study):
    found = study.view.detections
    odd = replace(found.beats, atypicality=np.arange(300) < 3)
    study.set_detections(replace(found, beats=odd))
    label(study, [0, 1], N)
    assert reproposed(study.view) == [2]
    label(study, [20, 21], N)
    assert (reproposed(study.view), templates(study.view)[2].label) == ([2, 22, 23, 24], VES)


def test_one_correction_only_puts_its_like_first_among_the_doubtful(study):
    label(study, [20], N)
    assert reproposed(study.view) == []
    assert QueueFilter(order="doubt").apply(queue_of(study.view, "VES")).row[:4].tolist() == [21, 22, 23, 24]


def test_no_label_detection_or_score_of_the_detector_is_touched(study):
    label(study, [9], VES, How.TEMPLATE)
    label(study, [0, 1], N)
    learned = evaluate([study.view])
    assert reproposed(study.view) == list(range(2, 9))
    assert study.view.beat_labels.label.tolist() == [N, N, VES]
    assert (study.view.detections.beats.label[:10] == VES).all()
    study.apply(study.setting_edit("Stop", {SETTING: False}))
    assert reproposed(study.view) == []
    assert evaluate([study.view]) == learned


def test_an_extrasystole_set_aside_stays_in_its_queue_to_be_confirmed_or_rejected(study):
    label(study, [0, 1], N)
    assert queue_of(study.view, "VES").status[2] == Status.UNREVIEWED
    assert describe_beat(study.view, 2).title == "VES? Probably normal"
    assert count_undecided(study.view, "beats", 0, 9) == 8
    study.apply(reject_beats(study, np.array([2])))
    study.apply(confirm_beats(study, np.array([3])))
    assert study.view.beats.label[2:4].tolist() == [N, VES]


@pytest.mark.parametrize("how", [How.IMPORT, How.TEMPLATE, How.SPAN])
def test_only_beats_labelled_by_themselves_teach(study, how):
    label(study, [0, 1, 2], N, how)
    assert len(study.view.hints) == 0


@pytest.mark.parametrize(
    "labels",
    [{N: [0, 1], VES: [2]}, {AES: [40, 50, 60]}, {BeatClass.X: [0, 1, 2]}],
    ids=["disputed", "a few of a common kind", "not a beat"],
)
def test_nothing_is_reproposed_where_that_would_be_rash(study, labels):
    for beat_class, rows in labels.items():
        label(study, rows, beat_class)
    assert len(study.view.hints) > 0
    assert reproposed(study.view) == []


def test_nothing_is_proposed_in_unreadable_spans_in_blind_mode_or_from_labels_out_of_scope(study):
    label(study, [25, 26], AES)
    study.apply(mark_quality(study, 28.5, 29.5, readable=False))
    assert reproposed(study.view) == [27, 28]
    assert reproposed(study.scoped(Scope(blind=True))) == reproposed(study.scoped(Scope("Bo"))) == []


def test_the_report_says_how_many_extrasystoles_were_set_aside(study):
    label(study, [0, 1], N)
    review = dict(Wording(study.view, summarise(study.view)).groups()["Review"])
    assert review["Extrasystoles"] == "0 of 23 decided"
    assert review["Set aside"].startswith("8 ")
