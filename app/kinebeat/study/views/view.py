"""A study at one moment, as it is shown, counted and exported."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from kinebeat.analysis.transitions.picking import join_sources, proposals_of, trace_of
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import NO_TEMPLATE, BeatClass, Beats
from kinebeat.model.clock import Clock, format_time, has_date, start_from, zone_named
from kinebeat.model.detections import ALL_LEADS, Detections
from kinebeat.model.events import Trace, Transitions
from kinebeat.model.labels import BeatLabels, How, Mark, MarkKind, ReviewKind
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import Suspicion
from kinebeat.model.spans import Spans
from kinebeat.study.content.edit import Content
from kinebeat.study.content.settings import LEAD, LEARNS, PARAMETERS, RECORDING, WALL_CLOCK, clock_setting
from kinebeat.study.views.readability import corrected, gaps_in, without_ectopy_in
from kinebeat.study.views.relearning import Hints, cells_of, find_hints, has_corrections, with_proposals
from kinebeat.study.views.shown_beats import ShownBeats, combine_beat_labels, show_beats
from kinebeat.study.views.shown_transitions import (
    ShownTransitions,
    combine_transition_marks,
    mark_times,
    show_transitions,
)
from kinebeat.study.views.template_lessons import Prior, Taught, prior_of, taught_by, with_template_hints

Result = TypeVar("Result")


@dataclass(frozen=True)
class Scope:
    """Whose labels count. By default everyone's, with the newest standing where they differ."""

    reviewer: str | None = None
    blind: bool = False
    """Hide the detector's transitions and beat classes."""
    template_labels: bool = True
    """Count the labels that were given through a template."""


def _same(a: object, b: object) -> bool:
    return a is b or (not isinstance(a, np.ndarray) and a == b)


def _equal_arrays(a: object, b: object) -> bool:
    if not (isinstance(a, np.ndarray) and isinstance(b, np.ndarray)):
        return False
    return (a.shape, a.dtype) == (b.shape, b.dtype) and a.tobytes() == b.tobytes()


