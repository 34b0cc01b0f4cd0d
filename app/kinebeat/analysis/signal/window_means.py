"""Means over the seconds before, around and after each point of an uneven series."""

import numpy as np

from kinebeat.model.arrays import Floats

LONGEST_DWELL_S = 2.0
NEAR_S = 2.0
FAR_S = 10.0
"""A side runs from `NEAR_S` to here: far enough to average, and short of the next movement."""
LEAST_SIDE_S = 2.0


class WindowMeans:
    """Each point stands for the time up to its neighbours, so that heart rate and gaps bias no mean."""

    def __init__(self, time_s: Floats) -> None:
        half_s = np.minimum(np.diff(time_s, prepend=-np.inf, append=np.inf), LONGEST_DWELL_S) / 2
        self._dwell_s = half_s[:-1] + half_s[1:]
        covered_s = np.r_[0, np.cumsum(self._dwell_s)]
        edges_s = np.c_[time_s - half_s[:-1], time_s + half_s[1:]].ravel()
        counted = np.arange(1, len(edges_s) + 1) // 2
        self._ends = {}
        for offset_s in (NEAR_S, FAR_S):
            for signed_s in (-offset_s, offset_s):
                place = np.interp(time_s + signed_s, edges_s, counted)
                row = np.minimum(place.astype(np.intp), len(time_s) - 1)
                part_s = (place - row) * self._dwell_s[row]
                self._ends[signed_s] = row, part_s, covered_s[row] + part_s

    def around(self, values: Floats) -> Floats:
        """The mean under a triangle that reaches twice `NEAR_S` to each side."""
        for _ in range(2):
            values = self._mean(values, self._totals(values), -NEAR_S, NEAR_S, 0.0)
        return values

    def sides(self, values: Floats) -> Floats:
        """The means before and after, as two rows. NaN where a side holds too little."""
        totals = self._totals(values)
        sides = (-FAR_S, -NEAR_S), (NEAR_S, FAR_S)
        return np.array([self._mean(values, totals, *side, LEAST_SIDE_S) for side in sides])

    def _totals(self, values: Floats) -> Floats:
        return np.r_[0, np.cumsum(values * self._dwell_s)]

    def _mean(self, values: Floats, totals: Floats, from_s: float, to_s: float, least_s: float) -> Floats:
        (first, early_s, start_s), (last, late_s, end_s) = self._ends[from_s], self._ends[to_s]
        total = totals[last] + late_s * values[last] - totals[first] - early_s * values[first]
        return total / np.where(end_s - start_s > least_s, end_s - start_s, np.nan)
