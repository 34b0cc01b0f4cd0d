"""What movement does to a chest accelerometer, and to the ECG's electrodes."""

import numpy as np

from kinebeat.demo.heart import LEADS, breathing
from kinebeat.demo.routine import Routine
from kinebeat.model.arrays import Floats

GRAVITY = 9.80665
LEAN_DEG = {"sitting": -5.0, "standing": 1.0, "walking": 5.0, "running": 12.0, "lying": -84.0}
"""How far the trunk leans forward."""
BOUNCE = {"walking": 2.2, "running": 7.5}
"""The vertical acceleration of a step, in m/s^2."""
HIP_HEIGHT_M = {"sitting": 0.58, "standing": 0.95, "walking": 0.95, "running": 0.95, "lying": 0.58}
MUSCLE_MV = {"sitting": 0.007, "standing": 0.011, "walking": 0.02, "running": 0.038, "lying": 0.004}
SLIP_MV = {"sitting": 0.004, "standing": 0.008, "walking": 0.025, "running": 0.05, "lying": 0.002}


def trunk_lean(routine: Routine, time_s: Floats) -> Floats:
    """The trunk's forward lean in radians. The subject bows to get up or sit down."""
    height = (routine.blend(time_s, HIP_HEIGHT_M) - HIP_HEIGHT_M["sitting"]) / (
        HIP_HEIGHT_M["standing"] - HIP_HEIGHT_M["sitting"]
    )
    return np.radians(routine.blend(time_s, LEAN_DEG) + 34 * 4 * height * (1 - height))


def acceleration(routine: Routine, time_s: Floats, fs: float, rng: np.random.Generator) -> Floats:
    """Gravity and movement in m/s^2, along the chest's left, head and front axes."""
    phase = 2 * np.pi * routine.steps(time_s)
    bounce = routine.blend(time_s, BOUNCE) * (1 + 0.08 * band_noise(rng, 1, len(time_s), fs, 0.1, 1.0)[0])
    rise = np.gradient(np.gradient(routine.blend(time_s, HIP_HEIGHT_M))) * fs**2
    up = GRAVITY + rise + bounce * (np.cos(phase - 0.9) + 0.3 * np.cos(2 * phase - 0.6))
    forward = 0.35 * bounce * np.sin(phase - 2.0)
    left = 0.25 * bounce * np.sin(phase / 2)
    lean = trunk_lean(routine, time_s) + 0.006 * breathing(time_s)
    head, front = up * np.cos(lean) + forward * np.sin(lean), forward * np.cos(lean) - up * np.sin(lean)
    jolts = (1.1 * routine.changing(time_s) + 0.06 * bounce) * band_noise(rng, 3, len(time_s), fs, 0.7, 6.0)
    return np.array([left, head, front]) + jolts + rng.normal(0, 0.025, jolts.shape)


def artifact(routine: Routine, time_s: Floats, fs: float, rng: np.random.Generator) -> Floats:
    """All that is in the ECG but is not the heart, in mV, one row for each lead."""

    def noise(low_hz: float, high_hz: float) -> Floats:
        return band_noise(rng, len(LEADS), len(time_s), fs, low_hz, high_hz)

    changing = routine.changing(time_s)
    phase = 2 * np.pi * routine.steps(time_s) - rng.uniform(0.6, 1.4, (len(LEADS), 1))
    step = np.cos(phase) + 0.45 * np.cos(2 * phase + 1.0) + 0.2 * np.cos(3 * phase) + 0.4 * np.sin(phase / 2)
    tugs = 0.02 * routine.blend(time_s, BOUNCE) * step * (1 + 0.15 * noise(0.1, 1.0))
    slip = (routine.blend(time_s, SLIP_MV) + 0.2 * changing) * noise(0.6, 5.0)
    muscle = (routine.blend(time_s, MUSCLE_MV) * (1 + 0.3 * np.cos(phase)) + 0.04 * changing) * noise(18, 90)
    wander = 0.035 * breathing(time_s) + (0.035 + 0.25 * changing) * noise(0.05, 0.35)
    return np.array([[1.0], [0.85], [0.7]]) * (tugs + slip + muscle + wander)


def band_noise(
    rng: np.random.Generator, rows: int, n: int, fs: float, low_hz: float, high_hz: float
) -> Floats:
    """Rows of independent noise of unit deviation, mostly between the two frequencies."""
    length = 1 << (n - 1).bit_length()
    hz = np.fft.rfftfreq(length, 1 / fs)
    gain = (hz / low_hz) ** 2 / np.sqrt((1 + (hz / low_hz) ** 4) * (1 + (hz / high_hz) ** 6))
    spectrum = rng.standard_normal((rows, 2 * len(hz))).view(complex) * gain
    values = np.fft.irfft(spectrum)[:, :n]
    return values / values.std(axis=1, keepdims=True)
