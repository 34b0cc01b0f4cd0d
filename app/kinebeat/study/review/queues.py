"""The review queues: what awaits a decision, filtered and ordered."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kinebeat.analysis.motion.accelerometers import THRESHOLD
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.events import Source
from kinebeat.model.labels import Status
from kinebeat.model.quality import Cause
from kinebeat.model.table import Table, column
from kinebeat.study.review.artifact import artifacts
from kinebeat.study.review.lessons import usefulness_of
from kinebeat.study.rhythm.episodes import ALERTS, episodes
from kinebeat.study.views.movement import grade, movement_during
from kinebeat.study.views.relearning import is_set_aside
from kinebeat.study.views.view import View

QueueKind = Literal["Transitions", "AES", "VES", "Alerts", "Artifact"]
Order = Literal["time", "score", "doubt", "usefulness", "stillness", "movement"]
ARTIFACT = "artifact"
_HOLTER_FROM_S = 4 * 3600.0
_CALLED_FROM = 0.6
"""The score from which a beat is called an extrasystole."""


@dataclass(frozen=True, eq=False)
class Queue(Table):
    time_s: Floats = column(np.float64, "s")
    row: Ints = column(np.intp)
    """In `view.transitions`, in `view.beats`, in the episodes of its kind, or in the artifacts."""
    status: Ints = column(np.uint8)
    score: Floats = column(np.float32, fill=np.nan)
    """For an alert or an artifact, its length in seconds."""
    doubt: Floats = column(np.float32, fill=np.nan)
    """Higher the nearer the detector came to deciding otherwise, and highest where corrections disagree."""
    source: Ints = column(np.uint8)
    movement: Floats = column(np.float32, fill=np.nan)
    episode: np.ndarray = column(object, fill="")
    """For an alert, its kind; or `ARTIFACT`."""
    like: Ints = column(np.int8, fill=-1)
    """The class given to the corrected beats that it is like, or -1."""
    rank: Floats = column(np.float32, fill=np.nan)
    """For a transition, which two detectors may score: higher is likelier to be real."""
    kind: Ints = column(np.uint8)
    by_sensor: Bools = column(np.bool_)
    """An accelerometer saw this transition."""

    @property
    def stillness(self) -> Floats:
        return -self.movement


@dataclass(frozen=True)
class QueueFilter:
    status: Status | None = None
    source: Source | None = None
    moving: bool | None = None
    order: Order = "time"

    def apply(self, queue: Queue, usefulness: Floats | None = None) -> Queue:
        """Where nothing is learned from the answers, the most useful are the most doubtful."""
        keep = np.ones(len(queue), bool)
        if self.status is not None:
            keep &= queue.status == self.status
        if self.source is not None:
            keep &= queue.source == self.source
        if self.moving is not None:
            keep &= grade(queue.movement) > 0 if self.moving else grade(queue.movement) == 0
        if self.order == "time":
            return queue if keep.all() else queue.take(np.flatnonzero(keep))
        keys = {
            "score": np.where(np.isnan(queue.rank), queue.score, queue.rank),
            "usefulness": queue.doubt if usefulness is None else usefulness,
        }
        key = keys[self.order] if self.order in keys else getattr(queue, self.order)
        return queue.take(np.flatnonzero(keep)[np.argsort(-key[keep], kind="stable")])


def listed(view: View, kind: QueueKind, chosen: QueueFilter) -> Queue:
    learns = (kind, chosen.order) == ("Transitions", "usefulness")
    worth = view.reuse("usefulness", (view.transitions,), lambda: usefulness_of(view)) if learns else None
    return chosen.apply(queue_of(view, kind), worth)


def queue_of(view: View, kind: QueueKind) -> Queue:
    """Every item of a kind, in time order. Those that were rejected stay, so that they can be found again."""
    if kind == "Transitions":
        return view.reuse("queue/transitions", (view.transitions,), lambda: _transitions(view))
    if kind == "Alerts":
        return view.reuse("queue/alerts", tuple(episodes(view, k) for k in ALERTS), lambda: _alerts(view))
    if kind == "Artifact":
        return view.reuse("queue/artifact", (artifacts(view),), lambda: _artifacts(view))
    inputs = (view.beats, view.hints, view.detections)
    return view.reuse(f"queue/{kind}", inputs, lambda: _beats(view, BeatClass[kind]))


def first_queue(view: View) -> QueueKind:
    """A Holter recording is read for its rhythm, the dangerous first; a shorter one for its movement."""
    if view.detections.lead and view.duration_s < _HOLTER_FROM_S:
        return "Transitions"
    return "Alerts" if (queue_of(view, "Alerts").status == Status.UNREVIEWED).any() else "VES"


def _with_movement(view: View, queue: Queue, end_s: Floats) -> Queue:
    return replace(queue, movement=movement_during(view, queue.time_s, end_s).level)


def _alerts(view: View) -> Queue:
    parts = []
    for kind in ALERTS:
        shown = episodes(view, kind)
        rows = np.flatnonzero(~shown.lapsed)
        shown = shown.take(rows)
        length_s, doubt = shown.end_s - shown.start_s, shown.may_be_loss.astype(float)
        queue = Queue(shown.start_s, rows, shown.status, length_s, doubt)
        parts.append(_with_movement(view, replace(queue, episode=np.full(len(rows), kind)), shown.end_s))
    alerts = Queue.concat(parts)
    return alerts.take(np.argsort(alerts.time_s, kind="stable"))


def _artifacts(view: View) -> Queue:
    """The most doubtful are those that would be an alert, and then those that hold the most extrasystoles."""
    shown = artifacts(view)
    doubt = 2.0 * shown.like_vt_vf + (shown.cause != Cause.NOISE) + np.tanh(shown.extrasystoles / 10)
    queue = Queue(shown.start_s, np.arange(len(shown)), shown.status, shown.end_s - shown.start_s, doubt)
    return _with_movement(view, replace(queue, episode=np.full(len(shown), ARTIFACT)), shown.end_s)


def _transitions(view: View) -> Queue:
    """Each detector that saw a transition adds from 1 to 2 to its rank, so those seen by both come first."""
    shown, theta = view.transitions, view.active_parameters.theta
    ratios = np.where(shown.source == Source.ECG, shown.score / theta, np.nan), shown.sensor_score / THRESHOLD
    rank = np.nansum([2 - 1 / ratio for ratio in ratios], axis=0)
    doubt = np.where(rank > 0, -rank, np.nan)
    queue = Queue(shown.time_s, np.arange(len(shown)), shown.status, shown.score, doubt, shown.source)
    queue = replace(queue, rank=rank, kind=shown.kind, by_sensor=np.isfinite(shown.sensor_score))
    return _with_movement(view, queue, shown.time_s)


def _beats(view: View, label: BeatClass) -> Queue:
    beats = view.beats
    rows = np.flatnonzero((beats.label == label) | (beats.detected == label))
    beats = beats.take(rows)
    stays = (beats.label == label) | (beats.status != Status.UNREVIEWED) | is_set_aside(beats)
    like = np.full(len(view.beats), -1, np.int8)
    like[view.hints.row] = view.hints.label
    score = beats.from_detections(view.detections.beats.score, np.nan)
    status = np.where((beats.label == label) | is_set_aside(beats), beats.status, Status.REJECTED)
    source = np.where(beats.detected == label, Source.ECG, Source.REVIEWER)
    detected_s = view.detections.beats.time_s
    levels = view.reuse(
        "beat_movement", (view.detections,), lambda: movement_during(view, detected_s, detected_s).level
    )
    movement = beats.from_detections(levels, np.nan)
    doubt = (like[rows] >= 0) - np.abs(score - _CALLED_FROM)
    return Queue(beats.time_s, rows, status, score, doubt, source, movement, like=like[rows]).take(stays)
