"""The default transition rule: four cues, each a weighted sum of figures, joined into one trace.

The noise needs no beats, so the trace goes on where movement buries them.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from kinebeat.analysis.transitions.level_changes import cue_times
from kinebeat.model.arrays import Floats
from kinebeat.model.events import CUE_FS, CUES, Cues, Trace
from kinebeat.model.folders import resource
from kinebeat.model.parameters import Parameters

THETA = 3.0
"""The fitted weights are scaled to suit it."""


@dataclass(frozen=True)
class Fit:
    weights: Mapping[str, float]
    """By figure."""
    usual: Mapping[str, float]
    """Each figure's mean in steady time."""


@cache
def shipped_fit() -> Fit:
    record = json.loads(resource("models", "transitions.json").read_text(encoding="utf-8"))
    return Fit(record["weights"], record["usual"])


def summed(figures: Mapping[str, Floats], fit: Fit) -> dict[str, Floats]:
    """The cues that these figures belong to."""
    cues: dict[str, Floats] = {}
    for name, values in figures.items():
        cue = name.split()[0]
        cues[cue] = cues.get(cue, 0) + fit.weights[name] * (values - fit.usual[name])
    return cues


def joined_trace(cues: Cues, parameters: Parameters) -> Trace:
    error = np.zeros(len(cues), np.float32)
    for name, weight in zip(CUES, parameters.weights, strict=True):
        error += weight * getattr(cues, name).astype(np.float32)
    error[np.isnan(cues.doubt)] = np.nan
    return Trace(cue_times(len(cues) / CUE_FS), np.exp(error), np.exp(cues.doubt, dtype=np.float32))
