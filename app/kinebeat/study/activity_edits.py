"""Naming what the wearer was doing over a span."""

from dataclasses import replace

import numpy as np

from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.labels import Mark, Status
from kinebeat.study.edits import Edit
from kinebeat.study.mark_edits import outside, put_marks, span_mark
from kinebeat.study.study import Study
from kinebeat.study.view import View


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
    own = [mark for mark in study.view.content.marks if mark.reviewer == study.reviewer]
    old = [m for m in own if m.kind == "activity" and m.start_s < end_s and m.end_s > start_s]
    new = outside(old, start_s, end_s)
    if name:
        new.append(span_mark("activity", start_s, end_s, name=name))
        middle_s = (start_s + end_s) / 2
        for mark in (m for m in own if m.kind == "transition" and m.status == Status.CONFIRMED):
            if _is_at(mark, start_s if mark.time_s < middle_s else end_s):
                old.append(mark)
                new.append(
                    replace(mark, after=name) if mark.time_s < middle_s else replace(mark, before=name)
                )
    span = f"{study.view.when(start_s)} to {study.view.when(end_s)}"
    return put_marks(study, f"Label {span} {name}" if name else f"Clear the activity from {span}", new, old)


def _is_at(mark: Mark, time_s: float) -> bool:
    return mark.start_s - TRANSITION_TOLERANCE_S <= time_s <= mark.end_s + TRANSITION_TOLERANCE_S
