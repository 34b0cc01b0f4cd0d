"""The demo goes through the real readers and detectors."""

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.transitions.picking import proposals_of
from kinebeat.demo.files import write_signals
from kinebeat.demo.loose_lead import with_loose_lead
from kinebeat.demo.subject import simulate
from kinebeat.demo.video import FPS, write_video
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.formats.video.clip import Video
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.pairing import pair, pair_with_spans


@pytest.fixture(scope="module")
def subject():
    return simulate()


@pytest.fixture
def recording(subject, tmp_path):
    write_signals(subject, tmp_path / "simulated.edf")
    return read_recording(tmp_path / "simulated.edf")


def test_the_reader_gives_back_what_was_simulated(subject, recording):
    truth = subject.recording
    assert (recording.start, recording.annotations) == (truth.start, truth.annotations)
    assert [len(sensor.axes) for sensor in recording.sensors] == [3]
    for read, made in zip(recording.channels, truth.channels, strict=True):
        assert (read.kind, read.fs, read.unit) == (made.kind, made.fs, made.unit)
        np.testing.assert_allclose(read.read(0, len(read.samples)), made.samples, atol=0.002)


@pytest.mark.parametrize("preset", ["paper", "default"])
def test_the_detectors_find_most_of_what_was_simulated(subject, recording, preset):
    found = analyze(recording, load_preset(preset))
    for label in (BeatClass.N, BeatClass.AES, BeatClass.VES):
        true_s, found_s = (beats.time_s[beats.label == label] for beats in (subject.beats, found.beats))
        assert len(pair(true_s, found_s, BEAT_TOLERANCE_S)[0]) >= 0.75 * len(true_s), label.name
    transitions = proposals_of(found, found.parameters)
    start_s, end_s = np.array([(mark.start_s, mark.end_s) for mark in subject.transitions]).T
    hits, _ = pair_with_spans(transitions.time_s, start_s, end_s, TRANSITION_TOLERANCE_S)
    assert len(hits) >= 0.75 * len(start_s)
    assert len(hits) >= 0.4 * len(transitions)


def test_the_video_is_on_the_clock_of_the_ecg(tmp_path):
    write_video(simulate(4), tmp_path / "simulated.mp4")
    video = Video(tmp_path / "simulated.mp4")
    video.close()
    np.testing.assert_allclose(video.times_s, np.arange(4 * FPS) / FPS, atol=0.001)


def test_the_lead_that_comes_loose_is_shaded_and_raises_nothing(subject):
    loose = with_loose_lead(subject).recording
    found, clean = (analyze(each, load_preset("default")) for each in (loose, subject.recording))
    assert found.faults_of(loose.leads[-1].name).total_s == pytest.approx(14, abs=3)
    assert (len(found.unreadable), len(found.suspects)) == (0, 0)
    assert found.beats.label.tolist() == clean.beats.label.tolist()
