"""Small networks that read a series of beats: residual layers, each looking further to both sides."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.resources import resource

Weights = Mapping[str, Floats]
STEPS = (1, 2, 4, 8, 16, 32, 1)
"""How many beats away each layer looks."""
REACH = sum(STEPS)
LIMIT = 5.0
"""Inputs are held within this many deviations of what training saw."""


@cache
def trained(name: str) -> Weights:
    with np.load(resource("models", f"{name}.npz")) as file:
        return dict(file)


def probabilities(weights: Weights, features: Floats) -> Floats:
    """A row for each beat and a column for each class, from a row of features for each beat.

    The weights may be those of several networks, stacked on the third axis from the end. Their mean counts.
    """
    inputs = np.clip((features - weights["mean"]) / weights["deviation"], -LIMIT, LIMIT)
    state = np.maximum(inputs @ weights["first"] + weights["first_bias"], 0)
    for step, (before, own, after), bias in zip(STEPS, weights["layers"], weights["biases"], strict=True):
        change = state @ own + bias
        change[..., step:, :] += state[..., :-step, :] @ before
        change[..., :-step, :] += state[..., step:, :] @ after
        state += np.maximum(change, 0)
    logits = state @ weights["last"] + weights["last_bias"]
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return np.mean(np.array(odds / odds.sum(axis=-1, keepdims=True), ndmin=3), axis=0)


def stacked(features: Mapping[str, Floats]) -> Floats:
    return np.array(list(features.values()), np.float32).T


def sections(count: int, length: int) -> list[tuple[slice, slice]]:
    """Even stretches of about `length` beats, each with its margins, and the place of its core within it."""
    edges = np.linspace(0, count, max(round(count / length), 1) + 1).astype(int).tolist()
    return [
        (
            slice(max(start - REACH, 0), min(stop + REACH, count)),
            slice(min(start, REACH), min(start, REACH) + stop - start),
        )
        for start, stop in pairwise(edges)
    ]
