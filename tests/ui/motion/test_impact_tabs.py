import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFileDialog, QInputDialog, QPushButton

from kinebeat.study.edits.activity_edits import label_activity
from kinebeat.study.motion.calibration import kept_calibration
from kinebeat.study.motion.treadmill import setup_of
from kinebeat.ui.dialogs.streams import StreamsDialog
from kinebeat.ui.lanes.motion_lanes import BetaLane, GammaLane, ImpactLane
from kinebeat.ui.parts.theme import theme
from tests.ui.driver import pixels


def tab(app, title):
    page = app.page("Motion")
    page.turn_to(title)
    app.settle()
    app.settle()
    return page.tab


def type_into(app, field, text):
    field.setFocus()
    field.selectAll()
    app.qtbot.keyClicks(field, text + "\r")
    app.settle()


def test_the_view_menu_adds_lanes_that_draw(app):
    for name in ("lane/impact", "lane/beta", "lane/gamma"):
        app.workspace.commands[name].trigger()
    app.timeline.jump(120)
    for _ in range(3):
        app.review.canvas.repaint()
        app.settle()
    lanes = {type(lane): lane for lane in app.review.canvas.lanes}
    for kind, colour in (
        (ImpactLane, theme().accent),
        (BetaLane, theme().series[1]),
        (GammaLane, theme().series[2]),
    ):
        drawn = pixels(app.review.canvas.grab(lanes[kind].rect.toRect()).toImage()).astype(int)
        assert (np.abs(drawn - colour.getRgb()[:3]).max(axis=2) < 70).sum() > 200


def test_a_drag_chooses_the_stretch_and_its_line_can_be_kept(app, tmp_path, monkeypatch):
    impact = tab(app, "Impact")
    whole, view = impact.figures.text(), impact.impact.canvas.viewport()
    app.drag(view, *(QPoint(x, 30) for x in (100, 200, 300, 400)))
    app.settle()
    start_s, end_s = impact.stretch.span_s
    assert 0 < start_s < 40
    assert 140 < end_s < 200
    assert impact.figures.text() not in ("", whole)
    assert impact.scatter.csv().count(b"\n") == len(impact.graded.paired.impact) + 1

    path, line = str(tmp_path / "wearer.json"), impact.graded.calibration
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (path, ""))
    impact.save.trigger()
    impact.load.trigger()
    app.settle()
    assert kept_calibration(app.view) == line
    assert "kept" in impact.note.text()
    app.press("Ctrl+Z")
    assert kept_calibration(app.view) is None


def test_a_renamed_sensor_keeps_its_clock(app, monkeypatch):
    app.workspace.commands["offsets"].trigger()
    dialog, names = app.dialog(StreamsDialog), iter(["  ", "right arm"])
    [fields] = dialog.fields.values()
    fields.offset.setValue(2.5)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, text: (next(names), True))
    for _ in range(2):
        app.click(next(each for each in dialog.findChildren(QPushButton) if each.text() == "Rename…"))
        app.settle()
    assert any("needs a name" in banner for banner in app.banners)
    assert [sensor.name for sensor in app.session.recording.sensors] == ["right arm"]
    assert app.view.clock("right arm").offset_s == 2.5


def test_typed_stages_are_stored_and_bad_ones_explained(app):
    treadmill = tab(app, "Treadmill")
    type_into(app, treadmill.speeds, "0 4 9")
    type_into(app, treadmill.lengths, "61, 41, 44")
    assert treadmill.protocol.currentText() == "Custom"
    rest, walk, run = (row[3] for row in treadmill.table.rows)
    assert rest < walk < run
    type_into(app, treadmill.speeds, "fast")
    assert "plain numbers" in treadmill.hint.text()
    assert setup_of(app.view).protocol.speeds_km_h == (0, 4, 9)
    app.choose(treadmill.protocol, "3 to 7 km/h")
    app.settle()
    assert [row[1] for row in treadmill.table.rows] == [3, 4, 5]


def test_suggestions_are_accepted_as_one_step_of_undo(app, subject):
    activities = tab(app, "Activities")
    assert "two labelled activities" in activities.note.text()
    app.choose(activities.name, "sitting")
    app.settle()
    for mark in subject.routine.activities[1:4]:
        app.session.apply(label_activity(app.session.study, mark.name, mark.start_s, mark.end_s))
    app.settle()
    app.settle()
    assert "cleaned" in activities.trace.numbers
    before, close = app.view.marks("activity"), [piece for piece in activities.pieces if piece.is_close]
    app.click(activities.accept_close)
    added = [mark for mark in app.view.marks("activity") if mark not in before]
    assert [(m.start_s, m.name, m.proposed) for m in added] == [
        (p.start_s, p.suggestion, "subspace") for p in close
    ]
    assert len(before) == 4
    assert added
    app.press("Ctrl+Z")
    assert app.view.marks("activity") == before

    activities.refresh()
    app.workspace.jobs.cancel_visible()
    assert activities.trace.empty.text() == "Cancelled."
    app.click(activities.again)
    app.settle()
    assert activities.pieces
