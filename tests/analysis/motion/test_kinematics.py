from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinebeat.analysis.motion.kinematics import measure, orientation_of, to_fixed_frame
from kinebeat.analysis.signal import chunks
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.recording import Channel, Recording

FS = 50.0
TIME_S = np.arange(120 * FS) / FS
MIDDLE = slice(40 * 25, 80 * 25)


def swinging(metres=0.1, hz=1.0):
    """Gravity, and a swing along x."""
    swing = metres * (2 * np.pi * hz) ** 2 * np.sin(2 * np.pi * hz * TIME_S)
    return np.array([swing, 0 * swing, 9.81 + 0 * swing])


def measured(acceleration, unit="m/s^2", prefix="Acc", **orientation):
    axes = [
        Channel(f"{prefix}_{n}", "acc", FS, unit, row, sensor="arm")
        for n, row in zip("XYZ", acceleration, strict=True)
    ]
    others = [Channel(name, "other", FS, None, row, sensor="arm") for name, row in orientation.items()]
    recording = Recording((*axes, *others))
    return measure(recording.sensors[0], orientation_of(recording, recording.sensors[0]))


def test_a_swing_gives_its_acceleration_and_its_extent():
    found = measured(swinging())
    assert found.beta[MIDDLE].mean() == pytest.approx(0.1 * (2 * np.pi) ** 2 * 2 / np.pi, rel=0.02)
    assert found.extent[MIDDLE] == pytest.approx(0.1, rel=0.03)
    assert not found.fixed_frame


@pytest.mark.parametrize("form", ["matrix", "quaternion"])
def test_orientation_keeps_turning_from_counting_as_movement(form):
    turning = Rotation.from_rotvec(np.outer(np.sin(2 * TIME_S), [0.9, 0.5, -0.3]))
    own = turning.inv().apply(swinging().T).T
    cells = {f"Mat_{i + 1}{j + 1}": turning.as_matrix()[:, i, j] for i in range(3) for j in range(3)}
    parts = {f"Quat_{part}": row for part, row in zip("xyzw", turning.as_quat().T, strict=True)}
    found, truth = measured(own, **(cells if form == "matrix" else parts)), measured(swinging())
    assert found.fixed_frame
    assert found.beta == pytest.approx(truth.beta, abs=1e-3)
    assert measured(own).beta.mean() > 2 * truth.beta.mean()
    assert measured(swinging(), prefix="FreeAcc", **parts).beta == pytest.approx(truth.beta)


def test_a_gap_stays_a_gap_and_chunks_leave_no_mark(monkeypatch):
    values = swinging()
    values[1, 500:750] = np.nan
    whole = measured(values)
    assert np.flatnonzero(np.isnan(whole.gamma)).tolist() == list(range(250, 375))
    monkeypatch.setattr(chunks, "CHUNK_S", 25.0)
    assert measured(values).gamma == pytest.approx(whole.gamma, abs=1e-4, nan_ok=True)


def test_counts_are_scaled_by_gravity():
    gentle = swinging(0.02)
    assert measured(417 * gentle, None).beta == pytest.approx(measured(gentle).beta, rel=0.01, abs=1e-4)


def test_an_orientation_of_zeros_is_a_gap():
    assert np.isnan(to_fixed_frame(np.ones((3, 2)), np.zeros((4, 2)))).all()


@pytest.mark.parametrize("name", ["MT_012005D6_009-001_00B421E6.txt", "data_xsens.txt"])
def test_real_xsens_files_turn_gravity_upright(data, name):
    recording = read_recording(data / "formats" / "xsens" / name)
    [sensor] = recording.sensors
    axes, turn = ([c.samples[:] for c in group] for group in (sensor.axes, orientation_of(recording, sensor)))
    assert np.nanmean(to_fixed_frame(np.array(axes), np.array(turn)), axis=1) == pytest.approx(
        [0, 0, 9.8], abs=0.3
    )
    assert not orientation_of(recording, replace(sensor, axes=sensor.axes[:2]))
