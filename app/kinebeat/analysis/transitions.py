"""From traces to transitions. This is all that a change of θ needs, so it stays quick and light."""

import numpy as np

from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.events import Source, Traces, Transitions
from kinebeat.model.parameters import Parameters

JOIN_S = 5.0


def crossings(traces: Traces, parameters: Parameters) -> Bools:
    """Which beats reach the threshold."""
    return traces.error >= parameters.theta * traces.reference


def pick_transitions(time_s: Floats, traces: Traces, parameters: Parameters) -> Transitions:
    """Crossings within `JOIN_S` of each other are one transition, timed at its largest error."""
    rows = np.flatnonzero(crossings(traces, parameters))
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
