"""The result of one analysis."""

from dataclasses import dataclass, field

from kinebeat.model.beats import Beats
from kinebeat.model.events import Movement, Traces, Transitions
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import Unreadable
from kinebeat.model.spans import Spans


@dataclass(frozen=True, eq=False)
class Detections:
    """Disposable: a new analysis replaces all of it. Every field but the first two is a `Table`."""

    parameters: Parameters
    lead: str
    beats: Beats = field(default_factory=Beats)
    traces: Traces = field(default_factory=Traces)
    unreadable: Unreadable = field(default_factory=Unreadable)
    oscillation: Spans = field(default_factory=Spans)
    """Fast, wide oscillation: possible ventricular tachycardia or fibrillation."""
    atrial_fibrillation: Spans = field(default_factory=Spans)
    sensor_transitions: Transitions = field(default_factory=Transitions)
    """Proposed from the accelerometer, on the ECG's clock."""
    movement: Movement = field(default_factory=Movement)
