"""The quietest five minutes."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.rhythm.activity_index import STEP_S, WINDOW_S, activity_index, instantaneous_bpm
from kinebeat.model.arrays import Floats
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.study.views.view import View

_LEAST_BELIEVED = 0.8
"""The share of a window that believable intervals must fill for it to have an index."""


@dataclass(frozen=True, eq=False)
class Activity(Spans):
    """Windows of five minutes, half overlapping."""

    index: Floats = column(np.float64, fill=np.nan)


def activity(view: View) -> Activity:
    """Moody's index from all beats. It is NaN where much of the signal is lost, which is no sign of rest."""
    intervals, time_s = rr_s(view), view.counted_beats.time_s

    def make() -> Activity:
        index = activity_index(instantaneous_bpm(time_s, view.duration_s))
        start_s = STEP_S * np.arange(len(index))
        total_s = np.r_[0, np.nancumsum(intervals)]
        first, stop = np.searchsorted(time_s, [start_s, start_s + WINDOW_S])
        believed = total_s[stop] - total_s[first] >= _LEAST_BELIEVED * WINDOW_S
        return Activity(start_s, start_s + WINDOW_S, np.where(believed, index, np.nan))

    return view.reuse("activity", (intervals,), make)


def rest_period(view: View) -> tuple[float, float] | None:
    """The start and end of the window with the least index; None without five readable minutes."""
    trend = activity(view)
    if not np.isfinite(trend.index).any():
        return None
    row = np.nanargmin(trend.index)
    return float(trend.start_s[row]), float(trend.end_s[row])
