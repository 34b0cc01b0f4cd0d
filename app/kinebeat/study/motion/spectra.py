"""The artifact spectra of a stretch or of each labelled activity, beside those of rest."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.motion.artifact_spectra import (
    FEWEST_BEATS,
    HZ,
    Residual,
    pca_residual,
    wavelet_residual,
)
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans
from kinebeat.study.motion.impact import require_signal
from kinebeat.study.motion.on_scale import off_scale
from kinebeat.study.views.movement import movement_during
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View

METHODS = ("pca", "wavelet")
STATISTICS = ("peak_hz", "maximum", "minimum", "mean_absolute", "median_absolute", "variance")
STRETCH, REST = "Stretch", "Rest (stillest minute)"
REST_S = 60.0


@dataclass(frozen=True, eq=False)
class Spectra:
    name: str
    spans: Spans
    beats: int
    residuals: dict[str, Residual]
    """By method. One that had too little to work on is left out."""


def chosen_stretch(start_s: float, end_s: float) -> list[tuple[str, Spans]]:
    return [(STRETCH, Spans(np.array([start_s]), np.array([end_s])))]


def labelled_activities(view: View, start_s: float, end_s: float) -> list[tuple[str, Spans]]:
    """Each activity's spans within the stretch, in the order in which they first come."""
    marks = [mark for mark in view.marks("activity") if mark.start_s < end_s and mark.end_s > start_s]
    named = {mark.name: tuple(each for each in marks if each.name == mark.name) for mark in marks}
    return [
        (name, Spans(*np.clip(mark_times(own)[1:], start_s, end_s)).merged()) for name, own in named.items()
    ]


def compare(
    view: View, recording: Recording, stretches: list[tuple[str, Spans]], progress: Progress
) -> list[Spectra]:
    """The spectra of each, and last those of rest if the recording has two minutes."""
    lead, beats_s = require_signal(view, recording), _usual_beats(view)
    stretches = [(name, spans.without(off_scale(view))) for name, spans in stretches] + _rest(view, beats_s)
    edges, found = np.cumsum([0, *(spans.total_s + 1 for _, spans in stretches)]), []
    for number, (name, spans) in enumerate(stretches):
        step, own_s = (
            part(progress, *edges[number : number + 2] / edges[-1]),
            beats_s[spans.contains(beats_s)],
        )
        both = (
            pca_residual(lead, own_s, part(step, 0, 0.5)),
            wavelet_residual(lead, spans, part(step, 0.5, 1)),
        )
        residuals = {method: each for method, each in zip(METHODS, both, strict=True) if each}
        found.append(Spectra(name, spans, len(own_s), residuals))
    if not any(each.residuals for each in found if each.name != REST):
        raise KinebeatError(
            "This needs a second of ECG that is neither flat nor clipped. Choose another stretch."
        )
    return found


def power_columns(found: list[Spectra], methods: tuple[str, ...] = METHODS) -> dict[str, np.ndarray]:
    rows = [(each, method) for each in found for method in methods if method in each.residuals]
    return {
        "stretch": np.repeat([each.name for each, _ in rows], len(HZ)),
        "residual": np.repeat([method for _, method in rows], len(HZ)),
        "frequency_hz": np.tile(HZ, len(rows)),
        "power": np.ravel([each.residuals[method].power for each, method in rows]),
    }


def statistics_columns(found: list[Spectra]) -> dict[str, np.ndarray]:
    rows = [(each, method) for each in found for method in METHODS]
    return {
        "stretch": np.array([each.name for each, _ in rows]),
        "residual": np.array([method for _, method in rows]),
        "length_s": np.array([each.spans.total_s for each, _ in rows]),
        "beats": np.array([each.beats for each, _ in rows]),
    } | {
        name: np.array([getattr(each.residuals.get(method), name, np.nan) for each, method in rows])
        for name in STATISTICS
    }


def spectra_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    return power_columns(compare(view, recording, _everything(view, start_s, end_s), progress))


def residuals_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    return statistics_columns(compare(view, recording, _everything(view, start_s, end_s), progress))


def _everything(view: View, start_s: float, end_s: float) -> list[tuple[str, Spans]]:
    return chosen_stretch(start_s, end_s) + labelled_activities(view, start_s, end_s)


def _usual_beats(view: View) -> Floats:
    """The normal beats, or the paced ones where those are more. Other shapes would pass for artifact."""
    beats = view.counted_beats
    return max((beats.time_s[beats.label == label] for label in (BeatClass.N, BeatClass.P)), key=len)


def _rest(view: View, beats_s: Floats) -> list[tuple[str, Spans]]:
    """The readable minute with the least movement, by the accelerometer or else by the impact signal."""
    start_s = np.arange(0, view.duration_s - REST_S, REST_S / 6)
    enough = np.diff(np.searchsorted(beats_s, [start_s, start_s + REST_S]), axis=0)[0] >= FEWEST_BEATS
    level = movement_during(view, start_s, start_s + REST_S).level
    fit = np.flatnonzero(enough & np.isfinite(level) & ~view.unreadable.overlaps(start_s, start_s + REST_S))
    if view.duration_s < 2 * REST_S or not len(fit):
        return []
    stillest_s = start_s[fit[[level[fit].argmin()]]]
    return [(REST, Spans(stillest_s, stillest_s + REST_S))]
