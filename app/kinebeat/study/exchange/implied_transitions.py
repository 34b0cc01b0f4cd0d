"""The transitions between activities that were coded in another program."""

from collections.abc import Sequence

import numpy as np

from kinebeat.formats.labels.label_text import span_of
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.labels import Mark
from kinebeat.model.pairing import pair
from kinebeat.study.views.shown_transitions import mark_times, pair_with_marks

_SAME_MOMENT_S = 0.1
_MARGIN_S = 1.0


def implied_transitions(marks: Sequence[Mark], duration_s: float) -> list[Mark]:
    """One wherever an activity starts or ends, but for those that the marks already give.

    An end and a start close together are one transition. Where activities follow each other like that,
    the first start and the last end are only where the coding does.
    """
    starts = sorted((mark for mark in marks if mark.kind == "activity"), key=lambda mark: mark.start_s)
    ends = sorted(starts, key=lambda mark: mark.end_s)
    pairs = pair(mark_times(ends)[2], mark_times(starts)[1], TRANSITION_TOLERANCE_S)
    found, is_unbroken = [], False
    for old, new in ((ends[i], starts[j]) for i, j in zip(*pairs, strict=True)):
        start_s, end_s = sorted((old.end_s, new.start_s))
        is_unbroken |= old.name != new.name
        if old.name != new.name or end_s - start_s > _SAME_MOMENT_S:
            found.append(span_of("transition", start_s, end_s, before=old.name, after=new.name))
    for mark in (ends[i] for i in np.delete(np.arange(len(ends)), pairs[0])):
        if not is_unbroken or mark.end_s < ends[-1].end_s:
            found.append(span_of("transition", mark.end_s, mark.end_s, before=mark.name))
    for mark in (starts[i] for i in np.delete(np.arange(len(starts)), pairs[1])):
        if not is_unbroken or mark.start_s > starts[0].start_s:
            found.append(span_of("transition", mark.start_s, mark.start_s, after=mark.name))
    found.sort(key=lambda mark: mark.time_s)
    time_s = mark_times(found)[0]
    is_inside = (time_s > _MARGIN_S) & (time_s < duration_s - _MARGIN_S)
    rows = np.flatnonzero(is_inside & (np.diff(time_s, prepend=-np.inf) > _SAME_MOMENT_S))
    given = [mark for mark in marks if mark.kind == "transition"]
    return [found[row] for row in np.delete(rows, pair_with_marks(time_s[rows], given)[0])]
