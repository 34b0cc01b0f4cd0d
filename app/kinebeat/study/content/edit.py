"""What people have put into a study, and the one kind of object that changes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from kinebeat.model.labels import BeatLabels, Grouping, Mark
from kinebeat.study.content.settings import Settings

Rows = TypeVar("Rows", BeatLabels, Grouping)
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Change(Generic[Value]):
    """What an edit takes out, and what it puts in."""

    old: Value
    new: Value

    def inverse(self) -> "Change[Value]":
        return Change(self.new, self.old)


@dataclass(frozen=True, eq=False)
class Edit:
    """One step of undo, one line of the journal and one row of the history."""

    title: str
    beats: Mapping[str, Change[BeatLabels]] = field(default_factory=dict)
    """By reviewer."""
    marks: Change[tuple[Mark, ...]] | None = None
    grouping: Change[Grouping] | None = None
    settings: Mapping[str, Change[Any]] = field(default_factory=dict)
    """Plain JSON values by name; None stands for a setting that is absent."""

    def inverse(self) -> "Edit":
        return Edit(
            self.title,
            {reviewer: change.inverse() for reviewer, change in self.beats.items()},
            self.marks and self.marks.inverse(),
            self.grouping and self.grouping.inverse(),
            {name: change.inverse() for name, change in self.settings.items()},
        )

    @property
    def is_empty(self) -> bool:
        tables: list[Change[Any] | None] = [*self.beats.values(), self.marks, self.grouping]
        changes_rows = any(change and (len(change.old) or len(change.new)) for change in tables)
        return not changes_rows and all(change.old == change.new for change in self.settings.values())


@dataclass(frozen=True, eq=False)
class Content:
    """Labels and settings. Never mutated; a part that an edit leaves alone stays the same object."""

    beats: Mapping[str, BeatLabels] = field(default_factory=dict)
    """By reviewer."""
    marks: tuple[Mark, ...] = ()
    grouping: Grouping = field(default_factory=Grouping)
    settings: Settings = field(default_factory=dict)

    @property
    def reviewers(self) -> list[str]:
        return sorted({*self.beats, *(mark.reviewer for mark in self.marks)})

    def after(self, edit: Edit) -> "Content":
        beats, marks, settings = self.beats, self.marks, self.settings
        for reviewer, change in edit.beats.items():
            beats = {**beats, reviewer: _changed(beats.get(reviewer, BeatLabels()), change)}
            beats = {name: labels for name, labels in beats.items() if len(labels)}
        if edit.marks:
            gone = {*edit.marks.old, *edit.marks.new}
            times = {mark.time_s for mark in gone}
            kept = [mark for mark in marks if mark.time_s not in times or mark not in gone]
            marks = tuple(sorted([*kept, *edit.marks.new], key=lambda mark: mark.time_s))
        if edit.settings:
            merged = {**settings, **{name: change.new for name, change in edit.settings.items()}}
            settings = {name: value for name, value in merged.items() if value is not None}
        grouping = _changed(self.grouping, edit.grouping) if edit.grouping else self.grouping
        return Content(beats, marks, grouping, settings)


def rows_at(table: Rows, time_s: np.ndarray) -> np.ndarray:
    """A mask of the table's rows that lie at exactly those times."""
    mask = np.zeros(len(table), bool)
    if len(table):
        index = np.minimum(np.searchsorted(table.time_s, time_s), len(table) - 1)
        mask[index[table.time_s[index] == time_s]] = True
    return mask


def _changed(table: Rows, change: Change[Rows]) -> Rows:
    kept = np.flatnonzero(~rows_at(table, np.concatenate([change.old.time_s, change.new.time_s])))
    order = np.argsort(np.concatenate([table.time_s[kept], change.new.time_s]), kind="stable")
    rows = np.concatenate([kept, len(table) + np.arange(len(change.new))])
    return type(table).concat([table, change.new]).take(rows[order])
