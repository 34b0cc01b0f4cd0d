"""PR, QRS and QT against the cardiologists', and the ST level."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.lead_network import load_weights
from kinebeat.analysis.waves.measuring import with_waves
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import silent
from kinebeat.model.recording import Recording
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import durations
from kinebeat.study.waves.st_levels import st_levels
from training.corpus import Take
from training.scoring.left_out import Bench, Figures, fold_path, view_of
from training.waves.truth import intervals_s, marks_by_lead, offsets_s, over_leads

FOLDS = 4
SHIFT_MV, SHIFTED_S = 0.2, (600.0, 780.0)


def measured(take: Take, view: View, recording: Recording | None = None) -> View:
    weights = load_weights(fold_path("waves", take.rank % FOLDS))
    return view_of(
        with_waves(recording or take.recording(), view.detections, silent, weights), view.duration_s
    )


def wave_figures(bench: Bench) -> Figures:
    figures: Figures = {}
    for name in ("qtdb", "ludb"):
        for one in (False, True):
            errors_ms = 1000 * np.array(
                [_errors_s(t, measured(t, bench.view(t, one))) for t in bench.takes(name)]
            )
            for title, own in zip(("PR", "QRS", "QT"), errors_ms.T, strict=True):
                own = own[~np.isnan(own)]
                figures[f"{title}, {name}{', one lead' * one}"] = (
                    f"median error {np.median(np.abs(own)):.1f} ms, bias "
                    f"{np.median(own[np.isfinite(own)]):+.0f}; "
                    f"{np.mean(np.abs(own) <= 40):.0%} of {len(own)} within 40 ms; "
                    f"{np.isinf(own).sum()} absent"
                )
    return figures | _added_shift(bench)


def _errors_s(take: Take, view: View) -> Floats:
    """Of the first marked minute. NaN where the reference has no value, and infinite where we have none."""
    marks = marks_by_lead(take)
    first_s = min(each[:, 0].min(initial=np.inf) for each in marks)
    marks = [each[each[:, 0] < first_s + 60] for each in marks]
    if take.data_set == "qtdb":
        truth_s = [
            np.nanmedian(c) if np.isfinite(c).any() else np.nan for c in intervals_s(marks[0][:, 1:]).T
        ]
    else:
        truth_s = list(
            intervals_s(over_leads(np.array([offsets_s(each, view.beats.time_s) for each in marks])))
        )
    rows = durations(view)
    rows = rows.take((rows.end_s > first_s) & (rows.start_s < first_s + 60))
    own_s = [np.nanmedian(c) if np.isfinite(c).any() else np.inf for c in (rows.pr_s, rows.qrs_s, rows.qt_s)]
    return np.array(own_s) - np.array(truth_s)


def _added_shift(bench: Bench) -> Figures:
    """For three minutes, the ST segment of each beat of `mitdb` is raised from its J point to its T wave."""
    errors, found = [], []
    for take in bench.takes("mitdb"):
        recording, before = take.recording(), measured(take, bench.view(take))
        if np.isnan(j_s := np.nanmedian(np.r_[before.detections.waves.limits_s[:, 2], np.nan][20:26])):
            continue
        beats_s, leads = before.beats.time_s, []
        beats_s = beats_s[(beats_s > SHIFTED_S[0]) & (beats_s < SHIFTED_S[1])]
        for lead in recording.leads:
            time_s, samples = lead.between(0, lead.duration_s)
            since_s = time_s - beats_s.take(np.searchsorted(beats_s, time_s) - 1, mode="clip") - j_s
            raised = np.interp(since_s, [-0.02, 0.01, 0.14, 0.26], [0, SHIFT_MV, SHIFT_MV, 0])
            leads.append(replace(lead, samples=(samples + raised).astype(np.float32)))
        after = measured(take, bench.view_of(take, Recording(tuple(leads))), Recording(tuple(leads)))
        change = (st_levels(after) - st_levels(before))[20:26]
        if np.isfinite(change).any():
            errors.append(abs(np.nanmedian(change) - SHIFT_MV))
            found.append(episodes(after, "st").merged().overlaps(*np.array(SHIFTED_S)[:, None])[0])
    return {
        f"An ST shift of {SHIFT_MV} mV added to mitdb": (
            f"median error {np.median(errors):.3f} mV; within 0.02 mV in "
            f"{np.sum(np.array(errors) <= 0.02)} of "
            f"{len(errors)} records; an episode in {sum(found)}"
        )
    }
