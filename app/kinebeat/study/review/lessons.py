"""What a study's decisions on transitions teach the joined rule, and what they would change."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.transitions.learning import LEAST_DECISIONS, Lessons, learned, usefulness
from kinebeat.analysis.transitions.picking import join_sources, pick_peaks, pick_transitions, trace_of
from kinebeat.model.arrays import Floats
from kinebeat.model.detections import Detections
from kinebeat.model.events import TRANSITION_TOLERANCE_S, Source
from kinebeat.model.labels import Status
from kinebeat.model.pairing import pair_with_spans
from kinebeat.model.parameters import Parameters
from kinebeat.study.views.shown_transitions import mark_times, pair_with_marks
from kinebeat.study.views.view import View

LOWEST_PEAK = 1.0
"""The θ of the lowest peak that is learned from."""
CLEARLY_BETTER = 0.5
"""In the logarithm of the decisions' likelihood."""


@dataclass(frozen=True)
class Suggestion:
    decisions: int
    parameters: Parameters
    reweighed: bool
    more_marks: int
    """To review; negative for fewer."""

    @property
    def text(self) -> str:
        count, what = abs(self.more_marks), f"θ = {self.parameters.theta:.3g}"
        marks = f"{count:,} {'more' if self.more_marks > 0 else 'fewer'} mark{'s' * (count > 1)}"
        weights = " and other weights" * self.reweighed
        return f"Your {self.decisions:,} decisions suggest {what}{weights}: {marks} to review. Apply?"


def lessons_of(view: View, detections: Detections) -> Lessons:
    """One for each decided peak of the trace, and for each other peak in a reviewed span.

    Elsewhere, a transition that the ECG never proposed is left out: without the quiet moments beside it,
    which nobody has judged, it could only pull θ down.
    """
    if not len(detections.cues):
        return Lessons()
    peaks_s = view.reuse("lesson_peaks", (detections,), lambda: _peaks_s(detections))
    marks = [mark for mark in view.transition_labels if mark.status != Status.UNREVIEWED]
    rows, labels = pair_with_spans(peaks_s, *mark_times(marks)[1:], TRANSITION_TOLERANCE_S)
    is_true, counts = np.zeros(len(peaks_s), bool), view.reviewed("transitions").contains(peaks_s)
    is_true[rows] = [marks[label].status == Status.CONFIRMED for label in labels]
    on_show = set(pair_with_marks(view.proposals.time_s, marks)[1].tolist())
    counts[rows] |= np.array([marks[each].proposed == "ecg" or each in on_show for each in labels], bool)
    return Lessons.at(detections.cues, peaks_s[counts], is_true[counts])


def suggestion_of(view: View) -> Suggestion | None:
    """None with few decisions, or where the values in use explain them about as well."""
    lessons, start = lessons_of(view, view.detections), view.active_parameters
    decisions = int(np.sum(view.transitions.status != Status.UNREVIEWED))
    if min(len(lessons), decisions) < LEAST_DECISIONS or not view.is_current or view.scope.blind:
        return None
    new = learned(lessons, start)
    if lessons.surprise(start) - lessons.surprise(new) < CLEARLY_BETTER:
        return None
    proposals = pick_transitions(trace_of(view.detections, new), new)
    marks_s = join_sources(proposals, view.detections.sensor_transitions).time_s
    more = _undecided(view, marks_s) - _undecided(view, view.joined_proposals.time_s)
    return Suggestion(decisions, new, new.weights != start.weights, more) if more else None


def usefulness_of(view: View) -> Floats:
    """For each shown transition. What is decided, and what the ECG did not propose, teaches nothing."""
    shown, found = view.transitions, view.detections
    if len(found.cues):
        worth = usefulness(
            lessons_of(view, found), Lessons.at(found.cues, shown.time_s), view.active_parameters
        )
    else:
        worth = 1 / np.nan_to_num(shown.score, nan=np.inf)
    return np.where(shown.status == Status.UNREVIEWED, worth * (shown.source == Source.ECG), -1)


def _peaks_s(detections: Detections) -> Floats:
    trace = trace_of(detections, detections.parameters.traced)
    return pick_peaks(trace.time_s, trace.error / trace.reference, LOWEST_PEAK, Source.ECG).time_s


def _undecided(view: View, time_s: Floats) -> int:
    waiting = np.delete(time_s, pair_with_marks(time_s, view.transition_labels)[0])
    return int(np.sum(~view.reviewed("transitions").contains(waiting)))
