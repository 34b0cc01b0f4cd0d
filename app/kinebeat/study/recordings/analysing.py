"""Bringing a study's detections up to its parameters and lead."""

from dataclasses import replace

from kinebeat.model.clock import Clock
from kinebeat.model.detections import ALL_LEADS, Detections
from kinebeat.model.errors import KinebeatError
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import Recording
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import LEAD, PARAMETERS
from kinebeat.study.study import Study
from kinebeat.study.views.view import View


def parameters_edit(study: Study, parameters: Parameters, title: str = "") -> Edit:
    title = (
        title or f"Set θ = {parameters.theta:.3g}, α = {parameters.alpha:.3g}, L = {parameters.components}"
    )
    return study.setting_edit(title, PARAMETERS.to(parameters))


def lead_edit(study: Study, lead: str) -> Edit:
    name = lead_named(study.media.recording, lead)
    return study.setting_edit(f"Analyse lead {name}" if name else "Analyse all leads", LEAD.to(name))


def lead_named(recording: Recording, name: str) -> str:
    """The lead as the recording spells it. "all" is `ALL_LEADS`, unless a lead has that name."""
    is_all = name.casefold() in {ALL_LEADS, "all"} - {lead.name.casefold() for lead in recording.leads}
    return ALL_LEADS if is_all else recording.lead(name).name


def sensor_clocks(view: View, recording: Recording) -> dict[str, Clock]:
    """The accelerometers and their clocks. When these change, `detect` must read the sensors again."""
    return {sensor.name: view.clock(sensor.name) for sensor in recording.sensors}


def detect_opening(view: View, recording: Recording, progress: Progress) -> Detections:
    from kinebeat.analysis.pipeline import analyze_opening

    lead, clocks = LEAD.of(view.content.settings), sensor_clocks(view, recording)
    return analyze_opening(recording, view.parameters, lead, progress, clocks)


def detect(view: View, recording: Recording, progress: Progress = silent, afresh: bool = False) -> Detections:
    """The detections that the view asks for. Beats and traces are kept where they would be the same."""
    from kinebeat.analysis.beat_files import from_beats
    from kinebeat.analysis.pipeline import analyze, retrace, with_sensors

    if recording.beats is not None:
        found = from_beats(recording.beats, recording, view.parameters)
        return with_sensors(recording, found, progress, sensor_clocks(view, recording))
    if not recording.leads:
        raise KinebeatError("The ECG file is missing, so it cannot be analysed.")
    old, parameters = view.detections, view.parameters
    clocks = sensor_clocks(view, recording)
    if view.is_current and not afresh:
        return with_sensors(recording, replace(old, parameters=parameters), progress, clocks)
    if view.has_its_leads and not afresh and parameters.same_beats(old.parameters):
        return retrace(recording, old, parameters, progress, clocks)
    return analyze(recording, parameters, LEAD.of(view.content.settings), progress, clocks)
