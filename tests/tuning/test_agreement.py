import numpy as np
import pytest

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.study.edits.beat_edits import add_beat, label_beats
from kinebeat.study.edits.mark_edits import add_transition, decide_transition, mark_reviewed
from kinebeat.study.views.view import Scope
from kinebeat.tuning.agreement import agreement, labels_of
from kinebeat.tuning.consensus import CONSENSUS, OPEN, complete, disagreements, settle
from tests.study.small import new_study
from tests.tuning.views import confirmed, firing_at, view_of


@pytest.fixture
def study(tmp_path):
    with new_study(tmp_path / "s.h5") as study:
        yield study


def work_as(study, name):
    study.reviewer = name
    study.set_scope(Scope(name))


def test_kappa_of_a_known_table(study):
    """Of 50 beats, both call 20 VES and 15 normal, and they differ on 5 one way and 10 the other: 0.4."""
    for name, ves in (("Ada", np.r_[0:25]), ("Bo", np.r_[0:20, 25:35])):
        work_as(study, name)
        study.apply(label_beats(study, np.arange(50), BeatClass.N))
        study.apply(label_beats(study, ves, BeatClass.VES))
    assert agreement(study.view, "Ada", "Bo").kappa == pytest.approx(0.4)


def test_only_what_both_have_looked_at_counts(study):
    work_as(study, "Ada")
    for time_s in (5, 20, 30, 40, 55):
        study.apply(add_transition(study, time_s))
    work_as(study, "Bo")
    study.apply(decide_transition(study, 1, Status.REJECTED))
    study.apply(add_transition(study, 21.5))
    study.apply(mark_reviewed(study, "transitions", 25, 35))
    found = agreement(study.view, "Ada", "Bo")
    assert [(each.mark.time_s, each.second) for each in found.transitions] == [
        (20, True),
        (30, False),
        (40, False),
    ]
    assert (found.event_f1, found.seen_by_one, found.kappa) == (0.5, 2, None)


def test_disagreements_settle_into_a_third_set_and_leave_the_two_alone(study):
    for name in ("Ada", "Bo"):
        work_as(study, name)
        study.apply(decide_transition(study, 0, Status.CONFIRMED))
        study.apply(decide_transition(study, 1, Status.CONFIRMED if name == "Ada" else Status.REJECTED))
        study.apply(mark_reviewed(study, "beats", 0, 20 if name == "Ada" else 12))
    study.apply(add_beat(study, 2.5))
    before, found = study.view.content, agreement(study.view, "Ada", "Bo")
    disputes = disagreements(study.view, found)
    assert (list(disputes.time_s), list(disputes.settled)) == ([2.5, 40], [OPEN, OPEN])
    for index, verdict in ((0, BeatClass.N), (0, BeatClass.X), (1, 0), (1, 1)):
        study.apply(settle(study.view, found, disputes, index, verdict))
    assert list(disagreements(study.view, found).settled) == [BeatClass.X, 1]
    study.apply(complete(study.view, found))
    consensus = labels_of(study.view, CONSENSUS)
    assert [(mark.time_s, mark.status) for mark in consensus.marks("transition")] == [(20, 1), (40, 1)]
    assert (len(consensus.beat_labels), consensus.reviewed("beats").total_s) == (14, 12)
    assert complete(study.view, found).is_empty
    assert all(study.view.content.beats[name] is before.beats[name] for name in ("Ada", "Bo"))
    assert set(before.marks) <= set(study.view.content.marks)


def test_the_consensus_keeps_the_names_and_the_note_that_only_one_reviewer_gave():
    marks = [confirmed(20, "Ada", before="sitting"), confirmed(21, "Bo", after="walking", text="slowly")]
    view = view_of(firing_at([20]), marks)
    [mark] = complete(view, agreement(view, "Ada", "Bo")).marks.new
    assert (mark.time_s, mark.before, mark.after, mark.text) == (20, "sitting", "walking", "slowly")
