"""QRS in motion: what each canceller takes from the ECG, and how the beat detectors compare."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from kinebeat.analysis.beats.gcc_phat import match_templates
from kinebeat.analysis.beats.gcc_phat_references import Templates, learn_templates
from kinebeat.analysis.motion.cancellation import METHODS, Artifacts, estimate_artifacts
from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.analysis.signal.excerpts import excerpt
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.pairing import pair
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel, Recording
from kinebeat.model.spans import Spans, runs
from kinebeat.study.motion.impact import require_signal
from kinebeat.study.motion.on_scale import off_scale
from kinebeat.study.views.view import View

NEEDS_SENSOR = "Cancelling artifact needs an accelerometer, and the study has none."
NEEDS_MOVEMENT = "Nothing is cancelled: the accelerometer shows no movement in this stretch."
CANCELLED = "gcc-phat-cancelled"
"""The paper's whole chain: GCC-PHAT on the ECG less the subspace estimate."""
RATE_WINDOW_S, RATE_STEP_S = 8.0, 2.0
CONTEXT_S = 300.0
"""Templates are learned from this far around the stretch, which may hold no rest itself."""
_BATCH_S = 120.0


@dataclass(frozen=True, eq=False)
class Cancelled:
    reduction_db: dict[str, float]
    """By method: the power left over the power before, where the wearer moved. Empty if they did not."""
    moving_s: float
    axes: tuple[str, ...]
    subspaces: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class InMotion:
    span_s: tuple[float, float]
    cancelled: Cancelled | None
    """None without an accelerometer."""
    templates: Templates
    found_s: dict[str, Floats]
    """Each detector's beats."""


def measure(view: View, recording: Recording, span_s: tuple[float, float], progress: Progress) -> InMotion:
    lead = require_signal(view, recording)
    first_s, around = excerpt(lead, span_s[0] - CONTEXT_S, span_s[1] + CONTEXT_S)
    artifacts = cancelled = still = None
    if recording.sensors:
        artifacts = artifacts_in(view, recording, span_s, part(progress, 0, 0.5))
        cancelled = power_reduction(view, lead, artifacts, span_s, part(progress, 0.5, 0.6))
        still = Spans(*np.add(runs(~artifacts.moving), artifacts.start_s - first_s))
        progress = part(progress, 0.6, 1)
    templates = learn_templates(around, part(progress, 0, 0.15), still)
    found = {"gcc-phat": match_templates(around, templates, part(progress, 0.15, 0.4))}
    if artifacts:
        cleaned = replace(artifacts, start_s=artifacts.start_s - first_s).cleaned(around, "subspace")
        found[CANCELLED] = match_templates(cleaned, templates, part(progress, 0.4, 0.7))
    found["pan-tompkins"] = BEAT_DETECTORS["pan-tompkins"](around, part(progress, 0.7, 0.8))
    found["learned"] = BEAT_DETECTORS["learned"](around, part(progress, 0.8, 1))
    within = {name: time_s[_rows(time_s + first_s, span_s)] + first_s for name, time_s in found.items()}
    return InMotion(span_s, cancelled, templates, within)


def power_reduction(
    view: View, lead: Channel, artifacts: Artifacts, span_s: tuple[float, float], progress: Progress
) -> Cancelled:
    energy, samples, dead = np.zeros(len(METHODS) + 1), 0, off_scale(view)
    for start_s, end_s in _batches(span_s, progress):
        time_s, *traces = _traces(lead, artifacts, start_s, end_s).values()
        counted = artifacts.moving[(time_s - artifacts.start_s).astype(np.intp)] & np.isfinite(traces[0])
        counted &= ~dead.contains(time_s)
        energy += [np.square(trace[counted], dtype=float).sum() for trace in traces]
        samples += int(counted.sum())
    reduction_db = dict(zip(METHODS, 10 * np.log10(energy[1:] / energy[0]), strict=True)) if energy[0] else {}
    return Cancelled(reduction_db, samples / lead.fs, artifacts.axes, artifacts.subspaces)


def overlay(
    view: View, recording: Recording, span_s: tuple[float, float], progress: Progress
) -> dict[str, Floats]:
    """The times, the ECG without its baseline and, given an accelerometer, what each method leaves of it."""
    lead = require_signal(view, recording)
    return _traces(
        lead, artifacts_in(view, recording, span_s, progress) if recording.sensors else None, *span_s
    )


