"""Movement and transitions from accelerometers: a second opinion that the ECG's rule never sees."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kinebeat.analysis.signal.chunks import chunks
from kinebeat.analysis.signal.running import Columns, by_stretches
from kinebeat.analysis.signal.window_means import WindowMeans
from kinebeat.analysis.transitions.kinds import kinds_of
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
MOVING = 0.6
"""In m/s². Walking has more, and shifting in a chair less."""
PACE = 0.25
"""The change in the logarithm of the acceleration that makes another pace."""


def read_sensors(
    sensors: Sequence[Sensor], duration_s: float, progress: Progress
) -> tuple[Transitions, Movement]:
    """Both on the ECG's clock. With several sensors, the one that shows the most counts at each moment."""
    if not sensors:
        return Transitions(), Movement()
    time_s = np.arange(BLOCK_S / 2, duration_s, BLOCK_S)
    seconds_s = np.arange(0.5, duration_s)
    ratio, acceleration = np.full(len(time_s), np.nan), np.full(len(seconds_s), np.nan)
    kind = np.zeros(len(time_s), np.uint8)
    for number, sensor in enumerate(sensors):
        own_s, means, variance = blocks_of(
            sensor, part(progress, number / len(sensors), (number + 1) / len(sensors))
        )
        if len(own_s):
            moving, change, own_kind = by_stretches(partial(_trace, own_s, means, variance), own_s).values()
            own = np.interp(time_s, own_s, change, np.nan, np.nan)
            ratio = np.fmax(ratio, own)
            kind = np.where(own == ratio, own_kind.take(np.searchsorted(own_s, time_s), mode="clip"), kind)
            acceleration = np.fmax(acceleration, np.sqrt(np.interp(seconds_s, own_s, moving, np.nan, np.nan)))
    marks = pick_peaks(time_s, ratio, THRESHOLD, Source.ACC)
    return replace(marks, kind=kind[np.searchsorted(time_s, marks.time_s)]), Movement(acceleration, seconds_s)


def blocks_of(sensor: Sensor, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """For each block: its time on the ECG's clock, each axis's mean, and their variances' sum, in m/s²."""
    fs, count = sensor.axes[0].fs, len(sensor.axes)
    length = max(round(BLOCK_S * fs), 1)
    blocks = min(len(axis.samples) for axis in sensor.axes) // length
    time_s = sensor.clock.to_ecg((np.arange(blocks) * length + (length - 1) / 2) / fs)
    means, variance = np.empty((count, blocks), np.float32), np.zeros(blocks)
    for number, axis in enumerate(sensor.axes if blocks else ()):
        moments = _moments(axis, length, part(progress, number / count, (number + 1) / count))[:, :blocks]
        means[number] = moments[0]
        variance += moments[1]
    known = np.isfinite(variance)
    if sensor.axes[0].unit is None and known.any():
        size = float(np.median(np.sqrt(np.sum(means[:, known].astype(float) ** 2, axis=0) + variance[known])))
        scale = GRAVITY / size if size else 1.0
        return time_s, means * scale, variance * scale**2
    return time_s, means, variance


def _trace(time_s: Floats, means: Floats, variance: Floats, some: slice) -> Columns:
    """For some blocks: the mean square without gravity, and the size and kind of the change."""
    time_s, means, variance = time_s[some], means[:, some], variance[some]
    blocks = len(time_s)
    moving, change = np.full((2, blocks), np.nan)
    rows, kind = np.flatnonzero(np.isfinite(variance)), np.zeros(blocks, np.uint8)
    trace: Columns = {"moving": moving, "change": change, "kind": kind}
    if not len(rows):
        return trace

    near, power, tilt = WindowMeans(time_s[rows]), variance[rows], np.zeros(len(rows))
    for mean in means:
        values = mean[rows].astype(float)
        power += (values - near.around(values)) ** 2
        tilt += np.nan_to_num(np.subtract(*near.sides(values))) ** 2
    level = np.log(variance[rows] + STILL**2) / 2
    moving[rows] = power
    change[rows] = np.exp(near.around(level)) / background(near, level) * (1 + np.sqrt(tilt) / TILT)
    before, after = np.nan_to_num(near.sides(level), nan=np.log(STILL))
    calm, moves = np.minimum(before, after) < np.log(MOVING), np.maximum(before, after) >= np.log(MOVING)
    postural = np.sqrt(tilt) > np.where(moves, 2.5 * TILT, TILT / 2)
    kind[rows] = kinds_of((after - before) * moves, calm, PACE, postural)
    return trace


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
