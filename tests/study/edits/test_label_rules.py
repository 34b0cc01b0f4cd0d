from dataclasses import replace

import numpy as np
import pytest

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import BeatLabels, How, LabelFile, Mark, Status
from kinebeat.model.parameters import Parameters
from kinebeat.study.edits import beat_edits, mark_edits
from kinebeat.study.exchange.importing import fitted, import_edit
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.study.study import Study
from kinebeat.study.views.view import Scope
from tests.study.small import AES_S, VES_S, class_at, detections, everything, row_at

N, AES, VES, F, P, Q, X = BeatClass


def label(study, time_s, to, how=How.SINGLE):
    study.apply(beat_edits.label_beats(study, row_at(study, time_s), to, how))


def own(study, reviewer="Ada"):
    labels = study.view.content.beats.get(reviewer, BeatLabels())
    return dict(zip(labels.time_s.round(3).tolist(), labels.label.tolist(), strict=True))


def transitions(study):
    return list(zip(study.view.transitions.time_s, study.view.transitions.status, strict=True))


def transition_file(*times_s):
    return LabelFile(BeatLabels(), tuple(Mark("transition", t, t, t) for t in times_s))


@pytest.mark.parametrize(("shift_s", "rows"), [(0.14, 60), (0.16, 61)])
def test_a_label_outlasts_another_lead_paired_or_as_its_own_row(study, shift_s, rows):
    label(study, 30, VES)
    study.set_detections(detections(shift_s, lead="II"))
    assert (len(study.view.beats), class_at(study, 30), own(study)) == (rows, VES, {30: VES})


def test_a_label_pairs_with_one_detection_only(study):
    label(study, 30, F)
    study.set_detections(replace(detections(), beats=Beats(np.array([29.9, 30.12]))))
    assert study.view.beats.label.tolist() == [F, N]


def test_labelling_a_beat_spares_the_label_of_a_close_neighbour(study):
    label(study, 30, F)
    study.set_detections(replace(detections(), beats=Beats(np.array([29.9, 30.12]))))
    label(study, 30.12, X)
    assert own(study) == {30: F, 30.12: X}


def test_decided_transitions_outlast_a_theta_that_drops_their_detections(study):
    study.apply(mark_edits.decide_transition(study, 1, Status.REJECTED))
    study.apply(parameters_edit(study, Parameters(theta=20)))
    assert transitions(study) == [(40, Status.REJECTED)]
    study.undo()
    assert transitions(study) == [(20, Status.UNREVIEWED), (40, Status.REJECTED)]


@pytest.mark.parametrize(("time_s", "proposed"), [(AES_S, AES), (VES_S, VES)])
def test_a_rejected_extrasystole_is_normal_until_confirmed(study, time_s, proposed):
    study.apply(beat_edits.reject_beats(study, row_at(study, time_s)))
    labels = study.view.beat_labels
    assert (labels.label[0], labels.status[0], labels.proposed[0]) == (N, Status.REJECTED, proposed)
    study.apply(beat_edits.confirm_beats(study, row_at(study, time_s)))
    assert own(study) == {time_s: proposed}


def test_a_row_named_twice_gets_one_label(study):
    study.apply(beat_edits.label_beats(study, np.array([3, 2, 3]), Q))
    assert study.view.beat_labels.time_s.tolist() == [2, 3]


@pytest.mark.parametrize("reviewer", ["Ada", "Ben"])
@pytest.mark.parametrize("scope", [None, "Ben"])
def test_a_template_label_never_outranks_a_beats_own(study, reviewer, scope):
    label(study, 30, F)
    study.reviewer = reviewer
    study.set_scope(Scope(scope))
    study.apply(beat_edits.label_beats(study, np.arange(60), VES, How.TEMPLATE))
    study.set_scope(Scope())
    assert (class_at(study, 30), class_at(study, 31)) == (F, VES)
    assert study.scoped(Scope(template_labels=False)).beats.label[[30, 31]].tolist() == [F, N]


def test_a_reviewed_span_stores_its_beats_and_makes_later_extras_false(study):
    study.set_detections(detections(without=[7]))
    label(study, 6, F)
    assert mark_edits.count_undecided(study.view, "beats", 4, 8) == 1
    study.apply(mark_edits.mark_reviewed(study, "beats", 8, 4))
    assert own(study) == {4: N, 5: AES, 6: F, 8: N}
    assert not len(study.view.reviewed("transitions"))
    study.set_detections(detections())
    label(study, 7, N, How.TEMPLATE)
    assert (class_at(study, 7), len(study.view.counted_beats)) == (X, 59)
    study.apply(mark_edits.unmark_reviewed(study, "beats", 6.5, 7.5))
    assert (class_at(study, 7), study.view.reviewed("beats").total_s, len(own(study))) == (N, 3, 4)


