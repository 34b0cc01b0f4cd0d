"""The names that runs get from their rate and length, and escape beats."""

from dataclasses import replace

import numpy as np
import pytest

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.parameters import Parameters
from kinebeat.model.quality import Cause, Unreadable
from kinebeat.model.spans import Spans
from kinebeat.study.review.summary_text import Wording
from kinebeat.study.rhythm.episodes import NAMED_RUNS
from kinebeat.study.rhythm.summary import summarise
from training.scoring.left_out import view_of

SINUS = [(0.8, BeatClass.N)] * 30


def found(*parts):
    rr_s, label = np.array([*SINUS, *(beat for part in parts for beat in (*part, *SINUS))]).T
    return Detections(Parameters(), "II", Beats(np.cumsum(rr_s), label, p_likeness=np.full(len(rr_s), 0.9)))


def summary_of(detections):
    return summarise(view_of(detections, detections.beats.time_s[-1] + 0.5))


@pytest.mark.parametrize(
    ("run", "name"),
    [
        ([(0.4, BeatClass.VES)] * 5, "nsvt"),
        ([(0.4, BeatClass.VES)] * 77, "sustained_vt"),
        ([(0.7, BeatClass.VES)] * 60, "idioventricular"),
        ([(0.5, BeatClass.AES)] * 3, "svt"),
        ([(0.7, BeatClass.AES)] * 3, None),
        ([(0.4, BeatClass.VES)] * 2, None),
    ],
)
def test_a_run_has_one_name_and_is_still_a_run(run, name):
    summary = summary_of(found(run))
    assert [kind for kind in NAMED_RUNS if summary.episodes[kind].count] == [name] * bool(name)
    assert summary.ves_runs + summary.aes_runs == (len(run) >= 3)


def test_the_longest_and_the_fastest_are_given():
    detections = found([(0.5, BeatClass.VES)] * 9, [(0.3, BeatClass.VES)] * 4)
    summary = summary_of(detections)
    assert (summary.longest["nsvt"].beats, summary.fastest["nsvt"].bpm) == (9, pytest.approx(200))
    [(title, text)] = Wording(view_of(detections, 100), summary).named_runs()
    assert (title, "Longest 9 beats" in text, "Fastest 4 beats" in text) == ("Non-sustained VT", True, True)


@pytest.mark.parametrize(("p_likeness", "escapes"), [(0.0, 1), (0.9, 0)])
def test_a_late_beat_with_no_p_wave_is_an_escape_and_in_no_nn_interval(p_likeness, escapes):
    detections = found([(1.5, BeatClass.N)])
    detections.beats.p_likeness[30] = p_likeness
    summary = summary_of(detections)
    assert summary.episodes["escape"].count == escapes
    assert (summary.variability.sdnn_ms < 1) == bool(escapes)


def test_a_ves_is_an_escape_only_when_it_is_late():
    assert summary_of(found([(1.5, BeatClass.VES)], [(0.5, BeatClass.VES)])).episodes["escape"].count == 1


def test_the_burden_of_af_is_of_the_analysable_time():
    lost = Unreadable(np.array([8.5]), np.array([13.0]), np.array([Cause.NOISE]))
    summary = summary_of(
        replace(found(), unreadable=lost, atrial_fibrillation=Spans(np.array([6.0]), np.array([15.5])))
    )
    assert (summary.af_burden_percent, summary.unreadable_s) == pytest.approx((25, 4.5))


@pytest.mark.parametrize(("rr_s", "named"), [(1.2, []), (0.3, ["nsvt"])])
def test_within_possible_vt_vf_only_a_fast_run_is_one(rr_s, named):
    summary = summary_of(
        replace(found([(rr_s, BeatClass.VES)] * 6), oscillation=Spans([24.1], [24.2 + 6 * rr_s]))
    )
    assert [kind for kind in NAMED_RUNS if summary.episodes[kind].count] == named
    assert summary.episodes["ves_run"].count == len(named)
