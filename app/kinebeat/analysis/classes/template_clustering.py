"""Templates: groups of beats so alike in shape and prematurity that one label serves them all."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.analysis.signal.clusters import cluster, distances
from kinebeat.analysis.signal.rr_intervals import log_rr
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import Beats
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Channel

STEP = "Grouping beats"
OFFSETS_S = np.linspace(-0.24, 0.36, 61)
QRS_S = (-0.085, 0.125)
POOLED = 3
"""Outside the QRS, this many points make one."""
SLOW_WAVES_WEIGHT = 0.7
PREMATURITY_WEIGHT = 3.0
SCORE_WEIGHT = 1.5
USUAL_BEATS = 601
"""Size is taken against its median over this many beats."""
RATE_BEATS = 2001
"""And RR over this many, so that a tachycardia of some minutes does not set its own standard."""
HALF_HOUR_S, DAY_S = 1900.0, 86_400.0
TEMPLATES = (30, 60)
"""The most for half an hour, and for a day or more."""


def group_beats(channel: Channel, beats: Beats, progress: Progress = silent) -> Beats:
    """The beats with their templates, numbered from 0 by class and then by size. None mixes classes."""
    if not len(beats):
        return beats
    points = _points(channel, beats, part(progress, 0, 0.7))
    if len(beats) > 1:
        # Within a long tachycardia no beat is early, but each is fast.
        rr = log_rr(beats.time_s)
        points[:, -1] = rr - running_median(rr, RATE_BEATS)
    most = int(np.interp(np.log(channel.duration_s), np.log([HALF_HOUR_S, DAY_S]), TEMPLATES))
    group = cluster(points, beats.label, most)
    progress(0.9, STEP)
    members = [np.flatnonzero(group == number) for number in np.unique(group)]
    members.sort(key=lambda rows: (beats.label[rows[0]], -len(rows)))
    template, atypicality = np.empty(len(beats), np.int32), np.empty(len(beats), np.float32)
    representative = np.zeros(len(beats), bool)
    for number, rows in enumerate(members):
        own = points[rows]
        distance = distances(own, np.median(own[:: len(own) // 500 + 1], axis=0)[None])[:, 0] ** 0.5
        template[rows], atypicality[rows] = number, distance - distance.min()
        representative[rows[distance.argmin()]] = True
    return replace(beats, template=template, atypicality=atypicality, representative=representative)


def split_beats(
    channel: Channel, time_s: Floats, prematurity: Floats | None = None, progress: Progress = silent
) -> Bools:
    """Part beats in two by shape and prematurity. The mask picks the smaller part: none if all are the same.

    The times are sorted. They are only some of the recording's beats, so timing counts only if their
    `Beats.prematurity` is given.
    """
    if len(time_s) < 2:
        return np.zeros(len(time_s), bool)
    beats = Beats(time_s, prematurity=prematurity)  # type: ignore[arg-type]
    second = cluster(_points(channel, beats, progress), beats.label, 2) == 1
    return ~second if 2 * second.sum() > len(second) else second


def _points(channel: Channel, beats: Beats, progress: Progress) -> Floats:
    """One row a beat, scaled so that plain distance between rows says how unlike two beats are.

    The last column is left for the RR interval, which only a full series of beats gives.
    """
    projection = _projection()
    points = np.zeros((len(beats), projection.shape[1] + 3), np.float32)
    shapes = points[:, :-3]
    for rows, windows in beat_windows(channel, beats.time_s, OFFSETS_S, progress, STEP):
        shapes[rows] = np.nan_to_num(windows - windows[:, [np.abs(OFFSETS_S).argmin()]]) @ projection
    size = np.sqrt(np.einsum("bm,bm->b", shapes, shapes))
    # Half-way to unit length, so that size counts but a huge artifact does not take all the templates.
    shapes /= np.maximum((size + running_median(size, USUAL_BEATS)) / 2, 1e-30)[:, None]
    points[:, -3] = PREMATURITY_WEIGHT * np.clip(np.nan_to_num(beats.prematurity), -0.1, 0.5)
    points[:, -2] = SCORE_WEIGHT * np.sqrt(beats.score)
    return points


def _projection() -> Floats:
    """From a window to its QRS point by point and its P and T waves coarsely, without the baseline."""
    line = np.linalg.qr(np.vander(OFFSETS_S, 2))[0]
    detrended = np.eye(len(line)) - line @ line.T
    before, qrs, after = np.split(detrended, np.searchsorted(OFFSETS_S, QRS_S))
    slow = [
        SLOW_WAVES_WEIGHT * points.mean(axis=0)
        for wave in (before, after)
        for points in np.array_split(wave, len(wave) // POOLED)
    ]
    return np.vstack([qrs - qrs.mean(axis=0), slow]).T.astype(np.float32)
