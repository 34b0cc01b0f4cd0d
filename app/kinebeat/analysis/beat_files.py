"""What a recording with beat times and no signal gives."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.classes.beat_network import read_times
from kinebeat.analysis.rhythm.fibrillation import TIMES_ALONE, find_fibrillation
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.analysis.signal.rr_intervals import prematurity
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.events import Traces
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import Cause, Unreadable
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans

_LATE = -0.5
_CLEAR_OF_BEAT_S = 0.01


def from_beats(beats: Beats, recording: Recording, parameters: Parameters) -> Detections:
    """The beats keep their file's classes. A long interval with noise marked in it hides missed beats."""
    time_s = beats.time_s
    beats = replace(beats, prematurity=prematurity(time_s))
    is_marked = np.diff(np.searchsorted(recording.noise_s, time_s)) > 0
    is_marked &= ~recording.flutter.overlaps(time_s[:-1], time_s[1:])
    is_gap = recording.gaps.contains((time_s[:-1] + time_s[1:]) / 2)
    rows = np.flatnonzero(is_gap | is_marked & ~(beats.prematurity[1:] > _LATE))
    cause = np.where(is_gap[rows], Cause.GAP, Cause.NOISE)
    lost = Unreadable(time_s[rows] + _CLEAR_OF_BEAT_S, time_s[rows + 1] - _CLEAR_OF_BEAT_S, cause)
    traces, fibrillation = Traces(np.full(len(beats), np.nan)), fibrillation_of(beats)
    return Detections(
        parameters, "", beats, traces, lost, oscillation=recording.flutter, atrial_fibrillation=fibrillation
    )


def fibrillation_of(beats: Beats, weights: Weights | None = None) -> Spans:
    """From the times alone. Known VES are allowed for; AES labels are not read."""
    beats = beats.take(beats.label != BeatClass.X)
    chance = read_times(beats.time_s, beats.label == BeatClass.VES, weights).fibrillation
    return find_fibrillation(beats.time_s, chance, Spans(), np.inf, TIMES_ALONE)
