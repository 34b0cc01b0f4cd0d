"""The result of one analysis."""

from dataclasses import dataclass, field

from kinebeat.model.beats import Beats
from kinebeat.model.events import Traces
from kinebeat.model.parameters import Parameters


@dataclass(frozen=True, eq=False)
class Detections:
    """Disposable: a new analysis replaces all of it. Every field but the first two is a `Table`."""

    parameters: Parameters
    lead: str
    beats: Beats = field(default_factory=Beats)
    traces: Traces = field(default_factory=Traces)
