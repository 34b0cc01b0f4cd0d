"""An electrode that comes loose for a while, to show that the other leads carry on."""

from dataclasses import replace

import numpy as np

from kinebeat.demo.movement import band_noise
from kinebeat.demo.subject import Subject
from kinebeat.model.recording import Annotation

NOTE = "Diary: an electrode came loose"
LOOSE_S, OFF_S = 7.0, 7.0
RAIL_MV = 4.0


def with_loose_lead(subject: Subject) -> Subject:
    """In the middle of the longest activity, the last lead swings wildly and then goes flat."""
    recording, longest = (
        subject.recording,
        max(subject.activities, key=lambda mark: mark.end_s - mark.start_s),
    )
    lead, start_s = recording.leads[-1], round((longest.start_s + longest.end_s) / 2 - LOOSE_S, 1)
    time_s, samples = lead.between(0, lead.duration_s)
    rng = np.random.default_rng(0)
    swings = sum(
        size * band_noise(rng, 1, len(samples), lead.fs, *hz)[0]
        for size, hz in ((2, (1, 8)), (0.4, (10, 60)))
    )
    samples = np.where((time_s >= start_s) & (time_s < start_s + LOOSE_S), swings, samples).clip(
        -RAIL_MV, RAIL_MV
    )
    samples[(time_s >= start_s + LOOSE_S) & (time_s < start_s + LOOSE_S + OFF_S)] = 0
    loose = replace(lead, samples=samples.astype(np.float32))
    notes = sorted([*recording.annotations, Annotation(start_s, NOTE)], key=lambda note: note.time_s)
    channels = tuple(loose if channel is lead else channel for channel in recording.channels)
    return replace(subject, recording=replace(recording, channels=channels, annotations=tuple(notes)))
