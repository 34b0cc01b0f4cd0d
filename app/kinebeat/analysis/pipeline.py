"""The order of an analysis: lead, beats, quality, classes, traces."""

from dataclasses import replace

from kinebeat.analysis.leads import choose_lead
from kinebeat.analysis.quality import assess_quality
from kinebeat.analysis.registry import BEAT_DETECTORS, CLASSIFIERS
from kinebeat.analysis.sweep import sweep
from kinebeat.analysis.templates import group_beats
from kinebeat.model.detections import Detections
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Recording


def analyze(
    recording: Recording, parameters: Parameters, lead: str | None = None, progress: Progress = silent
) -> Detections:
    """Find and class the beats of one lead, and trace their error. No beats at all is a valid result."""
    channel = choose_lead(recording, lead)
    time_s = BEAT_DETECTORS[parameters.beat_detector](channel, part(progress, 0, 0.3))
    unreadable, oscillation = assess_quality(channel, time_s, part(progress, 0.3, 0.4))
    beats = CLASSIFIERS[parameters.classifier](channel, time_s, part(progress, 0.4, 0.5))
    beats = group_beats(channel, beats, part(progress, 0.5, 0.55))
    detections = Detections(parameters, channel.name, beats, unreadable=unreadable, oscillation=oscillation)
    return retrace(recording, detections, parameters, part(progress, 0.55, 1))


def retrace(
    recording: Recording, detections: Detections, parameters: Parameters, progress: Progress = silent
) -> Detections:
    """New traces on the same beats, after a change of α, L, error form, window or rule."""
    [(_, traces)] = sweep(recording, detections, [parameters], progress)
    return replace(detections, parameters=parameters, traces=traces)
