"""The ST level of each lead, and the episodes in which it leaves the patient's own baseline."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.signal.running import running_median_where
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.labels import Status
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans, runs
from kinebeat.model.table import column
from kinebeat.model.waves import PROFILE_S, WINDOW_S
from kinebeat.study.content.settings import MEASURING
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import VALUES, Why, durations

MOST_NOISE_MV = 0.03
SHIFT_MV, ENDS_MV, LEAST_S = 0.1, 0.05, 60.0
"""An episode stays beyond the first for this long, and lasts while it stays beyond the second."""
BASELINE_WINDOWS = 2881
PR_SEGMENT_S = (-0.02, -0.01)
"""From the QRS onset."""
ABRUPT, NEW_QRS, NEAR_S = 0.6, 0.12, 45.0
"""At a change of posture, this share of the shift comes within a minute, the QRS changes by this share of
its size, and there is a transition this near."""
MOST_HIGH_PASS_HZ = 0.1
_EARLY_QRS = (PROFILE_S > -0.065) & (PROFILE_S < 0.025)
"""Its end is left out, since an ST shift alone moves that."""


@dataclass(frozen=True, eq=False)
class StEpisodes(Spans):
    lead: Ints = column(np.uint16)
    shift_mv: Floats = column(np.float32, "mV")
    """The largest, in that lead."""
    postural: Bools = column(np.bool_)


def st_levels(view: View) -> Floats:
    """`[window, lead]`, in mV against the PR segment. NaN where it is not measured."""
    rows, found = durations(view), view.detections

    def make() -> Floats:
        profiles, levels = found.profiles, np.full((len(rows), len(found.leads)), np.nan)
        onset_s, j_s = rows.limits_s[profiles.window, 1:3].T
        at_s = j_s + MEASURING.of(view.content.settings).st_after_j_s
        level = _at(profiles.level, at_s) - np.mean(
            [_at(profiles.level, onset_s + s) for s in PR_SEGMENT_S], axis=0
        )
        levels[profiles.window, profiles.lead] = np.where(profiles.noise < MOST_NOISE_MV, level, np.nan)
        levels[rows.why[:, list(VALUES).index("st")] != Why.MEASURED] = np.nan
        return levels

    return view.reuse("st_levels", (rows,), make)


def why_no_st(view: View, row: int, lead: int) -> str:
    """Empty where there is a level."""
    if np.isfinite(st_levels(view)[row, lead]):
        return ""
    profiles = view.detections.profiles
    own = profiles.noise[(profiles.window == row) & (profiles.lead == lead)]
    return durations(view).reason(row, "st").words or (
        "no known unit" if np.isnan(own).any() else Why.NOISE.words
    )


def st_shifts(view: View) -> Floats:
    """The levels less each lead's baseline, which is its median over the day around."""
    levels = st_levels(view)

    def make() -> Floats:
        shifts = levels.copy()
        for own in shifts.T:
            if (known := np.isfinite(own)).any():
                is_short = known.sum() <= BASELINE_WINDOWS
                own -= (
                    np.median(own[known]) if is_short else running_median_where(own, known, BASELINE_WINDOWS)
                )
        return shifts

    return view.reuse("st_shifts", (levels,), make)


def st_episodes(view: View) -> StEpisodes:
    """In time order. Shifts of several leads that overlap are one episode, which is postural if each is."""
    shifts, shown = st_shifts(view), view.transitions

    def make() -> StEpisodes:
        marks_s = shown.time_s[shown.status != Status.REJECTED]
        near = Spans(marks_s - NEAR_S, marks_s + NEAR_S).merged()
        every = StEpisodes.concat([_of_lead(view, shifts, lead, near) for lead in range(shifts.shape[1])])
        joined, rows = every.merged(), []
        for start_s, end_s in zip(joined.start_s, joined.end_s, strict=True):
            own = every.take((every.start_s >= start_s) & (every.end_s <= end_s))
            most = np.abs(own.shift_mv).argmax()
            rows.append((start_s, end_s, own.lead[most], own.shift_mv[most], own.postural.all()))
        return StEpisodes(*map(np.array, zip(*rows, strict=True)))

    return view.reuse("st_episodes", (shifts, shown), make)


def filter_warning(recording: Recording) -> str:
    """Empty where the file states a filter that leaves the ST segment alone."""
    stated = [lead.high_pass_hz for lead in recording.leads if lead.high_pass_hz is not None]
    if not stated:
        return "The file does not state its high-pass filter. One above 0.05 Hz can shift the ST segment."
    if max(stated) > MOST_HIGH_PASS_HZ:
        return (
            f"The recorder's high-pass filter is at {max(stated):.2g} Hz, which "
            "makes the ST level unreliable."
        )
    return ""


def _at(levels: Floats, at_s: Floats) -> Floats:
    """Each profile at its own time."""
    place = np.interp(np.nan_to_num(at_s), PROFILE_S, np.arange(len(PROFILE_S))).clip(
        max=len(PROFILE_S) - 1.001
    )
    low, high = (levels[np.arange(len(levels)), place.astype(np.intp) + by].astype(float) for by in (0, 1))
    return low + place % 1 * (high - low)


def _of_lead(view: View, shifts: Floats, lead: int, near_a_transition: Spans) -> StEpisodes:
    waves, rows, own = view.detections.waves, [], shifts[:, lead]
    known, bridged = np.flatnonzero(np.isfinite(own)), np.zeros(len(own))
    if len(known):
        # One or two windows without a value do not end an episode.
        near = np.convolve(np.isfinite(own), np.ones(3))[1:-1] > 0
        bridged[near] = np.interp(np.flatnonzero(near), known, own[known])
    for sign in (1, -1):
        for first, stop in zip(*runs(sign * bridged > ENDS_MV), strict=True):
            starts, stops = runs(sign * own[first:stop] >= SHIFT_MV)
            if len(long := starts[(stops - starts) * WINDOW_S >= LEAST_S]):
                edges = [first + long[0]] if first else [stop]
                abrupt = [
                    edge for edge in {first, *edges} if _is_postural(view, own, lead, edge, near_a_transition)
                ]
                peak = sign * np.nanmax(sign * own[first:stop])
                rows.append((waves.start_s[first], waves.end_s[stop - 1], lead, peak, bool(abrupt)))
    return StEpisodes(*map(np.array, zip(*rows, strict=True)))


def _is_postural(view: View, shift: Floats, lead: int, edge: int, near_a_transition: Spans) -> bool:
    """Whether the level and the QRS both step where this window starts. The change may lie in one
    beside it."""
    known, profiles = np.flatnonzero(np.isfinite(shift)), view.detections.profiles
    earlier, later = known[known < edge][-2:], known[known >= edge][:2]
    if not len(earlier) or not len(later):
        return False
    before, after = earlier[0], later[-1]
    if not near_a_transition.overlaps(np.array([earlier[-1] + 1.0]) * WINDOW_S, later[:1] * WINDOW_S)[0]:
        return False
    qrs = [profiles.level[profiles.window == row][:, _EARLY_QRS].astype(float) for row in (before, after)]
    leads = [profiles.lead[profiles.window == row] for row in (before, after)]
    old, new = (each[np.isin(own, other)] for each, own, other in zip(qrs, leads, leads[::-1], strict=True))
    change = np.linalg.norm(new - old, axis=1) / np.maximum(np.linalg.norm(old, axis=1), 1e-9)
    return bool(abs(shift[after] - shift[before]) >= ABRUPT * SHIFT_MV and np.nanmax([*change, 0]) >= NEW_QRS)
