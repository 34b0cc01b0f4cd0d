import cv2
import edfio
import numpy as np
import pytest

from kinebeat.demo.files import prepare_demo, write_signals
from kinebeat.demo.places import demo_files
from kinebeat.demo.subject import simulate
from kinebeat.demo.video import FPS, write_video
from kinebeat.model.errors import KinebeatError
from kinebeat.model.folders import user_folder
from kinebeat.model.progress import CancelledError


@pytest.fixture(autouse=True)
def brief_demo(monkeypatch):
    monkeypatch.setattr("kinebeat.demo.files.simulate", lambda: simulate(5))


def test_the_edf_says_that_it_is_simulated(tmp_path):
    write_signals(simulate(20), tmp_path / "a.edf")
    assert edfio.read_edf(tmp_path / "a.edf").patient.code == "SIMULATED"


def test_the_demo_is_made_once_and_keeps_its_study():
    files = prepare_demo()
    files.study.write_text("labels")
    steps = []
    assert prepare_demo(lambda fraction, step: steps.append(step)) == files
    assert steps == []
    assert files.study.read_text() == "labels"


def test_reset_drops_the_study_and_makes_the_same_recording():
    files = prepare_demo()
    recording = files.recording.read_bytes()
    files.study.write_text("labels")
    prepare_demo(reset=True)
    assert set(files.study.parent.iterdir()) == {files.recording, files.video}
    assert files.recording.read_bytes() == recording


def test_an_unfinished_video_never_has_the_final_name():
    folder = user_folder("data") / "demo"

    def cancel_halfway(fraction, step):
        if fraction > 0.5:
            assert not list(folder.glob("simulated*.mp4"))
            raise CancelledError

    with pytest.raises(CancelledError):
        prepare_demo(cancel_halfway)
    assert not list(folder.glob("*.mp4"))
    assert cv2.VideoCapture(str(prepare_demo().video)).get(cv2.CAP_PROP_FRAME_COUNT) == 5 * FPS


def test_a_folder_that_cannot_be_made_is_a_plain_error():
    demo_files().study.parent.write_text("in the way")
    with pytest.raises(KinebeatError, match="the demo cannot be prepared"):
        prepare_demo()


def test_the_figure_moves_when_the_accelerometer_does(tmp_path):
    subject = simulate(40)
    write_video(subject, tmp_path / "a.mp4")
    capture = cv2.VideoCapture(str(tmp_path / "a.mp4"))
    frames = np.array([capture.read()[1][40::4, ::4, 2] for _ in range(40 * FPS)], np.int16)
    change = np.abs(np.diff(frames, axis=0, prepend=frames[:1])).reshape(40, -1).mean(axis=1)
    shaking = sum(axis.samples.reshape(40, -1).std(axis=1) for axis in subject.recording.sensors[0].axes)
    assert change[shaking > 1.5].min() > 2 * change[shaking < 0.2].max()
