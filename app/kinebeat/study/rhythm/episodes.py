"""Episodes as the reviewer sees them: those found, with the decisions laid over them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kinebeat.model.arrays import Bools, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Mark, Status
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.mark_edits import put_marks, span_mark
from kinebeat.study.rhythm import finding
from kinebeat.study.rhythm.finding import Found
from kinebeat.study.rhythm.intervals import SLACK_S, added, episode_marks, not_replaced, readable_rr_s
from kinebeat.study.rhythm.limits import limits_of
from kinebeat.study.study import Study
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View
from kinebeat.study.waves.st_levels import st_episodes


@dataclass(frozen=True)
class Kind:
    title: str
    find: Callable[[View], Found]
    from_beats: bool = True
    """Whether it holds only as long as the beats' labels bear it out."""
    heeds: tuple[str, ...] = ()
    """The other kinds whose decisions change what is found. An extreme heeds its own too, and whatever
    follows from the beats heeds VT/VF."""


ALERTS = ("vt_vf", "pause")
EXTREMES = ("lowest_rate", "highest_rate", "longest_rr", "longest_run", "fastest_run")
NAMED_RUNS = ("sustained_vt", "nsvt", "idioventricular", "svt")
"""Runs again, under the names that their rate and length give them."""
ST_KINDS = ("st", "st_postural")
KEY_FINDINGS = (*ALERTS, "af", "sustained_vt", "st", *EXTREMES)
"""What a reviewer should look at one by one. The other kinds follow from the beats' labels."""
_CLASSLESS = (*ALERTS, "af", "lowest_rate", "highest_rate", "longest_rr")
"""They are asked for after every decision, and no beat's class bears on them."""
_AES, _VES = BeatClass.AES, BeatClass.VES
_VES_RUNS = partial(finding.named_runs, label=_VES)
KINDS = {
    "vt_vf": Kind("Possible VT/VF", finding.oscillation, from_beats=False),
    "pause": Kind("Pause", finding.pauses, heeds=ALERTS),
    "af": Kind("Atrial fibrillation", finding.atrial_fibrillation, from_beats=False),
    "ves_run": Kind("VES run", partial(finding.in_a_row, label=_VES, least=3)),
    "sustained_vt": Kind("Sustained VT", partial(_VES_RUNS, fast=True, sustained=True), heeds=("ves_run",)),
    "nsvt": Kind("Non-sustained VT", partial(_VES_RUNS, fast=True, sustained=False), heeds=("ves_run",)),
    "idioventricular": Kind("Idioventricular rhythm", partial(_VES_RUNS, fast=False), heeds=("ves_run",)),
    "mixed_run": Kind("Run of VES and fusion beats", finding.mixed_runs),
    "ves_couplet": Kind("VES couplet", partial(finding.in_a_row, label=_VES, least=2, most=2)),
    "bigeminy": Kind("Ventricular bigeminy", partial(finding.cycles, label=_VES, period=2)),
    "trigeminy": Kind("Ventricular trigeminy", partial(finding.cycles, label=_VES, period=3)),
    "aes_run": Kind("AES run", partial(finding.in_a_row, label=_AES, least=3)),
    "svt": Kind(
        "Supraventricular tachycardia", partial(finding.named_runs, label=_AES, fast=True), heeds=("aes_run",)
    ),
    "aes_couplet": Kind("AES couplet", partial(finding.in_a_row, label=_AES, least=2, most=2)),
    "atrial_bigeminy": Kind("Atrial bigeminy", partial(finding.cycles, label=_AES, period=2)),
    "atrial_trigeminy": Kind("Atrial trigeminy", partial(finding.cycles, label=_AES, period=3)),
    "escape": Kind("Escape beat", finding.escape_beats, heeds=ALERTS),
    "bradycardia": Kind("Bradycardia", partial(finding.beyond_limit, slow=True), heeds=ALERTS),
    "tachycardia": Kind("Tachycardia", partial(finding.beyond_limit, slow=False), heeds=ALERTS),
    "st": Kind("ST shift", partial(finding.st_shifts, postural=False)),
    "st_postural": Kind("ST shift at a change of posture", partial(finding.st_shifts, postural=True)),
    "lowest_rate": Kind("Lowest rate", partial(finding.extreme_rate, slow=True), heeds=ALERTS),
    "highest_rate": Kind("Highest rate", partial(finding.extreme_rate, slow=False), heeds=ALERTS),
    "longest_rr": Kind("Longest RR", finding.longest_rr, heeds=ALERTS),
    "longest_run": Kind("Longest VES run", partial(finding.extreme_run, fast=False), heeds=("ves_run",)),
    "fastest_run": Kind("Fastest VES run", partial(finding.extreme_run, fast=True), heeds=("ves_run",)),
}
"""The keys are stored in studies, as the names of episode marks."""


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
    own, bearing = episode_marks(view, kind), [episode_marks(view, each) for each in KINDS[kind].heeds]
    bearing += [own] * (kind in EXTREMES) + [episode_marks(view, "vt_vf")] * KINDS[kind].from_beats
    beats = (view.counted_time_s, readable_rr_s(view)) if kind in _CLASSLESS else (view.counted_beats, None)
    inputs: tuple[object, ...] = (
        *beats,
        view.unreadable,
        view.detections,
        limits_of(view),
        bearing,
        view.marks("reviewed"),
    )
    inputs += (st_episodes(view),) if kind in ST_KINDS else ()
    found = view.reuse(f"found/{kind}", inputs, lambda: KINDS[kind].find(view))
    return view.reuse(
        f"episodes/{kind}", (found, own, view.marks("reviewed")), lambda: _show(view, kind, found, own)
    )


