"""The marks that one setting has and another lacks."""

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.pairing import pair
from kinebeat.tuning.cases import Trial
from kinebeat.tuning.result import Difference


def differences(trial: Trial, old_s: Floats, new_s: Floats) -> list[Difference]:
    """Two marks are the same if they find the same transition, or find none and lie close together."""
    times = (old_s, new_s)
    judged = [trial.truth.judge(time_s) for time_s in times]
    others = [np.flatnonzero(~each.true) for each in judged]
    shared = pair(old_s[others[0]], new_s[others[1]], TRANSITION_TOLERANCE_S)
    found = []
    for side, (time_s, mine) in enumerate(zip(times, judged, strict=True)):
        name, gained = trial.case.name, side == 1
        for row in np.flatnonzero(mine.true):
            if not judged[1 - side].found[mine.label[row]]:
                found.append(Difference(name, float(time_s[row]), gained, "true"))
        for row in np.delete(others[side], shared[side]):
            found.append(
                Difference(name, float(time_s[row]), gained, "false" if mine.false[row] else "unjudged")
            )
    return sorted(found, key=lambda difference: difference.time_s)
