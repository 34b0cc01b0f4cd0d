from dataclasses import replace

import numpy as np
import pytest

from kinebeat.demo.files import write_signals
from kinebeat.model.labels import Status
from kinebeat.ui.lanes.sensor_lane import SensorLane


def test_a_flat_stretch_is_shaded_and_queued_and_decided_by_key(window, subject, tmp_path):
    def flattened(channel):
        samples = np.array(channel.samples)
        samples[round(20 * channel.fs) : round(27 * channel.fs)] = 0
        return replace(channel, samples=samples)

    channels = tuple(map(flattened, subject.recording.channels))
    write_signals(
        replace(subject, recording=replace(subject.recording, channels=channels)), tmp_path / "a.edf"
    )
    app = window.open(tmp_path / "a.edf")
    app.click(app.review.queue.kind_buttons["Alerts"])
    assert app.review.item.title.text() == "Pause or signal loss?"
    assert app.view.unreadable.contains(np.array([23.0])).all()
    app.press("Return")
    assert [(mark.name, mark.status) for mark in app.view.marks("episode")] == [("pause", Status.CONFIRMED)]
    assert app.review.item.title.text() == "Pause"


def test_a_span_is_marked_unreadable_and_readable_again(app):
    app.drag(app.review.canvas, app.point(SensorLane, 2), app.point(SensorLane, 5))
    app.press("U")
    assert app.view.unreadable.total_s == pytest.approx(3, abs=0.05)
    app.click(app.review.canvas, app.point(SensorLane, 3))
    app.press("Shift+U")
    assert not len(app.view.unreadable)
