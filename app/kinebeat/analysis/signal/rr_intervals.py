"""What the times of the beats say by themselves."""

import numpy as np

from kinebeat.analysis.signal.running import running_median, running_median_where
from kinebeat.model.arrays import Bools, Floats

RR_LIMITS_S = (0.2, 3.0)
"""A longer interval may span a gap, and says nothing of the rhythm."""
RHYTHM_BEATS = 17
FINE = 0.05
"""Changes of RR are measured linearly below this share, and ever more coarsely above it."""


def prematurity(time_s: Floats) -> Floats:
    """How early each beat is against the median RR, taken over pairs so that bigeminy evens out."""
    rr_s = _intervals(time_s)
    pair_s = (rr_s + np.roll(rr_s, -1)) / 2
    return 1 - rr_s / running_median_where(pair_s, np.isfinite(pair_s), RHYTHM_BEATS)


def prematurity_among(time_s: Floats, normal: Bools) -> Floats:
    """How early each beat is against the normal beats' intervals nearby, so that a run is all early."""
    rr_s = _intervals(time_s)
    between = normal & np.roll(normal, 1) & np.isfinite(rr_s)
    if between.sum() < RHYTHM_BEATS:
        return prematurity(time_s)
    return 1 - rr_s / running_median_where(rr_s, between, RHYTHM_BEATS)


def _intervals(time_s: Floats) -> Floats:
    rr_s = np.diff(time_s, prepend=np.nan)
    return np.where(rr_s > RR_LIMITS_S[1], np.nan, rr_s)


def log_rr(time_s: Floats) -> Floats:
    """The logarithm of the interval before each of two or more beats. The first takes the second's."""
    rr_s = np.diff(time_s)
    return np.log(np.clip(np.r_[rr_s[0], rr_s], *RR_LIMITS_S)).astype(np.float32)


def timing_features(time_s: Floats) -> dict[str, Floats]:
    """Each interval against its neighbours and the rhythm around it."""
    rr = log_rr(time_s)
    before, after = np.r_[rr[0], rr[:-1]], np.r_[rr[1:], rr[-1]]
    pair = np.logaddexp(rr, after) - np.float32(np.log(2))
    rhythm = running_median(pair, RHYTHM_BEATS)
    step, skip = rr - before, after - before
    changes = {
        "step": step,
        "next step": after - rr,
        "skip": skip,
        "third": rr - np.r_[rr[:3], rr[:-3]][: len(rr)],
        "against rhythm": rr - rhythm,
        "pair against rhythm": pair - rhythm,
        "against median": rr - running_median(rr, 9),
        "against minutes": rr - running_median(pair, 151),
        "against slow": rr - np.quantile(rr, 0.9),
    }
    unrest = {
        "irregularity": running_median(np.abs(step), 31),
        "skip irregularity": running_median(np.abs(skip), 31),
    }
    return (
        {"rr": rr, "rhythm": rhythm, "step size": np.log(np.abs(step) + 0.01)}
        | {"metronome": (np.abs(step) < 0.0125).astype(np.float32)}
        | {name: np.arcsinh(change / FINE) for name, change in changes.items()}
        | {name: np.log(value + 0.005) for name, value in unrest.items()}
    )
