"""The form of every fitted network: it reads each lead alone, weighs the leads, and reads on from their mean.

So one set of weights serves any number of leads, in any order. Arrays have a column for each step in
time, which is a frame of signal for one network and a beat for another.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.folders import resource

Weights = Mapping[str, np.ndarray]
GATES = 4
"""The channels are weighed in this many groups, since one lead may show the P wave and another the QRS."""
_GATE_LIMIT = 30.0


def shipped(name: str) -> Weights:
    return load_weights(resource("models", f"{name}.npz"))


@cache
def load_weights(path: Path) -> Weights:
    with np.load(path) as file:
        return dict(file)


def run_network(weights: Weights, leads: Iterable[Floats], series: int = 1) -> tuple[Floats, Floats]:
    """The logits of each lead alone (lead, output, step), and those of all leads together (output, step).

    The steps may be several series of one length, end to end, which then do not bear on each other.
    """
    alone: list[Floats] = []
    total: Floats = np.zeros(1, np.float32)
    gates: Floats = np.zeros(1, np.float32)
    for inputs in leads:
        state = _layers(weights, "lead", rectified(dense(weights, "first", inputs)), series)
        outputs = dense(weights, "lead_last", state)
        gate = np.exp(np.clip(outputs[:GATES, None], -_GATE_LIMIT, _GATE_LIMIT))
        gated = state.reshape(GATES, -1, state.shape[1])
        gated *= gate
        total, gates = np.add(gated, total, out=gated), gates + gate
        alone.append(outputs[GATES:])
    joint = _layers(weights, "joint", np.reshape(total / gates, state.shape), series)
    return np.array(alone), dense(weights, "joint_last", joint)


def reach(weights: Weights) -> int:
    """How many steps to either side bear on an output."""
    return int(weights["lead_steps"].sum() + weights["joint_steps"].sum())


def dense(weights: Weights, name: str, inputs: Floats) -> Floats:
    outputs = weights[name] @ inputs
    outputs += weights[f"{name}_bias"][:, None]
    return outputs


def rectified(values: Floats) -> Floats:
    """In place. NumPy compares with a row of zeros five times as fast as with the number."""
    return np.maximum(values, np.zeros(values.shape[1], values.dtype), out=values)


def chance(logits: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def _layers(weights: Weights, name: str, state: Floats, series: int) -> Floats:
    """Residual layers, each of which reads a step and the two that lie some way before and after it."""
    parts = (weights[f"{name}_{part}"] for part in ("steps", "layers", "biases"))
    products = np.empty((3, *state.shape), np.float32)
    before, change, after = products.reshape(3, len(state), series, -1)
    for step, layer, bias in zip(*parts, strict=True):
        np.matmul(layer.reshape(-1, len(state)), state, out=products.reshape(-1, state.shape[1]))
        change[..., step:] += before[..., :-step]
        change[..., :-step] += after[..., step:]
        products[1] += bias[:, None]
        state += rectified(products[1])
    return state
