"""Tuning θ, α, L and the weights against the labels."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import CUES
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.tuning.cases import Case, Trial, marks_s
from kinebeat.tuning.differences import differences
from kinebeat.tuning.goal import Goal, f1
from kinebeat.tuning.grid import Cell, Grid, best_cell
from kinebeat.tuning.held_out import choose, folds_of, held_out_counts, resampling
from kinebeat.tuning.result import Curve, Estimate, HeatMap, Interval, LabelCount, TuningResult
from kinebeat.tuning.score import Score, percent
from kinebeat.tuning.truth import MISSES_UNKNOWN, Truth, whose_labels
from kinebeat.tuning.weights import Fitted, fit_weights

MIN_CONFIRMED = 5
MIN_GAIN = 0.01
MIN_CONFIDENCE = 0.8
"""The share of bootstrap resamples in which the search must beat the start."""
_WARY = "Outside reviewed spans, extra marks where nobody looked are taken to be false."


def tune(
    cases: Sequence[Case],
    start: Parameters,
    goal: Goal | None = None,
    free_error_form: bool = True,
    progress: Progress = silent,
) -> TuningResult:
    """Search for better parameters than `start`, and score the search on labels that it did not see."""
    if not cases:
        raise KinebeatError("Tuning needs at least one study.")
    goal = goal or Goal()
    labelled = [case for case in cases if Truth(case.view).reviewers]
    trials = [Trial(case, start, _step(progress, 0, 0.03, n, labelled)) for n, case in enumerate(labelled)]
    forms = [start]
    if free_error_form and start.rule == "paper":
        forms.append(replace(start, error_form="norm" if start.error_form == "squared" else "squared"))
    traced = [
        {found.parameters: found for found in trial.traced(forms, _step(progress, 0.03, 0.1, number, trials))}
        for number, trial in enumerate(trials)
    ]
    old_s = [marks_s(each[start]) for each in traced]
    before = np.concatenate([np.zeros((0, 3)), *map(Trial.count, trials, old_s)])
    result = _unchanged(cases, trials, start, goal, before)
    if before[:, :2].sum() >= MIN_CONFIRMED:
        grid = Grid.around(forms, [[each[form].traces for each in traced] for form in forms])
        counts = [grid.count(trial, _step(progress, 0.1, 0.93, n, trials)) for n, trial in enumerate(trials)]
        result = _judged(result, trials, grid, np.concatenate(counts), before)
    if fitted := fit_weights(trials, [each[start] for each in traced], start):
        result = _reweighed(result, trials, fitted)
    found = []
    for number, trial in enumerate(trials if result.improved else ()):
        [new] = trial.traced([result.parameters], _step(progress, 0.93, 1, number, trials))
        found += differences(trial, old_s[number], marks_s(new))
    return replace(result, differences=tuple(found))


def _step(progress: Progress, start: float, end: float, number: int, among: Sequence[object]) -> Progress:
    step = part(part(progress, start, end), number / len(among), (number + 1) / len(among))
    return lambda fraction, _: step(fraction, "Tuning")


def _unchanged(
    cases: Sequence[Case], trials: Sequence[Trial], start: Parameters, goal: Goal, before: Floats
) -> TuningResult:
    """The result as it stands if there are too few labels to search."""
    truths = [trial.truth for trial in trials]
    labels = tuple(
        LabelCount(trial.case.name, int(t.confirmed.sum()), int(np.sum(~t.confirmed)), t.spans.total_s)
        for trial, t in zip(trials, truths, strict=True)
    )
    reviewers = tuple(sorted({name for truth in truths for name in truth.reviewers}))
    misses_known = any(len(truth.spans) for truth in truths)
    notes = [whose_labels(reviewers)]
    if trials and not misses_known:
        notes.append(MISSES_UNKNOWN.format(kind="transitions"))
    if not all(truth.reviewed.all() for truth in truths):
        notes.append(_WARY)
    used = [trial.case for trial in trials]
    if any(not start.same_beats(case.view.parameters) for case in used):
        notes.append("These values also find or class the beats another way, so AES and VES may change.")
    if used and (unused := [case.name for case in cases if case not in used]):
        notes.append(f"Left out for having no transition labels: {', '.join(unused)}.")
    verdict = (
        f"There are too few labels to tune on ({sum(count.confirmed for count in labels)} of the "
        f"{MIN_CONFIRMED} confirmed transitions needed), so keep the current values."
    )
    estimate = _estimate(before, resampling(folds_of(trials)[0]) if trials else np.zeros((1, 0)))
    return TuningResult(
        start, start, goal, verdict, tuple(notes), labels, reviewers, misses_known, estimate, estimate
    )


def _judged(
    result: TuningResult, trials: Sequence[Trial], grid: Grid, counts: Floats, before: Floats
) -> TuningResult:
    """Take the best setting if the search also wins on what it did not see."""
    goal, total = result.goal, counts.sum(0, dtype=float)
    folds, unit = folds_of(trials)
    after, weights = held_out_counts(counts, before, folds, goal), resampling(folds)
    searched = _estimate(after, weights)
    gain = goal.value(after.sum(0)) - goal.value(before.sum(0))
    confidence = np.mean(goal.value(weights @ after) > goal.value(weights @ before))
    cell, change = choose(total, before.sum(0), goal), _change(goal, result.before, searched)
    if cell and gain >= MIN_GAIN and confidence >= MIN_CONFIDENCE:
        verdict = f"On held-out {unit}, tuning takes {change}."
        result = replace(result, parameters=grid.at(cell), after=searched, verdict=verdict)
    else:
        verdict = f"Tuning shows no clear gain on held-out {unit} ({change}), so keep the current values."
        cell = best_cell(total, goal)
        result = replace(result, verdict=verdict)
    if unit == "people" and (unnamed := [trial.case.name for trial in trials if not trial.case.person]):
        note = f"These name no person, so each is taken to be of someone else: {', '.join(unnamed)}."
        result = replace(result, notes=(*result.notes, note))
    if not goal.is_met(total).any():
        result = replace(result, notes=(*result.notes, "No setting reaches the chosen sensitivity."))
    return replace(
        result,
        searched=searched,
        gain_interval=_interval(f1(weights @ after) - f1(weights @ before)),
        held_out=unit,
        folds=int(folds.max()) + 1,
        settings_tried=math.prod(grid.shape),
        curve=_curve(grid, total, cell),
        heat_map=_heat_map(grid, total[cell[0]], goal),
    )


def _reweighed(result: TuningResult, trials: Sequence[Trial], fitted: Fitted) -> TuningResult:
    """The fit is held toward the shipped values, so it is taken unless it loses or the search wins more."""
    goal, (folds, unit), found = result.goal, folds_of(trials), result.after.score
    rival = np.array([found.found, found.missed, found.false]) if result.improved else fitted.before.sum(0)
    value = goal.value(fitted.after.sum(0))
    if value < max(goal.value(rival) + MIN_GAIN * result.improved, goal.value(fitted.before.sum(0))):
        return result
    weights = resampling(folds)
    before, after = _estimate(fitted.before, weights), _estimate(fitted.after, weights)
    verdict = f"On held-out {unit}, tuning takes {_change(goal, before, after)}."
    if after.score == before.score:
        verdict = f"On held-out {unit}, the new values fit the decisions better, and get as many right."
    listed = ", ".join(
        f"{cue} {weight:g}" for cue, weight in zip(CUES, fitted.parameters.weights, strict=True)
    )
    note = (
        f"θ and the weights ({listed}) were fitted to the decisions. Marks that nobody judged do not count."
    )
    return replace(
        result,
        parameters=fitted.parameters,
        verdict=verdict,
        notes=(*(each for each in result.notes if each != _WARY), note),
        before=before,
        after=after,
        searched=after,
        gain_interval=_interval(f1(weights @ fitted.after) - f1(weights @ fitted.before)),
        held_out=unit,
        folds=int(folds.max()) + 1,
        settings_tried=result.settings_tried + 1,
    )


def _change(goal: Goal, before: Estimate, after: Estimate) -> str:
    if goal.sensitivity is None:
        return f"F1 from {percent(before.f1)} to {percent(after.f1)}"
    old, new = before.score, after.score
    return (
        f"false marks from {old.false} to {new.false}, and labelled transitions found "
        f"from {percent(old.sensitivity)} to {percent(new.sensitivity)}"
    )


def _estimate(counts: Floats, weights: Floats) -> Estimate:
    total = counts.sum(0)
    return Estimate(Score(*map(round, total.tolist())), float(f1(total)), _interval(f1(weights @ counts)))


def _interval(resampled: Floats) -> Interval:
    low, high = np.quantile(resampled, (0.025, 0.975)).tolist()
    return low, high


def _curve(grid: Grid, total: Floats, cell: Cell) -> Curve:
    found, missed, false = total[cell[:3]].T
    return Curve(np.array(grid.thetas[cell[0]]), found / (found + missed), false)


def _heat_map(grid: Grid, counts: Floats, goal: Goal) -> HeatMap:
    best = goal.value(counts).argmax(-1, keepdims=True)
    return HeatMap(grid.alphas, grid.components, np.take_along_axis(f1(counts), best, -1)[..., 0])
