"""Naming what the wearer was doing over a span."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.labels import Mark, Status
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.mark_edits import outside, put_marks, span_mark
from kinebeat.study.study import Study
from kinebeat.study.views.view import View


def stretch_at(view: View, time_s: float) -> tuple[float, float]:
    """From the transition at or before a moment to the next one, leaving out those that were rejected."""
    shown = view.transitions
    edges_s = np.r_[0, shown.time_s[shown.status != Status.REJECTED], view.duration_s]
    after = min(int(np.searchsorted(edges_s, time_s, "right")), len(edges_s) - 1)
    return float(edges_s[after - 1]), float(edges_s[after])


def label_activity(study: Study, name: str, start_s: float, end_s: float) -> Edit:
    """The span takes the place of the reviewer's activities there; with no name, it clears them.

    Their confirmed transitions at its two ends take the name as the activity after and before.
    """
    start_s, end_s = sorted(map(study.view.clipped, (start_s, end_s)))
    span = f"{study.view.when(start_s)} to {study.view.when(end_s)}"
    title = f"Label {span} {name}" if name else f"Clear the activity from {span}"
    return label_activities(study, title, [span_mark("activity", start_s, end_s, name=name)])


def label_activities(study: Study, title: str, spans: Iterable[Mark]) -> Edit:
    """Several spans that lie apart, as one edit."""
    own = [mark for mark in study.view.content.marks if mark.reviewer == study.reviewer]
    activities = before = [mark for mark in own if mark.kind == "activity"]
    named = {mark: mark for mark in own if mark.kind == "transition" and mark.status == Status.CONFIRMED}
    added = []
    for span in spans:
        start_s, end_s, name = span.start_s, span.end_s, span.name
        under = [mark for mark in activities if mark.start_s < end_s and mark.end_s > start_s]
        activities = [mark for mark in activities if mark not in under] + outside(under, start_s, end_s)
        if name:
            added.append(span)
            for old, mark in named.items():
                is_start = mark.time_s < (start_s + end_s) / 2
                if _is_at(mark, start_s if is_start else end_s):
                    named[old] = replace(mark, after=name) if is_start else replace(mark, before=name)
    named = {old: mark for old, mark in named.items() if mark is not old}
    kept = set(activities) & set(before)
    new = [*(mark for mark in activities if mark not in kept), *added, *named.values()]
    return put_marks(study, title, new, [*(mark for mark in before if mark not in kept), *named])


def _is_at(mark: Mark, time_s: float) -> bool:
    return mark.start_s - TRANSITION_TOLERANCE_S <= time_s <= mark.end_s + TRANSITION_TOLERANCE_S