class View:
    """It never changes, so a worker may hold one while the reviewer goes on. Parts are made on first use."""

    def __init__(
        self,
        content: Content,
        detections: Detections | None,
        scope: Scope | None = None,
        earlier: "View | None" = None,
    ) -> None:
        self.content = content
        self.analysed = detections is not None and detections.is_whole
        self.detections = detections or Detections(self.parameters, "")
        self.scope = scope or Scope()
        self._made: dict[str, tuple[tuple[Any, ...], Any]] = dict(earlier._made) if earlier else {}

    def reuse(self, name: str, inputs: tuple[Any, ...], make: Callable[[], Result]) -> Result:
        """The result of `make`, taken over from an earlier view if its inputs were the same."""
        known = self._made.get(name)
        if known is None or not all(map(_same, known[0], inputs)):
            made = make()
            # An array that came out as before keeps its identity, so that what was made from it is kept too.
            is_as_before = known is not None and _equal_arrays(known[1], made)
            known = self._made[name] = (inputs, known[1] if known and is_as_before else made)
        result: Result = known[1]
        return result

    @cached_property
    def parameters(self) -> Parameters:
        """The parameters asked for. The detections lag behind them while an analysis runs."""
        return PARAMETERS.of(self.content.settings)

    @property
    def lead(self) -> str:
        """The lead asked for, or the main one that the analysis chose."""
        return LEAD.of(self.content.settings) or self.detections.lead

    @property
    def is_current(self) -> bool:
        """Whether the detections are those of the parameters and the lead asked for."""
        return self.has_its_leads and self.parameters.same_traces(self.detections.parameters)

    @property
    def has_its_leads(self) -> bool:
        """Whether the detections are of the leads asked for."""
        asked, detections = LEAD.of(self.content.settings), self.detections
        if asked is None or not self.analysed:
            return self.analysed and not detections.asked_lead
        return detections.asked_lead == ALL_LEADS if asked == ALL_LEADS else detections.leads == (asked,)

    @property
    def active_parameters(self) -> Parameters:
        """The parameters behind the marks and the threshold on show."""
        made_with = self.detections.parameters
        return self.parameters if self.parameters.same_traces(made_with) else made_with

    @cached_property
    def duration_s(self) -> float:
        return RECORDING.of(self.content.settings).duration_s

    def clipped(self, time_s: float) -> float:
        """The nearest time within the recording."""
        return min(max(0.0, float(time_s)), self.duration_s)

    @cached_property
    def start(self) -> datetime | None:
        """The local time of the first sample, where the recording or the user states it."""
        said = WALL_CLOCK.of(self.content.settings)
        start = start_from(said.start or RECORDING.of(self.content.settings).start)
        return start.replace(tzinfo=zone_named(said.zone)) if start and has_date(start) else start

    def when(self, time_s: float, decimals: int = 0) -> str:
        """A moment as the time of day, or as elapsed time where the start is not known."""
        return format_time(time_s, self.start, decimals)

    def clock(self, stream: str) -> Clock:
        return clock_setting(stream).of(self.content.settings)

    def marks(self, kind: MarkKind) -> tuple[Mark, ...]:
        """The labels of one kind that are in scope, in time order."""
        marks, reviewer = self.content.marks, self.scope.reviewer
        return self.reuse(
            f"marks/{kind}",
            (marks, reviewer),
            lambda: tuple(mark for mark in marks if mark.kind == kind and reviewer in (None, mark.reviewer)),
        )

    def reviewed(self, kind: ReviewKind) -> Spans:
        """Where every beat, or every transition, has been looked at."""
        marks = tuple(mark for mark in self.marks("reviewed") if mark.name == kind)
        return self.reuse(f"reviewed/{kind}", (marks,), lambda: Spans(*mark_times(marks)[1:]).merged())

    @cached_property
    def gaps(self) -> Spans:
        """Where nothing was recorded."""
        return self.reuse("gaps", (self.detections.unreadable,), lambda: gaps_in(self.detections.unreadable))

    @cached_property
    def unreadable(self) -> Spans:
        """Where no analysed lead can be read, gaps included, as the reviewers have corrected it."""
        inputs = (self.detections.unreadable, self.marks("quality"))
        return self.reuse("unreadable", inputs, lambda: corrected(*inputs))

    @cached_property
    def oscillation(self) -> Spans:
        """Possible VT/VF, with any that steps seemed to explain and a reviewer has taken back."""

        def make() -> Spans:
            found = self.detections.suspects
            found = found.take((found.kind == Suspicion.VT_VF) & found.explained)
            back = found.take(~self.unreadable.contains((found.start_s + found.end_s) / 2))
            return Spans.concat([self.detections.oscillation, back]).merged()

        return self.reuse("oscillation", (self.detections, self.unreadable), make)

    @cached_property
    def beat_labels(self) -> BeatLabels:
        """The beat labels that are in scope, one to a beat."""
        beats, reviewer = self.content.beats, self.scope.reviewer
        sets = [labels for name, labels in sorted(beats.items()) if reviewer in (None, name)]
        return self.reuse("beat_labels", (beats, reviewer), lambda: combine_beat_labels(sets))

    @property
    def learns(self) -> bool:
        """Whether corrections to beats re-propose the beats that are like them."""
        return LEARNS.of(self.content.settings)

    def cells(self) -> Ints:
        """Beats in neighbouring cells learn from each other's corrections."""
        found = (self.detections.beats, self.unreadable)
        return self.reuse("cells", found, lambda: cells_of(*found))

    @cached_property
    def hints(self) -> Hints:
        """What the corrections say of the unreviewed beats."""
        shown = self._labelled_beats
        hints = self.reuse("no_hints", (), Hints)
        if not self.learns or self.scope.blind or not len(self.beat_labels):
            return hints
        if has_corrections(shown):
            cells = self.cells()
            hints = self.reuse("single_hints", (shown, cells), lambda: find_hints(shown, cells))
        inputs = (hints, self._prior, self.taught, self._source_template, shown)
        return self.reuse("hints", inputs, lambda: with_template_hints(*inputs))

    @cached_property
    def taught(self) -> Taught:
        """What is expected of each of the detector's templates, after the decisions on the others."""
        inputs = (self._prior, self._source_template, self._labelled_beats if self.learns else None)
        return self.reuse("taught", inputs, lambda: taught_by(*inputs))

    @property
    def _prior(self) -> Prior:
        return self.reuse("prior", (self.detections.beats,), lambda: prior_of(self.detections))

    @cached_property
    def _source_template(self) -> Ints:
        shown, template = self._labelled_beats, self.detections.beats.template
        return self.reuse("source", (shown, template), lambda: shown.from_detections(template, NO_TEMPLATE))

    @cached_property
    def beats(self) -> ShownBeats:
        inputs = (self._labelled_beats, self.hints)
        return self.reuse("relearned_beats", inputs, lambda: with_proposals(*inputs))

    @cached_property
    def _labelled_beats(self) -> ShownBeats:
        found = (self.unreadable, self.detections.beats)
        proposed = self.reuse("proposed_beats", found, lambda: without_ectopy_in(*found))
        inputs = (proposed, self.beat_labels, self.reviewed("beats"), self.scope)
        return self.reuse("beats", inputs, lambda: self._show_beats(*inputs))

    @cached_property
    def counted_beats(self) -> ShownBeats:
        """The beats without those marked as not a beat, which enter no count or interval."""
        beats = self.beats
        is_beat = beats.label != BeatClass.X
        return self.reuse("counted_beats", (beats,), lambda: beats if is_beat.all() else beats.take(is_beat))

    @cached_property
    def counted_time_s(self) -> Floats:
        """Their times, which stay the same array while only classes change."""
        return self.reuse("counted_time_s", (self.counted_beats,), lambda: self.counted_beats.time_s)

    @cached_property
    def trace(self) -> Trace:
        """What the active rule compares. It does not depend on θ."""
        found, parameters = self.detections, self.active_parameters
        return self.reuse("trace", (found, parameters.weights), lambda: trace_of(found, parameters))

    @cached_property
    def proposals(self) -> Transitions:
        """The transitions that the ECG alone gives at the active θ. These are what is scored and tuned."""
        inputs = (self.detections, self.active_parameters, self.trace)
        return self.reuse("proposals", inputs, lambda: proposals_of(*inputs))

    @cached_property
    def joined_proposals(self) -> Transitions:
        """Those, with the accelerometer's that the ECG missed."""
        inputs = (self.proposals, self.detections.sensor_transitions)
        return self.reuse("joined_proposals", inputs, lambda: join_sources(*inputs))

    @cached_property
    def transition_labels(self) -> tuple[Mark, ...]:
        """The transition labels that are in scope, one to a transition."""
        marks = self.marks("transition")
        return self.reuse("transition_labels", (marks,), lambda: combine_transition_marks(marks))

    @cached_property
    def transitions(self) -> ShownTransitions:
        inputs = (Transitions() if self.scope.blind else self.joined_proposals, self.transition_labels)
        return self.reuse("transitions", inputs, lambda: show_transitions(*inputs))

    @staticmethod
    def _show_beats(detected: Beats, labels: BeatLabels, reviewed: Spans, scope: Scope) -> ShownBeats:
        if scope.blind:
            detected = Beats(detected.time_s)
        shown = show_beats(detected, labels, reviewed)
        if scope.template_labels:
            return shown
        left_out = shown.how == How.TEMPLATE
        label = np.where(left_out, shown.detected, shown.label)
        status, how = np.where(left_out, 0, [shown.status, shown.how])
        return replace(shown, label=label, status=status, how=how).take(~left_out | (shown.detection >= 0))