def heart_rate(beats_s: Floats, start_s: Floats) -> Floats:
    """The mean rate in the window that begins at each time, in bpm. NaN where it holds no interval."""
    first, stop = np.searchsorted(beats_s, [start_s, start_s + RATE_WINDOW_S])
    rate, known = np.full(len(start_s), np.nan), stop - first > 1
    rate[known] = 60 * (stop - first - 1)[known] / (beats_s[stop[known] - 1] - beats_s[first[known]])
    return rate


def rate_windows(span_s: tuple[float, float]) -> Floats:
    return np.arange(span_s[0], span_s[1] - RATE_WINDOW_S + 1e-6, RATE_STEP_S)


def detector_columns(view: View, result: InMotion) -> dict[str, np.ndarray]:
    """Each detector against the study's beats. A window in which it found no interval reads 0 bpm."""
    own = view.counted_beats.take(_rows(view.counted_beats.time_s, result.span_s))
    start_s, is_ves, rows = rate_windows(result.span_s), own.label == BeatClass.VES, []
    rate = heart_rate(own.time_s, start_s)
    for name, time_s in result.found_s.items():
        paired = pair(own.time_s, time_s, BEAT_TOLERANCE_S)[0]
        errors = np.abs(np.nan_to_num(heart_rate(time_s, start_s)) - rate)[np.isfinite(rate)]
        counts = len(own) - len(paired), len(time_s) - len(paired), is_ves.sum() - is_ves[paired].sum()
        rows.append((name, len(time_s), *counts, errors.mean() if len(errors) else np.nan))
    names = "detector", "beats", "missed", "extra", "ves_missed", "rate_error_bpm"
    return {name: np.array(values) for name, values in zip(names, zip(*rows, strict=True), strict=True)}


def detectors_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    return detector_columns(view, measure(view, recording, (start_s, end_s), progress))


def reduction_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    lead, span_s = require_signal(view, recording), (start_s, end_s)
    artifacts = artifacts_in(view, recording, span_s, part(progress, 0, 0.8))
    reduction_db = power_reduction(view, lead, artifacts, span_s, part(progress, 0.8, 1)).reduction_db
    if not reduction_db:
        raise KinebeatError(NEEDS_MOVEMENT)
    return {"method": np.array(METHODS), "power_change_db": np.array([*reduction_db.values()])}


def cancelled_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> Iterator[dict[str, np.ndarray]]:
    lead = require_signal(view, recording)
    artifacts = artifacts_in(view, recording, (start_s, end_s), part(progress, 0, 0.2))
    for batch_s in _batches((start_s, end_s), part(progress, 0.2, 1)):
        yield _traces(lead, artifacts, *batch_s)


def artifacts_in(
    view: View, recording: Recording, span_s: tuple[float, float], progress: Progress
) -> Artifacts:
    if not recording.sensors:
        raise KinebeatError(NEEDS_SENSOR)
    sensors = [replace(sensor, clock=view.clock(sensor.name)) for sensor in recording.sensors]
    beats = Beats(view.counted_beats.time_s, view.counted_beats.label)
    return estimate_artifacts(require_signal(view, recording), sensors, beats, *span_s, progress)


def _traces(lead: Channel, artifacts: Artifacts | None, start_s: float, end_s: float) -> dict[str, Floats]:
    time_s, ecg = DisplayFilter(baseline=True).between(lead, start_s, end_s)
    left = {method: ecg - artifacts.at(method, time_s) for method in METHODS} if artifacts else {}
    return {"time_s": time_s, "ecg": ecg} | left


def _batches(span_s: tuple[float, float], progress: Progress) -> Iterator[tuple[float, float]]:
    edges_s = [span_s[0], *np.arange(span_s[0] + _BATCH_S, span_s[1], _BATCH_S), span_s[1]]
    for number, batch_s in enumerate(pairwise(edges_s)):
        progress(number / len(edges_s), "Subtracting the artifact")
        yield batch_s


def _rows(time_s: Floats, span_s: tuple[float, float]) -> slice:
    return slice(*np.searchsorted(time_s, span_s))
