"""The beat detector built on the network of `qrs_network`.

The network sees a few seconds at a time and keeps no state, so nothing can blind it for longer than that.
"""

import math
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.chunks import Chunk, chunks
from kinebeat.analysis.fiducial import steady_fiducials
from kinebeat.analysis.qrs_network import FRAME_FS, Network, resampled
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.resources import resource
from kinebeat.model.table import Table, column

WEIGHTS = resource("models", "qrs.onnx")
MARGIN_S = 11
"""How far a sample's influence reaches, through the scaling and the network."""
MIN_BELIEF = 0.45
REFRACTORY_S = 0.2
QRS_REACH_S = 0.1


@dataclass(frozen=True, eq=False)
class _Candidates(Table):
    time_s: Floats = column(np.float64, "s")
    belief: Floats = column(np.float32)
    height: Floats = column(np.float32)


def detect_beats(channel: Channel, progress: Progress) -> Floats:
    """The times of the R peaks."""
    network = Network(WEIGHTS)
    reading = chunks(channel, MARGIN_S + 2, part(progress, 0, 0.9), "Finding beats")
    found = _Candidates.concat([_candidates(chunk, network) for chunk in reading])
    found = found.take(_unrivalled(found))
    return steady_fiducials(channel, found.time_s, part(progress, 0.9, 1))


def _candidates(chunk: Chunk, network: Network) -> _Candidates:
    from scipy.ndimage import maximum_filter1d

    # Whole seconds of the recording, so that the frames lie alike wherever a chunk begins.
    start_s = math.floor((chunk.first + chunk.core.start) / chunk.fs) - MARGIN_S
    end_s = math.ceil((chunk.first + chunk.core.stop) / chunk.fs) + MARGIN_S
    share = network.expected_beats(resampled(chunk, np.arange(start_s, end_s, dtype=float)))
    belief = np.convolve(share, np.ones(3), "same")
    frame = np.flatnonzero((share == maximum_filter1d(share, 5)) & (belief > MIN_BELIEF))
    frame = frame[(frame > 0) & (frame < len(share) - 1)]
    time_s = start_s + (frame + 0.5 + (share[frame + 1] - share[frame - 1]) / belief[frame]) / FRAME_FS
    own = chunk.owns(time_s)
    time_s, frame = time_s[own], frame[own]

    reach = round(QRS_REACH_S * chunk.fs)
    index = np.round(time_s * chunk.fs).astype(np.intp) - chunk.first
    qrs = chunk.samples[index[:, None] + np.arange(-reach, reach + 1)]
    height = np.fmax.reduce(qrs, axis=1) - np.fmin.reduce(qrs, axis=1)
    recorded = (height > 0) & ~np.isnan(qrs[:, reach])
    return _Candidates(time_s, belief[frame], height).take(recorded)


def _unrivalled(found: _Candidates) -> Bools:
    """Of two candidates too close to be two beats, the likelier stays."""
    close = np.flatnonzero(np.diff(found.time_s) < REFRACTORY_S)
    kept = np.ones(len(found), bool)
    kept[close + (found.belief[close] >= found.belief[close + 1])] = False
    return kept
