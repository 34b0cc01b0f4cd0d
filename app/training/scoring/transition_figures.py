"""Transitions from the ECG alone, their kinds, and what 20 decisions on a new device gain."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from kinebeat.analysis.pipeline import with_sensors
from kinebeat.analysis.trace_sweep import sweep
from kinebeat.analysis.transitions.joined_rule import Fit
from kinebeat.analysis.transitions.learning import Lessons, learned
from kinebeat.analysis.transitions.picking import join_sources, proposals_of
from kinebeat.analysis.transitions.recursive_pca import LEFT_OUT
from kinebeat.model.detections import Detections
from kinebeat.model.events import TRANSITION_TOLERANCE_S, TransitionKind, Transitions
from kinebeat.model.parameters import Parameters
from kinebeat.tuning.score import Score
from training.scoring.left_out import Bench, Figures
from training.transitions.fitting import Example, fit_rule
from training.transitions.truth import Reference

FOLDS = 4
DECISIONS = 20
DEVICES = {"shirts": ("shirts",), "straps": ("straps", "patients"), "postures": ("postures",)}
Traced = dict[Example, Detections]


def transition_figures(bench: Bench, examples: Sequence[Example]) -> Figures:
    fits = [fit_rule([each for each in examples if each.take.rank % FOLDS != fold]) for fold in range(FOLDS)]
    traced = {each: _traced(bench, each, fits[each.take.rank % FOLDS]) for each in examples}
    marks = {each: proposals_of(found, found.parameters) for each, found in traced.items()}
    joined = {
        each: join_sources(marks[each], with_sensors(each.take.recording(), found).sensor_transitions)
        for each, found in traced.items()
        if each.take.data_set in DEVICES
    }
    figures = _found(bench, marks, "ECG alone") | _found(bench, joined, "with the accelerometer")
    for each in (each for each in examples if each.take.name in ("119", "208")):
        ectopic = np.isin(each.take.labels.beats.label, LEFT_OUT).sum()
        figures[f"All marks over ectopic beats, mitdb {each.take.name}"] = f"{len(marks[each])} of {ectopic}"
    for device, data_sets in DEVICES.items():
        fit = fit_rule([each for each in examples if each.take.data_set not in data_sets])
        own = {each: _traced(bench, each, fit) for each in examples if each.take.data_set == device}
        figures[f"Errors before and after {DECISIONS} decisions, fitted without {device}"] = _taught(own)
    return figures


def _traced(bench: Bench, example: Example, fit: Fit) -> Detections:
    found = bench.view(example.take).detections
    return next(sweep(example.take.recording(), found, [found.parameters], fit=fit))


def _found(bench: Bench, marks: dict[Example, Transitions], words: str) -> Figures:
    by_set: dict[str, list[Example]] = defaultdict(list)
    for each in marks:
        by_set[each.take.data_set].append(each)
    figures: Figures = {}
    for name, own in by_set.items():
        score = sum((each.reference.score(marks[each].time_s) for each in own), Score())
        steady_h = sum(each.reference.steady.total_s for each in own) / 3600
        hours = sum(bench.view(each.take).duration_s for each in own) / 3600
        kinds = [right for each in own for right in _kinds_right(each.reference, marks[each])]
        figures[f"Transitions, {name}, {words}"] = (
            f"{score.found} of {score.found + score.missed} found; {sum(kinds)} of {len(kinds)} kinds right; "
            f"{score.false} false in {steady_h:.2f} steady h; "
            f"{sum(len(marks[each]) for each in own) / hours:.0f} marks an hour"
        )
    return figures


def _kinds_right(reference: Reference, marks: Transitions) -> list[bool]:
    def right(before: str, after: str) -> tuple[TransitionKind, ...]:
        if after in ("livelier", "calmer"):
            return TransitionKind.PACE, TransitionKind.START if after == "livelier" else TransitionKind.STOP
        if {before, after} & {"walking", "running"}:
            return (TransitionKind.STOP if before in ("walking", "running") else TransitionKind.START,)
        return (TransitionKind.POSTURE,)

    pairs = zip(*reference.pairs(marks.time_s), strict=True)
    return [marks.kind[mark] in right(*reference.sides[event]) for mark, event in pairs]


def _taught(traced: Traced) -> str:
    """Starting at each take in turn, a simulated reviewer decides the marks whose truth is known, by time."""
    examples, results = list(traced), []
    for first in range(len(examples)):
        rest, lessons = examples[first:] + examples[:first], Lessons()
        while len(lessons) < DECISIONS and len(rest) > 1:
            lessons = Lessons.concat([lessons, _decided(rest[0].reference, traced[rest.pop(0)])])
        start = traced[rest[0]].parameters
        settings = start, learned(lessons.take(slice(DECISIONS)), start)
        results.append([sum(_errors(each, traced[each], values) for each in rest) for values in settings])
    before, after = np.sum(results, axis=0)
    return f"{before} to {after}, over {' '.join(f'{old}>{new}' for old, new in results)}"


def _decided(reference: Reference, found: Detections) -> Lessons:
    time_s = proposals_of(found, found.parameters).time_s
    reach = reference.events.merged()
    is_true = reach.overlaps(time_s - TRANSITION_TOLERANCE_S, time_s + TRANSITION_TOLERANCE_S)
    return Lessons.at(found.cues, time_s, is_true).take(is_true | reference.steady.contains(time_s))


def _errors(example: Example, found: Detections, parameters: Parameters) -> int:
    score = example.reference.score(proposals_of(found, parameters).time_s)
    return score.missed + score.false
