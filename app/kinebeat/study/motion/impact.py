"""The impact signal beside each sensor's movement, on the ECG's clock."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from kinebeat.analysis.motion.kinematics import Kinematics, measure, orientation_of
from kinebeat.analysis.signal.running import running_median
from kinebeat.analysis.transitions.recursive_pca import LEFT_OUT
from kinebeat.model.arrays import Floats
from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel, Recording, Sensor
from kinebeat.model.table import Table, column
from kinebeat.study.views.readability import off_scale_in
from kinebeat.study.views.view import View

SMOOTHING_S = 5.0
_BEAT_S = 0.8
_SUSTAINED_BEATS, _MOST_ABOVE = 15, 6.0
"""No beat may pass this many times the highest impact that is kept up over so many beats."""
_measured: WeakKeyDictionary[Channel, Kinematics] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Impact(Table):
    time_s: Floats = column(np.float64, "s")
    value: Floats = column(np.float64, "unit of the lead")

    def between(self, start_s: float, end_s: float) -> "Impact":
        return self.take(slice(*np.searchsorted(self.time_s, [start_s, end_s])))

    def smoothed(self, over_s: float) -> "Impact":
        """Each beat's value as the mean of the beats in a window about it."""
        first = np.searchsorted(self.time_s, self.time_s - over_s / 2)
        stop = np.searchsorted(self.time_s, self.time_s + over_s / 2, "right")
        totals = np.r_[0, np.cumsum(self.value)]
        return Impact(self.time_s, (totals[stop] - totals[first]) / (stop - first))


@dataclass(frozen=True, eq=False)
class Motion:
    """One sensor's movement, with its clock."""

    kinematics: Kinematics
    clock: Clock

    def means(self, values: Floats, start_s: Floats, end_s: Floats) -> Floats:
        """One of its series, averaged over each stretch. NaN where nothing was recorded."""
        first = np.clip(np.floor(self._place(start_s)), 0, len(values)).astype(np.intp)
        stop = np.clip(np.floor(self._place(end_s)) + 1, 0, len(values)).astype(np.intp)
        low, high = int(first.min(initial=len(values))), int(stop.max(initial=0))
        known = np.isfinite(values[low:high])
        totals = np.r_[0, np.cumsum(np.where(known, values[low:high], 0), dtype=float)]
        counts = np.r_[0, np.cumsum(known)]
        count = counts[stop - low] - counts[first - low]
        means: Floats = (totals[stop - low] - totals[first - low]) / np.where(count > 0, count, np.nan)
        return means

    def drawn(self, values: Floats, start_s: float, end_s: float, most: int) -> tuple[Floats, Floats]:
        """The times and values in a stretch, averaged down to about `most` points."""
        first, stop = np.clip(self._place(np.array([start_s, end_s])) + np.array([-1, 2]), 0, len(values))
        every = max(int(stop - first) // most, 1)
        first, count = int(first) // every * every, int(stop) // every - int(first) // every
        blocks = values[first : first + count * every].reshape(count, every)
        place = first + every * np.arange(count) + (every - 1) / 2
        return self.clock.to_ecg(self.kinematics.first_s + place / self.kinematics.fs), blocks.mean(axis=1)

    def _place(self, time_s: Floats) -> Floats:
        return (self.clock.to_stream(time_s) - self.kinematics.first_s) * self.kinematics.fs + 0.5


@dataclass(frozen=True, eq=False)
class Paired:
    """The impact at each beat of a stretch, and each sensor's mean movement in the same windows."""

    impact: Impact
    motions: dict[str, Motion]
    beta: dict[str, Floats]
    extent: dict[str, Floats]


def impact_signal(view: View) -> Impact:
    """At every beat that has one: none that is ectopic, by the detector or by its label, or off scale.

    A lone beat far above all others is an electrode that was pulled, not the body's movement.
    """
    beats, traces = view.counted_beats, view.detections.traces

    def make() -> Impact:
        if not len(traces):
            return Impact()
        value = beats.from_detections(traces.impact, np.nan)
        left_out = np.isin(beats.label, LEFT_OUT) | off_scale_in(view.detections).contains(beats.time_s)
        impact = Impact(beats.time_s, value).take(np.isfinite(value) & ~left_out)
        sustained = running_median(impact.value, _SUSTAINED_BEATS).max(initial=0)
        return impact.take(impact.value <= _MOST_ABOVE * sustained)

    return view.reuse("impact_signal", (beats, view.detections), make)


def require_signal(view: View, recording: Recording) -> Channel:
    """The main lead."""
    if not recording.leads:
        cause = "was made from beat times alone" if recording.beats else "lacks its ECG file"
        raise KinebeatError(f"This needs an ECG signal, and the study {cause}.")
    if not view.analysed:
        raise KinebeatError("This needs the beats, and the ECG has not been analysed yet.")
    return recording.lead(view.detections.lead)


def impact_during(view: View, recording: Recording, start_s: float, end_s: float) -> Impact:
    require_signal(view, recording)
    impact = impact_signal(view).between(start_s, end_s)
    if not len(impact):
        raise KinebeatError("This needs normal beats, and the stretch has none. Choose another stretch.")
    return impact


def impact_unit(view: View, recording: Recording) -> str:
    unit = next((lead.unit for lead in recording.leads if lead.name == view.detections.lead), None)
    return unit or "counts"


def known_motion(view: View, sensor: Sensor) -> Motion | None:
    """The sensor's movement, if `motion_of` has worked it out."""
    kinematics = _measured.get(sensor.axes[0])
    return Motion(kinematics, view.clock(sensor.name)) if kinematics else None


def motion_of(view: View, recording: Recording, sensor: Sensor, progress: Progress) -> Motion:
    """It is kept for as long as the recording is."""
    if sensor.axes[0] not in _measured:
        _measured[sensor.axes[0]] = measure(sensor, orientation_of(recording, sensor), progress)
    return Motion(_measured[sensor.axes[0]], view.clock(sensor.name))


def pair_up(
    view: View,
    recording: Recording,
    span_s: tuple[float, float],
    progress: Progress,
    smoothing_s: float = SMOOTHING_S,
) -> Paired:
    impact, sensors = impact_during(view, recording, *span_s).smoothed(smoothing_s), recording.sensors
    half_s = max(smoothing_s, _BEAT_S) / 2
    windows_s = np.clip([impact.time_s - half_s, impact.time_s + half_s], *span_s)
    paired = Paired(impact, {}, {}, {})
    for number, sensor in enumerate(sensors):
        step = part(progress, number / len(sensors), (number + 1) / len(sensors))
        motion = paired.motions[sensor.name] = motion_of(view, recording, sensor, step)
        paired.beta[sensor.name] = motion.means(motion.kinematics.beta, *windows_s)
        paired.extent[sensor.name] = motion.means(motion.kinematics.extent, *windows_s)
    return paired


def correlation(x: Floats, y: Floats) -> float:
    """Pearson's ρ; NaN where either does not vary, or there are under three pairs."""
    if len(x) < 3 or not (np.ptp(x) > 0 and np.ptp(y) > 0):
        return np.nan
    return float(np.corrcoef(x, y)[0, 1])
