"""The result of one analysis."""

from dataclasses import dataclass, field

from kinebeat.model.beats import Beats
from kinebeat.model.events import Cues, Movement, Traces, Transitions
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import LeadFaults, Suspects, Unreadable
from kinebeat.model.spans import Spans
from kinebeat.model.waves import Profiles, Waves

ALL_LEADS = ""


@dataclass(frozen=True, eq=False)
class Detections:
    """Disposable: a new analysis replaces all of it."""

    parameters: Parameters
    lead: str
    """The main lead, on which beats are aligned and transitions are traced. Empty with no signal."""
    beats: Beats = field(default_factory=Beats)
    traces: Traces = field(default_factory=Traces)
    unreadable: Unreadable = field(default_factory=Unreadable)
    """Where no lead can be read."""
    oscillation: Spans = field(default_factory=Spans)
    """Possible ventricular tachycardia or fibrillation: the suspects that no movement explains."""
    atrial_fibrillation: Spans = field(default_factory=Spans)
    sensor_transitions: Transitions = field(default_factory=Transitions)
    """Proposed from the accelerometer, on the ECG's clock."""
    movement: Movement = field(default_factory=Movement)
    lead_faults: LeadFaults = field(default_factory=LeadFaults)
    suspects: Suspects = field(default_factory=Suspects)
    other_leads: tuple[str, ...] = ()
    """Those that were analysed beside the main one."""
    asked_lead: str | None = None
    """The lead that was asked for, or `ALL_LEADS`. None where that is not known."""
    cues: Cues = field(default_factory=Cues)
    waves: Waves = field(default_factory=Waves)
    profiles: Profiles = field(default_factory=Profiles)
    is_whole: bool = True
    """Those of the first minutes alone are only shown: they are never counted or stored."""

    @property
    def leads(self) -> tuple[str, ...]:
        return (self.lead, *self.other_leads) if self.lead else ()

    def faults_of(self, lead: str) -> Unreadable:
        """None for a lead that was not analysed."""
        if not self.other_leads:
            return self.unreadable if lead == self.lead else Unreadable()
        faults = self.lead_faults
        return faults.take(faults.lead == (self.leads.index(lead) if lead in self.leads else len(self.leads)))
