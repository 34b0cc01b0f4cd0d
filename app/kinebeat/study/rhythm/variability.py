"""Heart-rate variability, as the Task Force of the ESC and NASPE defined it in 1996."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.rhythm.nn_spectrum import (
    BANDS_HZ,
    FREQUENCIES_HZ,
    SEGMENT_S,
    band_power,
    segment_spectra,
)
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import moment_at
from kinebeat.model.spans import Spans, runs
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.rhythm.finding import is_escape
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.study.rhythm.rest import rest_period
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View

LONGEST_NN_S = 2.0
WHOLE, DAY, NIGHT, REST = "Whole recording", "Day", "Night", "Rest period"
HOURS = {DAY: (8, 20), NIGHT: (0, 6)}
"""By the clock. The hours between are left out, since people rise and go to bed in them."""
_NN50_S = 0.05 + 1e-6
_BIN_S = 1 / 128
_FEWEST_SEGMENTS, _FEWEST_IN_HISTOGRAM = 3, 100


@dataclass(frozen=True)
class Variability:
    """A figure is NaN where there are too few intervals for it."""

    intervals: int
    mean_bpm: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50_percent: float
    sdann_ms: float
    sdnn_index_ms: float
    triangular_index: float
    vlf_ms2: float
    lf_ms2: float
    hf_ms2: float
    lf_hf: float


def nn_s(view: View) -> Floats:
    """The interval that ends at each counted beat, or NaN unless it is a sinus interval."""
    intervals, beats, af = rr_s(view), view.counted_beats, episodes(view, "af")

    def make() -> Floats:
        fibrillating = Spans(af.start_s[af.counts], af.end_s[af.counts]).merged().contains(beats.time_s)
        sinus = (beats.label == BeatClass.N) & ~fibrillating & ~is_escape(view)
        return np.where(sinus & np.roll(sinus, 1) & (intervals <= LONGEST_NN_S), intervals, np.nan)

    return view.reuse("nn", (intervals, beats, af), make)


def stretches(view: View) -> dict[str, Spans]:
    """The whole, day and night where the clock is known, the rest period, and each labelled activity."""
    found = {WHOLE: Spans(np.zeros(1), np.array([view.duration_s]))}
    if start := view.start:
        first_s = -(start.minute * 60 + start.second + start.microsecond / 1e6)
        edges_s = np.arange(first_s, view.duration_s + 3600, 3600)
        hour = np.array([moment_at(start, at_s + 1800).hour for at_s in edges_s[:-1].tolist()])
        for name, (low, high) in HOURS.items():
            found[name] = Spans(
                *(edges_s[rows].clip(0, view.duration_s) for rows in runs((hour >= low) & (hour < high)))
            )
    if rest := rest_period(view):
        found[REST] = Spans(*np.array(rest)[:, None])
    for name in dict.fromkeys(mark.name for mark in view.marks("activity")):
        own = [mark for mark in view.marks("activity") if mark.name == name]
        found[f"{name} (activity)" if name in found else name] = Spans(*mark_times(own)[1:]).merged()
    return {name: spans for name, spans in found.items() if spans.total_s > 0}


def variability(view: View, start_s: float = 0.0, end_s: float = np.inf) -> Variability:
    return measured(view, Spans(np.array([start_s]), np.array([min(end_s, view.duration_s)])))[0]


def measured(view: View, spans: Spans) -> tuple[Variability, Floats]:
    """From the NN intervals within the spans, with their mean spectrum at `FREQUENCIES_HZ`."""
    intervals, key = nn_s(view), np.r_[spans.start_s, spans.end_s].tobytes()
    return view.reuse(
        f"variability/{hash(key)}", (intervals, key), lambda: _measured(view.counted_time_s, intervals, spans)
    )


def _measured(every_s: Floats, intervals: Floats, spans: Spans) -> tuple[Variability, Floats]:
    """A difference needs two NN intervals in a row, and a segment of five minutes must be half full."""
    parts, changes, segments, spectra = [], [], [], []
    for start_s, end_s in zip(spans.start_s.tolist(), spans.end_s.tolist(), strict=True):
        first, stop = np.searchsorted(every_s, [start_s, end_s])
        own, time_s = intervals[first + 1 : stop], every_s[first + 1 : stop]
        changes.append(np.diff(own))
        own, time_s = own[np.isfinite(own)], time_s[np.isfinite(own)]
        parts.append(own)
        cuts = np.searchsorted(time_s, np.arange(start_s + SEGMENT_S, end_s, SEGMENT_S))
        segments += [(s.mean(), s.std(ddof=1)) for s in np.split(own, cuts) if s.sum() >= SEGMENT_S / 2]
        spectra.append(segment_spectra(time_s, own, start_s, end_s))
    values, steps = np.concatenate(parts), np.concatenate(changes)
    steps, (means, deviations) = steps[np.isfinite(steps)], np.reshape(segments, (-1, 2)).T
    power, length_s = (np.concatenate(each) for each in zip(*spectra, strict=True))
    vlf, lf, hf = (band_power(power, length_s, band) for band in BANDS_HZ)
    is_long, bins = len(segments) >= _FEWEST_SEGMENTS, np.bincount((values / _BIN_S + 1e-6).astype(np.intp))
    figures = Variability(
        len(values),
        60 / float(values.mean()) if len(values) else np.nan,
        1000 * float(values.std(ddof=1)) if len(values) > 1 else np.nan,
        1000 * float(np.sqrt(np.mean(steps**2))) if len(steps) else np.nan,
        100 * float(np.mean(np.abs(steps) > _NN50_S)) if len(steps) else np.nan,
        1000 * float(means.std(ddof=1)) if is_long else np.nan,
        1000 * float(deviations.mean()) if is_long else np.nan,
        len(values) / float(bins.max()) if len(values) >= _FEWEST_IN_HISTOGRAM else np.nan,
        vlf,
        lf,
        hf,
        lf / hf if hf > 0 else np.nan,
    )
    return figures, np.average(power, 0, length_s) if len(power) else np.full(len(FREQUENCIES_HZ), np.nan)
