"""The RR intervals that can be believed, and the heart rate that they give."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.labels import Mark, Status
from kinebeat.model.spans import Spans
from kinebeat.model.table import Table, column
from kinebeat.study.views.readability import UNREADABLE
from kinebeat.study.views.shown_beats import is_own_label
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View

RATE_INTERVALS = 8
"""How many RR intervals in a row a heart rate is the mean of."""
LOSS_S = 6.0
"""With no signal to show otherwise, a longer interval is probable signal loss."""
_MOST_OSCILLATION_S = 1.0
_LASTING = ("af", "vt_vf", "bradycardia", "tachycardia", "st", "st_postural")
SLACK_S = 1e-6
"""Times this close are the same but for rounding."""


@dataclass(frozen=True, eq=False)
class Rates(Table):
    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")
    bpm: Floats = column(np.float32, "1/min")


def episode_marks(view: View, kind: str) -> list[Mark]:
    """The decisions on episodes of one kind, and those that were added."""
    marks = view.marks("episode")

    def by_kind() -> dict[str, list[Mark]]:
        groups: dict[str, list[Mark]] = {}
        for mark in marks:
            groups.setdefault(mark.name, []).append(mark)
        return groups

    return view.reuse("episode_marks", (marks,), by_kind).get(kind, [])


def follows(view: View) -> Bools:
    """For each counted beat, whether the recording runs without a gap from the beat before it."""
    time_s = view.counted_time_s
    return view.reuse("follows", (time_s, view.gaps), lambda: _clear_of(view.gaps, time_s))


def readable_rr_s(view: View) -> Floats:
    """The interval that ends at each counted beat; NaN where the ECG between the two cannot be read."""
    time_s, inputs_of_doubt = view.counted_time_s, (view.unreadable, rejected_oscillation(view))
    unreadable = view.reuse("not_shown", inputs_of_doubt, lambda: Spans.concat(inputs_of_doubt).merged())
    doubted = view.reuse(
        "doubted", (time_s, unreadable), lambda: np.flatnonzero(~_clear_of(unreadable, time_s))
    )
    inputs = (doubted, view.counted_beats, view.marks("quality"), follows(view))
    lost = view.reuse("lost", inputs, lambda: doubted[~_vouched_for(view, doubted)])
    longest_s = LOSS_S if view.analysed and not view.detections.lead else np.inf

    def make() -> Floats:
        intervals = np.diff(time_s, prepend=np.nan)
        intervals[lost] = intervals[intervals > longest_s] = np.nan
        return intervals

    return view.reuse("readable_rr", (time_s, lost, longest_s), make)


def rejected_oscillation(view: View) -> Spans:
    """Possible VT/VF that a reviewer has rejected, or that a complete file lacks, shows no interval."""
    found = view.oscillation

    def make() -> Spans:
        return found.take(~upheld(view, "vt_vf", found).merged().overlaps(found.start_s, found.end_s))

    return view.reuse("no_vt_vf", (found, episode_marks(view, "vt_vf"), view.marks("reviewed")), make)


def rr_s(view: View) -> Floats:
    """The same, after the decisions on pauses: a confirmed one is an interval, and a rejected one is not.

    Nor is the time between the beats on either side of a possible VT/VF, in which the heart is not slow.
    """
    readable, time_s = readable_rr_s(view), view.counted_time_s
    pauses, found = episode_marks(view, "pause"), view.oscillation

    def decided() -> Floats:
        values = readable.copy()
        for mark in sorted(pauses, key=lambda mark: mark.made_at):
            row = int(np.searchsorted(time_s, (mark.start_s + mark.end_s) / 2))
            if 0 < row < len(time_s) and follows(view)[row]:
                interval_s = time_s[row] - time_s[row - 1]
                if interval_s > 0.8 * (mark.end_s - mark.start_s):
                    values[row] = interval_s if mark.status == Status.CONFIRMED else np.nan
        oscillating_s = time_before(upheld(view, "vt_vf", found).merged(), time_s)
        values[1:][np.diff(oscillating_s) > _MOST_OSCILLATION_S] = np.nan
        return values

    return view.reuse(
        "rr", (readable, time_s, pauses, found, episode_marks(view, "vt_vf"), view.marks("reviewed")), decided
    )


def rates(view: View) -> Rates:
    """The heart rate over every `RATE_INTERVALS` believable intervals in a row."""
    intervals, time_s = rr_s(view), view.counted_time_s

    def make() -> Rates:
        doubted = np.cumsum(np.isnan(intervals))
        first = np.flatnonzero(doubted[RATE_INTERVALS:] == doubted[:-RATE_INTERVALS])
        start_s, end_s = time_s[first], time_s[first + RATE_INTERVALS]
        return Rates(start_s, end_s, 60 * RATE_INTERVALS / (end_s - start_s))

    return view.reuse("rates", (intervals, time_s), make)


def counted_rates(view: View, slow: bool) -> Rates:
    """The rates that may stand as the lowest, or the highest: none that touches a rejected extreme."""
    rate, refused = rates(view), rejected(view, "lowest_rate" if slow else "highest_rate")
    if not len(refused):
        return rate
    return rate.take(~refused.overlaps(rate.start_s + SLACK_S, rate.end_s - SLACK_S))


def rejected(view: View, kind: str) -> Spans:
    """Where an episode of this kind was rejected."""
    marks = [mark for mark in episode_marks(view, kind) if mark.status == Status.REJECTED]
    return Spans(*mark_times(marks)[1:]).merged()


def added(view: View, kind: str) -> list[Mark]:
    """The episodes that were added or imported. Of two that are mostly the same time, the newer stands."""
    marks = episode_marks(view, kind)

    def make() -> list[Mark]:
        own = [m for m in marks if not m.proposed and m.status == Status.CONFIRMED]
        standing = list[Mark]()
        for mark in sorted(own, key=lambda mark: mark.start_s):
            old = standing[-1] if standing else None
            shared_s = min(old.end_s, mark.end_s) - mark.start_s if old else 0
            if not old or 2 * shared_s <= min(old.end_s - old.start_s, mark.end_s - mark.start_s):
                standing.append(mark)
            elif mark.made_at > old.made_at:
                standing[-1] = mark
        return standing

    return view.reuse(f"added/{kind}", (marks,), make)


def complete_for(view: View, kind: str) -> Spans:
    """Where an imported file holds every episode of the kind, so that no other is believed."""
    return Spans(*mark_times([mark for mark in view.marks("reviewed") if mark.name == kind])[1:]).merged()


def not_replaced(view: View, kind: str, found: Spans) -> tuple[Bools, Spans]:
    """Which episodes that were found no label replaces, and what is left of long ones that labels cut into.

    Ten seconds of AF that somebody adds must not wipe out three hours that were detected around them.
    """
    labelled = Spans(*mark_times(added(view, kind))[1:]).merged()
    decided = Spans(*mark_times([m for m in episode_marks(view, kind) if m.proposed])[1:]).merged()
    inner_s = found.start_s + SLACK_S, found.end_s - SLACK_S
    middle_s = (found.start_s + found.end_s) / 2
    believed = ~complete_for(view, kind).contains(middle_s) | decided.contains(middle_s)
    shared_s = time_before(labelled, found.end_s) - time_before(labelled, found.start_s)
    touched = labelled.overlaps(*inner_s)
    cut = believed & touched & (2 * shared_s < found.end_s - found.start_s) & (kind in _LASTING)
    return believed & ~touched, Spans(found.start_s[cut], found.end_s[cut]).without(labelled)


def upheld(view: View, kind: str, found: Spans) -> Spans:
    """The episodes found that nobody has rejected or replaced, and then those that were added."""
    keep, rests = not_replaced(view, kind, found)
    left = Spans.concat([Spans(found.start_s[keep], found.end_s[keep]), rests])
    left = left.take(~rejected(view, kind).overlaps(left.start_s, left.end_s))
    return Spans.concat([left, Spans(*mark_times(added(view, kind))[1:])])


def time_before(spans: Spans, time_s: Floats) -> Floats:
    """How much of the spans, which do not overlap, lies before each time."""
    if not len(spans):
        return np.zeros(len(time_s))
    totals_s = np.r_[0, np.cumsum(spans.end_s - spans.start_s)]
    corners_s = np.column_stack([spans.start_s, spans.end_s]).ravel()
    return np.interp(time_s, corners_s, np.repeat(totals_s, 2)[1:-1])


def unanalysable(view: View) -> Spans:
    """Where the ECG cannot be read; with no signal, where it was probably lost."""
    if view.detections.lead or not view.analysed:
        return view.unreadable
    edges = np.r_[0, view.counted_beats.time_s, view.duration_s]
    lost = np.flatnonzero((np.diff(edges) > LOSS_S) & np.isnan(np.r_[rr_s(view), np.nan]))
    return Spans.concat([view.unreadable, Spans(edges[lost], edges[lost + 1])]).merged()


def mean_bpm(view: View, start_s: Floats, end_s: Floats) -> Floats:
    """The mean rate over the believable intervals that end in each stretch; NaN where there are none."""
    intervals = rr_s(view)
    total_s, count = view.reuse(
        "rr_sums",
        (intervals,),
        lambda: (np.r_[0, np.nancumsum(intervals)], np.r_[0, np.cumsum(np.isfinite(intervals))]),
    )
    first, stop = np.searchsorted(view.counted_beats.time_s, [start_s, end_s])
    beats = count[stop] - count[first]
    return 60 * beats / np.where(beats > 0, total_s[stop] - total_s[first], np.nan)


def _vouched_for(view: View, rows: Ints) -> Bools:
    """Between two beats that were each labelled, only a gap or a reviewer's own word casts doubt."""
    how = view.counted_beats.how
    marked = [mark for mark in view.marks("quality") if mark.name == UNREADABLE]
    clear = follows(view) & _clear_of(Spans(*mark_times(marked)[1:]).merged(), view.counted_time_s)
    return is_own_label(how[rows]) & is_own_label(how[rows - 1]) & clear[rows]


def _clear_of(spans: Spans, time_s: Floats) -> Bools:
    """Whether the stretch from the time before to each time touches none of the spans."""
    clear = np.ones(len(time_s), bool)
    clear[:1] = False
    firsts, lasts = np.searchsorted(time_s, spans.start_s), np.searchsorted(time_s, spans.end_s, "right")
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        clear[first : last + 1] = False
    return clear
