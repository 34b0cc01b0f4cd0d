"""The wave limits and the ST profiles of a whole recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.chunks import CHUNK_S, in_parallel
from kinebeat.analysis.signal.lead_network import Weights, shipped
from kinebeat.analysis.waves.delineation import limits_of
from kinebeat.analysis.waves.median_beats import OFFSETS_S, Medians, chosen_beats, medians_of
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.detections import Detections
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel, Recording
from kinebeat.model.spans import Spans
from kinebeat.model.waves import LIMITS, PROFILE_S, WINDOW_S, Profiles, Waves

STEP = "Measuring the waves"
MOST_NOISE = 0.04
"""A median beat is clear while its standard error is under this share of its QRS."""
MOST_FAULTY = 0.3
DELINEATED_LEADS = 4
_TO_PROFILE = np.array([np.interp(PROFILE_S, OFFSETS_S, row) for row in np.eye(len(OFFSETS_S))], np.float32)


def with_waves(
    recording: Recording, found: Detections, progress: Progress, weights: Weights | None = None
) -> Detections:
    """Other weights serve to score the network on people left out of its fit."""
    start_s = np.arange(0, recording.duration_s, WINDOW_S)
    windows = Spans(start_s, np.minimum(start_s + WINDOW_S, recording.duration_s))
    time_s, count = chosen_beats(found, windows)
    leads, network = [recording.lead(name) for name in found.leads], weights or shipped("waves")
    measured = np.flatnonzero(count)
    batches = np.split(measured, np.flatnonzero(np.diff(start_s[measured] // CHUNK_S)) + 1)

    def measure(rows: Ints) -> tuple[Floats, Profiles]:
        medians = clear_medians(leads, found, time_s[rows], count[rows])
        rr_s = usual_rr_s(found.beats.time_s, time_s[rows])
        limits_s = limits_of(network, [each.waves for each in medians[:DELINEATED_LEADS]], rr_s)
        limits_s[np.all([np.isnan(each.size) for each in medians[:DELINEATED_LEADS]], axis=0)] = np.nan
        own = [_profiles(rows, number, leads[number], each) for number, each in enumerate(medians)]
        return limits_s, Profiles.concat(own)

    results = in_parallel(measure, batches if len(measured) else [], progress, STEP)
    limits_s, profiles = (
        np.full((len(windows), len(LIMITS)), np.nan),
        Profiles.concat([p for _, p in results]),
    )
    if results:
        limits_s[measured] = np.concatenate([each for each, _ in results])
    clear = np.bincount(profiles.window, minlength=len(windows))
    middle_s = time_s[:, time_s.shape[1] // 2]
    return replace(
        found, waves=Waves(start_s, windows.end_s, count, middle_s, limits_s, clear), profiles=profiles
    )


def clear_medians(leads: Sequence[Channel], found: Detections, time_s: Floats, count: Ints) -> list[Medians]:
    """NaN in the windows in which a lead fails or is too noisy."""
    every = []
    for lead in leads:
        medians = medians_of(lead, time_s, count, found.beats.time_s)
        faulty = found.faults_of(lead.name).contains(time_s.ravel()).reshape(time_s.shape).mean(axis=1)
        medians.waves[(faulty > MOST_FAULTY) | ~(medians.noise < MOST_NOISE * medians.size)] = np.nan
        every.append(medians)
    return every


def usual_rr_s(every_s: Floats, time_s: Floats) -> Floats:
    """The median interval after each row of beats."""
    return np.median(every_s.take(np.searchsorted(every_s, time_s, "right"), mode="clip") - time_s, axis=1)


def _profiles(rows: Ints, number: int, lead: Channel, medians: Medians) -> Profiles:
    scale = 1 if lead.unit else np.nan
    level, noise = (
        np.clip(scale * each, -1e4, 1e4) for each in (medians.waves @ _TO_PROFILE, medians.st_noise)
    )
    return Profiles(rows, np.full(len(rows), number), level, noise).take(np.isfinite(medians.size))
