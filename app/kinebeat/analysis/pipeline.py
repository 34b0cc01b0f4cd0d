"""The order of an analysis: all leads at once, beats, quality, rhythm, classes, traces, accelerometers."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from kinebeat.analysis.beats.learned_beats import beats_from
from kinebeat.analysis.classes.beat_network import read_beats
from kinebeat.analysis.classes.learned_classes import with_rhythm, without_artifacts
from kinebeat.analysis.classes.template_clustering import group_beats, grouped_leads
from kinebeat.analysis.motion.accelerometers import read_sensors
from kinebeat.analysis.motion.steps import weigh_steps
from kinebeat.analysis.quality.evidence import gather
from kinebeat.analysis.quality.lead_choice import choose_leads
from kinebeat.analysis.quality.unreadable import assess_quality
from kinebeat.analysis.registry import BEAT_DETECTORS, CLASSIFIERS, READS_ALL_LEADS
from kinebeat.analysis.rhythm.fibrillation import find_fibrillation
from kinebeat.analysis.signal.blas import one_blas_thread
from kinebeat.analysis.signal.heap import give_back
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.analysis.trace_sweep import sweep
from kinebeat.analysis.waves.measuring import with_waves
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import Clock
from kinebeat.model.detections import ALL_LEADS, Detections
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.quality import Suspicion
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans

Clocks = Mapping[str, Clock] | None
"""By sensor. One that is left out keeps the clock that its file gives."""


@dataclass(frozen=True)
class Networks:
    """Weights in place of the shipped ones, to score people who were left out of a fit."""

    signal: Weights | None = None
    beats: Weights | None = None


SHIPPED = Networks()
OPENING_S = 600.0


def analyze(
    recording: Recording,
    parameters: Parameters,
    lead: str | None = None,
    progress: Progress = silent,
    clocks: Clocks = None,
) -> Detections:
    """Of the lead named, or else of all that the beat detector can read. It may find no beats."""
    found = read_heart(recording, parameters, lead, part(progress, 0, 0.65))
    found = with_waves(recording, found, part(progress, 0.65, 0.7))
    give_back()
    with one_blas_thread(), ThreadPoolExecutor(1) as beside:
        grouped = beside.submit(group_beats, grouped_leads(recording, found), found)
        found = retrace(recording, found, parameters, part(progress, 0.7, 1), clocks)
    give_back()
    return replace(found, beats=grouped.result())


def analyze_opening(
    recording: Recording, parameters: Parameters, lead: str | None, progress: Progress, clocks: Clocks
) -> Detections:
    """The first minutes alone, to have marks on screen while the whole is analysed."""
    channels = tuple(
        replace(each, samples=each.read(0, min(round(OPENING_S * each.fs), len(each.samples))))
        for each in recording.channels
        if each.kind != "other"
    )
    opening = replace(recording, channels=channels)
    found = retrace(opening, read_heart(opening, parameters, lead, progress), parameters, progress, clocks)
    return replace(found, is_whole=False)


def read_heart(
    recording: Recording,
    parameters: Parameters,
    lead: str | None = None,
    progress: Progress = silent,
    networks: Networks = SHIPPED,
) -> Detections:
    """What the ECG alone says of the heart: its beats and rhythm, and where it cannot be read."""
    reads_all = parameters.beat_detector == READS_ALL_LEADS
    leads = choose_leads(recording, lead)[: None if reads_all else 1]
    evidence, finding = gather(leads, part(progress, 0, 0.6), networks.signal), part(progress, 0.6, 0.65)
    give_back()
    detect = BEAT_DETECTORS[parameters.beat_detector]
    time_s = beats_from(evidence, finding) if reads_all else detect(leads[0], finding)
    chances = read_beats(evidence, time_s, part(progress, 0.65, 0.95), networks.beats)
    if reads_all:
        time_s, chances = without_artifacts(
            time_s, chances, evidence.blocks.trust[evidence.blocks.at(time_s)]
        )
    quality = assess_quality(evidence, time_s, chances.arrhythmic, chances.of(BeatClass.VES))
    oscillation = quality.suspects.standing(Suspicion.VT_VF)
    no_rhythm = Spans.concat([quality.unreadable, oscillation]).merged()
    fibrillation = find_fibrillation(time_s, chances.fibrillation, no_rhythm, evidence.duration_s)
    chances = with_rhythm(time_s, chances, fibrillation, no_rhythm)
    beats = CLASSIFIERS[parameters.classifier](leads[0], time_s, chances, part(progress, 0.95, 1))
    return Detections(
        parameters,
        leads[0].name,
        replace(beats, trust=evidence.blocks.trust[evidence.blocks.at(beats.time_s)]),
        unreadable=quality.unreadable,
        oscillation=oscillation,
        atrial_fibrillation=fibrillation,
        lead_faults=quality.lead_faults,
        suspects=quality.suspects,
        other_leads=tuple(each.name for each in leads[1:]),
        asked_lead=leads[0].name if lead else ALL_LEADS,
    )


def retrace(
    recording: Recording,
    detections: Detections,
    parameters: Parameters,
    progress: Progress = silent,
    clocks: Clocks = None,
) -> Detections:
    """New traces on the same beats, after a change of α, L, error form, window or rule."""
    [detections] = sweep(recording, detections, [parameters], part(progress, 0, 0.9))
    return with_sensors(recording, detections, part(progress, 0.9, 1), clocks)


def with_sensors(
    recording: Recording, detections: Detections, progress: Progress = silent, clocks: Clocks = None
) -> Detections:
    """The same beats and traces, with what the accelerometers show now that one was added or shifted."""
    sensors = [replace(each, clock=(clocks or {}).get(each.name, each.clock)) for each in recording.sensors]
    transitions, movement = read_sensors(sensors, recording.duration_s, progress)
    if recording.leads and detections.lead:
        detections = weigh_steps(detections, recording.lead(detections.lead), sensors)
    progress(1, "Analysing")
    return replace(detections, sensor_transitions=transitions, movement=movement)
