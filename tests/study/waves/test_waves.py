"""Intervals and ST, on a simulated ECG whose waves are known."""

from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.pipeline import analyze
from kinebeat.formats.presets import load_preset
from kinebeat.model.events import Transitions
from kinebeat.model.labels import Mark, Status
from kinebeat.model.recording import Recording
from kinebeat.study.content.settings import MEASURING, Measuring
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import Why, durations
from kinebeat.study.waves.st_levels import filter_warning, st_levels, why_no_st
from tests.analysis.signals import NORMAL, ecg, sinus_times
from tests.benchmarks.references import single_lead
from training.scoring.left_out import view_of

TIME_S = sinus_times(420)
SHIFTED = (TIME_S > 150) & (TIME_S < 270)
PLAIN = ecg(TIME_S, 420)
RAISED = ecg(TIME_S[SHIFTED], 420, waves=[(0.13, 0.06, 0.2)], noise=0)


def analysed(samples, unit="mV"):
    [lead] = single_lead(samples, 250).leads
    return view_of(analyze(Recording((replace(lead, unit=unit),)), load_preset("default")), 420.0)


def with_marks(view, *marks):
    return View(replace(view.content, marks=marks), view.detections)


@pytest.fixture(scope="module")
def view():
    return analysed(PLAIN)


def test_a_later_t_wave_lengthens_qt_by_as_much_and_leaves_the_rest(view):
    later = [*NORMAL[:-1], (NORMAL[-1][0] + 0.06, *NORMAL[-1][1:])]
    before, after = durations(view), durations(analysed(ecg(TIME_S, 420, waves=later)))
    assert len(before) == 14
    for name, change_s in (("pr_s", 0), ("qrs_s", 0), ("qt_s", 0.06)):
        assert getattr(after, name) - getattr(before, name) == pytest.approx(change_s, abs=0.015)


def test_qtc_is_fridericias_unless_bazetts_is_chosen(view):
    rows, settings = durations(view), view.content.settings | MEASURING.to(Measuring("Bazett"))
    assert rows.qtc_s == pytest.approx(rows.qt_s / np.cbrt(rows.rr_s))
    other = durations(View(replace(view.content, settings=settings), view.detections))
    assert other.qtc_s == pytest.approx(rows.qt_s / np.sqrt(rows.rr_s))


def test_a_moved_mark_holds_when_beats_are_timed_on_another_peak(view):
    found, beat_s = view.detections, view.detections.waves.beat_s[3]
    mark = Mark("wave", beat_s + found.waves.limits_s[3, 3] + 0.04, beat_s, beat_s, "t_end")
    waves = replace(found.waves, limits_s=found.waves.limits_s - 0.03)
    retimed = replace(found, waves=waves, beats=replace(found.beats, time_s=found.beats.time_s + 0.03))
    for each in (view, view_of(retimed, 420.0)):
        change_s = durations(with_marks(each, mark)).qt_s - durations(view).qt_s
        assert change_s == pytest.approx(0.04 * (np.arange(14) == 3), abs=1e-4)


def test_an_absent_value_says_why(view):
    marks = Mark("wave", 45, 45, 45, "qt", Status.REJECTED), Mark("episode", 90, 90, 150, "af")
    rows = durations(with_marks(view, *marks, Mark("quality", 300, 300, 330, "unreadable")))
    assert (rows.reason(1, "qt"), rows.reason(3, "pr"), rows.reason(10, "qrs")) == (
        Why.REJECTED,
        Why.FIBRILLATION,
        Why.UNREADABLE,
    )
    assert np.isnan([rows.qtc_s[1], rows.pr_s[3], rows.qrs_s[10]]).all()
    assert np.isfinite([rows.pr_s[1], rows.qt_s[3]]).all()
    assert why_no_st(analysed(PLAIN, unit=None), 2, 0) == "no known unit"


def test_an_st_shift_is_an_episode_and_is_postural_only_with_a_transition_and_a_new_qrs(view):
    raised = analysed(PLAIN + RAISED)
    assert (st_levels(raised) - st_levels(view))[5:9] == pytest.approx(0.18, abs=0.04)
    turned = analysed(PLAIN + RAISED + ecg(TIME_S[SHIFTED], 420, waves=[(0, 0.012, 0.5)], noise=0))
    for each, kind in ((raised, "st"), (turned, "st_postural")):
        at_s = np.array([150.0])
        each = view_of(replace(each.detections, sensor_transitions=Transitions(at_s, at_s, at_s)), 420.0)
        found = {name: episodes(each, name) for name in ("st", "st_postural")}
        assert [(name, *f.start_s, *f.end_s) for name, f in found.items() if len(f)] == [(kind, 150, 270)]
    assert not len(episodes(view, "st"))


@pytest.mark.parametrize(("hz", "words"), [(None, "does not state"), (0.5, "unreliable"), (0.05, "")])
def test_a_high_pass_filter_is_warned_of(hz, words):
    warning = filter_warning(Recording((replace(single_lead(PLAIN, 250).leads[0], high_pass_hz=hz),)))
    assert words in warning
    assert bool(warning) == bool(words)
