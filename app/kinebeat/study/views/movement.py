"""Heart or movement? How much the wearer moved at any moment, by the ECG and by the accelerometer."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.table import Table, column
from kinebeat.study.views.view import View

GRADES = ("still", "moving", "vigorous")
AROUND_S = 3.0
_QUIET_PERCENTILE = 20
_MOVING_M_S2, _MOVING_IMPACT = 0.4, 2.5
VIGOROUS_LEVEL = 6.0


@dataclass(frozen=True, eq=False)
class Moving(Table):
    impact: Floats = column(np.float32, fill=np.nan)
    """The impact signal, in multiples of its level in the recording's quiet stretches."""
    acceleration: Floats = column(np.float32, "m/s²", fill=np.nan)

    @property
    def level(self) -> Floats:
        """1 is where stillness ends. It is the accelerometer's word where there is one, or else the ECG's."""
        by_sensor = self.acceleration / _MOVING_M_S2
        return np.where(np.isfinite(by_sensor), by_sensor, (self.impact / _MOVING_IMPACT) ** 1.5)

    def words(self, row: int) -> str:
        """Such as "moving (impact 3.1× rest, 1.2 m/s²)"; empty where nothing is known."""
        impact, acceleration = self.impact[row], self.acceleration[row]
        parts = [f"impact {impact:.1f}× rest"] if np.isfinite(impact) else []
        parts += [f"{acceleration:.1f} m/s²"] if np.isfinite(acceleration) else []
        return f"{GRADES[grade(self.take([row]).level)[0]]} ({', '.join(parts)})" if parts else ""


def grade(level: Floats) -> Ints:
    """The index in `GRADES`, or -1 where nothing is known."""
    return np.where(np.isnan(level), -1, np.digitize(level, [1.0, VIGOROUS_LEVEL]))


def movement_during(view: View, start_s: Floats, end_s: Floats) -> Moving:
    """Geometric means over each stretch and the seconds around it. Extrasystoles have no part in them.

    Within possible VT/VF the impact is not known: the rhythm itself raises it, and would pass for motion.
    """
    detections = view.detections
    sums = view.reuse("movement", (detections,), lambda: _running_sums(view))
    means = []
    for time_s, total, count in sums:
        first, stop = np.searchsorted(time_s, [start_s - AROUND_S, end_s + AROUND_S])
        known = count[stop] - count[first]
        means.append(np.exp((total[stop] - total[first]) / np.where(known > 0, known, np.nan)))
    within = detections.oscillation.contains(start_s) & detections.oscillation.contains(end_s)
    return Moving(np.where(within, np.nan, means[0]), means[1])


def _running_sums(view: View) -> list[tuple[Floats, Floats, Ints]]:
    """For the impact and the acceleration: times, and the sum and count of the logarithms up to each."""
    detections, sums = view.detections, []
    impact, acceleration = detections.traces.impact, detections.movement.acceleration
    if (impact > 0).any():
        impact = impact / np.percentile(impact[impact > 0], _QUIET_PERCENTILE)
    beats_s, sensed_s = detections.beats.time_s, detections.movement.time_s
    for time_s, values in (
        (beats_s, impact),
        (beats_s if np.isnan(sensed_s).all() else sensed_s, acceleration),
    ):
        values = values if len(values) else np.full(len(time_s), np.nan)
        logs = np.log(np.maximum(values, 1e-3), dtype=np.float64)
        sums.append((time_s, np.r_[0, np.nancumsum(logs)], np.r_[0, np.cumsum(np.isfinite(logs))]))
    return sums
