"""Counts of right and wrong detections."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Score:
    """Scores add up over studies. A rate runs from 0 to 1, and is None where nothing was counted."""

    found: int = 0
    missed: int = 0
    false: int = 0

    def __add__(self, other: "Score") -> "Score":
        return Score(self.found + other.found, self.missed + other.missed, self.false + other.false)

    @property
    def sensitivity(self) -> float | None:
        return _share(self.found, self.found + self.missed)

    @property
    def precision(self) -> float | None:
        return _share(self.found, self.found + self.false)

    @property
    def f1(self) -> float | None:
        return _share(2 * self.found, 2 * self.found + self.missed + self.false)

    def as_json(self) -> dict[str, float | None]:
        names = ("found", "missed", "false", "sensitivity", "precision", "f1")
        return {name: getattr(self, name) for name in names}


def percent(share: float | None) -> str:
    return "unknown" if share is None else f"{100 * share:.1f}%"


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None
