"""Stamps that tell of something other than lost rows: a change of daylight saving, or packets out
of order."""

import numpy as np

from kinebeat.model.arrays import Floats, Ints

HOUR_S = 3600
_SLACK_S = 2.0


def close_daylight_saving(time_s: Floats) -> list[tuple[float, int]]:
    """Take out each jump of just one hour that comes on the hour. Gives where each was, and its direction."""
    steps_s, found = np.diff(time_s), []
    for row in np.flatnonzero(np.abs(np.abs(steps_s) - HOUR_S) < _SLACK_S).tolist():
        if abs((time_s[row] + HOUR_S / 2) % HOUR_S - HOUR_S / 2) < _SLACK_S:
            found.append((float(time_s[row]), int(np.sign(steps_s[row]))))
            time_s[row + 1 :] -= HOUR_S * found[-1][1]
    return found


def stamp_order(time_s: Floats) -> Ints | None:
    """The rows in the order of their stamps, if that fills the holes among them.

    Stamps that jitter, rows that were sent twice and a clock that was set back all go backwards too, but
    sorting makes those no more even.
    """
    if not np.any(time_s[1:] < time_s[:-1]) or not np.isfinite(time_s).all():
        return None
    steps_s = np.diff(time_s)
    steps_s = steps_s[steps_s != 0]
    usual_s = np.median(np.abs(steps_s))
    uneven = np.sum(np.abs(steps_s - usual_s) > usual_s / 2)
    order = np.argsort(time_s, kind="stable")
    after_s = np.diff(time_s[order])
    after_s = after_s[after_s != 0]
    left = np.sum(np.abs(after_s - usual_s) > usual_s / 2) + len(steps_s) - len(after_s)
    is_steady = np.mean(np.abs(after_s - usual_s) <= usual_s / 4) > 0.9
    return order if is_steady and left + np.sum(steps_s < 0) < uneven else None
