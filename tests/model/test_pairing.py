import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kinebeat.model.pairing import pair, pair_with_spans
from kinebeat.model.spans import Spans

times = st.lists(st.integers(0, 300), max_size=25).map(lambda ticks: np.sort(np.array(ticks) / 64))


@given(times, times)
def test_pairs_are_one_to_one_and_leave_no_close_couple_unpaired(first, second):
    i, j = pair(first, second, 0.15)
    assert len(set(i)) == len(i) == len(set(j))
    assert np.all(np.abs(first[i] - second[j]) <= 0.15)
    assert np.all(np.abs(np.delete(first, i)[:, None] - np.delete(second, j)) > 0.15)


def test_the_closer_of_two_rivals_wins():
    i, j = pair(np.array([1.0, 1.1]), np.array([1.08]), 0.15)
    assert (list(i), list(j)) == ([1], [0])


def test_a_second_time_near_a_span_stays_unpaired():
    i, j = pair_with_spans(np.array([7.5, 11.0, 17.1]), np.array([10.0]), np.array([14.0]), 3.0)
    assert (list(i), list(j)) == ([1], [0])


def test_spans_merge_and_subtract():
    spans = Spans([5, 0, 2], [9, 3, 4]).merged().without(Spans([6], [7]))
    assert list(zip(spans.start_s, spans.end_s, strict=True)) == [(0, 4), (5, 6), (7, 9)]
    assert list(spans.contains(np.array([4.5, 5.5, 6.5]))) == [False, True, False]
