"""The detectors' parameters."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Self, get_args

from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import CUES

MAX_ALPHA = 0.99
MAX_COMPONENTS = 32
MAX_WEIGHT = 5.0
WEIGHTS = tuple(f"weight_{cue}" for cue in CUES)
METHODS = {
    "beat_detector": {
        "learned": "Learned network",
        "pan-tompkins": "Pan-Tompkins",
        "gcc-phat": "QRS templates (GCC-PHAT)",
    },
    "classifier": {"learned": "Learned network", "paper": "The paper's autocorrelation test"},
    "rule": {
        "joined": "Joined: error, noise, QRS and heart rate",
        "two-sided": "Two-sided: the error and the QRS of one lead",
        "paper": "The paper's: a rise in error",
    },
}
"""The title of each method that a parameter can name. `analysis/registry.py` has their functions."""


@dataclass(frozen=True)
class Parameters:
    """A full set of detector settings. The defaults are the paper's; presets name other sets."""

    theta: float = 2.5
    """Threshold θ. Raising it gives fewer marks."""
    alpha: float = 0.8
    """Forgetting factor α. Raising it makes the subspace remember more beats."""
    components: int = 8
    """L, the number of eigenvectors that explain a beat."""
    beat_detector: str = "pan-tompkins"
    classifier: str = "paper"
    rule: str = "paper"
    error_form: Literal["squared", "norm"] = "squared"
    window: Literal["trailing", "centred", "forward"] = "trailing"
    """Where the 15 beats that set the paper's threshold lie, seen from the current beat."""
    fixed_threshold: bool = False
    """Compare the error with θ itself, in the error's unit, and not with θ times its running mean."""
    weight_error: float = 1.0
    """In the joined rule, how much the PCA error counts. The shipped weights are 1."""
    weight_noise: float = 1.0
    weight_shape: float = 1.0
    weight_rate: float = 1.0

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            if allowed := tuple(choices(spec.name)):
                _require(value in allowed, spec.name, f"one of {', '.join(allowed)}", value)
        _require(_is_number(self.theta) and self.theta > 0, "theta", "a number above 0", self.theta)
        alpha_fits = _is_number(self.alpha) and 0 < self.alpha <= MAX_ALPHA
        _require(alpha_fits, "alpha", f"above 0 and at most {MAX_ALPHA}", self.alpha)
        components_fit = type(self.components) is int and 1 <= self.components <= MAX_COMPONENTS
        _require(components_fit, "components", f"a whole number from 1 to {MAX_COMPONENTS}", self.components)
        _require(type(self.fixed_threshold) is bool, "fixed_threshold", "true or false", self.fixed_threshold)
        for name, weight in zip(WEIGHTS, self.weights, strict=True):
            _require(
                _is_number(weight) and 0 <= weight <= MAX_WEIGHT, name, f"from 0 to {MAX_WEIGHT:g}", weight
            )

    @property
    def weights(self) -> tuple[float, ...]:
        """In the order of `CUES`."""
        return tuple(getattr(self, name) for name in WEIGHTS)

    def weighed(self, theta: float, weights: Iterable[float]) -> Self:
        values: dict[str, Any] = dict(zip(WEIGHTS, weights, strict=True))
        return replace(self, theta=theta, **values)

    @property
    def traced(self) -> Self:
        """With θ and the weights at 1, since those need no pass over the signal."""
        return self.weighed(1.0, [1.0] * len(WEIGHTS))

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        """Parameters from a preset or a study. Those left out take the paper's values."""
        known = [spec.name for spec in fields(cls)]
        for name in values:
            if name not in known:
                raise KinebeatError(f"'{name}' is not a parameter. The parameters are: {', '.join(known)}.")
        return cls(**values)

    def same_traces(self, other: "Parameters") -> bool:
        return self.traced == other.traced

    def same_beats(self, other: "Parameters") -> bool:
        """Whether the two find and class the same beats."""
        return (self.beat_detector, self.classifier) == (other.beat_detector, other.classifier)


def choices(name: str) -> dict[str, str]:
    """The values that a parameter can take, with their titles. A number has none."""
    if name in METHODS:
        return METHODS[name]
    return {value: value.capitalize() for value in get_args(Parameters.__annotations__[name])}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _require(holds: bool, name: str, rule: str, value: object) -> None:
    if not holds:
        raise KinebeatError(f"{name} must be {rule}, not {value!r}.")
