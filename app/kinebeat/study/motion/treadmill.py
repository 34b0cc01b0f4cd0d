"""The impact signal and the heart rate, stage by stage of a treadmill test."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.model.table import Table, column
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import TREADMILL, TreadmillProtocol, TreadmillSetup
from kinebeat.study.motion.impact import SMOOTHING_S, Impact, correlation, impact_during
from kinebeat.study.rhythm.intervals import mean_bpm
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

SETTLING_S = 10.0
RATE_S = 10.0
"""The heart rate is a mean over this long."""
_LEAST_BEATS = 5
_MOST_STAGES, _FASTEST_KM_H, _LONGEST_STAGE_S = 50, 50.0, 86_400.0


@dataclass(frozen=True)
class Protocol:
    speeds_km_h: tuple[float, ...]
    lengths_s: tuple[float, ...]
    """One for each stage, or one for all."""

    def __post_init__(self) -> None:
        speeds, lengths = self.speeds_km_h, self.lengths_s
        if not 0 < len(speeds) <= _MOST_STAGES or not all(0 <= speed <= _FASTEST_KM_H for speed in speeds):
            raise KinebeatError(f"Give 1 to {_MOST_STAGES} speeds, each from 0 to {_FASTEST_KM_H:g} km/h.")
        if len(lengths) not in (1, len(speeds)) or not all(1 <= s <= _LONGEST_STAGE_S for s in lengths):
            raise KinebeatError(f"Give one length in seconds, or one for each of the {len(speeds)} stages.")


PROTOCOLS = {
    "Bruce": Protocol((2.74, 4.02, 5.47, 6.76, 8.05, 8.85, 9.65), (180.0,)),
    "3 to 7 km/h": Protocol((3.0, 4.0, 5.0, 6.0, 7.0), (120.0,)),
}


@dataclass(frozen=True)
class Setup:
    protocol: Protocol = PROTOCOLS["Bruce"]
    age_years: int = 0
    """0 where it is not known."""
    settling_s: float = SETTLING_S
    """The start of each stage that is left out, while the gait adjusts."""
    smoothing_s: float = SMOOTHING_S

    @property
    def target_bpm(self) -> float:
        return 0.85 * (220 - self.age_years) if self.age_years else np.nan


@dataclass(frozen=True, eq=False)
class Stages(Table):
    stage: Ints = column(np.int32)
    start_s: Floats = column(np.float64, "s")
    end_s: Floats = column(np.float64, "s")
    speed_km_h: Floats = column(np.float64, "km/h")
    beats: Ints = column(np.int32)
    impact_mean: Floats = column(np.float64)
    impact_sd: Floats = column(np.float64)
    separated: Ints = column(np.int8)
    """1 if mean ± deviation lies clear of the stage before, on the side of its speed. -1: no comparison."""
    mean_bpm: Floats = column(np.float64, "1/min")
    peak_bpm: Floats = column(np.float64, "1/min")


@dataclass(frozen=True, eq=False)
class Exercise:
    stages: Stages
    impact: Impact
    rho: float
    """Of the stages' mean impact against their speed."""
    beat_rho: float
    """The same, beat by beat."""
    rate_s: Floats
    bpm: Floats
    target_bpm: float

    @property
    def target_reached_s(self) -> float | None:
        """In whole beats a minute, as both are shown."""
        return next(iter(self.rate_s[np.round(self.bpm) >= np.round(self.target_bpm)].tolist()), None)


def setup_of(view: View) -> Setup:
    stored = TREADMILL.of(view.content.settings)
    if stored is None:
        return Setup()
    try:
        protocol = Protocol(tuple(stored["protocol"]["speeds_km_h"]), tuple(stored["protocol"]["lengths_s"]))
        return Setup(
            protocol, int(stored["age_years"]), float(stored["settling_s"]), float(stored["smoothing_s"])
        )
    except (KinebeatError, LookupError, TypeError, ValueError):
        return Setup()


def setup_edit(study: Study, setup: Setup) -> Edit:
    protocol = TreadmillProtocol(speeds_km_h=setup.protocol.speeds_km_h, lengths_s=setup.protocol.lengths_s)
    stored = TreadmillSetup(
        protocol=protocol,
        age_years=setup.age_years,
        settling_s=setup.settling_s,
        smoothing_s=setup.smoothing_s,
    )
    return study.setting_edit("Set up the treadmill test", TREADMILL.to(stored))


def exercise(view: View, recording: Recording, span_s: tuple[float, float], setup: Setup) -> Exercise:
    """The first stage starts with the stretch. The test ends with the stretch, or with the last stage."""
    speeds = np.array(setup.protocol.speeds_km_h)
    edges_s = span_s[0] + np.r_[0, np.cumsum(np.broadcast_to(setup.protocol.lengths_s, len(speeds)))]
    count = int(np.sum(edges_s[:-1] < span_s[1]))
    speeds, edges_s = speeds[:count], np.minimum(edges_s[: count + 1], span_s[1])
    start_s, end_s = edges_s[:-1], edges_s[1:]
    impact = impact_during(view, recording, edges_s[0], edges_s[-1])
    settled = [
        impact.between(from_s + setup.settling_s, to_s).smoothed(setup.smoothing_s).value
        for from_s, to_s in zip(start_s, end_s, strict=True)
    ]
    beats = np.array([len(values) for values in settled])
    mean, sd = np.transpose(
        [(v.mean(), v.std()) if len(v) >= _LEAST_BEATS else (np.nan,) * 2 for v in settled]
    )
    faster = np.sign(np.diff(speeds))
    room = faster * np.diff(mean) - sd[1:] - sd[:-1]
    separated = np.r_[-1, np.where(np.isnan(room) | (faster == 0), -1, room > 0)]
    rate_s = np.arange(edges_s[0] + 1, edges_s[-1])
    bpm = mean_bpm(view, rate_s - RATE_S / 2, rate_s + RATE_S / 2)
    peak_bpm = np.full(count, np.nan)
    np.fmax.at(peak_bpm, np.searchsorted(start_s, rate_s, "right") - 1, bpm)
    rates = mean_bpm(view, start_s, end_s), peak_bpm
    return Exercise(
        Stages(np.arange(1, count + 1), start_s, end_s, speeds, beats, mean, sd, separated, *rates),
        impact.smoothed(setup.smoothing_s),
        correlation(speeds[np.isfinite(mean)], mean[np.isfinite(mean)]),
        correlation(np.repeat(speeds, beats), np.concatenate(settled)),
        rate_s,
        bpm,
        setup.target_bpm,
    )


def stage_columns(test: Exercise) -> dict[str, np.ndarray]:
    whole = {"target_bpm": test.target_bpm, "rho": test.rho, "beat_rho": test.beat_rho}
    return test.stages.columns() | {name: np.full(len(test.stages), value) for name, value in whole.items()}


def treadmill_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    progress(0, "Measuring the stages")
    return stage_columns(exercise(view, recording, (start_s, end_s), setup_of(view)))
