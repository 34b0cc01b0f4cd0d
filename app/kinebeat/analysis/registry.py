"""The function behind each method that `model/methods.py` names."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.methods import METHODS
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

BeatDetector = Callable[[Channel, Progress], Floats]
"""Gives the sorted times of the beats."""
Classifier = Callable[[Channel, Floats, Progress], Beats]
"""Gives one row for each of those times."""
Comparison = Callable[[Floats, Parameters], tuple[Floats, Floats]]
"""Turns each beat's squared PCA error (NaN if left out) into `Traces.error` and `Traces.reference`."""
Rule = Callable[[Channel, Beats, Progress], Comparison]
"""Reads what it needs from the signal once; tuning then calls its comparison for many parameters."""


def _functions(parameter: str, function: str) -> dict[str, Any]:
    return {
        name: getattr(import_module(f"kinebeat.analysis.{method.module}"), function)
        for name, method in METHODS[parameter].items()
    }


BEAT_DETECTORS: dict[str, BeatDetector] = _functions("beat_detector", "detect_beats")
CLASSIFIERS: dict[str, Classifier] = _functions("classifier", "classify_beats")
RULES: dict[str, Rule] = _functions("rule", "prepare_rule")
