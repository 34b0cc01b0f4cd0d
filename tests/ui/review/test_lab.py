import shutil

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

import kinebeat
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.tuning.agreement import labels_of
from kinebeat.ui.dialogs.merge import MergeDialog, merge_copy
from kinebeat.ui.dialogs.vocabulary import VocabularyDialog
from kinebeat.ui.lanes import beat_lane
from kinebeat.ui.lanes.error_lane import ErrorLane
from kinebeat.ui.lanes.sensor_lane import SensorLane


def become(app, name):
    field = app.window.toolbar.reviewer
    field.setFocus()
    field.selectAll()
    app.type(name)
    app.press("Return")


def activities(app):
    return [(mark.name, round(mark.start_s), round(mark.end_s)) for mark in app.view.marks("activity")]


def test_number_keys_name_stretches_and_the_transitions_between_them(app):
    first_s, second_s = (round(time_s) for time_s in app.view.transitions.time_s[:2])
    app.press("9", "J", "Return", "K", "2")
    assert activities(app) == [("sitting", 0, first_s), ("walking", first_s, second_s)]
    assert [(mark.before, mark.after) for mark in app.view.marks("transition")] == [("sitting", "walking")]
    app.workspace.commands["vocabulary"].trigger()
    dialog = app.dialog(VocabularyDialog)
    dialog.names.setPlainText("rowing\n\n knitting ")
    app.click(dialog.ok)
    app.press("Home", "Z")
    app.drag(app.review.canvas, app.point(SensorLane, 2), app.point(SensorLane, 5))
    app.press("3", "2")
    assert activities(app)[:3] == [("sitting", 0, 2), ("knitting", 2, 5), ("sitting", 5, first_s)]


def test_blind_mode_hides_the_detector_and_the_others_from_the_first_frame(app, launch, recording):
    app.press("J", "Return")
    become(app, "Bo")
    app.workspace.commands["blind"].trigger()
    app.press("Ctrl+W")
    app, seen = launch(), []
    app.session.changed.connect(lambda: seen.append(len(app.view.transitions)))
    app.open(recording).review.canvas.repaint()
    assert set(seen) == {0}
    assert set(app.view.beats.label) == {BeatClass.N}
    assert not any(isinstance(lane, ErrorLane) for lane in app.review.canvas.lanes)
    assert not app.window.footer.tabs["Tuning"].isEnabled()
    assert "Blind mode" in app.review.queue.list.findChild(QLabel).text()
    app.press("T", "H")
    assert [row[1] for row in app.review.history.table.rows] == ["Bo"]


def test_a_copy_is_merged_compared_and_settled(app, launch, recording, tmp_path_factory):
    app.press("J", "Return", "Ctrl+W")
    elsewhere = shutil.copytree(recording.parent, tmp_path_factory.mktemp("other") / "copy")
    app.open(elsewhere / recording.name).press("J", "X", "Return")
    copy = app.session.study.path
    app.open(recording).press("J", "Return", "Return")
    merge_copy(app.workspace, copy)
    dialog = app.dialog(MergeDialog)
    next(iter(dialog.names.values())).setText("Bo")
    app.click(dialog.ok)
    app.press("G")
    panel = app.review.agreement
    assert "F1 0.67" in panel.figures.text()
    assert not panel.complete.isEnabled()
    app.press("J", "X")
    app.click(panel.complete)
    settled = [mark.status for mark in labels_of(app.view, "consensus").marks("transition")]
    assert settled == [Status.REJECTED, Status.CONFIRMED]
    merge_copy(app.workspace, copy)
    app.settle()
    assert "no labels that this study lacks" in app.banners[-1]


def test_the_command_merges_by_age_and_refuses_another_recording(app, recording, tmp_path):
    app.click(app.review.queue.kind_buttons["VES"])
    app.press("A", "Ctrl+W")
    study, copy = recording.with_suffix(".kinebeat.h5"), tmp_path / "copy.h5"
    shutil.copy(study, copy)
    app.open(copy).click(app.review.queue.kind_buttons["VES"])
    app.press("K", "F", "J", "Q", "Ctrl+W")
    assert kinebeat.import_labels(study, copy) == 2
    assert kinebeat.import_labels(study, copy) == 0
    assert list(app.open(study).view.beat_labels.label) == [BeatClass.F, BeatClass.Q]
    np.savetxt(tmp_path / "other.csv", app.session.recording.leads[0].read(0, 9000))
    kinebeat.analyze(tmp_path / "other.csv", tmp_path / "other.h5", fs=256)
    with pytest.raises(kinebeat.KinebeatError, match="Nothing was merged"):
        kinebeat.import_labels(tmp_path / "other.h5", copy)


def test_the_history_keeps_an_undone_change_and_leads_to_it(app):
    app.press("J", "Return", "Ctrl+Z", "End", "H")
    table = app.review.history.table
    assert [row[2].split()[0] for row in table.rows] == ["Undo:", "Confirm"]
    app.click(table.viewport(), table.visualRect(table.model().index(0, 2)).center())
    assert app.timeline.cursor_s == app.view.transitions.time_s[0]


def test_no_interval_is_written_across_a_gap(app, tmp_path, monkeypatch):
    lead, written = app.session.recording.leads[0], []
    time_s, values = lead.between(0, 30)
    rows = np.c_[time_s, values][(time_s < 3) | (time_s > 5)]
    np.savetxt(tmp_path / "gap.csv", rows, "%.5f", ",", header="time_s,ecg_mV", comments="")
    app.press("Ctrl+W")
    monkeypatch.setattr(beat_lane, "draw_text", lambda _, __, text, *rest: written.append(text))
    app.open(tmp_path / "gap.csv").review.canvas.repaint()
    assert 500 < max(int(text) for text in written if text.isdigit()) < 2000
