"""Movement and transitions from accelerometers: a second opinion that the ECG's rule never sees."""

from collections.abc import Sequence

import numpy as np

from kinebeat.analysis.signal.chunks import chunks
from kinebeat.analysis.signal.window_means import WindowMeans
from kinebeat.analysis.transitions.picking import pick_peaks
from kinebeat.analysis.transitions.two_sided_rule import background
from kinebeat.model.arrays import Floats
from kinebeat.model.events import Movement, Source, Transitions
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel, Sensor

STEP = "Reading the accelerometer"
GRAVITY = 9.80665
BLOCK_S = 0.5
STILL = 0.15
"""Less acceleration than this, in m/s², is breathing and the sensor's own noise."""
TILT = 2.0
"""A shift of gravity this large, in m/s², counts as much as twice the movement. It is about 12°."""
THRESHOLD = 2.5


def read_sensors(
    sensors: Sequence[Sensor], beats_s: Floats, duration_s: float, progress: Progress
) -> tuple[Transitions, Movement]:
    """Both on the ECG's clock. With several sensors, the one that shows the most counts at each moment."""
    if not sensors:
        return Transitions(), Movement()
    time_s = np.arange(BLOCK_S / 2, duration_s, BLOCK_S)
    ratio, acceleration = np.full(len(time_s), np.nan), np.full(len(beats_s), np.nan)
    for number, sensor in enumerate(sensors):
        own_s, moving, change = _trace(
            sensor, part(progress, number / len(sensors), (number + 1) / len(sensors))
        )
        if len(own_s):
            ratio = np.fmax(ratio, np.interp(time_s, own_s, change, np.nan, np.nan))
            acceleration = np.fmax(acceleration, np.sqrt(np.interp(beats_s, own_s, moving, np.nan, np.nan)))
    return pick_peaks(time_s, ratio, THRESHOLD, Source.ACC), Movement(acceleration)


def _trace(sensor: Sensor, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """For each block: its time, the mean square without gravity, and how much the movement changes there."""
    fs, count = sensor.axes[0].fs, len(sensor.axes)
    length = max(round(BLOCK_S * fs), 1)
    blocks = min(len(axis.samples) for axis in sensor.axes) // length
    time_s = sensor.clock.to_ecg((np.arange(blocks) * length + (length - 1) / 2) / fs)
    means, variance = np.empty((count, blocks), np.float32), np.zeros(blocks)
    for number, axis in enumerate(sensor.axes if blocks else ()):
        moments = _moments(axis, length, part(progress, number / count, (number + 1) / count))[:, :blocks]
        means[number] = moments[0]
        variance += moments[1]
    moving, change = np.full((2, blocks), np.nan)
    rows = np.flatnonzero(np.isfinite(variance))
    if not len(rows):
        return time_s, moving, change

    near, power, tilt, scale = WindowMeans(time_s[rows]), variance[rows], np.zeros(len(rows)), 1.0
    if sensor.axes[0].unit is None:
        size = float(np.median(np.sqrt(np.sum(means[:, rows].astype(float) ** 2, axis=0) + power)))
        scale = GRAVITY / size if size else 1.0
    power *= scale**2
    for mean in means:
        values = mean[rows].astype(float) * scale
        power += (values - near.around(values)) ** 2
        tilt += np.nan_to_num(np.subtract(*near.sides(values))) ** 2
    level = np.log(variance[rows] * scale**2 + STILL**2) / 2
    moving[rows] = power
    change[rows] = np.exp(near.around(level)) / background(near, level) * (1 + np.sqrt(tilt) / TILT)
    return time_s, moving, change


def _moments(axis: Channel, length: int, progress: Progress) -> Floats:
    """The mean and the variance of the samples in each whole block. NaN where it has none."""
    parts = []
    for chunk in chunks(axis, 0.0, progress, STEP, length):
        core = chunk.samples[chunk.core]
        values = core[: len(core) // length * length].reshape(-1, length).astype(float)
        known, ones = np.isfinite(values), np.ones(length)
        values[~known] = 0
        count = np.where(known.any(axis=1), known @ ones, np.nan)
        mean = values @ ones / count
        parts.append([mean, np.maximum(values**2 @ ones / count - mean**2, 0)])
    return np.concatenate(parts, axis=1)
