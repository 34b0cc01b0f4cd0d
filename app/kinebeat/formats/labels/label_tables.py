"""Labels in delimited text. The columns say which kind they are."""

from dataclasses import replace
from pathlib import Path

from kinebeat.formats.labels import boris
from kinebeat.formats.labels.label_columns import BadRowError, Columns, find_table, keyword
from kinebeat.formats.labels.label_text import gathered, named
from kinebeat.formats.labels.wfdb import beat_class
from kinebeat.model.beats import BeatClass
from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import How, LabelFile, Mark, MarkKind, Status

_OTHER_WFDB_SYMBOLS = frozenset("[!]()tu`'^|~+sT*D=\"@")
_STATUSES = {
    "": Status.CONFIRMED,
    "unreviewed": Status.CONFIRMED,
    "confirmed": Status.CONFIRMED,
    "rejected": Status.REJECTED,
}
_NEEDS: dict[MarkKind, set[str]] = {
    "activity": {"activity", "start", "end"},
    "episode": {"episode", "start", "end"},
    "note": {"note", "noted by"},
}
"""The columns of each kind of table, in which the kind's own holds the text. Any other is of transitions."""


def read(path: Path) -> LabelFile:
    """All of a file's labels, or an error that names the first bad line."""
    above, columns, rows = find_table(path)
    names = columns.index.keys()
    if names >= boris.COLUMNS:
        return boris.read(above, columns, rows)
    has_sides = bool(names & {"from", "to"})
    holds_beats = "label" in names and not has_sides and not names & {"start", "end"}
    kinds = [kind for kind, needs in _NEEDS.items() if needs <= names and not has_sides]
    marks, beats = [], dict[float, BeatClass]()
    for line, cells in rows:
        with columns.row(line, cells):
            if holds_beats:
                _add_beat(beats, columns, cells)
            else:
                marks.append(_mark(kinds[0] if kinds else "transition", columns, cells))
    undecided = sum(keyword(columns.text(cells, "status")) == "unreviewed" for _, cells in rows)
    warning = f"{path.name}: rows that it calls unreviewed are taken as confirmed ({undecided:,})."
    return gathered(beats.items(), marks, warnings=(warning,) * bool(undecided))


def _mark(kind: MarkKind, columns: Columns, cells: list[str]) -> Mark:
    time_s, start_s, end_s = columns.times_s(cells)
    stated, note = columns.text(cells, "status"), columns.text(cells, "note")
    status = _STATUSES.get(keyword(stated))
    if status is None:
        raise BadRowError(f"the status '{stated[:40]}' is not confirmed, rejected or unreviewed")
    if kind == "transition":
        before, after = columns.text(cells, "from"), columns.text(cells, "to")
        name = TransitionKind.named(keyword(columns.text(cells, "kind"))).key
        return Mark(kind, time_s, start_s, end_s, name, status, before, after, note, how=How.IMPORT)
    if not (text := columns.text(cells, kind)):
        raise BadRowError(f"it names no {kind}")
    return replace(named(kind, text, start_s, end_s), status=status, text=note)


def _add_beat(beats: dict[float, BeatClass], columns: Columns, cells: list[str]) -> None:
    time_s, symbol = columns.time_s(cells, "time"), columns.text(cells, "label")
    if time_s is None:
        raise BadRowError("it has no time_s")
    if symbol in _OTHER_WFDB_SYMBOLS:
        return
    label = beat_class(symbol)
    if label is None:
        label = beat_class(keyword(symbol).upper())
    if label is None:
        known = ", ".join(BeatClass.__members__)
        raise BadRowError(
            f"the label '{symbol[:40]}' is none of {known}, and no WFDB symbol. "
            "If these are transitions, call that column 'to' or 'note'"
        )
    if beats.setdefault(time_s, label) != label:
        raise BadRowError(f"the beat at {time_s:g} s already has the label {beats[time_s].name}")
