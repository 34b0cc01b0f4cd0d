"""The quietest five minutes, and heart-rate variability there or anywhere."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.rhythm.activity_index import STEP_S, WINDOW_S, activity_index, instantaneous_bpm
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.rhythm.finding import is_escape
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.study.views.view import View

LONGEST_NN_S = 2.0
_LEAST_BELIEVED = 0.8
"""The share of a window that believable intervals must fill for it to have an index."""
_NN50_S = 0.05 + 1e-6


@dataclass(frozen=True, eq=False)
class Activity(Spans):
    """Windows of five minutes, half overlapping."""

    index: Floats = column(np.float64, fill=np.nan)


@dataclass(frozen=True)
class Variability:
    """A figure is NaN where there are too few intervals for it."""

    intervals: int
    mean_bpm: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50_percent: float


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


def nn_s(view: View) -> Floats:
    """The interval that ends at each counted beat, or NaN unless it is a sinus interval."""
    intervals, beats, af = rr_s(view), view.counted_beats, episodes(view, "af")

    def make() -> Floats:
        fibrillating = Spans(af.start_s[af.counts], af.end_s[af.counts]).merged().contains(beats.time_s)
        sinus = (beats.label == BeatClass.N) & ~fibrillating & ~is_escape(view)
        return np.where(sinus & np.roll(sinus, 1) & (intervals <= LONGEST_NN_S), intervals, np.nan)

    return view.reuse("nn", (intervals, beats, af), make)


def variability(view: View, start_s: float = 0.0, end_s: float = np.inf) -> Variability:
    """From the normal-to-normal intervals within a stretch. A difference needs two of them in a row."""
    first, stop = np.searchsorted(view.counted_beats.time_s, [start_s, end_s])
    values = nn_s(view)[first + 1 : stop]
    steps = np.diff(values)
    values, steps = values[np.isfinite(values)], steps[np.isfinite(steps)]
    return Variability(
        len(values),
        60 / float(values.mean()) if len(values) else np.nan,
        1000 * float(values.std(ddof=1)) if len(values) > 1 else np.nan,
        1000 * float(np.sqrt(np.mean(steps**2))) if len(steps) else np.nan,
        100 * float(np.mean(np.abs(steps) > _NN50_S)) if len(steps) else np.nan,
    )
