"""The beats that the signal network finds in all leads together."""

import numpy as np

from kinebeat.analysis.beats.fiducial import main_peaks
from kinebeat.analysis.beats.qrs_vetting import VOTERS, vetted
from kinebeat.analysis.quality.evidence import Evidence, gather
from kinebeat.analysis.signal.running import running_median_where
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel

FIBRILLATING = 0.8
CLEAR = 0.7
"""With less trust than this, a peak of the main lead may be artifact."""


def detect_beats(channel: Channel, progress: Progress) -> Floats:
    """The times of the R peaks of one lead alone."""
    return beats_from(gather([channel], part(progress, 0, 0.9)), part(progress, 0.9, 1))


def beats_from(evidence: Evidence, progress: Progress) -> Floats:
    """The times of the main lead's R peaks, or of where they would be while that lead fails."""
    found, blocks = vetted(evidence.candidates), evidence.blocks
    found = found.take(blocks.fibrillation[blocks.at(found.time_s)] < FIBRILLATING)
    shift_s = main_peaks(evidence.leads[0], found.time_s, progress) - found.time_s
    if len(evidence.leads) > 1:
        clear = found.trust[:, 0] >= np.minimum(CLEAR, found.trust.max(axis=1) - 0.1)
        clear &= np.roll(clear, 1) & np.roll(clear, -1) & (found.height[:, 0] > 0)
        shift_s = np.where(clear, shift_s, np.nan_to_num(running_median_where(shift_s, clear, VOTERS)))
    return np.unique(np.clip(found.time_s + shift_s, 0, evidence.duration_s))
