"""The product's analysis of a take, by networks that were fitted without its person."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from kinebeat.analysis.motion.steps import weigh_steps
from kinebeat.analysis.pipeline import Networks, read_heart
from kinebeat.analysis.signal.lead_network import load_weights
from kinebeat.formats.presets import load_preset
from kinebeat.model.detections import Detections
from kinebeat.model.recording import Recording
from kinebeat.study.content.edit import Content
from kinebeat.study.content.settings import PARAMETERS, RECORDING, RecordingFacts
from kinebeat.study.views.view import View
from training.corpus import Take, takes

HELD_OUT = Path(__file__).parents[1] / "held_out"
FOLDS = {"signal": 2, "beats": 4}
"""A person's fold is their rank in their data set, modulo this."""
Figures = dict[str, object]


def fold_path(network: str, fold: int) -> Path:
    return HELD_OUT / f"{network}{fold}.npz"


def fitted_without(take: Take) -> Networks:
    return Networks(*(load_weights(fold_path(name, take.rank % folds)) for name, folds in FOLDS.items()))


def view_of(detections: Detections, duration_s: float) -> View:
    settings = RECORDING.to(RecordingFacts(duration_s, None, False)) | PARAMETERS.to(detections.parameters)
    return View(Content(settings=settings), detections)


@dataclass(frozen=True)
class Bench:
    networks: Callable[[Take], Networks] = fitted_without
    halves: tuple[int, ...] = (0, 1)
    _views: dict[tuple[Take, bool], View] = field(default_factory=dict)

    def takes(self, *data_sets: str) -> Iterator[Take]:
        return (take for take in takes(*data_sets) if take.half in self.halves)

    def view(self, take: Take, one_lead: bool = False) -> View:
        """From the ECG alone. The one lead is MLII, or else the first."""
        if (take, one_lead) not in self._views:
            recording = take.recording()
            lead = min(recording.leads, key=lambda lead: lead.name != "MLII").name if one_lead else None
            self._views[take, one_lead] = self.view_of(take, recording, lead)
        return self._views[take, one_lead]

    def view_of(self, take: Take, recording: Recording, lead: str | None = None) -> View:
        found = read_heart(recording, load_preset("default"), lead, networks=self.networks(take))
        return view_of(found, recording.duration_s)

    def with_accelerometer(self, take: Take) -> View:
        recording, found = take.recording(), replace(self.view(take).detections)
        return view_of(
            weigh_steps(found, recording.lead(found.lead), recording.sensors), recording.duration_s
        )
