"""The log of a study's edits, from which undo and redo follow. Undo is logged, never erased."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from kinebeat.study.content.edit import Content, Edit
from kinebeat.study.content.encoding import decode_edit

Action = Literal["edit", "undo", "redo", "fact"]
"""A fact is an edit that undo passes over, such as where a source file now lies."""


@dataclass(frozen=True)
class Entry:
    id: str
    parent: str
    """The id of the entry before it; for the first, the study's. It ties a journal to its study."""
    action: Action
    reviewer: str
    made_at: float
    title: str
    edit: bytes = b""
    """The encoded edit. Undo and redo have none: theirs follows from the entries before them."""


def new_id() -> str:
    return secrets.token_hex(8)


class History:
    """Each reviewer undoes only their own edits."""

    def __init__(self, study_id: str, entries: Iterable[Entry] = ()) -> None:
        self.study_id = study_id
        self.entries: list[Entry] = []
        self._done: defaultdict[str, list[Entry]] = defaultdict(list)
        self._undone: defaultdict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            self.add(entry)

    @property
    def last_id(self) -> str:
        return self.entries[-1].id if self.entries else self.study_id

    def next_entry(self, action: Action, reviewer: str, title: str, edit: bytes = b"") -> Entry:
        return Entry(new_id(), self.last_id, action, reviewer, time.time(), title, edit)

    def target(self, action: Action, reviewer: str) -> Entry | None:
        """The entry that an undo, or a redo, would act on."""
        stack = (self._done if action == "undo" else self._undone)[reviewer]
        return stack[-1] if stack else None

    def effect(self, entry: Entry, content: Content) -> Edit:
        """What the entry, not yet added, does. Undo and redo spare settings that were changed since."""
        if entry.edit:
            return decode_edit(entry.title, entry.edit)
        source = self.target(entry.action, entry.reviewer)
        if source is None:
            raise ValueError(f"there is nothing to {entry.action}")
        edit = decode_edit(source.title, source.edit)
        edit = edit.inverse() if entry.action == "undo" else edit
        overtaken = any(content.settings.get(name) != change.old for name, change in edit.settings.items())
        return replace(edit, settings={}) if overtaken else edit

    def add(self, entry: Entry) -> None:
        done, undone = self._done[entry.reviewer], self._undone[entry.reviewer]
        if entry.action == "edit":
            done.append(entry)
            undone.clear()
        elif entry.action == "undo":
            undone.append(done.pop())
        elif entry.action == "redo":
            done.append(undone.pop())
        self.entries.append(entry)