def episode_title(kind: str, shown: Episodes, row: int) -> str:
    if shown.may_be_loss[row] and shown.status[row] != Status.CONFIRMED:
        return "Pause or signal loss?"
    return KINDS[kind].title


def decide_episodes(study: Study, kind: str, rows: Sequence[int], status: Status) -> Edit:
    return decide_several(study, {kind: rows}, status)


def decide_several(study: Study, rows: Mapping[str, Sequence[int]], status: Status) -> Edit:
    """One decision on episodes of any kinds, given by their rows."""
    new, old = list[Mark](), list[Mark]()
    for kind, picked in rows.items():
        shown = episodes(study.view, kind).take(list(picked))
        old += filter(None, shown.mark)
        new += [
            replace(mark, status=status)
            if mark
            else span_mark("episode", a, b, name=kind, proposed="ecg", status=status)
            for a, b, mark in zip(shown.start_s, shown.end_s, shown.mark, strict=True)
        ]
    verb = "Confirm" if status == Status.CONFIRMED else "Reject"
    what = KINDS[new[0].name].title if len(rows) == 1 else "Episode"
    which = f"at {study.view.when(new[0].start_s)}" if len(new) == 1 else f"× {len(new):,}"
    return put_marks(study, f"{verb}: {what} {which}", new, old)


def add_episode(study: Study, kind: str, start_s: float, end_s: float) -> Edit:
    start_s, end_s = sorted(map(study.view.clipped, (start_s, end_s)))
    title = f"Add: {KINDS[kind].title} at {study.view.when(start_s)}"
    return put_marks(study, title, [span_mark("episode", start_s, end_s, name=kind)])


def _show(view: View, kind: str, found: Found, own: Sequence[Mark]) -> Episodes:
    keep, rests = not_replaced(view, kind, found)
    if not keep.all():
        found = Found.concat([found.take(keep), finding.over(view, rests)])
        found = found.take(np.argsort(found.start_s, kind="stable"))
    shown = Episodes(**found.columns())
    if not own:
        return shown
    labels = added(view, kind)
    decisions = [mark for mark in own if mark.proposed or mark.status != Status.CONFIRMED]
    marks = np.fromiter([*sorted(decisions, key=lambda mark: mark.made_at), *labels], object)
    spans, status = Spans(*mark_times(list(marks))[1:]), np.array([mark.status for mark in marks])
    is_label = np.arange(len(marks)) >= len(decisions)
    rows = np.where(is_label, -1, _partners(found, spans))
    paired = rows >= 0
    shown.status[rows[paired]], shown.mark[rows[paired]] = status[paired], marks[paired]
    replaced = spans.take(is_label).merged().overlaps(spans.start_s + SLACK_S, spans.end_s - SLACK_S)
    alone = is_label | ~paired & ~replaced
    if not alone.any():
        return shown
    rest = Episodes(
        **finding.over(view, spans.take(alone)).columns(),
        status=status[alone],
        lapsed=np.array([KINDS[kind].from_beats and bool(mark.proposed) for mark in marks[alone]]),
        mark=marks[alone],
    )
    shown = Episodes.concat([shown, rest])
    return shown.take(np.argsort(shown.start_s, kind="stable"))


def _partners(found: Found, marks: Spans) -> Ints:
    """For each mark, the episode that shares at least half of the time that the two cover, or -1."""
    if not len(found):
        return np.full(len(marks), -1)
    # An episode that covers half of a mark holds its middle.
    rows = np.searchsorted(found.end_s, (marks.start_s + marks.end_s) / 2).clip(max=len(found) - 1)
    start_s, end_s = found.start_s[rows], found.end_s[rows]
    shared_s = np.minimum(end_s, marks.end_s) - np.maximum(start_s, marks.start_s)
    covered_s = np.maximum(end_s, marks.end_s) - np.minimum(start_s, marks.start_s)
    return np.where(2 * shared_s >= covered_s, rows, -1)
