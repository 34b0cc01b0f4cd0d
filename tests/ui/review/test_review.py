import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.study.study import Study
from kinebeat.ui.lanes.beat_lane import BeatLane
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.lanes.event_lane import EventLane
from kinebeat.ui.lanes.sensor_lane import SensorLane


def selected_label(app):
    return app.view.beats.label[app.timeline.item.row(app.view)]


def test_keys_decide_transitions_move_on_and_undo(app):
    times = app.view.transitions.time_s
    app.press("J")
    assert app.timeline.cursor_s == times[0]
    assert app.review.item.reason.text()
    app.press("Return", "X")
    assert list(app.view.transitions.status[:3]) == [Status.CONFIRMED, Status.REJECTED, Status.UNREVIEWED]
    assert app.timeline.cursor_s == times[2]
    app.press("Ctrl+Z", "Ctrl+Z")
    assert not app.view.content.marks
    app.press("Ctrl+Shift+Z")
    assert [mark.status for mark in app.view.content.marks] == [Status.CONFIRMED]


def test_each_decision_is_on_disk_with_no_save(app, tmp_path_factory):
    app.press("J", "Return", "X")
    app.click(app.review.queue.kind_buttons["VES"])
    app.press("Return")
    path, copy = app.session.study.path, tmp_path_factory.mktemp("as-if-killed")
    for file in (path, path.with_name(path.name + ".journal")):
        shutil.copy(file, copy)
    found = Study.open(copy / path.name).view
    assert found.content.marks == app.view.content.marks
    assert list(found.beat_labels.label) == [BeatClass.VES]


def test_a_rejected_extrasystole_becomes_normal_and_keys_relabel_it(app):
    app.click(app.review.queue.kind_buttons["VES"])
    app.press("X", "K")
    assert selected_label(app) == BeatClass.N
    for key, label in zip(["A", "V", "F", "P", "Q", "Del"], list(BeatClass)[1:], strict=True):
        app.press(key)
        assert selected_label(app) == label
    assert len(app.view.counted_beats) == len(app.view.beats) - 1


def test_the_queue_filters_and_sorts(app):
    queue = app.review.queue
    app.press("J", "Return")
    app.choose(queue.show_choice, "Confirmed")
    assert len(queue.queue) == 1
    app.choose(queue.show_choice, "All")
    app.choose(queue.order_choice, "By score")
    listed = queue.queue
    assert len(listed) > 5
    assert np.all(np.diff(listed.rank) <= 0)
    assert np.any(np.diff(listed.time_s) < 0)


def test_a_missed_beat_is_added_and_dragged(app):
    canvas, times = app.review.canvas, app.view.beats.time_s
    between_s = (times[3] + times[4]) / 2
    app.click(canvas, app.point(EcgLane, between_s))
    app.press("B")
    added_s = app.view.beats.time_s[4]
    assert len(app.view.beats) == len(times) + 1
    assert added_s == pytest.approx(between_s, abs=0.08)
    app.drag(canvas, app.point(BeatLane, added_s), app.point(BeatLane, added_s + 0.1))
    assert app.view.beats.time_s[4] == pytest.approx(added_s + 0.1, abs=0.02)


def test_a_transition_is_added_dragged_named_and_noted(app):
    canvas, item = app.review.canvas, app.review.item
    app.drag(canvas, app.point(SensorLane, 2), app.point(SensorLane, 4))
    app.press("T")
    app.drag(canvas, app.point(EventLane, 3), app.point(EventLane, 4))
    for field, text in ((item.before, "sitting"), (item.after, "very odd"), (item.note, "x <b>marks</b> it")):
        field.setFocus()
        app.type(text)
        app.press("Return")
    [mark], [note] = app.view.marks("transition"), app.view.marks("note")
    assert (mark.start_s, mark.end_s) == pytest.approx((3, 5), abs=0.05)
    assert (mark.before, mark.after, note.text) == ("sitting", "very odd", "x <b>marks</b> it")


def test_marking_a_span_reviewed_warns_of_undecided_items(app):
    app.press("J", "R")
    assert "undecided" in app.answer()
    assert not len(app.view.reviewed("transitions"))
    app.press("Home", "Z", "R")
    assert app.view.reviewed("transitions").total_s == pytest.approx(app.timeline.span_s)


def test_theta_moves_the_marks_at_once_and_alpha_in_a_worker_with_every_label_kept(app):
    panel = app.review.parameters
    app.press("J", "Return")
    marks, proposed, detections = app.view.content.marks, len(app.view.proposals), app.view.detections
    panel.theta.setFocus()
    panel.theta.selectAll()
    app.type("900")
    app.press("Return")
    assert len(app.view.proposals) < proposed
    assert app.view.detections is detections
    panel.alpha.setFocus()
    app.press("Down")
    app.settle()
    assert app.view.detections.parameters.alpha < detections.parameters.alpha
    assert app.view.content.marks == marks


def test_the_overview_jumps_and_the_calipers_measure(app):
    overview = app.window.overview
    app.click(overview, QPoint(round(overview.scale.x(200)), 20))
    assert app.timeline.cursor_s == pytest.approx(200, abs=0.5)
    app.press("C")
    app.drag(app.review.canvas, app.point(EcgLane, 199), app.point(EcgLane, 200))
    assert "60 bpm" in app.review.canvas.calipers.text or "59 bpm" in app.review.canvas.calipers.text


def test_real_beats_are_reviewed_and_found_again(window, data, tmp_path):
    for ending in ("hea", "dat"):
        shutil.copy(data / "mitdb" / f"208.{ending}", tmp_path)
    window.open(tmp_path / "208.hea")
    window.click(window.review.queue.kind_buttons["VES"])
    window.press("Return", "X", "Return", "Ctrl+W")
    labels = window.open(tmp_path / "208.dat").view.beat_labels.label
    assert list(labels) == [BeatClass.VES, BeatClass.N, BeatClass.VES]
