import numpy as np
import pytest
from PySide6.QtCore import Qt

from kinebeat.ui.dialogs.streams import StreamsDialog
from kinebeat.ui.lanes.sensor_lane import SensorLane
from tests.clips import read_number, write_numbered_clip
from tests.ui.driver import pixels

STEADY_S = np.arange(200) / 25
VARIABLE_S = np.r_[0, np.cumsum(np.random.default_rng(0).choice([0.02, 0.033, 0.1, 0.25], 119))].round(3)


def expect_frame(app, number, second=False):
    screen = app.review.video.second_view if second else app.review.video.screen_view

    def is_on_screen():
        assert not screen.image.isNull()
        assert read_number(pixels(screen.grab(screen.picture_rect).toImage())) == number

    app.qtbot.waitUntil(is_on_screen)


def frame_at(times_s, time_s):
    return np.searchsorted(times_s, time_s, "right") - 1


@pytest.mark.parametrize("times_s", [STEADY_S, VARIABLE_S], ids=["steady", "variable"])
def test_the_screen_shows_the_last_frame_at_or_before_the_cursor(window, recording, tmp_path, times_s):
    app = window.open(recording, write_numbered_clip(tmp_path / "clip.mp4", times_s))
    for time_s in np.random.default_rng(1).uniform(0.5, 7, 12):
        app.click(app.review.canvas, app.point(SensorLane, time_s))
        expect_frame(app, frame_at(times_s, app.timeline.cursor_s))
    number = frame_at(times_s, app.timeline.cursor_s)
    for key, step in ((".", 1), (".", 2), (",", 1), (",", 0), (",", -1)):
        app.press(key)
        expect_frame(app, number + step)


def test_a_video_added_later_plays_in_step_and_takes_an_offset(app, tmp_path):
    app.open(write_numbered_clip(tmp_path / "clip.mp4", VARIABLE_S))
    app.press("Space")
    app.qtbot.waitUntil(lambda: app.timeline.cursor_s > 0.3)
    app.press("Space")
    expect_frame(app, frame_at(VARIABLE_S, app.timeline.cursor_s))
    app.workspace.commands["offsets"].trigger()
    offset = app.dialog(StreamsDialog).fields["clip"].offset
    offset.selectAll()
    app.qtbot.keyClicks(offset, "-2.5")
    app.qtbot.keyClick(offset, Qt.Key.Key_Return)
    expect_frame(app, frame_at(VARIABLE_S, app.timeline.cursor_s + 2.5))
    app.press("End")
    assert "No video here" in app.review.video.screen_view.notice
