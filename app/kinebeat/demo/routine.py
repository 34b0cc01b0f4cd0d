"""What the simulated subject does and when. The ECG, the accelerometer and the video all follow it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.labels import Mark

# Each activity with its rough length in seconds; a routine is stretched to fit the recording.
FULL = (
    ("sitting", 38),
    ("standing", 23),
    ("walking", 41),
    ("running", 44),
    ("walking", 31),
    ("standing", 26),
    ("sitting", 37),
    ("lying", 64),
    ("sitting", 33),
    ("standing", 23),
)
SHORT = (("sitting", 30), ("walking", 21), ("running", 19), ("sitting", 24), ("lying", 26))
FULL_S = sum(length_s for _, length_s in FULL)
SHORT_BELOW_S = 200.0
STEPS_HZ = {"sitting": 1.5, "standing": 1.5, "walking": 1.8, "running": 2.7, "lying": 1.5}
GRID_S = 0.05


@dataclass(frozen=True)
class Routine:
    """Activities that cover the whole time, and the transition around each of their borders."""

    activities: tuple[Mark, ...]
    transitions: tuple[Mark, ...]

    def blend(self, time_s: Floats, values: Mapping[str, float]) -> Floats:
        """The value of the activity at each time (0 if not given), eased across each transition."""
        levels = np.array([values.get(activity.name, 0.0) for activity in self.activities])
        position = self._position(time_s)
        whole, fraction = np.divmod(position, 1)
        eased = whole + fraction**2 * (3 - 2 * fraction)
        return np.interp(eased, np.arange(len(levels)), levels)

    def changing(self, time_s: Floats) -> Floats:
        """0 in steady activity, rising to 1 in the middle of a transition."""
        return np.sin(np.pi * (self._position(time_s) % 1))

    def steps(self, time_s: Floats) -> Floats:
        """The count of steps so far, at a cadence that wavers. A heel strikes at each whole number."""
        grid_s = np.arange(0, self.activities[-1].end_s + 1, GRID_S)
        cadence_hz = self.blend(grid_s, STEPS_HZ) * (1 + 0.02 * np.sin(grid_s / 2.3))
        return np.interp(time_s, grid_s, np.cumsum(cadence_hz) * GRID_S)

    def _position(self, time_s: Floats) -> Floats:
        """The number of the current activity; between two numbers during a transition."""
        edges_s = np.ravel([(mark.start_s, mark.end_s) for mark in self.transitions])
        return np.interp(time_s, edges_s, (np.arange(len(edges_s)) + 1) // 2)


def plan_routine(duration_s: float, rng: np.random.Generator) -> Routine:
    """A routine of that length, with changes at irregular times."""
    script = SHORT if duration_s < SHORT_BELOW_S else FULL * round(duration_s / FULL_S)
    names = [name for name, _ in script]
    lengths = np.array([length_s for _, length_s in script]) * rng.uniform(0.9, 1.1, len(script))
    borders_s = (np.r_[0, np.cumsum(lengths)] / lengths.sum() * duration_s).round(6).tolist()
    activities = tuple(
        Mark("activity", start_s, start_s, end_s, name)
        for name, (start_s, end_s) in zip(names, pairwise(borders_s), strict=True)
    )
    transitions = []
    for before, after in pairwise(activities):
        half_s = min(2.0 if "lying" in (before.name, after.name) else 1.4, duration_s / 20)
        at_s = after.start_s
        transitions.append(
            Mark("transition", at_s, at_s - half_s, at_s + half_s, before=before.name, after=after.name)
        )
    return Routine(activities, tuple(transitions))
