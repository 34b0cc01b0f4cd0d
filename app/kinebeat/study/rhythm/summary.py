"""The numbers of a Holter report. `kinebeat summary` prints these very ones."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import How, Status
from kinebeat.model.spans import Spans
from kinebeat.study.content.settings import MEASURING, Limits
from kinebeat.study.edits.mark_edits import count_undecided
from kinebeat.study.edits.signing import signature
from kinebeat.study.rhythm.episodes import EXTREMES, KINDS, NAMED_RUNS, Episodes, episodes
from kinebeat.study.rhythm.intervals import RATE_INTERVALS, mean_bpm, unanalysable
from kinebeat.study.rhythm.limits import limits_of
from kinebeat.study.rhythm.rest import rest_period
from kinebeat.study.rhythm.variability import DAY, NIGHT, Variability, measured, stretches, variability
from kinebeat.study.views.movement import grade, movement_during
from kinebeat.study.views.shown_templates import ves_shapes
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import durations, longest_held, median
from kinebeat.study.waves.st_levels import st_levels


@dataclass(frozen=True)
class Tally:
    """The episodes of one kind. Those rejected are left out."""

    count: int
    confirmed: int
    open: int
    """Those that await a decision. One that may be signal loss is here, and not yet in `count`."""
    total_s: float
    in_movement: int | None


@dataclass(frozen=True)
class Run:
    start_s: float
    length_s: float
    beats: int
    bpm: float


@dataclass(frozen=True)
class Summary:
    """The names are the keys of the JSON. A number that is not known is NaN."""

    beats: int
    aes: int
    ves: int
    ves_couplets: int
    ves_runs: int
    longest_rr_s: float
    rest_period: tuple[float, float] | None
    aes_couplets: int
    aes_runs: int
    fusion: int
    paced: int
    unknown: int
    aes_burden: float
    ves_burden: float
    beats_in_movement: int | None
    aes_in_movement: int | None
    ves_in_movement: int | None
    duration_s: float
    recorded_s: float
    analysable_s: float
    mean_bpm: float
    lowest_bpm: float
    highest_bpm: float
    rate_intervals: int
    lowest_bpm_at_s: float
    highest_bpm_at_s: float
    longest_rr_at_s: float
    longest_ves_run_beats: int
    episodes: dict[str, Tally]
    limits: Limits
    variability: Variability
    rest_variability: Variability | None
    reviewed_s: float
    labelled: dict[str, int]
    undecided_extrasystoles: int
    reviewers: list[str]
    signed_by: str | None
    signed_at: str | None
    unreadable_s: float
    """Of the recorded time."""
    af_burden_percent: float
    """Of the analysable time."""
    longest: dict[str, Run | None]
    """For each of `NAMED_RUNS`."""
    fastest: dict[str, Run | None]
    ves_shapes: int | None
    day_variability: Variability | None
    night_variability: Variability | None
    pr_s: float
    """The median of the half minutes, as are the next three."""
    qrs_s: float
    qt_s: float
    qtc_s: float
    qtc_formula: str
    longest_qtc_s: float
    """The highest that held for five minutes."""
    longest_qtc_at_s: float
    st_mv: dict[str, float]
    """The median of each lead."""

    def as_json(self) -> dict[str, Any]:
        values: dict[str, Any] = _plain(asdict(self))
        return values


def standing(view: View, kind: str) -> Episodes:
    """The episodes that count, with those that may yet do so."""
    shown = episodes(view, kind)
    return shown.take((shown.status != Status.REJECTED) & ~shown.lapsed)


def undecided(view: View, kind: str) -> Episodes:
    shown = episodes(view, kind)
    return shown.take(shown.status == Status.UNREVIEWED)


def summarise(view: View) -> Summary:
    beats, rest, signed = view.counted_beats, rest_period(view), signature(view)
    count = np.bincount(beats.label, minlength=len(BeatClass)).tolist()
    aes_s, ves_s = (beats.time_s[beats.label == label] for label in (BeatClass.AES, BeatClass.VES))
    tallies = {kind: _tally(view, kind) for kind in KINDS if kind not in EXTREMES}
    lowest, highest, longest = (standing(view, k) for k in ("lowest_rate", "highest_rate", "longest_rr"))
    lost, af = unanalysable(view), standing(view, "af")
    analysable_s, runs = max(view.duration_s - lost.total_s, 0.0), {k: standing(view, k) for k in NAMED_RUNS}
    parts, waves = stretches(view), durations(view)
    longest_qtc = longest_held(waves, waves.qtc_s)
    return Summary(
        beats=len(beats),
        aes=len(aes_s),
        ves=len(ves_s),
        ves_couplets=tallies["ves_couplet"].count,
        ves_runs=tallies["ves_run"].count,
        longest_rr_s=_only(longest.end_s - longest.start_s),
        rest_period=rest,
        aes_couplets=tallies["aes_couplet"].count,
        aes_runs=tallies["aes_run"].count,
        fusion=count[BeatClass.F],
        paced=count[BeatClass.P],
        unknown=count[BeatClass.Q],
        aes_burden=len(aes_s) / (len(beats) or math.nan),
        ves_burden=len(ves_s) / (len(beats) or math.nan),
        beats_in_movement=_in_movement(view, beats.time_s, beats.time_s),
        aes_in_movement=_in_movement(view, aes_s, aes_s),
        ves_in_movement=_in_movement(view, ves_s, ves_s),
        duration_s=view.duration_s,
        recorded_s=view.duration_s - view.gaps.total_s,
        analysable_s=analysable_s,
        mean_bpm=_only(mean_bpm(view, np.array([-np.inf]), np.array([np.inf]))),
        lowest_bpm=_only(lowest.bpm),
        highest_bpm=_only(highest.bpm),
        rate_intervals=RATE_INTERVALS,
        lowest_bpm_at_s=_only(lowest.start_s),
        highest_bpm_at_s=_only(highest.start_s),
        longest_rr_at_s=_only(longest.start_s),
        longest_ves_run_beats=int(standing(view, "longest_run").beats.max(initial=0)),
        episodes=tallies,
        limits=limits_of(view),
        variability=variability(view),
        rest_variability=variability(view, *rest) if rest else None,
        reviewed_s=view.reviewed("beats").total_s,
        labelled={how.name.lower(): int((view.beats.how == how).sum()) for how in How if how != How.NONE},
        undecided_extrasystoles=count_undecided(view, "beats", -np.inf, np.inf),
        reviewers=view.content.reviewers,
        signed_by=signed.reviewer if signed else None,
        signed_at=signed.at if signed else None,
        unreadable_s=lost.without(view.gaps).total_s,
        af_burden_percent=100 * af.merged().without(lost).total_s / (analysable_s or math.nan),
        longest={kind: _greatest(each, each.end_s - each.start_s) for kind, each in runs.items()},
        fastest={kind: _greatest(each, each.bpm) for kind, each in runs.items()},
        ves_shapes=(len(ves_shapes(view)) or None) if len(ves_s) else 0,
        day_variability=measured(view, parts[DAY])[0] if DAY in parts else None,
        night_variability=measured(view, parts[NIGHT])[0] if NIGHT in parts else None,
        pr_s=median(waves.pr_s),
        qrs_s=median(waves.qrs_s),
        qt_s=median(waves.qt_s),
        qtc_s=median(waves.qtc_s),
        qtc_formula=MEASURING.of(view.content.settings).qtc,
        longest_qtc_s=longest_qtc[0],
        longest_qtc_at_s=longest_qtc[1],
        st_mv=dict(zip(view.detections.leads, map(median, st_levels(view).T), strict=True)),
    )


def _greatest(runs: Episodes, values: np.ndarray) -> Run | None:
    if not len(runs):
        return None
    row = np.nan_to_num(values).argmax()
    start_s, end_s = float(runs.start_s[row]), float(runs.end_s[row])
    return Run(start_s, end_s - start_s, int(runs.beats[row]), float(runs.bpm[row]))


def _tally(view: View, kind: str) -> Tally:
    shown = standing(view, kind)
    counted, confirmed = shown.take(shown.counts), int((shown.status == Status.CONFIRMED).sum())
    moving = _in_movement(view, counted.start_s, counted.end_s)
    total_s = Spans(counted.start_s, counted.end_s).merged().total_s
    return Tally(len(counted), confirmed, len(shown) - confirmed, total_s, moving)


def _in_movement(view: View, start_s: np.ndarray, end_s: np.ndarray) -> int | None:
    """None where nothing tells of movement."""
    if not np.isfinite(movement_during(view, np.zeros(1), np.array([view.duration_s])).level[0]):
        return None
    return int((grade(movement_during(view, start_s, end_s).level) > 0).sum())


def _only(values: np.ndarray) -> float:
    return float(values[0]) if len(values) else math.nan


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else None
    return value
