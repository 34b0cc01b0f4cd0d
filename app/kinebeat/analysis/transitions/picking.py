"""From traces to transitions. This is all that a change of θ needs, so it stays quick and light."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.transitions.joined_rule import joined_trace
from kinebeat.analysis.transitions.kinds import kinds_by_ecg
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.detections import Detections
from kinebeat.model.events import TRANSITION_TOLERANCE_S, Source, Trace, Transitions
from kinebeat.model.pairing import nearest
from kinebeat.model.parameters import Parameters
from kinebeat.model.spans import Spans

JOIN_S = 5.0
APART_S = 7.0
"""Of two peaks closer than this, only the higher is a transition."""
EXTENT = 0.6
"""A peak lasts while it crosses, or its logarithm stays above this share of its top."""
NEW_SHAPE = 0.12
"""The cue of the QRS's shape, from which on the posture has changed."""


def trace_of(detections: Detections, parameters: Parameters) -> Trace:
    """The parameters may differ from those of the detections in θ and the weights."""
    if len(detections.cues):
        return joined_trace(detections.cues, parameters)
    traces = detections.traces
    return Trace(detections.beats.time_s[: len(traces)], traces.error, traces.reference)


def pick_transitions(trace: Trace, parameters: Parameters) -> Transitions:
    """The transitions that the ECG alone gives."""
    if parameters.rule == "paper":
        crossed = np.flatnonzero(trace.error >= parameters.theta * trace.reference)
        return _joined_crossings(trace.time_s, trace, crossed)
    return pick_peaks(trace.time_s, trace.error / trace.reference, parameters.theta, Source.ECG)


def proposals_of(detections: Detections, parameters: Parameters, trace: Trace | None = None) -> Transitions:
    """Those, each with its kind."""
    trace, cues = trace or trace_of(detections, parameters), detections.cues
    marks = pick_transitions(trace, parameters)
    if len(cues):
        level, new_shape = cues.level, cues.shape[np.searchsorted(trace.time_s, marks.time_s)] > NEW_SHAPE
    else:
        impact, new_shape = detections.traces.impact, np.zeros(len(marks), bool)
        level = np.log(np.where(impact > 0, impact, np.nan)) / 2
    return replace(marks, kind=kinds_by_ecg(marks.time_s, trace.time_s, level, new_shape))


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
    """One list from both. Where both saw a transition, the ECG gives its time and the sensor its kind."""
    seen = Spans(ecg.start_s, ecg.end_s).merged()
    reach_s = TRANSITION_TOLERANCE_S
    missed = ~seen.overlaps(
        np.minimum(sensor.start_s, sensor.time_s - reach_s), np.maximum(sensor.end_s, sensor.time_s + reach_s)
    )
    sensor = replace(sensor, sensor_score=sensor.score)
    if len(shared := sensor.take(~missed)):
        other = shared.take(nearest(shared.time_s, ecg.time_s))
        both = (np.minimum(other.start_s, other.time_s - reach_s) <= ecg.end_s) & (
            np.maximum(other.end_s, other.time_s + reach_s) >= ecg.start_s
        )
        kind = np.where(both & (other.kind > 0), other.kind, ecg.kind)
        ecg = replace(ecg, kind=kind, sensor_score=np.where(both, other.score, np.nan))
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


def _joined_crossings(time_s: Floats, traces: Trace, rows: Ints) -> Transitions:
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
