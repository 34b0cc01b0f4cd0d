"""The line of impact against acceleration, and activity graded by it from the ECG alone."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from kinebeat.formats.files import plain_errors, read_bytes, require_file
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import IMPACT_CALIBRATION, ImpactLine
from kinebeat.study.motion.impact import SMOOTHING_S, Paired, correlation, impact_unit, pair_up
from kinebeat.study.study import Study
from kinebeat.study.views.movement import GRADES, Moving, grade
from kinebeat.study.views.view import View

LEAST_BEATS = 10
LEAST_RHO = 0.5
"""A line that fits worse than this grades nothing."""
_MAX_FILE_BYTES = 1 << 16


@dataclass(frozen=True)
class Calibration(ImpactLine):
    """A line that turns impact into acceleration."""

    @property
    def can_grade(self) -> bool:
        return self.rho >= LEAST_RHO and self.omega > 0

    def acceleration(self, impact: Floats) -> Floats:
        """The β that goes with each impact, in m/s²."""
        return np.maximum((impact - self.intercept) / self.omega, 0)

    def misfit(self, view: View, recording: Recording) -> str:
        """A warning if the study's impact is not measured as this calibration's was."""
        made_with = _made_with(view, recording)
        if made_with == (self.lead, self.unit, self.alpha, self.components):
            return ""
        return (
            f"It was made on lead {self.lead} in {self.unit}, with α = {self.alpha:g} and "
            f"L = {self.components}. This study differs, so the grades may be wrong."
        )

    def as_file(self) -> bytes:
        return json.dumps(IMPACT_CALIBRATION.to(self), indent=2).encode()


@dataclass(frozen=True, eq=False)
class Graded:
    """A stretch, each sensor's line through it, and the calibration that grades it, if there is one."""

    paired: Paired
    lines: dict[str, Calibration]
    calibration: Calibration | None

    @property
    def estimate(self) -> Floats:
        """β at each beat, from the ECG alone."""
        impact = self.paired.impact.value
        return self.calibration.acceleration(impact) if self.calibration else np.full(len(impact), np.nan)

    def columns(self) -> dict[str, np.ndarray]:
        paired = self.paired
        columns = {
            "time_s": paired.impact.time_s,
            "impact": paired.impact.value,
            "estimated_beta": self.estimate,
            "grade": np.array([*GRADES, ""])[grades(self.estimate)],
        }
        for number, name in enumerate(paired.beta, 1):
            columns |= {f"beta_{number}": paired.beta[name], f"extent_{number}": paired.extent[name]}
        return columns


def grades(beta: Floats) -> Ints:
    """The index in `GRADES`, or -1."""
    return grade(Moving(acceleration=beta).level)


def grade_stretch(
    view: View,
    recording: Recording,
    span_s: tuple[float, float],
    progress: Progress,
    smoothing_s: float = SMOOTHING_S,
    sensor: str = "",
) -> Graded:
    """By the study's kept calibration; or else by the line of that sensor, or of the first, if it fits."""
    paired, lines = pair_up(view, recording, span_s, progress, smoothing_s), {}
    for name, beta in paired.beta.items():
        known = np.isfinite(beta)
        x, y = beta[known], paired.impact.value[known]
        if len(x) >= LEAST_BEATS and math.isfinite(rho := correlation(x, y)):
            omega = rho * float(y.std() / x.std())
            intercept = float(y.mean() - omega * x.mean())
            lines[name] = Calibration(name, rho, omega, intercept, *_made_with(view, recording))
    own = lines.get(sensor or next(iter(lines), ""))
    return Graded(paired, lines, kept_calibration(view) or (own if own and own.can_grade else None))


def kept_calibration(view: View) -> Calibration | None:
    return _usable(IMPACT_CALIBRATION.of(view.content.settings))


def keep_calibration(study: Study, calibration: Calibration | None) -> Edit:
    title = "Keep the impact calibration" if calibration else "Forget the impact calibration"
    return study.setting_edit(title, IMPACT_CALIBRATION.to(calibration))


def read_calibration(path: Path) -> Calibration:
    require_file(path)
    with plain_errors(path):
        content = read_bytes(path, 0, _MAX_FILE_BYTES)
    try:
        calibration = _usable(IMPACT_CALIBRATION.read(json.loads(content)[IMPACT_CALIBRATION.name]))
    except (ValueError, LookupError, TypeError, RecursionError):
        calibration = None
    if calibration is None:
        raise KinebeatError(f"{path.name}: it is not a calibration saved from the Impact tab.")
    return calibration


def impact_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    return grade_stretch(view, recording, (start_s, end_s), progress).columns()


def fit_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    if not recording.sensors:
        raise KinebeatError("This needs an accelerometer. Add one with: kinebeat analyze --acc FILE")
    graded = grade_stretch(view, recording, (start_s, end_s), progress)
    motions = graded.paired.motions
    return {
        "sensor": np.array(list(motions)),
        "fixed_frame": np.array([motion.kinematics.fixed_frame for motion in motions.values()], np.uint8),
        "beats": np.array([np.isfinite(beta).sum() for beta in graded.paired.beta.values()]),
        **{
            figure: np.array([getattr(graded.lines.get(name), figure, np.nan) for name in motions])
            for figure in ("rho", "omega", "intercept")
        },
    }


def _made_with(view: View, recording: Recording) -> tuple[str, str, float, int]:
    parameters = view.active_parameters
    return view.detections.lead, impact_unit(view, recording), parameters.alpha, parameters.components


def _usable(line: ImpactLine | None) -> Calibration | None:
    """None for anything but a calibration that can grade."""
    if line is None or not math.isfinite(line.omega + line.intercept + line.rho + line.alpha):
        return None
    calibration = Calibration(**asdict(line))
    return calibration if calibration.can_grade else None
