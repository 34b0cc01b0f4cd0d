"""What tells one activity from another: the leads' noise and QRS, the heart rate, and the accelerometers.

Each trait is in units of how much it differs between two stretches of the same activity.
"""

from collections.abc import Sequence

import numpy as np

from kinebeat.analysis.motion.accelerometers import STILL, blocks_of
from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.analysis.signal.running import running_median_where
from kinebeat.analysis.transitions.qrs_change import qrs_points
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel, Sensor

STEP = "Reading beats"
Traits = dict[str, Floats]
"""By name, with a row for each beat."""
SPREADS = {"noise": 0.2, "qrs": 0.05, "rate": 0.4, "gravity": 1.0, "movement": 0.3}
"""Gravity's is in m/s², the QRS's a share of its size, and the others' in their logarithms."""
VOTERS = 7
BEAT_S = np.arange(-0.1, 0.3, 0.02)


def traits_of(
    leads: Sequence[Channel], sensors: Sequence[Sensor], time_s: Floats, progress: Progress
) -> Traits:
    """At these normal beats."""
    found: dict[str, list[Floats]] = {name: [] for name in SPREADS}
    for number, lead in enumerate(leads):
        own = part(progress, number / len(leads), (number + 1) / len(leads))
        found["noise"].append(_jitter(lead, time_s, part(own, 0, 0.5)))
        qrs = np.nan_to_num(qrs_points(lead, time_s, part(own, 0.5, 1)))
        found["qrs"] += list(qrs / max(float(np.median(np.sqrt(np.mean(qrs**2, axis=0)))), 1e-30))
    found["rate"].append(np.log(np.maximum(np.gradient(time_s), 0.1)))
    for sensor in sensors:
        own_s, means, variance = blocks_of(sensor, part(progress, 1, 1))
        for name, rows in (("gravity", means), ("movement", [np.log(variance + STILL**2) / 2])):
            found[name] += [np.interp(time_s, own_s, row, np.nan, np.nan) for row in rows if len(own_s)]
    return {
        name: np.column_stack([running_median_where(row, np.isfinite(row), VOTERS) for row in rows])
        / SPREADS[name]
        for name, rows in found.items()
        if rows
    }


def _jitter(lead: Channel, time_s: Floats, progress: Progress) -> Floats:
    """The logarithm of how far each beat lies from the mean of its two neighbours."""
    beats = np.vstack([batch for _, batch in beat_windows(lead, time_s, BEAT_S, progress, STEP)])
    bend = np.diff(np.pad(beats, ((1, 1), (0, 0)), "reflect"), 2, axis=0)
    return np.log(bend.std(axis=1) + 1e-20)


def typical(traits: Traits) -> Traits:
    """The median of the beats, as one row. What is not known at half of them stays unknown."""
    return {name: np.sort(rows, axis=0)[None, len(rows) // 2] for name, rows in traits.items()}


def unlikeness(traits: Traits, example: Traits) -> Floats:
    """For each beat: about 1 within one activity. No single trait can outvote all the others."""
    logs = np.array([np.log1p(np.mean((traits[name] - example[name]) ** 2, axis=1)) for name in traits])
    return np.sqrt(np.expm1(np.nansum(logs, axis=0) / np.maximum(np.isfinite(logs).sum(axis=0), 1)))
