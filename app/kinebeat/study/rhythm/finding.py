"""The episodes that the beats, as they are labelled now, give rise to."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.rhythm import patterns
from kinebeat.analysis.signal.running import running_median_where
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.quality import Suspicion
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.rhythm.intervals import (
    SLACK_S,
    episode_marks,
    follows,
    rates,
    readable_rr_s,
    rejected,
    rr_s,
    time_before,
    upheld,
)
from kinebeat.study.rhythm.limits import limits_of
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View
from kinebeat.study.waves.st_levels import st_episodes

_SAME_EPISODE_S = 20.0
FAST_BPM = 100.0
SUSTAINED_S = 30.0
_LATE, _LEAST_ESCAPE_S = 1.25, 1.0
"""An escape beat ends an interval that is this many times the usual one, and at least this long."""
_USUAL_BEATS = 17
_NO_P, _CLEAR_P = 0.2, 0.7


@dataclass(frozen=True, eq=False)
class Found(Spans):
    """Episodes of one kind, in time order."""

    beats: Ints = column(np.int32)
    bpm: Floats = column(np.float32, "1/min", fill=np.nan)
    """The mean rate; for bradycardia and tachycardia, the extreme."""
    may_be_loss: Bools = column(np.bool_)
    """For a pause: the signal may have been lost, and not the heartbeat."""


def pauses(view: View) -> Found:
    """The stretches with no beat for longer than the limit, in ECG that shows them or could be asystole.

    One that a reviewer has decided stays, whatever the ECG there is taken for.
    """
    if not view.analysed:
        return Found()
    limit_s = limits_of(view).pause_s + SLACK_S
    edges = np.r_[0, view.counted_beats.time_s, view.duration_s]
    long = np.flatnonzero(np.diff(edges) > limit_s)
    explained = Spans.concat([view.gaps, upheld(view, "vt_vf", view.oscillation)]).merged()
    cuts = np.unique(np.r_[edges[long], edges[long + 1], explained.start_s, explained.end_s])
    pieces = Spans(cuts[:-1], cuts[1:]).take(np.diff(cuts) > limit_s)
    middle_s = (pieces.start_s + pieces.end_s) / 2
    keep = Spans(edges[long], edges[long + 1]).contains(middle_s) & ~explained.contains(middle_s)
    pieces, row = pieces.take(keep), np.searchsorted(edges, middle_s[keep]) - 1
    is_interval = np.r_[readable_rr_s(view), np.nan][row] == pieces.end_s - pieces.start_s
    inner_s = pieces.start_s + SLACK_S, pieces.end_s - SLACK_S
    decided = Spans(*mark_times(episode_marks(view, "pause"))[1:])
    alarming = Spans.concat([view.detections.suspects.standing(Suspicion.ASYSTOLE), decided]).merged()
    shown = is_interval | ~view.unreadable.overlaps(*inner_s) | alarming.overlaps(*inner_s)
    return Found(pieces.start_s, pieces.end_s, may_be_loss=~is_interval).take(
        shown | (not view.detections.lead)
    )


def oscillation(view: View) -> Found:
    return Found(view.oscillation.start_s, view.oscillation.end_s)


def atrial_fibrillation(view: View) -> Found:
    return over(view, view.detections.atrial_fibrillation)


def st_shifts(view: View, postural: bool) -> Found:
    found = st_episodes(view)
    return over(view, found.take(found.postural == postural))


def in_a_row(view: View, label: BeatClass, least: int, most: int | None = None) -> Found:
    """A slow run within possible VT/VF is none: it is those few of the waves that were taken for beats."""
    runs = _between(view, *patterns.in_a_row(view.counted_beats.label == label, follows(view), least, most))
    fluttering = upheld(view, "vt_vf", view.oscillation).merged()
    within_s = time_before(fluttering, runs.end_s) - time_before(fluttering, runs.start_s)
    return runs.take((runs.bpm > FAST_BPM) | (2 * within_s <= runs.end_s - runs.start_s))


def named_runs(view: View, label: BeatClass, fast: bool, sustained: bool | None = None) -> Found:
    """The runs that nobody has rejected, by their rate and their length."""
    runs = in_a_row(view, label, 3)
    runs = runs.take(~rejected(view, f"{label.name.lower()}_run").overlaps(runs.start_s, runs.end_s))
    lasts = runs.end_s - runs.start_s >= SUSTAINED_S
    return runs.take(
        ((runs.bpm > FAST_BPM) == fast) & (lasts == sustained if sustained is not None else True)
    )


def escape_beats(view: View) -> Found:
    time_s, rows = view.counted_time_s, np.flatnonzero(is_escape(view))
    return Found(
        time_s[rows - 1], time_s[rows], np.ones(len(rows), int), 60 / (time_s[rows] - time_s[rows - 1])
    )


def is_escape(view: View) -> Bools:
    """Which counted beats come late, and are ectopic or lack the P wave that their neighbours have."""
    beats, intervals = view.counted_beats, rr_s(view)

    def late() -> Bools:
        usual_s = running_median_where(intervals, np.isfinite(intervals), _USUAL_BEATS)
        fibrillating = view.detections.atrial_fibrillation.contains(beats.time_s)
        return (intervals > np.maximum(_LATE * usual_s, _LEAST_ESCAPE_S)) & ~fibrillating

    def lacking_p() -> Bools:
        p_wave = view.detections.beats.p_likeness
        return (p_wave < _NO_P) & (running_median_where(p_wave, np.isfinite(p_wave), _USUAL_BEATS) > _CLEAR_P)

    no_p = beats.from_detections(view.reuse("lacking_p", (view.detections,), lacking_p), False)
    ectopic = (beats.label == BeatClass.VES) | (beats.label == BeatClass.AES)
    is_late = view.reuse("late", (intervals, view.counted_time_s, view.detections), late)
    return is_late & (ectopic | no_p & (beats.label == BeatClass.N))


def mixed_runs(view: View) -> Found:
    return _between(view, *patterns.mixed_runs(view.counted_beats.label, follows(view)))


def cycles(view: View, label: BeatClass, period: int) -> Found:
    return _between(view, *patterns.cycles(view.counted_beats.label, follows(view), label, period))


def beyond_limit(view: View, slow: bool) -> Found:
    limits, rate = limits_of(view), rates(view)
    rate = rate.take(rate.bpm < limits.bradycardia_bpm if slow else rate.bpm > limits.tachycardia_bpm)
    spans = Spans(rate.start_s, rate.end_s).merged()
    spans = spans.take(spans.end_s - spans.start_s >= limits.sustained_s).merged(_SAME_EPISODE_S)
    first, stop = np.searchsorted(rate.start_s, [spans.start_s, spans.end_s])
    extreme = [(np.min if slow else np.max)(rate.bpm[a:b]) for a, b in zip(first, stop, strict=True)]
    return Found(spans.start_s, spans.end_s, over(view, spans).beats, np.array(extreme))


def extreme_rate(view: View, slow: bool) -> Found:
    rate = rates(view)
    kind = "lowest_rate" if slow else "highest_rate"
    return _greatest(view, kind, rate.start_s, rate.end_s, -rate.bpm if slow else rate.bpm)


def longest_rr(view: View) -> Found:
    time_s = view.counted_beats.time_s
    return _greatest(view, "longest_rr", time_s[:-1], time_s[1:], rr_s(view)[1:])


def extreme_run(view: View, fast: bool) -> Found:
    runs = over(view, upheld(view, "ves_run", in_a_row(view, BeatClass.VES, 3)))
    kind, value = ("fastest_run", runs.bpm) if fast else ("longest_run", runs.beats.astype(float))
    return _greatest(view, kind, runs.start_s, runs.end_s, value)


def over(view: View, spans: Spans) -> Found:
    """Any spans, with the beats that lie in them."""
    time_s = view.counted_beats.time_s
    count = np.searchsorted(time_s, spans.end_s, "right") - np.searchsorted(time_s, spans.start_s)
    length_s = np.where(count > 1, spans.end_s - spans.start_s, np.nan)
    return Found(spans.start_s, spans.end_s, count, 60 * (count - 1) / length_s)


def _between(view: View, first: Ints, last: Ints) -> Found:
    time_s = view.counted_beats.time_s
    return over(view, Spans(time_s[first], time_s[last]))


def _greatest(view: View, kind: str, start_s: Floats, end_s: Floats, value: Floats) -> Found:
    """Once an extreme is rejected, the next takes its place."""
    allowed = np.isfinite(value) & ~rejected(view, kind).overlaps(start_s + SLACK_S, end_s - SLACK_S)
    row = [np.flatnonzero(allowed)[value[allowed].argmax()]] if allowed.any() else []
    return over(view, Spans(start_s[row], end_s[row]))
