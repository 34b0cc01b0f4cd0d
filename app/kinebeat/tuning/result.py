"""What tuning found."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from kinebeat.model.arrays import Floats
from kinebeat.model.parameters import Parameters
from kinebeat.tuning.goal import Goal
from kinebeat.tuning.score import Score

Interval = tuple[float, float]
"""The middle 95% of a bootstrap."""


@dataclass(frozen=True)
class Estimate:
    score: Score
    f1: float
    interval: Interval


@dataclass(frozen=True, eq=False)
class Curve:
    """Found against false over θ, at the chosen α and L, on all the labels."""

    theta: Floats
    found: Floats
    """The share of the confirmed transitions."""
    false: Floats
    """The number of false marks."""


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`f1[α, L]` at the θ that suits the goal best there, on all the labels."""

    alphas: tuple[float, ...]
    components: tuple[int, ...]
    f1: Floats


@dataclass(frozen=True)
class Difference:
    """A mark that the new values gain or lose."""

    case: str
    time_s: float
    gained: bool
    outcome: Literal["true", "false", "unjudged"]


@dataclass(frozen=True)
class LabelCount:
    study: str
    confirmed: int
    rejected: int
    reviewed_s: float


@dataclass(frozen=True, eq=False)
class TuningResult:
    start: Parameters
    parameters: Parameters
    """The values to use: the start itself, unless others proved better."""
    goal: Goal
    verdict: str
    notes: tuple[str, ...]
    """Whose labels were used, and what they leave unknown."""
    labels: tuple[LabelCount, ...]
    reviewers: tuple[str, ...]
    misses_known: bool
    before: Estimate
    after: Estimate
    """Held out; the same as `before` where the start is kept."""
    searched: Estimate | None = None
    """The held-out score of the search, kept or not. With too few labels, it and all below are empty."""
    gain_interval: Interval | None = None
    """Of the F1 of `searched` less that of `before`."""
    held_out: str = ""
    """What was left out in turn: "people", "studies" or "blocks of time"."""
    folds: int = 0
    settings_tried: int = 0
    curve: Curve | None = None
    heat_map: HeatMap | None = None
    differences: tuple[Difference, ...] = ()

    @property
    def improved(self) -> bool:
        return self.parameters != self.start

    def as_json(self) -> dict[str, Any]:
        return {
            "parameters": asdict(self.parameters),
            "before": self._estimate(self.before),
            "after": self._estimate(self.after),
            "searched": self.searched and self._estimate(self.searched),
            "gain_interval": self.gain_interval and list(self.gain_interval),
            "improved": self.improved,
            "verdict": self.verdict,
            "goal": str(self.goal),
            "held_out": self.held_out,
            "folds": self.folds,
            "settings_tried": self.settings_tried,
            "misses_known": self.misses_known,
            "reviewers": list(self.reviewers),
            "notes": list(self.notes),
            "start": asdict(self.start),
            "studies": [asdict(count) for count in self.labels],
        }

    def evidence(self) -> dict[str, Any]:
        """What a saved preset records about its making."""
        return _without_nulls({name: v for name, v in self.as_json().items() if name != "parameters"})

    def _estimate(self, estimate: Estimate) -> dict[str, Any]:
        values = estimate.score.as_json() | {"f1": estimate.f1, "interval": list(estimate.interval)}
        return values if self.misses_known else values | {"sensitivity": None}


def _without_nulls(table: dict[str, Any]) -> dict[str, Any]:
    return {k: _without_nulls(v) if isinstance(v, dict) else v for k, v in table.items() if v is not None}
