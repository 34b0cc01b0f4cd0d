"""What reviewers decide. A label is tied to a time, never to a beat number or a detection."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum
from typing import Literal

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.table import Table, column

NOT_DETECTED = 255
"""In place of a beat class, where the detector had proposed no beat."""

RHYTHM_NOTE = "rhythm"
"""The name of a note that gives a rhythm for which there is no kind of episode. It is no diary entry."""

CONSENSUS = "consensus"
"""The reviewer under whose name the settled labels are stored."""


class Status(IntEnum):
    UNREVIEWED = 0
    CONFIRMED = 1
    REJECTED = 2


class How(IntEnum):
    """The way a label was given."""

    NONE = 0
    SINGLE = 1
    """By itself, or in a selection that the reviewer picked."""
    TEMPLATE = 2
    SPAN = 3
    """As shown when its span was marked reviewed."""
    IMPORT = 4


@dataclass(frozen=True, eq=False)
class BeatLabels(Table):
    """One reviewer's beat labels, in time order and at most one to a time."""

    time_s: Floats = column(np.float64, "s")
    label: Ints = column(np.uint8)
    status: Ints = column(np.uint8, fill=Status.CONFIRMED)
    proposed: Ints = column(np.uint8, fill=NOT_DETECTED)
    """The class that the detector had given."""
    how: Ints = column(np.uint8, fill=How.IMPORT)
    made_at: Floats = column(np.float64, "s since 1970-01-01 UTC")


@dataclass(frozen=True, eq=False)
class Grouping(Table):
    """The beats that were moved to another template by a split or a merge, in time order."""

    time_s: Floats = column(np.float64, "s")
    template: Ints = column(np.int32)


MarkKind = Literal["transition", "reviewed", "note", "activity", "quality", "episode", "strip", "wave"]
ReviewKind = Literal["beats", "transitions"]


@dataclass(frozen=True)
class Mark:
    """Any label other than a beat's: a moment or a span of time, and what was said of it."""

    kind: MarkKind
    time_s: float
    start_s: float
    end_s: float
    name: str = ""
    """The activity or episode; the key of a `TransitionKind`; for a note, nothing or `RHYTHM_NOTE`.

    For a reviewed span: its `ReviewKind`, or a kind of episode.
    For a wave: the limit that was moved to `time_s` on the beat at `start_s`, or the value that was rejected.
    """
    status: Status = Status.CONFIRMED
    before: str = ""
    """The activity before a transition."""
    after: str = ""
    text: str = ""
    proposed: str = ""
    """What the detector had proposed, such as "ecg"; empty where the reviewer added it."""
    proposed_score: float = 0.0
    how: How = How.SINGLE
    reviewer: str = ""
    made_at: float = 0.0


TABLE_KINDS = ("beats", "transitions", "activities", "episodes", "notes")
TIME_FORMS = ("elapsed", "clock")


@dataclass(frozen=True)
class TableReading:
    """How a table of labels is read. What is left empty is worked out from the table."""

    kind: str = ""
    """One of `TABLE_KINDS`."""
    times: str = ""
    """One of `TIME_FORMS`."""
    time_column: str = ""
    label_column: str = ""


@dataclass(frozen=True, eq=False)
class LabelFile:
    """The labels in an outside file. Those whose status is unreviewed are a detector's marks."""

    beats: BeatLabels
    marks: tuple[Mark, ...] = ()
    start: datetime | None = None
    """The moment that its times count from."""
    videos: Mapping[str, float] = field(default_factory=dict)
    """The paths of the videos that go with it, each with the video's own time at the file's time 0."""
    implies_transitions: bool = False
    """Its activities were coded in a program that has no other way to give a transition."""
    warnings: tuple[str, ...] = ()
    covers: tuple[str, ...] = ()
    """The kinds of episode that it would have named, though it holds none."""
    reading: TableReading | None = None
    """For a table: how it was read."""
    unused_columns: tuple[str, ...] = ()
