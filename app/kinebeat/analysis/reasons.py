"""Why a mark fired, in plain words."""

import numpy as np

from kinebeat.analysis.transitions import crossings
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.events import Traces
from kinebeat.model.parameters import Parameters

ON_TIME = 0.08
NORMAL_LIKENESS = 0.9
CHANGED_LIKENESS = 0.7
ROUNDING_S = 1e-3


def beat_reason(beats: Beats, index: int) -> str:
    """A beat's timing and shape, such as "28% early, normal shape"."""
    early, likeness = float(beats.prematurity[index]), float(beats.likeness[index])
    if np.isnan(early):
        timing = "Timing unknown"
    elif abs(early) < ON_TIME:
        timing = "On time"
    else:
        timing = f"{abs(early):.0%} {'early' if early > 0 else 'late'}"
    if np.isnan(likeness):
        shape = "shape unknown"
    elif likeness >= NORMAL_LIKENESS:
        shape = "normal shape"
    else:
        shape = "changed shape" if likeness >= CHANGED_LIKENESS else "shape unlike the normal beat"
    return f"{timing}, {shape}"


def transition_reason(
    time_s: Floats, traces: Traces, parameters: Parameters, start_s: float, end_s: float
) -> str:
    """How the error stood against the threshold in a span, or at the beats either side of an empty one."""
    first, stop = np.searchsorted(time_s, [start_s - ROUNDING_S, end_s + ROUNDING_S])
    inside = traces.take(slice(first, stop) if stop > first else slice(max(first - 1, 0), stop + 1))
    ratio = inside.error / (parameters.theta * inside.reference)
    if np.isnan(ratio).all():
        return "The ECG gives no error to compare here"
    highest, count = float(np.nanmax(ratio)), int(crossings(inside, parameters).sum())
    if not count:
        return f"The error stayed below the threshold, at {min(highest, 0.99):.0%} of it"
    height = f"{highest:.1f} times the threshold" if highest >= 1.05 else "just above the threshold"
    return f"The error rose to {height}, crossing it on {count} beat{'s' if count > 1 else ''}"