def test_marking_reviewed_spares_a_label_that_another_reviewers_hides(study):
    label(study, 30, F)
    study.reviewer = "Ben"
    study.apply(beat_edits.add_beat(study, 30.05, VES))
    study.reviewer = "Ada"
    study.apply(mark_edits.mark_reviewed(study, "beats", 29.5, 30.5))
    assert own(study) == {30: F}


def test_a_complete_import_makes_the_beats_it_lacks_x(study):
    file = LabelFile(BeatLabels(np.array([1.02, 2.5]), np.array([VES, N])))
    for _ in range(2):
        study.apply(import_edit(study, file, "a.atr", complete=True))
    counted = study.view.counted_beats
    assert (counted.time_s.tolist(), counted.label.tolist()) == ([1.02, 2.5], [VES, N])
    assert (len(study.view.beats), len(study.view.content.marks)) == (61, 1)


@pytest.mark.parametrize("bad_s", [500.0, -5.0, np.nan])
def test_an_import_with_one_bad_label_adds_none(study, bad_s):
    with pytest.raises(KinebeatError, match=r"a\.csv.*outside"):
        study.apply(import_edit(study, fitted(study, transition_file(10.0, bad_s), "a.csv"), "a.csv"))
    assert not study.history.entries


def test_importing_twice_changes_nothing(study):
    for time_s in (9.0, 12.0):
        study.apply(mark_edits.add_transition(study, time_s))
    for _ in range(2):
        study.apply(import_edit(study, transition_file(10.0, 21.0, 22.0), "a.csv"))
        assert transitions(study) == [(10, 1), (12, 1), (21, 1), (22, 1), (40, 0)]


@pytest.mark.parametrize(("to_s", "labels"), [(10.1, {10.1: VES}), (10.4, {10: X, 10.4: VES})])
def test_a_beat_dragged_out_of_reach_leaves_its_detection_as_not_a_beat(study, to_s, labels):
    study.apply(beat_edits.confirm_beats(study, row_at(study, VES_S)))
    study.apply(beat_edits.move_beat(study, VES_S, to_s))
    assert (own(study), len(study.view.counted_beats)) == (labels, 60)
    study.undo()
    assert own(study) == {10: VES}


@pytest.mark.parametrize(("to_s", "shown"), [(22.0, [(22, 1), (40, 0)]), (99.0, [(20, 2), (40, 0), (60, 1)])])
def test_a_transition_dragged_out_of_reach_leaves_its_detection_rejected(study, to_s, shown):
    study.apply(mark_edits.move_transition(study, 0, to_s, to_s, to_s))
    assert transitions(study) == shown


def test_the_newest_decision_shows_and_each_reviewer_keeps_one_of_their_own(study):
    for reviewer, status in [("Ada", Status.REJECTED), ("Ben", Status.REJECTED), ("Ada", Status.CONFIRMED)]:
        study.reviewer = reviewer
        study.apply(mark_edits.decide_transition(study, 0, status))
    assert (transitions(study)[0], len(study.view.content.marks)) == ((20, Status.CONFIRMED), 2)
    assert study.scoped(Scope("Ben")).transitions.status[0] == Status.REJECTED
    blind = study.scoped(Scope("Cy", blind=True))
    assert (len(blind.transitions), set(blind.beats.label)) == (0, {N})


def test_undo_is_per_reviewer_outlasts_reopening_and_is_logged(study):
    label(study, 1, F)
    study.save()
    study.reviewer = "Ben"
    label(study, 2, P)
    study.close()
    with Study.open(study.path, "write") as again:
        again.reviewer = "Ada"
        assert again.undo()
        assert not again.undo()
    last = Study.open(study.path)
    assert (own(last), own(last, "Ben")) == ({}, {2: P})
    assert [(e.action, e.reviewer) for e in last.history.entries][1:] == [("edit", "Ben"), ("undo", "Ada")]


def test_undo_spares_a_setting_that_was_changed_since(study):
    for reviewer, theta in [("Ada", 3), ("Ben", 4)]:
        study.reviewer = reviewer
        study.apply(parameters_edit(study, Parameters(theta=theta)))
    study.reviewer = "Ada"
    study.undo()
    assert study.view.parameters.theta == Study.open(study.path).view.parameters.theta == 4


@pytest.mark.parametrize(
    "text", ["Zoë 李 🫀", "a/../b\\c", "two\nlines\r\tx", "nul\0", "half\udc80", ".", " "]
)
def test_odd_names_and_notes_are_stored_and_undone(study, text):
    study.reviewer = text
    label(study, 1, F)
    study.apply(mark_edits.put_note(study, 2.0, text))
    assert everything(Study.open(study.path)) == everything(study)
    study.save()
    study.close()
    with Study.open(study.path, "write") as again:
        assert everything(again) == everything(study)
        again.reviewer = text
        again.undo()
        again.undo()
        assert again.view.content.reviewers == []


def test_a_note_too_long_to_store_is_refused(study):
    with pytest.raises(KinebeatError, match="10,000 characters"):
        mark_edits.put_note(study, 1.0, "x" * 10_001)
