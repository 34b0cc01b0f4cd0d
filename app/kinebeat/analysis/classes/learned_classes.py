"""AES, VES and paced beats, told apart by a network that reads a series of patient-relative features."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinebeat.analysis.classes.beat_features import OFFSETS_S, beat_features, likeness, widening
from kinebeat.analysis.classes.timed_classes import classify_times
from kinebeat.analysis.rhythm.fibrillation import find_fibrillation
from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.analysis.signal.series_network import Weights, probabilities, sections, stacked, trained
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

STEP = "Classing beats"
CLASSES = (BeatClass.N, BeatClass.AES, BeatClass.VES, BeatClass.P, BeatClass.X)
"""The network's outputs. What it takes for an artifact stays N: only a reviewer removes a beat."""
SECTION_BEATS = 2000
"""The patient's normal beat is learned afresh from about this many."""
FEWEST_BEATS = 3


def classify_beats(
    channel: Channel,
    time_s: Floats,
    progress: Progress,
    weights: Weights | None = None,
    rhythm_weights: Weights | None = None,
) -> Beats:
    """Label each beat N, AES, VES or P. Other weights serve to score it on records left out."""
    if len(time_s) < FEWEST_BEATS:
        return Beats(time_s)
    parts = []
    for core, features in section_features(channel, time_s, progress):
        chances = probabilities(weights or trained("classes"), stacked(features))
        parts.append(np.vstack([chances.T, likeness(features), widening(features)])[:, core])
    _, aes, ves, paced, _, alike, wider = np.hstack(parts)
    ventricular = (aes + ves > 0.5) & (ves > aes)
    label = np.select([paced > 0.5, ventricular], [BeatClass.P, BeatClass.VES], BeatClass.N)
    aes[find_fibrillation(Beats(time_s, label), rhythm_weights).contains(time_s)] = 0
    label[(aes + ves > 0.5) & (label == BeatClass.N)] = BeatClass.AES
    return replace(classify_times(time_s, label), score=aes + ves, likeness=alike, widening=wider)


def section_features(
    channel: Channel, time_s: Floats, progress: Progress
) -> Iterator[tuple[slice, dict[str, Floats]]]:
    """The place of each section's core, and its features. Chunk edges do not move a section."""
    batches = beat_windows(channel, time_s, OFFSETS_S, progress, STEP)
    held, first = np.empty((0, len(OFFSETS_S)), np.float32), 0
    for rows, core in sections(len(time_s), SECTION_BEATS):
        held, first = held[rows.start - first :], rows.start
        while first + len(held) < rows.stop:
            held = np.vstack([held, next(batches)[1]])
        yield core, beat_features(held[: rows.stop - first], time_s[rows])
