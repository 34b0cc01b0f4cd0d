from dataclasses import replace

import numpy as np
import pytest

from kinebeat.demo.files import write_signals
from kinebeat.model.labels import Status
from kinebeat.study.review.queues import queue_of
from kinebeat.ui.lanes.sensor_lane import SensorLane
from kinebeat.ui.shell.toolbar import Toolbar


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


def test_artifact_has_a_list_of_its_own_where_one_key_takes_it_back(window, subject, tmp_path):
    def buried(channel):
        samples, rows = np.array(channel.samples), slice(round(20 * channel.fs), round(27 * channel.fs))
        if channel.kind == "ecg":
            samples[rows] = (
                np.random.default_rng(len(channel.name)).normal(0, 2, len(samples[rows])).clip(-7, 7)
            )
        return replace(channel, samples=samples)

    channels = tuple(map(buried, subject.recording.channels))
    write_signals(
        replace(subject, recording=replace(subject.recording, channels=channels)), tmp_path / "a.edf"
    )
    app = window.open(tmp_path / "a.edf")
    assert not len(queue_of(app.view, "Alerts"))
    app.click(app.review.queue.kind_buttons["Artifact"])
    assert "would add a pause of" in app.review.item.reason.text()
    app.press("X")
    assert (app.review.item.status.text(), len(app.view.unreadable)) == ("Taken back", 0)
    assert len(queue_of(app.view, "Alerts")) >= 1
    app.press("Ctrl+Z")
    assert not len(queue_of(app.view, "Alerts"))


def test_the_list_of_leads_goes_from_all_to_one_and_back(app):
    leads = app.window.findChild(Toolbar).lead
    assert (leads.currentText(), len(app.view.detections.leads)) == ("All leads", 3)
    main = app.view.lead
    app.choose(leads, main)
    app.settle()
    assert app.view.detections.leads == (main,)
    app.choose(leads, "All leads")
    app.settle()
    assert len(app.view.detections.leads) == 3
