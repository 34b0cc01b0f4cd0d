import json
from pathlib import Path

import numpy as np
import pytest

from kinebeat.formats.video.motion_energy import motion_energy
from kinebeat.model.clock import Clock
from kinebeat.model.progress import silent
from kinebeat.study.study import Study
from tests.clips import write_numbered_clip
from tests.separate_devices import acceleration_of, write_acceleration, write_ecg, write_film


def synced(run, study):
    result = run(f"sync {study} --json")
    assert result.status == 0
    return json.loads(result.out)["streams"]


def test_matches_are_stored_as_one_edit_and_outlast_an_analysis(subject, run):
    values, fs = acceleration_of(subject.recording)
    write_ecg(subject.recording, Path("ecg.edf"))
    write_acceleration(values, fs, Path("chest.csv"), -47.3)
    write_acceleration(np.random.default_rng(0).normal(5, 0.02, (3, 9000)), fs, Path("desk.csv"))
    write_film(values, fs, Path("cam.mp4"), 190.6, 130)
    run("analyze ecg.edf -o s.h5 --preset paper --acc chest.csv --acc desk.csv --video cam.mp4")
    chest, desk, cam = streams = synced(run, "s.h5")
    assert [(each["kind"], each["confident"]) for each in streams] == [
        ("acc", True),
        ("acc", False),
        ("video", True),
    ]
    assert [each["offset_s"] for each in streams] == pytest.approx([-47.3, 0, 190.6], abs=0.2)
    assert cam["against"] == chest["name"]
    assert "no movement" in desk["reason"]
    by_sensor_s = Study.open(Path("s.h5")).view.detections.sensor_transitions.time_s
    assert np.abs(by_sensor_s - subject.transitions[0].time_s).min() < 2

    run("analyze s.h5 --theta 3")
    with Study.open(Path("s.h5"), "write") as study:
        assert study.view.clock("cam").offset_s == cam["offset_s"]
        study.undo()
        study.undo()
        assert study.view.clock("cam") == study.view.clock(chest["name"]) == Clock()


def test_a_sensor_in_the_ecg_file_keeps_its_clock_and_a_missing_video_is_told_of(subject, run):
    write_numbered_clip(Path("gone.mp4"), np.arange(20) / 25)
    run("analyze a.h5 --video gone.mp4")
    Path("gone.mp4").unlink()
    chest, video = synced(run, "a.h5")
    assert (chest["confident"], chest["offset_s"], video["confident"]) == (True, 0, False)
    assert "gone keeps its clock. Its file cannot be found" in run("sync a.h5").out


def test_what_is_no_study_is_refused(subject, run):
    result = run("sync a.edf")
    assert (result.status, result.err.count("\n")) == (2, 1)


def test_motion_energy_goes_by_timestamps(tmp_path):
    times_s = np.r_[0, np.cumsum(np.tile([0.05, 0.2], 15))]
    time_s, energy = motion_energy(write_numbered_clip(tmp_path / "clip.mp4", times_s), silent)
    assert time_s == pytest.approx((times_s[1:] + times_s[:-1]) / 2)
    bars_changed = [(number ^ (number + 1)).bit_count() for number in range(30)]
    assert energy == pytest.approx(np.multiply(bars_changed, 255 / 16) / np.diff(times_s), rel=0.1)
