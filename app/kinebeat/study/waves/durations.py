"""PR, QRS, QT and QTc of each half minute, and why any is absent."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Mark, Status
from kinebeat.model.pairing import nearest
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.model.waves import LIMITS, WINDOW_S, Waves
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import MEASURING
from kinebeat.study.edits.mark_edits import put_marks, span_mark
from kinebeat.study.study import Study
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View

VALUES = {"pr": "PR", "qrs": "QRS", "qt": "QT", "st": "ST"}
"""A rejection is stored under the key."""
LIMIT_TITLES = dict(zip(LIMITS, ("P onset", "QRS onset", "J point", "T end"), strict=True))
QTC_POWERS = {"Fridericia": 1 / 3, "Bazett": 1 / 2}
_NEEDS = {"pr": (0, 1), "qrs": (1, 2), "qt": (1, 3), "st": (1, 2)}
_HELD_WINDOWS = 10
_FEWEST_BEATS, _LONGEST_RR_S = 3, 3.0


class Why(IntEnum):
    MEASURED = 0
    REJECTED = 1
    UNREADABLE = 2
    PACED = 3
    FEW_BEATS = 4
    NOISE = 5
    FIBRILLATION = 6
    UNCLEAR = 7

    @property
    def words(self) -> str:
        return (
            "",
            "rejected by a reviewer",
            "the ECG is unreadable",
            "the rhythm is paced",
            "too few normal beats",
            "too much noise",
            "atrial fibrillation",
            "no clear limit of the wave",
        )[self]


@dataclass(frozen=True, eq=False)
class Durations(Waves):
    rr_s: Floats = column(np.float64, "s", fill=np.nan)
    """The mean of all the window's intervals."""
    pr_s: Floats = column(np.float64, "s", fill=np.nan)
    qrs_s: Floats = column(np.float64, "s", fill=np.nan)
    qt_s: Floats = column(np.float64, "s", fill=np.nan)
    qtc_s: Floats = column(np.float64, "s", fill=np.nan)
    why: Ints = column(np.uint8, width=len(VALUES))
    moved: Bools = column(np.bool_)
    """A reviewer has moved one of its marks."""

    def reason(self, row: int, value: str) -> Why:
        return Why(self.why[row, list(VALUES).index(value)])


def durations(view: View) -> Durations:
    measuring, af = MEASURING.of(view.content.settings), _fibrillation(view)
    inputs = (view.detections, view.counted_beats, view.unreadable, view.marks("wave"), measuring, af)
    return view.reuse("durations", inputs, lambda: _durations(view, af, QTC_POWERS.get(measuring.qtc, 1 / 3)))


def median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def longest_held(rows: Durations, values: Floats) -> tuple[float, float]:
    """The highest median of `_HELD_WINDOWS` measured ones in a row, and its time. One bad beat
    cannot set it."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < _HELD_WINDOWS:
        return np.nan, np.nan
    held = np.median(np.lib.stride_tricks.sliding_window_view(values[known], _HELD_WINDOWS), axis=1)
    own = known[held.argmax() :][:_HELD_WINDOWS]
    return float(held.max()), float(rows.start_s[own[np.abs(values[own] - held.max()).argmin()]])


def why_none(rows: Durations, value: str) -> str:
    """The commonest reason, if no window has this value."""
    why = rows.why[:, list(VALUES).index(value)]
    return Why(int(np.bincount(why).argmax())).words if len(why) and why.all() else ""


def move_limit(study: Study, row: int, limit: str, offset_s: float) -> Edit:
    """It is stored as a time on one of the window's beats, so it holds whichever peak beats are timed on."""
    beat_s = float(study.view.detections.waves.beat_s[row])
    mark = Mark("wave", beat_s + offset_s, beat_s, beat_s, limit)
    old = [each for each in _marks_in(study.view, row) if each.name == limit]
    return put_marks(study, f"Move the {LIMIT_TITLES[limit]} at {study.view.when(beat_s)}", [mark], old)


def reject_values(study: Study, row: int, values: list[str]) -> Edit:
    waves = study.view.detections.waves
    middle_s = float(waves.start_s[row] + waves.end_s[row]) / 2
    new = [span_mark("wave", middle_s, middle_s, name=name, status=Status.REJECTED) for name in values]
    old = [each for each in _marks_in(study.view, row) if each.name in values]
    which = ", ".join(VALUES[name] for name in values)
    return put_marks(study, f"Reject {which} at {study.view.when(waves.start_s[row])}", new, old)


