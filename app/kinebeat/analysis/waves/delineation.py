"""The network that finds the P onset, QRS onset, J point and T end in the median beats of all leads."""

from collections.abc import Sequence

import numpy as np

from kinebeat.analysis.signal.lead_network import Weights, run_network
from kinebeat.analysis.waves.median_beats import OFFSETS_S
from kinebeat.model.arrays import Floats
from kinebeat.model.waves import LIMITS

POINTS_A_STEP = 3
STEPS = len(OFFSETS_S) // POINTS_A_STEP
INPUTS = 3 * POINTS_A_STEP + 2
NEAR_POINTS = 12
LEAST_BELIEF = 0.2
"""The chance that a limit lies within `NEAR_POINTS` of its likeliest place."""


def inputs_of(waves: Floats, rr_s: Floats) -> Floats:
    """`[input, window, step]` from one lead's `[window, point]`, which is NaN where it is not clear."""
    waves = np.nan_to_num(waves)
    waves = waves / np.maximum(np.ptp(waves[:, 85:140], axis=1, keepdims=True), 1e-30)
    slope = np.gradient(waves, axis=1)
    rows = np.stack([2 * waves, np.arcsinh(15 * waves), np.arcsinh(60 * slope)], dtype=np.float32)
    patches = rows.reshape(3, -1, STEPS, POINTS_A_STEP).transpose(0, 3, 1, 2).reshape(-1, len(waves), STEPS)
    place_s = np.broadcast_to(OFFSETS_S[1::POINTS_A_STEP], patches.shape[1:])
    return np.concatenate(
        [patches, [4 * place_s, 3 * place_s / rr_s.clip(0.3, 1.5)[:, None]]], dtype=np.float32
    )


def limits_of(weights: Weights, leads: Sequence[Floats], rr_s: Floats) -> Floats:
    """`[window, limit]`, in seconds from the R peak. NaN where it is absent or unclear."""
    count = len(rr_s)
    _, logits = run_network(weights, (inputs_of(each, rr_s).reshape(INPUTS, -1) for each in leads), count)
    logits = logits.reshape(len(LIMITS), POINTS_A_STEP, count, STEPS).transpose(2, 0, 3, 1)
    odds = np.exp(logits.reshape(count, len(LIMITS), -1).clip(-40, 40))
    odds[:, -1] *= _t_peak_s(leads, rr_s)[:, None] < OFFSETS_S
    odds[:, -1] *= 1e6 / (odds[:, -1].sum(axis=1, keepdims=True) + 1e-30)
    near = odds.argmax(axis=2)[..., None] + np.arange(-NEAR_POINTS, NEAR_POINTS + 1)
    share = np.take_along_axis(odds, near % odds.shape[2], 2) / (1 + odds.sum(axis=2, keepdims=True))
    limits_s = (share * OFFSETS_S.take(near, mode="clip")).sum(axis=2) / share.sum(axis=2)
    return np.where(share.sum(axis=2) >= LEAST_BELIEF, limits_s, np.nan)


def _t_peak_s(leads: Sequence[Floats], rr_s: Floats) -> Floats:
    """A T wave cannot end before its largest swing, though a very long QT may look so to the network."""
    swing = np.nansum([np.abs(each) for each in leads], axis=0)
    inside = (OFFSETS_S > 0.12) & (np.minimum(rr_s - 0.38, 0.62)[:, None] > OFFSETS_S)
    return np.where(inside.any(axis=1), OFFSETS_S[(swing * inside).argmax(axis=1)], 0)
