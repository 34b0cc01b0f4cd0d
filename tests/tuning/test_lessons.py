"""What decisions teach the joined rule, in the Review page's suggestion and in its order."""

from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.transitions.learning import Lessons, learned
from kinebeat.formats.presets import load_preset
from kinebeat.model.detections import Detections
from kinebeat.model.events import CUE_FS, Cues, Source, Transitions
from kinebeat.study.review.lessons import lessons_of, suggestion_of
from kinebeat.study.review.queues import QueueFilter, listed
from kinebeat.study.views.view import Scope
from tests.tuning.views import confirmed, rejected, reviewed, view_of

DEFAULT = load_preset("default")
TIME_S = 20.25 + 20 * np.arange(60)


def peaks(**heights):
    """Each cue's height at each of `TIME_S`, as the factor by which it raises the error."""
    columns = {name: np.zeros(1300 * CUE_FS) for name in ("error", *heights)}
    for name, values in heights.items():
        columns[name][(TIME_S * CUE_FS).astype(int)] = np.log(values)
    return Detections(DEFAULT, "I", cues=Cues(**columns))


def decided(truth):
    return [(confirmed if real else rejected)(t) for t, real in zip(TIME_S, truth, strict=False)]


def test_rejecting_the_low_marks_suggests_a_theta_that_drops_the_others_like_them():
    found = peaks(noise=np.resize([3.2, 8.0], 60))
    view = view_of(found, decided([False, True] * 7))
    suggestion = suggestion_of(view)
    assert (suggestion.decisions, suggestion.more_marks) == (14, -23)
    assert suggestion.text.startswith(f"Your 14 decisions suggest θ = {suggestion.parameters.theta:.3g}")
    assert suggestion.text.endswith(": 23 fewer marks to review. Apply?")
    assert view.parameters == DEFAULT
    applied = view_of(replace(found, parameters=suggestion.parameters), view.content.marks)
    assert applied.proposals.time_s.tolist() == TIME_S[1::2].tolist()
    assert suggestion_of(applied) is None


def test_marks_that_the_accelerometer_keeps_are_not_promised_away():
    time_s = TIME_S[40::2]
    sensed = Transitions(time_s, time_s, time_s, np.full(10, 5.0), np.full(10, Source.ACC))
    found = replace(peaks(noise=np.resize([3.2, 8.0], 60)), sensor_transitions=sensed)
    assert suggestion_of(view_of(found, decided([False, True] * 7))).more_marks == -13


def test_confirming_every_low_mark_suggests_the_ones_just_below():
    view = view_of(peaks(noise=np.r_[np.full(20, 3.2), np.full(40, 2.7)]), decided([True] * 20))
    assert suggestion_of(view).more_marks == 40


def test_a_cue_that_misleads_on_this_device_loses_weight():
    found = peaks(noise=np.resize([1.0, 4.5], 60), shape=np.resize([4.5, 1.0], 60))
    new = suggestion_of(view_of(found, decided([False, True] * 10))).parameters
    assert new.weight_shape < 0.8 < 1 < new.weight_noise


def test_few_decisions_and_blind_mode_suggest_nothing():
    found = peaks(noise=np.full(60, 3.2))
    assert suggestion_of(view_of(found, decided([False] * 7))) is None
    assert suggestion_of(view_of(found, decided([False] * 8))) is not None
    assert suggestion_of(view_of(found, decided([False] * 8), scope=Scope(blind=True))) is None


def test_one_slip_on_a_plain_mark_hardly_moves_the_values():
    cues = peaks(noise=np.full(60, 20.0)).cues
    new = learned(Lessons.at(cues, TIME_S[:10], np.arange(10) > 0), DEFAULT)
    assert (new.theta, *new.weights) == pytest.approx((DEFAULT.theta, *DEFAULT.weights), abs=0.1)


def test_only_in_a_reviewed_span_do_peaks_without_a_decision_or_below_the_threshold_teach():
    found = peaks(noise=np.resize([4.0, 2.0], 60))
    added = decided([True, True])
    assert lessons_of(view_of(found, added), found).time_s.tolist() == [TIME_S[0]]
    lessons = lessons_of(view_of(found, [*added, reviewed(10, 90)]), found)
    assert lessons.is_true.tolist() == [True, True, False, False]


def test_most_useful_first_asks_about_the_cue_of_which_least_is_known():
    is_shape = np.arange(60) == 50
    found = peaks(
        noise=np.where(is_shape, 1, np.resize([3.3, 3.3, 30], 60)), shape=np.where(is_shape, 3.3, 1)
    )
    view = view_of(found, decided([True, False, True] * 4))
    queue = listed(view, "Transitions", QueueFilter(order="usefulness"))
    assert queue.time_s[0] == TIME_S[50]
    assert queue.score[-13] == pytest.approx(30, rel=0.01)
    assert queue.status[-12:].all()
