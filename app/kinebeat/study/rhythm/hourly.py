"""The hourly table."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.rhythm.intervals import counted_rates, mean_bpm, time_before, unanalysable
from kinebeat.study.views.view import View

HOUR_S = 3600.0


@dataclass(frozen=True, eq=False)
class Hours(Spans):
    """An episode belongs to the row in which it starts, so every count adds up to the recording's."""

    analysable_s: Floats = column(np.float64, "s")
    lowest_bpm: Floats = column(np.float64, "1/min", fill=np.nan)
    mean_bpm: Floats = column(np.float64, "1/min", fill=np.nan)
    highest_bpm: Floats = column(np.float64, "1/min", fill=np.nan)
    beats: Ints = column(np.int64)
    aes: Ints = column(np.int64)
    ves: Ints = column(np.int64)
    aes_couplets: Ints = column(np.int64)
    aes_runs: Ints = column(np.int64)
    ves_couplets: Ints = column(np.int64)
    ves_runs: Ints = column(np.int64)
    pauses: Ints = column(np.int64)


def hourly(view: View, step_s: float = HOUR_S) -> Hours:
    """By the clock where the start is known, so that the first and last rows may be short."""
    start, beats = view.start, view.counted_beats
    past_s = (start - start.replace(minute=0, second=0, microsecond=0)).total_seconds() if start else 0.0
    start_s = np.r_[0, np.arange(step_s - past_s % step_s, view.duration_s, step_s)]
    end_s, edges_s = np.r_[start_s[1:], view.duration_s], np.r_[-np.inf, start_s[1:], np.inf]

    def count(time_s: Floats) -> Ints:
        return np.diff(np.searchsorted(time_s, edges_s))

    def count_episodes(kind: str) -> Ints:
        shown = episodes(view, kind)
        return count(shown.start_s[shown.counts])

    return Hours(
        start_s,
        end_s,
        end_s - start_s - np.diff(time_before(unanalysable(view), np.r_[0, end_s])),
        _extremes(view, edges_s, slow=True),
        mean_bpm(view, edges_s[:-1], edges_s[1:]),
        _extremes(view, edges_s, slow=False),
        count(beats.time_s),
        *(count(beats.time_s[beats.label == label]) for label in (BeatClass.AES, BeatClass.VES)),
        *map(count_episodes, ("aes_couplet", "aes_run", "ves_couplet", "ves_run", "pause")),
    )


def _extremes(view: View, edges_s: Floats, slow: bool) -> Floats:
    rate = counted_rates(view, slow)
    bounds = np.searchsorted(rate.start_s, edges_s)
    filled = np.diff(bounds) > 0
    values = np.full(len(filled), np.nan)
    values[filled] = (np.minimum if slow else np.maximum).reduceat(rate.bpm, bounds[:-1][filled])
    return values
