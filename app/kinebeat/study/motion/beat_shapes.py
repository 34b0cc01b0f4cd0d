"""Every normal beat of a study as the PCA sees it, and the trace with an artifact taken from those beats."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kinebeat.analysis.signal.beat_windows import BEAT_POINTS, beat_spans, resampled_beats
from kinebeat.analysis.signal.mains import without_mains
from kinebeat.analysis.transitions.recursive_pca import LEFT_OUT
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel
from kinebeat.model.table import Table, column
from kinebeat.study.motion.impact import SMOOTHING_S, impact_signal
from kinebeat.study.views.view import View

_PHASE = np.linspace(-0.5, 0.5, BEAT_POINTS, endpoint=False)
_REACH_S = 2.0
_MARGIN_S = 4.0
_MOST_BEATS = 3000


@dataclass(frozen=True, eq=False)
class Shapes(Table):
    time_s: Floats = column(np.float64, "s")
    span_s: Floats = column(np.float32, "s")
    points: Floats = column(np.float32, width=BEAT_POINTS)
    level: Floats = column(np.float32)
    """The logarithm of the impact signal about the beat."""

    def thinned(self) -> "Shapes":
        """Beats enough to learn or judge from, spread evenly."""
        return self.take(slice(None, None, len(self) // _MOST_BEATS + 1))

    def rows(self, start_s: float, end_s: float) -> slice:
        return slice(*np.searchsorted(self.time_s, [start_s, end_s]).tolist())


def beat_shapes(view: View, lead: Channel, progress: Progress) -> Shapes:
    """Without those that are ectopic or touch a gap."""
    beats = view.counted_beats

    def make() -> Shapes:
        ectopic, points = (
            np.isin(beats.label, LEFT_OUT),
            np.full((len(beats), BEAT_POINTS), np.nan, np.float32),
        )
        if len(beats) < 2:
            return Shapes()
        for rows, batch in resampled_beats(
            without_mains(lead), beats.time_s, ectopic, progress, "Reading beats"
        ):
            points[rows] = batch
        return Shapes(beats.time_s, beat_spans(beats.time_s, ectopic), points).take(np.isfinite(points[:, 0]))

    shapes, impact = view.reuse("beat_shapes", (beats, lead), make), impact_signal(view).smoothed(SMOOTHING_S)
    if not len(impact):
        return shapes
    return replace(
        shapes, level=np.log(np.maximum(np.interp(shapes.time_s, impact.time_s, impact.value), 1e-9))
    )


def cleaned_trace(
    lead: Channel, shapes: Shapes, artifact_of: Callable[[Shapes], Floats], start_s: float, end_s: float
) -> dict[str, np.ndarray]:
    """The lead as it is, and less its hum and each beat's artifact and level.

    The artifact crosses a beat that is not among the shapes in a straight line, so an extrasystole keeps
    its form. Far from any of the shapes there is no cleaned trace.
    """
    time_s, ecg = lead.between(start_s, end_s)
    near = shapes.take(shapes.rows(start_s - _MARGIN_S, end_s + _MARGIN_S))
    cleaned = np.full(len(time_s), np.nan, np.float32)
    if len(near) and len(time_s):
        around_s, around = without_mains(lead).between(start_s - 2 * _MARGIN_S, end_s + 2 * _MARGIN_S)
        at_s = near.time_s[:, None] + near.span_s[:, None] * _PHASE
        level = np.median(np.nan_to_num(np.interp(at_s, around_s, around) - near.points), axis=1)
        halfway_s = np.r_[-np.inf, (near.time_s[1:] + near.time_s[:-1]) / 2, np.inf][:, None]
        own = (at_s >= halfway_s[:-1]) & (at_s < halfway_s[1:])
        artifact = np.interp(time_s, at_s[own], (artifact_of(near) + level[:, None])[own])
        covered = np.searchsorted(near.time_s, time_s + _REACH_S) > np.searchsorted(
            near.time_s, time_s - _REACH_S
        )
        first = int(np.searchsorted(around_s, time_s[0]))
        cleaned[covered] = (around[first : first + len(time_s)] - artifact)[covered]
    return {"time_s": time_s, "ecg": ecg, "cleaned": cleaned}
