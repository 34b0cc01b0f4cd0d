import numpy as np

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.events import Traces
from kinebeat.model.labels import BeatLabels, How
from kinebeat.model.parameters import Parameters
from kinebeat.study.views.view import Scope
from kinebeat.tuning.evaluation import evaluate
from kinebeat.tuning.score import Score
from tests.tuning.views import confirmed, firing_at, rejected, reviewed, view_of

N, AES, VES, F, Q, X = (BeatClass[name] for name in ("N", "AES", "VES", "F", "Q", "X"))


def beat_view(detected, labels, marks=(), how=How.SINGLE, scope=None):
    beats = Beats(np.array(list(detected), float), list(detected.values()))
    detections = Detections(Parameters(), "I", beats, Traces(np.ones(len(beats))))
    given = BeatLabels(np.array(list(labels), float), list(labels.values()), how=[how] * len(labels))
    return view_of(detections, marks, given, scope)


def test_outside_reviewed_spans_only_decisions_count_and_the_result_says_so():
    result = evaluate([view_of(firing_at([10, 30, 50]), [confirmed(11), rejected(30), confirmed(90)])])
    tally = result.tallies["transitions"]
    assert (tally.counted, tally.unjudged) == (Score(1, 1, 1), 1)
    assert tally.as_json()["sensitivity"] is None
    assert "misses are unknown" in " ".join(result.notes)


def test_in_a_reviewed_span_a_mark_with_no_label_is_false():
    marks = [reviewed(0, 100), confirmed(11), confirmed(90), confirmed(200)]
    tally = evaluate([view_of(firing_at([10, 30, 200, 300]), marks)]).tallies["transitions"]
    assert (tally.counted, tally.unjudged) == (Score(2, 1, 1), 1)
    assert tally.as_json()["sensitivity"] == 0.5


def test_a_second_mark_on_one_transition_is_false():
    view = view_of(firing_at([17, 23]), [reviewed(0, 100), confirmed(20)])
    assert evaluate([view]).tallies["transitions"].counted == Score(1, 0, 1)


def test_the_table_by_kind_pools_studies_and_adds_up_to_the_total():
    marks = [confirmed(20, before="still", after="walking"), confirmed(60, before="walking", after="still")]
    view = view_of(firing_at([5, 20, 40]), [reviewed(0, 100), *marks])
    result = evaluate([view, view])
    assert result.by_kind == {
        "still → walking": Score(2, 0, 2),
        "unnamed": Score(0, 0, 2),
        "walking → still": Score(0, 2, 0),
    }
    assert sum(result.by_kind.values(), Score()) == result.tallies["transitions"].counted


def test_only_the_labels_in_scope_count_and_their_reviewers_are_named():
    detections, marks = firing_at([10, 30]), [confirmed(10, "ann"), rejected(30, "bo")]
    assert evaluate([view_of(detections, marks)]).reviewers == ("ann", "bo")
    result = evaluate([view_of(detections, marks, scope=Scope("bo"))])
    assert (result.reviewers, result.tallies["transitions"].counted) == (("bo",), Score(0, 0, 1))


def test_beats_pair_within_150_ms():
    view = beat_view({1: N, 2: N, 3: N, 20: N}, {1.14: N, 2.16: N}, [reviewed(0, 10, "beats")])
    tally = evaluate([view]).tallies["beats"]
    assert (tally.counted, tally.unjudged) == (Score(1, 1, 2), 1)


def test_calls_on_fusion_and_unknown_beats_are_ignored_as_in_ec57():
    detected = {1: VES, 2: VES, 3: VES, 4: VES, 5: AES, 6: AES, 7: N}
    labels = {1: VES, 2: F, 3: Q, 4: X, 5: Q, 6: F, 7: AES, 8: VES}
    tallies = evaluate([beat_view(detected, labels)]).tallies
    assert (tallies["ves"].counted, tallies["aes"].counted) == (Score(1, 1, 1), Score(0, 1, 1))


def test_labels_given_through_a_template_can_be_left_out():
    for scope, expected in ((Scope(), Score(0, 0, 1)), (Scope(template_labels=False), Score())):
        view = beat_view({1: VES}, {1: N}, how=How.TEMPLATE, scope=scope)
        assert evaluate([view]).tallies["ves"].counted == expected
