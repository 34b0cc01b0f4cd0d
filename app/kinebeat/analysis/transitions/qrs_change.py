"""The change of the QRS across each beat, which a new posture brings."""

import numpy as np

from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.analysis.signal.running import Columns, by_stretches
from kinebeat.analysis.signal.window_means import WindowMeans
from kinebeat.analysis.transitions.recursive_pca import STEP
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

QRS_S = np.linspace(-0.075, 0.075, 11)
STEADIEST = 0.02
"""No QRS is taken to repeat more exactly than this share of its size."""


def qrs_points(channel: Channel, time_s: Floats, progress: Progress) -> Floats:
    """`[point, beat]`, without the baseline. NaN in gaps."""
    qrs = np.empty((len(QRS_S), len(time_s)), np.float32)
    line = np.vander(QRS_S, 2)
    without_baseline = np.eye(len(QRS_S)) - line @ np.linalg.pinv(line)
    for batch, windows in beat_windows(channel, time_s, QRS_S, progress, STEP):
        qrs[:, batch] = without_baseline @ windows.T
    return qrs


def shape_change(channel: Channel, time_s: Floats, ectopic: Bools, progress: Progress) -> Floats:
    """The distance between the mean QRS before and after each beat, over their scatter. 0 if not known."""
    qrs = qrs_points(channel, time_s, progress)
    change = np.zeros(len(time_s))
    rows = np.flatnonzero(np.isfinite(qrs[0]) & ~ectopic)
    if len(rows):
        found = by_stretches(lambda some: _change(qrs[:, rows[some]], time_s[rows[some]]), time_s[rows])
        change[rows] = found["change"]
    return change


def _change(qrs: Floats, time_s: Floats) -> Columns:
    near, count = WindowMeans(time_s), len(time_s)
    distance, size, power = np.zeros(count), np.zeros((2, count)), np.zeros(count)
    for point in qrs:
        values = point.astype(float)
        sides = near.sides(values)
        distance += (sides[1] - sides[0]) ** 2
        size += sides**2
        power += values**2
    scatter = np.sqrt(np.maximum(near.sides(power) - size, 0)) + STEADIEST * np.sqrt(size)
    return {"change": np.nan_to_num(np.sqrt(distance) / np.maximum(scatter.mean(axis=0), 1e-30))}
