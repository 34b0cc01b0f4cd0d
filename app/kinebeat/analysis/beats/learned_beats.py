"""The beat detector built on the network of `qrs_network`.

The network sees a few seconds at a time and keeps no state, so nothing can blind it for longer than that.
"""

import math
from pathlib import Path

import numpy as np

from kinebeat.analysis.beats.fiducial import steady_fiducials
from kinebeat.analysis.beats.qrs_network import FRAME_FS, FS, Network, resampled
from kinebeat.analysis.beats.qrs_vetting import Candidates, vetted
from kinebeat.analysis.signal.chunks import Chunk, chunks
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.resources import resource

WEIGHTS = resource("models", "qrs.onnx")
MARGIN_S = 11
"""How far a sample's influence reaches, through the scaling and the network."""
MIN_BELIEF = 0.45
QRS_REACH_S = 0.1
P_WAVE_S = 0.19
MIN_LEVELS = 4
"""Fewer distinct sample values than this are a flat lead, or its last bit flickering."""


def detect_beats(channel: Channel, progress: Progress, weights: Path = WEIGHTS) -> Floats:
    """The times of the R peaks. Other weights serve to score it on records left out."""
    network = Network(weights)
    reading = chunks(channel, MARGIN_S + 2, part(progress, 0, 0.9), "Finding beats")
    found = vetted(Candidates.concat([_candidates(chunk, network) for chunk in reading]))
    return steady_fiducials(channel, found.time_s, part(progress, 0.9, 1))


def _candidates(chunk: Chunk, network: Network) -> Candidates:
    # Whole seconds of the recording, so that the frames lie alike wherever a chunk begins.
    start_s = math.floor((chunk.first + chunk.core.start) / chunk.fs) - MARGIN_S
    end_s = math.ceil((chunk.first + chunk.core.stop) / chunk.fs) + MARGIN_S
    samples = resampled(chunk, np.arange(start_s, end_s, dtype=float))
    time_s, belief = _peaks(network.expected_beats(samples))
    own = chunk.owns(start_s + time_s)
    time_s, belief = time_s[own], belief[own]

    smooth = _around(samples, time_s, FS)
    height = np.ptp(smooth, axis=1)
    sharpness = np.abs(smooth[:, 2:] - smooth[:, :-2]).max(axis=1) / np.maximum(height, 1e-30)
    p_height = np.ptp(_around(samples, time_s - P_WAVE_S, FS), axis=1)
    raw = _around(chunk.samples, start_s + time_s - chunk.first / chunk.fs, chunk.fs)
    levels = 1 + np.count_nonzero(np.diff(np.sort(raw)) > 0, axis=1)
    recorded = (levels >= MIN_LEVELS) & ~np.isnan(raw[:, raw.shape[1] // 2])
    return Candidates(start_s + time_s, belief, height, sharpness, p_height).take(recorded)


def _peaks(share: Floats) -> tuple[Floats, Floats]:
    """The centre and the sum of each cluster of frames that holds enough of a beat."""
    from scipy.ndimage import maximum_filter1d

    before, middle, after = share[:-2], share[1:-1], share[2:]
    belief = before + middle + after
    top = np.flatnonzero((middle == maximum_filter1d(middle, 5)) & (belief > MIN_BELIEF))
    return (top + 1.5 + (after[top] - before[top]) / belief[top]) / FRAME_FS, belief[top]


def _around(samples: Floats, time_s: Floats, fs: float) -> Floats:
    reach = round(QRS_REACH_S * fs)
    return samples[np.round(time_s * fs).astype(np.intp)[:, None] + np.arange(-reach, reach + 1)]
