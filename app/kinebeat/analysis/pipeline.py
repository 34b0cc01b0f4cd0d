"""The order of an analysis: lead, beats, quality, classes, traces, accelerometers."""

from collections.abc import Mapping
from dataclasses import replace

from kinebeat.analysis.classes.template_clustering import group_beats
from kinebeat.analysis.motion.accelerometers import read_sensors
from kinebeat.analysis.quality.lead_choice import choose_lead
from kinebeat.analysis.quality.unreadable import assess_quality
from kinebeat.analysis.registry import BEAT_DETECTORS, CLASSIFIERS
from kinebeat.analysis.rhythm.fibrillation import find_fibrillation, readable_parts
from kinebeat.analysis.trace_sweep import sweep
from kinebeat.model.clock import Clock
from kinebeat.model.detections import Detections
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Recording

Clocks = Mapping[str, Clock] | None
"""By sensor. One that is left out keeps the clock that its file gives."""


def analyze(
    recording: Recording,
    parameters: Parameters,
    lead: str | None = None,
    progress: Progress = silent,
    clocks: Clocks = None,
) -> Detections:
    """Find and class the beats of one lead, and trace their error. No beats at all is a valid result."""
    channel = choose_lead(recording, lead)
    time_s = BEAT_DETECTORS[parameters.beat_detector](channel, part(progress, 0, 0.3))
    unreadable, oscillation = assess_quality(channel, time_s, part(progress, 0.3, 0.4))
    beats = CLASSIFIERS[parameters.classifier](channel, time_s, part(progress, 0.4, 0.5))
    beats = group_beats(channel, beats, part(progress, 0.5, 0.55))
    detections = Detections(parameters, channel.name, beats, unreadable=unreadable, oscillation=oscillation)
    detections = replace(detections, atrial_fibrillation=readable_parts(find_fibrillation(beats), unreadable))
    return retrace(recording, detections, parameters, part(progress, 0.55, 1), clocks)


def retrace(
    recording: Recording,
    detections: Detections,
    parameters: Parameters,
    progress: Progress = silent,
    clocks: Clocks = None,
) -> Detections:
    """New traces on the same beats, after a change of α, L, error form, window or rule."""
    [(_, traces)] = sweep(recording, detections, [parameters], part(progress, 0, 0.9))
    detections = replace(detections, parameters=parameters, traces=traces)
    return with_sensors(recording, detections, part(progress, 0.9, 1), clocks)


def with_sensors(
    recording: Recording, detections: Detections, progress: Progress = silent, clocks: Clocks = None
) -> Detections:
    """The same beats and traces, with what the accelerometers show now that one was added or shifted."""
    sensors = [replace(each, clock=(clocks or {}).get(each.name, each.clock)) for each in recording.sensors]
    transitions, movement = read_sensors(sensors, detections.beats.time_s, recording.duration_s, progress)
    progress(1, "Analysing")
    return replace(detections, sensor_transitions=transitions, movement=movement)
