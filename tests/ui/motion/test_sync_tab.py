import numpy as np
import pytest
from PySide6.QtCore import QPoint

from kinebeat.model.clock import Clock
from kinebeat.study.edits.clocks import clocks_edit
from tests.clips import read_number, write_numbered_clip
from tests.separate_devices import acceleration_of, write_acceleration, write_ecg
from tests.ui.driver import pixels
from tests.ui.review.test_video import expect_frame


def test_an_added_accelerometer_leads_to_its_match_which_can_be_nudged_and_undone(window, subject, tmp_path):
    app = window.open(write_ecg(subject.recording, tmp_path / "ecg.edf"))
    app.open(write_acceleration(*acceleration_of(subject.recording), tmp_path / "chest.csv", 21.5))
    [name] = app.session.study.sources[1].streams
    before_s = app.view.detections.sensor_transitions.time_s
    app.click(app.window.banner.remedy)
    app.settle()
    tab = app.window.pages.current.tab
    assert (app.banners, tab.table.rows[0][1], app.view.clock(name)) == ([], "Match", Clock())
    assert b"correlation" in tab.plots.curve.csv()

    app.press("Return")
    app.settle()
    found_s = app.view.clock(name).offset_s
    assert found_s == pytest.approx(21.5, abs=0.2)
    assert tab.table.rows[0][1] == "In step"
    assert app.view.detections.sensor_transitions.time_s[-1] == pytest.approx(before_s[-1] + 21.5, abs=1)
    app.click(tab.nudges[0])
    assert app.view.clock(name).offset_s == pytest.approx(found_s - 1)
    app.press("Ctrl+Z", "Ctrl+Z")
    assert app.view.clock(name) == Clock()
    app.settle()


def test_one_pair_gives_the_offset_and_two_the_drift(app, tmp_path):
    app.open(write_numbered_clip(tmp_path / "clip.mp4", np.arange(80) / 2))
    tab = app.page("Motion").tab
    assert tab.verdict.text() == "No match"
    app.click(tab.ways, tab.ways.tabRect(1).center())
    pairs, screen = tab.pairs, tab.pairs.screen_view

    def match(number, time_s):
        pairs.place.setValue(number - 1)
        app.click(pairs.forward)
        app.qtbot.waitUntil(lambda: not screen.image.isNull() and read_number(pixels(screen.image)) == number)
        app.timeline.jump(time_s + 1)
        app.click(pairs.canvas, QPoint(round(pairs.canvas.scale.x(time_s)), pairs.canvas.height() - 40))
        app.click(pairs.pair)
        return app.timeline.cursor_s

    first_s = match(4, 102)
    assert app.view.clock("clip") == Clock(pytest.approx(first_s - 2), 0)
    match(70, 150)
    assert "one of the pairs is wrong" in pairs.hint.text()
    second_s = match(70, 135.5)
    assert app.view.clock("clip").to_ecg(np.array([2, 35])) == pytest.approx([first_s, second_s])
    app.page("Review")
    expect_frame(app, 70)


def test_consecutive_clips_take_turns_and_a_second_camera_can_be_chosen(window, recording, tmp_path):
    counts = {"first": 50, "second": 51, "side": 52}
    clips = [write_numbered_clip(tmp_path / f"{name}.mp4", np.arange(n) / 25) for name, n in counts.items()]
    app = window.open(recording, *clips)
    app.session.apply(clocks_edit(app.session.study, "Sync", {"second": Clock(2.0), "side": Clock(3.0)}))
    panel = app.review.video
    app.choose(panel.camera, "first")
    for time_s, number, name in ((1.99, 49, "first"), (2.0, 0, "second"), (3.5, 37, "second")):
        app.timeline.set_cursor(time_s)
        expect_frame(app, number)
        assert panel.camera.currentText() == name
    app.choose(panel.camera, "side")
    expect_frame(app, 37)
    expect_frame(app, 12, second=True)
    app.qtbot.waitUntil(lambda: panel.frame_text.text() == "Frame 13")
    app.timeline.set_cursor(9)
    assert "No video here.\nside covers" in panel.screen_view.notice
    app.choose(panel.camera, "second")
    assert app.timeline.cursor_s == 2.0
