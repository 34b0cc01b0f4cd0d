from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze, retrace
from kinebeat.demo.subject import simulate
from kinebeat.formats.presets import load_preset
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import CancelledError, silent
from kinebeat.tuning import grid
from kinebeat.tuning.cases import Case, Trial
from kinebeat.tuning.evaluation import evaluate
from kinebeat.tuning.goal import Goal
from kinebeat.tuning.grid import best_cell
from kinebeat.tuning.held_out import folds_of, held_out_counts
from kinebeat.tuning.search import tune
from tests.tuning.views import confirmed, firing_at, rejected, reviewed, view_of

DEAF = Parameters(theta=500.0)


@pytest.fixture(autouse=True)
def small_grid(monkeypatch):
    monkeypatch.setattr(grid, "ALPHAS", (0.8, 0.9))
    monkeypatch.setattr(grid, "COMPONENTS", (4, 8))


@pytest.fixture(scope="module")
def subject():
    return simulate()


@pytest.fixture(scope="module")
def case(subject):
    marks = [reviewed(0, 360), *(replace(mark, reviewer="ann") for mark in subject.transitions)]
    return Case("a", view_of(analyze(subject.recording, DEAF), marks), subject.recording)


def trial_of(subject, times_s, marks, **settings):
    case = Case("a", view_of(firing_at(times_s), marks, **settings), subject.recording)
    return Trial(case, Parameters(), silent)


def test_a_start_far_from_any_useful_theta_is_improved_and_the_differences_explain_it(case):
    result = tune([case], DEAF)
    assert result.improved
    assert (result.held_out, result.before.f1) == ("blocks of time", 0)
    assert result.after.interval[0] <= result.after.f1 <= result.after.interval[1]
    assert result.after.f1 > 0.5
    applied = view_of(
        retrace(case.recording, case.view.detections, result.parameters), case.view.content.marks
    )
    score = evaluate([applied]).tallies["transitions"].counted
    outcomes = [each.outcome for each in result.differences if each.gained]
    assert (outcomes.count("true"), outcomes.count("false")) == (score.found, score.false)
    assert result.curve.false[list(result.curve.theta).index(result.parameters.theta)] == score.false
    assert result.heat_map.f1.shape == (2, 2)


def test_decisions_alone_tune_the_default_rule(subject):
    start = replace(load_preset("default"), theta=1.1)
    found = analyze(subject.recording, start)
    marks = view_of(found).proposals
    decisions = [
        (confirmed if s > 3 else rejected)(t) for t, s in zip(marks.time_s, marks.score, strict=True)
    ]
    result = tune([Case("a", view_of(found, decisions), subject.recording)], start)
    assert result.before.score.false > result.after.score.false == 0
    assert result.after.score.found == result.before.score.found == len(subject.transitions)
    assert result.parameters.theta > start.theta


def test_labels_that_the_start_already_fits_keep_the_current_values(subject):
    start = Parameters()
    detections = analyze(subject.recording, start)
    marks = [reviewed(0, 360), *map(confirmed, view_of(detections).proposals.time_s)]
    result = tune([Case("a", view_of(detections, marks), subject.recording)], start)
    assert (result.parameters, result.after.f1, result.differences) == (start, 1, ())
    assert "keep the current values" in result.verdict


@pytest.mark.parametrize("marks", [[], [confirmed(50), rejected(80)]])
def test_too_few_labels_keep_the_current_values(case, marks):
    result = tune([replace(case, view=view_of(case.view.detections, marks))], DEAF)
    assert (result.parameters, result.settings_tried) == (DEAF, 0)
    assert "too few labels" in result.verdict


def test_a_start_that_would_change_the_beats_says_so(case):
    one = replace(case, view=view_of(case.view.detections, [confirmed(50)]))
    start = replace(one.view.parameters, classifier="learned")
    said = ["VES may change" in " ".join(tune([one], each).notes) for each in (one.view.parameters, start)]
    assert said == [False, True]


def test_the_error_form_can_be_held_fixed(case):
    fixed, free = (tune([case], DEAF, free_error_form=free) for free in (False, True))
    assert (fixed.parameters.error_form, free.settings_tried) == ("squared", 2 * fixed.settings_tried)


def test_tuning_reports_rising_progress_and_can_be_cancelled(case):
    seen = []

    def progress(fraction, step):
        seen.append(fraction)
        if fraction > 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        tune([case], DEAF, progress=progress)
    assert np.diff(seen).min() > -1e-9


def test_firing_where_nobody_looked_is_no_better_than_firing_where_it_was_rejected(subject):
    trial = trial_of(subject, [10, 30, 50], [confirmed(10), rejected(30), rejected(50)])
    counts = [trial.count(np.array(marks)).sum(0).tolist() for marks in ([10, 30, 50], [10, 70, 90], [10])]
    assert counts == [[1, 0, 2], [1, 0, 2], [1, 0, 0]]


def test_marks_beyond_a_reviewed_span_count_neither_way_where_nothing_was_decided(subject):
    trial = trial_of(subject, [10, 200], [reviewed(0, 100), confirmed(10)])
    assert trial.count(np.array([10, 50, 200, 300, 400])).sum(0).tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("people", "folds", "unit"),
    [
        (["p", "q", "p"], [0, 1, 0], "people"),
        (["p", "", "p"], [0, 1, 0], "people"),
        (["p", "p"], [0, 1], "studies"),
        (["", ""], [0, 1], "studies"),
    ],
)
def test_people_are_held_out_where_named_and_else_studies(subject, people, folds, unit):
    found = folds_of([trial_of(subject, [], [confirmed(10)], patient={"id": name}) for name in people])
    assert (found[0].tolist(), found[1]) == (folds, unit)


def along_theta(found, false):
    found = np.array(found, float)
    return np.array([found, 10 - found, false]).T[None, None, None]


def test_a_plateau_beats_a_sharp_peak():
    assert best_cell(along_theta([0, 10, 0, 0, 8, 8, 8, 8, 8, 0], [0] * 10), Goal())[-1] == 6


def test_a_sensitivity_goal_takes_the_fewest_false_marks_that_reach_it():
    counts = along_theta([10, 10, 9, 9, 8, 8, 7], [40, 30, 12, 8, 1, 0, 0])
    assert (best_cell(counts, Goal(0.9))[-1], best_cell(counts, Goal())[-1]) == (3, 5)


def test_a_fold_has_no_say_in_the_setting_that_it_is_scored_with():
    counts = np.array([along_theta(found, [0] * 6) for found in ([9, 9, 9, 1, 1, 1], [2, 2, 2, 9, 9, 9])])
    start = np.array([[0.0, 10, 0]] * 2)
    assert held_out_counts(counts, start, np.arange(2), Goal())[:, 0].tolist() == [1, 2]
