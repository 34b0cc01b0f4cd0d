"""One-to-one pairing of events by time."""

import numpy as np

from kinebeat.model.arrays import Floats, Ints


def pair(first_s: Floats, second_s: Floats, tolerance_s: float) -> tuple[Ints, Ints]:
    """Pair two sorted series of times, closest first. Returns the indices of the pairs in each series."""
    partner = _same_times(first_s, second_s)
    left = np.flatnonzero(partner < 0)
    right = np.delete(np.arange(len(second_s)), partner[partner >= 0]) if len(left) else left
    while len(left) and len(right):
        a, b = first_s[left], second_s[right]
        to_b, to_a = nearest(b, a), nearest(a, b)
        a_close, b_close = np.abs(b[to_b] - a) <= tolerance_s, np.abs(a[to_a] - b) <= tolerance_s
        mutual = a_close & (to_a[to_b] == np.arange(len(a)))
        if not mutual.any():
            break
        partner[left[mutual]] = right[to_b[mutual]]
        b_close[to_b[mutual]] = False
        left, right = left[a_close & ~mutual], right[b_close]
    paired = np.flatnonzero(partner >= 0)
    return paired, partner[paired]


def _same_times(first_s: Floats, second_s: Floats) -> Ints:
    """For each first time, the index of its equal or -1. Most labels lie exactly on their detections."""
    at = np.searchsorted(second_s, first_s)
    is_same = (np.append(second_s, np.nan)[at] == first_s) & (np.diff(first_s, prepend=-np.inf) > 0)
    return np.where(is_same, at, -1)


def pair_with_spans(time_s: Floats, start_s: Floats, end_s: Floats, tolerance_s: float) -> tuple[Ints, Ints]:
    """Pair sorted times with spans that they lie in or near. Returns indices of times and of spans.

    Those nearest to a span go first, and among times inside it the one nearest to its middle.
    """
    first = np.searchsorted(time_s, start_s - tolerance_s, "left")
    counts = np.maximum(np.searchsorted(time_s, end_s + tolerance_s, "right") - first, 0)
    spans = np.repeat(np.arange(len(start_s)), counts)
    times = np.arange(len(spans)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    t, start, end = time_s[times], start_s[spans], end_s[spans]
    order = np.lexsort((np.abs(t - (start + end) / 2), np.maximum(np.maximum(start - t, t - end), 0)))
    span_of: dict[int, int] = {}
    taken: set[int] = set()
    for time, span in zip(times[order].tolist(), spans[order].tolist(), strict=True):
        if time not in span_of and span not in taken:
            span_of[time] = span
            taken.add(span)
    paired = sorted(span_of)
    return np.array(paired, np.intp), np.array([span_of[time] for time in paired], np.intp)


def nearest(sorted_s: Floats, time_s: Floats) -> Ints:
    """For each time, the index of the nearest value in a sorted, non-empty series."""
    after = np.minimum(np.searchsorted(sorted_s, time_s), len(sorted_s) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(time_s - sorted_s[before] <= sorted_s[after] - time_s, before, after)
