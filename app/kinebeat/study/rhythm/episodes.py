"""Episodes as the reviewer sees them: those found, with the decisions laid over them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kinebeat.model.arrays import Bools, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_elapsed
from kinebeat.model.labels import Mark, Status
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.edits import Edit
from kinebeat.study.mark_edits import put_marks, span_mark
from kinebeat.study.rhythm import finding
from kinebeat.study.rhythm.finding import Found
from kinebeat.study.rhythm.limits import limits_of
from kinebeat.study.shown_transitions import mark_times
from kinebeat.study.study import Study
from kinebeat.study.view import View


@dataclass(frozen=True)
class Kind:
    title: str
    find: Callable[[View], Found]
    from_beats: bool = True
    """Whether it holds only as long as the beats' labels bear it out."""


_AES, _VES = BeatClass.AES, BeatClass.VES
KINDS = {
    "vt_vf": Kind("Possible VT/VF", finding.oscillation, from_beats=False),
    "pause": Kind("Pause", finding.pauses),
    "af": Kind("Atrial fibrillation", finding.atrial_fibrillation, from_beats=False),
    "ves_run": Kind("VES run", partial(finding.in_a_row, label=_VES, least=3)),
    "mixed_run": Kind("Run of VES and fusion beats", finding.mixed_runs),
    "ves_couplet": Kind("VES couplet", partial(finding.in_a_row, label=_VES, least=2, most=2)),
    "bigeminy": Kind("Ventricular bigeminy", partial(finding.cycles, label=_VES, period=2)),
    "trigeminy": Kind("Ventricular trigeminy", partial(finding.cycles, label=_VES, period=3)),
    "aes_run": Kind("AES run", partial(finding.in_a_row, label=_AES, least=3)),
    "aes_couplet": Kind("AES couplet", partial(finding.in_a_row, label=_AES, least=2, most=2)),
    "atrial_bigeminy": Kind("Atrial bigeminy", partial(finding.cycles, label=_AES, period=2)),
    "atrial_trigeminy": Kind("Atrial trigeminy", partial(finding.cycles, label=_AES, period=3)),
    "bradycardia": Kind("Bradycardia", partial(finding.beyond_limit, slow=True)),
    "tachycardia": Kind("Tachycardia", partial(finding.beyond_limit, slow=False)),
    "lowest_rate": Kind("Lowest rate", partial(finding.extreme_rate, slow=True)),
    "highest_rate": Kind("Highest rate", partial(finding.extreme_rate, slow=False)),
    "longest_rr": Kind("Longest RR", finding.longest_rr),
    "longest_run": Kind("Longest VES run", finding.longest_run),
}
"""The keys are stored in studies, as the names of episode marks."""
ALERTS = ("vt_vf", "pause")
EXTREMES = ("lowest_rate", "highest_rate", "longest_rr", "longest_run")


@dataclass(frozen=True, eq=False)
class Episodes(Found):
    """One row per episode found, and one per decision that has none, in time order."""

    status: Ints = column(np.uint8)
    lapsed: Bools = column(np.bool_)
    """It was decided, and the beats' labels or the limits have since undone it."""
    mark: np.ndarray = column(object, fill=None)

    @property
    def counts(self) -> Bools:
        """Whether each belongs in a count. One that may be signal loss does so once it is confirmed."""
        open_question = self.may_be_loss & (self.status == Status.UNREVIEWED)
        return (self.status != Status.REJECTED) & ~self.lapsed & ~open_question


def episodes(view: View, kind: str) -> Episodes:
    marks = view.marks("episode")
    inputs = (view.counted_beats, view.unreadable, view.detections, limits_of(view), marks)
    return view.reuse(f"episodes/{kind}", inputs, lambda: _show(view, kind, marks))


def episode_title(kind: str, shown: Episodes, row: int) -> str:
    if shown.may_be_loss[row] and shown.status[row] != Status.CONFIRMED:
        return "Pause or signal loss?"
    return KINDS[kind].title


def decide_episodes(study: Study, kind: str, rows: Sequence[int], status: Status) -> Edit:
    shown = episodes(study.view, kind).take(list(rows))
    new = [
        replace(mark or span_mark("episode", a, b, name=kind, proposed="ecg"), status=status)
        for a, b, mark in zip(shown.start_s, shown.end_s, shown.mark, strict=True)
    ]
    verb = "Confirm" if status == Status.CONFIRMED else "Reject"
    which = f"at {format_elapsed(shown.start_s[0])}" if len(shown) == 1 else f"× {len(shown):,}"
    return put_marks(study, f"{verb}: {KINDS[kind].title} {which}", new, filter(None, shown.mark))


def add_episode(study: Study, kind: str, start_s: float, end_s: float) -> Edit:
    start_s, end_s = sorted(map(study.view.clipped, (start_s, end_s)))
    title = f"Add: {KINDS[kind].title} at {format_elapsed(start_s)}"
    return put_marks(study, title, [span_mark("episode", start_s, end_s, name=kind)])


def _show(view: View, kind: str, all_marks: Sequence[Mark]) -> Episodes:
    found = KINDS[kind].find(view)
    shown, alone = Episodes(**found.columns()), list[Mark]()
    for mark in sorted((m for m in all_marks if m.name == kind), key=lambda m: m.made_at):
        row = _partner(found, mark)
        if row is None:
            alone.append(mark)
        else:
            shown.status[row], shown.mark[row] = mark.status, mark
    if not alone:
        return shown
    rest = Episodes(
        **finding.over(view, Spans(*mark_times(alone)[1:])).columns(),
        status=np.array([mark.status for mark in alone]),
        lapsed=np.array([KINDS[kind].from_beats and bool(mark.proposed) for mark in alone]),
        mark=np.fromiter(alone, object, len(alone)),
    )
    shown = Episodes.concat([shown, rest])
    return shown.take(np.argsort(shown.start_s, kind="stable"))


def _partner(found: Found, mark: Mark) -> int | None:
    """The episode that shares most of its time with the mark: at least half of what the two cover."""
    first, stop = np.searchsorted(found.end_s, mark.start_s), np.searchsorted(found.start_s, mark.end_s)
    start_s, end_s = found.start_s[first:stop], found.end_s[first:stop]
    shared_s = np.minimum(end_s, mark.end_s) - np.maximum(start_s, mark.start_s)
    share = shared_s / (np.maximum(end_s, mark.end_s) - np.minimum(start_s, mark.start_s))
    return int(first + share.argmax()) if (share >= 0.5).any() else None
