"""What each data set says of its beats. Often that is only which classes a beat may have."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.classes.beat_network import CLASSES
from kinebeat.analysis.signal.rr_intervals import log_rr
from kinebeat.analysis.signal.running import running_median_where
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.pairing import pair
from kinebeat.model.spans import Spans
from training.corpus import FIBRILLATING, HEALTHY_MOVERS, Take

N, AES, VES, P, X = CLASSES


def any_of(*labels: BeatClass) -> Bools:
    return np.isin(CLASSES, labels)


ANY = any_of(*CLASSES)
_OF_LABEL = np.array([any_of(label) if label in CLASSES else ANY for label in BeatClass])
_OF_LABEL[BeatClass.F] = any_of(N, VES)


@dataclass(frozen=True, eq=False)
class Truth:
    allowed: Bools
    """A row for each beat, and a column for each of `CLASSES`."""
    fibrillation: Floats
    """1, 0, or NaN where it is not known."""


def paired(time_s: Floats, reference: Beats) -> Bools:
    """The allowed classes of detected beats. One that the reference lacks is an artifact."""
    label = np.full(len(time_s), X)
    theirs, mine = pair(reference.time_s, time_s, BEAT_TOLERANCE_S)
    label[mine] = reference.label[theirs]
    return _OF_LABEL[label]


def truth_of(take: Take, time_s: Floats) -> Truth:
    """For beats that were detected at these times of the take."""
    labels, data_set = take.labels, take.data_set
    allowed = paired(time_s, labels.beats) if len(labels.beats) else np.tile(ANY, (len(time_s), 1))
    fibrillation = labels.during("(AFIB").contains(time_s).astype(np.float32)
    if data_set == "healthy":
        allowed[allowed[:, -1], 0] = True
    elif data_set in HEALTHY_MOVERS:
        allowed[:] = any_of(N, X)
    elif data_set == "svdb":
        fibrillation[_irregular(time_s, allowed[:, 0])] = np.nan
    elif data_set == "aftdb" or (data_set == "cinc2017" and take.verdict["rhythm"] == "af"):
        allowed[:], fibrillation[:] = any_of(N, VES, X), 1
    elif data_set == "cinc2017":
        allowed[:] = any_of(N, X) if take.verdict["rhythm"] == "normal" else any_of(N, AES, VES, X)
        fibrillation[:] = np.nan if take.verdict["rhythm"] == "noisy" else 0
    elif data_set == "vfdb":
        allowed[labels.during("(VT").contains(time_s)] = any_of(VES)
        allowed[labels.during("(PM").contains(time_s)] = any_of(P, X)
        fibrillation[~labels.during("(VT", "(PM", "(AFIB").contains(time_s)] = np.nan
    elif data_set == "alarms":
        fibrillation[:] = np.nan
    allowed[labels.during(*FIBRILLATING).contains(time_s)] = ANY
    fibrillation[labels.during("(AFL").contains(time_s)] = np.nan
    return Truth(allowed, fibrillation)


def _irregular(time_s: Floats, normal: Bools) -> Bools:
    """Where beats marked normal come so unevenly that it may be unlabelled fibrillation."""
    steps = np.abs(np.diff(log_rr(time_s), prepend=0))
    uneven = running_median_where(steps, normal & np.roll(normal, 1) & np.roll(normal, 2), 31) > 0.06
    return Spans(time_s[uneven] - 10, time_s[uneven] + 10).merged().contains(time_s)