def restore_values(study: Study, row: int) -> Edit:
    """Take out the reviewer's moves and rejections in one window."""
    title = f"Restore the measurements at {study.view.when(row * WINDOW_S)}"
    return put_marks(study, title, old=_marks_in(study.view, row))


def _marks_in(view: View, row: int) -> list[Mark]:
    return [mark for mark in view.marks("wave") if mark.start_s // WINDOW_S == row]


def _fibrillation(view: View) -> Spans:
    """As found, less what was rejected and with what was added."""
    marks, found = [m for m in view.marks("episode") if m.name == "af"], view.detections.atrial_fibrillation
    complete = [m for m in view.marks("reviewed") if m.name == "af"]

    def make() -> Spans:
        no, yes = ([m for m in marks if m.status == s] for s in (Status.REJECTED, Status.CONFIRMED))
        left = found.without(Spans(*mark_times(no + complete)[1:]).merged())
        return Spans.concat([left, Spans(*mark_times(yes)[1:])]).merged()

    return view.reuse("fibrillation", (marks, complete, found), make)


def _durations(view: View, fibrillation: Spans, power: float) -> Durations:
    waves, beats = view.detections.waves, view.counted_beats
    window = np.minimum(beats.time_s // WINDOW_S, len(waves)).astype(np.intp)

    def totals(values: np.ndarray) -> np.ndarray:
        return np.bincount(window, values, len(waves) + 1)[: len(waves)]

    readable, rr_s = ~view.unreadable.contains(beats.time_s), np.diff(beats.time_s, prepend=-np.inf)
    counts = ~view.unreadable.overlaps(beats.time_s - rr_s, beats.time_s) & (rr_s < _LONGEST_RR_S)
    mean_rr_s = totals(np.where(counts, rr_s, 0)) / np.where(totals(counts) > 0, totals(counts), np.nan)
    normal, paced = (totals(readable & (beats.label == label)) for label in (BeatClass.N, BeatClass.P))
    limits_s, moved = waves.limits_s.astype(float), np.zeros(len(waves), bool)
    refused = np.zeros((len(waves), len(VALUES)), bool)
    for mark in sorted(view.marks("wave"), key=lambda mark: mark.made_at):
        if not 0 <= (row := int(mark.start_s // WINDOW_S)) < len(waves):
            continue
        if mark.name in VALUES:
            refused[row, list(VALUES).index(mark.name)] = True
        elif mark.name in LIMITS and len(detected_s := view.detections.beats.time_s):
            beat_s = float(detected_s[nearest(detected_s, np.array([mark.start_s]))[0]])
            beat_s = beat_s if abs(beat_s - mark.start_s) < 0.15 else mark.start_s
            limits_s[row, LIMITS.index(mark.name)], moved[row] = mark.time_s - beat_s, True
    why, values = np.zeros(refused.shape, np.uint8), {}
    for number, (name, (first, last)) in enumerate(_NEEDS.items()):
        length_s = limits_s[:, last] - limits_s[:, first]
        causes = {
            Why.REJECTED: refused[:, number],
            Why.UNREADABLE: (totals(readable) < _FEWEST_BEATS)
            & view.unreadable.overlaps(waves.start_s, waves.end_s),
            Why.PACED: paced > np.maximum(normal / 2, _FEWEST_BEATS),
            Why.FEW_BEATS: (normal < _FEWEST_BEATS) | (waves.beats == 0),
            Why.NOISE: (waves.leads == 0) & ~moved,
            Why.FIBRILLATION: fibrillation.overlaps(waves.start_s + 5, waves.end_s - 5) & (name == "pr"),
            Why.UNCLEAR: ~(length_s > 0),
        }
        why[:, number] = np.select(list(causes.values()), list(causes))
        values[name] = np.where(why[:, number], np.nan, length_s)
    return Durations(
        **waves.columns() | {"limits_s": limits_s},
        rr_s=mean_rr_s,
        pr_s=values["pr"],
        qrs_s=values["qrs"],
        qt_s=values["qt"],
        qtc_s=values["qt"] / mean_rr_s**power,
        why=why,
        moved=moved,
    )
