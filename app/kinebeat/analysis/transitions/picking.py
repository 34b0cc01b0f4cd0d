"""From traces to transitions. This is all that a change of θ needs, so it stays quick and light."""

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.events import TRANSITION_TOLERANCE_S, Source, Traces, Transitions
from kinebeat.model.parameters import Parameters
from kinebeat.model.spans import Spans

JOIN_S = 5.0
APART_S = 7.0
"""Of two peaks closer than this, only the higher is a transition."""
EXTENT = 0.6
"""A peak lasts while it crosses, or its logarithm stays above this share of its top."""


def crossings(traces: Traces, parameters: Parameters) -> Bools:
    """Which beats reach the threshold."""
    return traces.error >= parameters.theta * traces.reference


def pick_transitions(time_s: Floats, traces: Traces, parameters: Parameters) -> Transitions:
    """The transitions that the ECG alone gives."""
    if parameters.rule == "paper":
        return _joined_crossings(time_s, traces, np.flatnonzero(crossings(traces, parameters)))
    return pick_peaks(time_s, traces.error / traces.reference, parameters.theta, Source.ECG)


def pick_peaks(time_s: Floats, ratio: Floats, theta: float, source: Source) -> Transitions:
    """One transition for each point that reaches θ and has no higher one within `APART_S`."""
    rows = np.flatnonzero(ratio >= theta)
    crossed_s, height, highest = time_s[rows], ratio[rows], np.ones(len(rows), bool)
    lag = 1
    while (close := crossed_s[lag:] - crossed_s[:-lag] < APART_S).any():
        rises = height[lag:] > height[:-lag]
        highest[:-lag] &= ~(close & rises)
        highest[lag:] &= ~(close & ~rises)
        lag += 1
    peaks = rows[highest]
    peak_s, level = time_s[peaks], np.minimum(ratio[peaks] ** EXTENT, theta)
    halfway_s = np.r_[-np.inf, (peak_s[:-1] + peak_s[1:]) / 2, np.inf]
    return Transitions(
        time_s=peak_s,
        start_s=np.maximum(_foot_s(time_s, ratio, peaks, level, -1), halfway_s[:-1]),
        end_s=np.minimum(_foot_s(time_s, ratio, peaks, level, 1), halfway_s[1:]),
        score=ratio[peaks],
        source=np.full(len(peaks), source),
    )


def join_sources(ecg: Transitions, sensor: Transitions) -> Transitions:
    """The ECG's transitions as they are, and among them those of the accelerometer that the ECG missed."""
    seen = Spans(ecg.start_s, ecg.end_s).merged()
    reach_s = TRANSITION_TOLERANCE_S
    missed = ~seen.overlaps(
        np.minimum(sensor.start_s, sensor.time_s - reach_s), np.maximum(sensor.end_s, sensor.time_s + reach_s)
    )
    joined = Transitions.concat([ecg, sensor.take(missed)])
    return joined.take(np.argsort(joined.time_s, kind="stable"))


def _foot_s(time_s: Floats, ratio: Floats, peaks: Ints, level: Floats, direction: int) -> Floats:
    """Where each peak ends on one side: halfway between its last point and the first low one."""
    foot_s, last, going = time_s[peaks], peaks, np.arange(len(peaks))
    while len(going):
        ahead = last + direction
        inside = (ahead >= 0) & (ahead < len(time_s))
        going, last, ahead = going[inside], last[inside], ahead[inside]
        near = np.abs(time_s[ahead] - time_s[peaks[going]]) < APART_S
        known, low = np.isfinite(ratio[ahead]), ratio[ahead] < level[going]
        foot_s[going[near & low]] = (foot_s[going[near & low]] + time_s[ahead[near & low]]) / 2
        foot_s[going[near & known & ~low]] = time_s[ahead[near & known & ~low]]
        going, last = going[near & ~low], ahead[near & ~low]
    return foot_s


def _joined_crossings(time_s: Floats, traces: Traces, rows: Ints) -> Transitions:
    """The paper's way: crossings within `JOIN_S` of each other are one, timed at its largest error."""
    if not len(rows):
        return Transitions()
    crossed_s, error = time_s[rows], traces.error[rows]
    opens = np.diff(crossed_s, prepend=-np.inf) > JOIN_S
    first, group = np.flatnonzero(opens), np.cumsum(opens) - 1
    largest = np.flatnonzero(error == np.maximum.reduceat(error, first)[group])
    return Transitions(
        time_s=crossed_s[largest[np.searchsorted(largest, first)]],
        start_s=crossed_s[first],
        end_s=np.maximum.reduceat(crossed_s, first),
        score=np.maximum.reduceat(error / traces.reference[rows], first),
        source=np.full(len(first), Source.ECG),
    )
