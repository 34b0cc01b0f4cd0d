"""The review queues: what awaits a decision, filtered and ordered."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.events import Source
from kinebeat.model.labels import Status
from kinebeat.model.table import Table, column
from kinebeat.study.view import View

QueueKind = Literal["Transitions", "AES", "VES"]
Order = Literal["time", "score", "doubt"]


@dataclass(frozen=True, eq=False)
class Queue(Table):
    time_s: Floats = column(np.float64, "s")
    row: Ints = column(np.intp)
    """In `view.transitions` or `view.beats`."""
    status: Ints = column(np.uint8)
    score: Floats = column(np.float32, fill=np.nan)
    doubt: Floats = column(np.float32, fill=np.nan)
    """Higher the nearer the detector came to deciding otherwise."""
    source: Ints = column(np.uint8)


@dataclass(frozen=True)
class QueueFilter:
    status: Status | None = None
    source: Source | None = None
    order: Order = "time"

    def apply(self, queue: Queue) -> Queue:
        keep = np.ones(len(queue), bool)
        if self.status is not None:
            keep &= queue.status == self.status
        if self.source is not None:
            keep &= queue.source == self.source
        queue = queue.take(np.flatnonzero(keep))
        if self.order == "time":
            return queue
        return queue.take(np.argsort(-getattr(queue, self.order), kind="stable"))


def queue_of(view: View, kind: QueueKind) -> Queue:
    """Every item of a kind, in time order. Those that were rejected stay, so that they can be found again."""
    if kind == "Transitions":
        return view.reuse("queue/transitions", (view.transitions,), lambda: _transitions(view))
    return view.reuse(f"queue/{kind}", (view.beats,), lambda: _beats(view, BeatClass[kind]))


def _transitions(view: View) -> Queue:
    shown = view.transitions
    return Queue(shown.time_s, np.arange(len(shown)), shown.status, shown.score, -shown.score, shown.source)


def _beats(view: View, label: BeatClass) -> Queue:
    beats = view.beats
    rows = np.flatnonzero((beats.label == label) | (beats.detected == label))
    beats = beats.take(rows)
    score = beats.from_detections(view.detections.beats.score, np.nan)
    status = np.where(beats.label == label, beats.status, Status.REJECTED)
    source = np.where(beats.detected == label, Source.ECG, Source.REVIEWER)
    return Queue(beats.time_s, rows, status, score, -np.abs(score - 0.5), source)
