"""Why a mark fired, in plain words."""

import numpy as np

from kinebeat.analysis.signal.window_means import FAR_S, WindowMeans
from kinebeat.analysis.transitions.kinds import CHANGED, SIDE_S
from kinebeat.analysis.transitions.two_sided_rule import background
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.events import CUE_FS, CUES, Cues, Trace, Traces
from kinebeat.model.parameters import Parameters

ON_TIME = 0.08
NORMAL_LIKENESS = 0.9
CHANGED_LIKENESS = 0.7
BROAD = 0.25
ROUNDING_S = 1e-3
CLEARLY_MORE = 1.6
NEW_SHAPE = 1.3
"""A change of the QRS is named once it has lowered the threshold by this factor."""
NAMED = 0.12
"""A cue is named once it adds this much to the error's logarithm."""


def timing_words(early: float) -> str:
    if np.isnan(early):
        return "Timing unknown"
    return "On time" if abs(early) < ON_TIME else f"{abs(early):.0%} {'early' if early > 0 else 'late'}"


def beat_reason(beats: Beats, index: int) -> str:
    """A beat's timing and shape, such as "28% early, normal shape"."""
    early, likeness = float(beats.prematurity[index]), float(beats.likeness[index])
    timing = timing_words(early)
    if np.isnan(likeness):
        shape = "shape unknown"
    elif likeness >= NORMAL_LIKENESS:
        shape = "normal shape"
    else:
        shape = "changed shape" if likeness >= CHANGED_LIKENESS else "shape unlike the normal beat"
    if beats.widening[index] >= BROAD:
        shape = "broad QRS" if likeness >= NORMAL_LIKENESS else f"broad QRS, {shape}"
    return f"{timing}, {shape}" + (", in a paced rhythm" if beats.label[index] == BeatClass.P else "")


def transition_reason(
    detections: Detections, trace: Trace, parameters: Parameters, start_s: float, end_s: float
) -> str:
    """How the error stood against the threshold in a span, or at the points either side of an empty one."""
    first, stop = np.searchsorted(trace.time_s, [start_s - ROUNDING_S, end_s + ROUNDING_S])
    rows = slice(first, stop) if stop > first else slice(max(first - 1, 0), stop + 1)
    error, threshold = trace.error[rows], parameters.theta * trace.reference[rows]
    ratio = error / threshold
    if np.isnan(ratio).all():
        return "The ECG gives no error to compare here"
    highest, count = float(np.nanmax(ratio)), int(np.sum(error >= threshold))
    if not count:
        return f"The error stayed below the threshold, at {min(highest, 0.99):.0%} of it"
    height = f"{highest:.1f} times the threshold" if highest >= 1.05 else "just above the threshold"
    row = int(rows.start + np.nanargmax(ratio))
    if len(detections.cues):
        return f"{_strongest_cues(detections.cues, parameters, row)}. The error rose to {height}"
    if parameters.rule == "paper" or parameters.fixed_threshold:
        return f"The error rose to {height}, crossing it on {count} beat{'s' if count > 1 else ''}"
    return f"{_what_changed(trace.time_s, detections.traces, row)}. The error rose to {height}"


def _strongest_cues(cues: Cues, parameters: Parameters, row: int) -> str:
    """Those of the joined rule that matter at one moment, the strongest first."""
    parts = cues.evidence(np.array([row]))[0] * parameters.weights
    level = cues.level.take(row + (np.array([-SIDE_S, SIDE_S]) * CUE_FS).astype(np.intp), mode="clip")
    rise = float(np.exp(np.diff(np.nan_to_num(level).mean(axis=1, dtype=float)))[0])
    noise = f"the noise {'rises' if rise > 1 else 'falls'} {max(rise, 1 / rise):.1f}-fold"
    movement = f"{'more' if rise > 1 else 'less'} movement disturbs the beats from here on"
    lasts = abs(np.log(rise)) >= CHANGED
    words = {
        "error": movement if lasts else "the beats depart from those before",
        "noise": noise if lasts else "there is a burst of noise",
        "shape": "the QRS changes shape",
        "rate": "the heart speeds up",
    }
    named = [words[CUES[cue]] for cue in np.argsort(-parts) if parts[cue] >= min(NAMED, parts.max())]
    text = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    return text[0].upper() + text[1:]


def _what_changed(time_s: Floats, traces: Traces, row: int) -> str:
    """The terms of the two-sided rule at one beat, in words."""
    rows = np.arange(*np.searchsorted(time_s, time_s[row] + np.array([-2, 2]) * FAR_S))
    rows = rows[traces.impact[rows] > 0]
    near, level = WindowMeans(time_s[rows]), np.log(traces.impact[rows], dtype=float)
    own = np.searchsorted(rows, row)
    before, after = np.exp(near.sides(level)[:, own])
    rise, burst = after / before, traces.error[row] / np.fmin(before, after)
    new_shape = background(near, level)[own] / traces.reference[row] >= NEW_SHAPE
    if rise >= CLEARLY_MORE:
        text = f"More movement from here on: the ECG is {rise:.1f} times as disturbed as before"
    elif rise <= 1 / CLEARLY_MORE:
        text = f"Less movement from here on: the ECG was {1 / rise:.1f} times as disturbed before"
    else:
        text = f"A brief movement: the ECG is {burst:.1f} times as disturbed as in the seconds around it"
    return text + ". The QRS changes shape, as it does with posture" * bool(new_shape)
