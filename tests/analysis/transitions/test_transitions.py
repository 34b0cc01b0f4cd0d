import subprocess
import sys

import numpy as np
import pytest

from kinebeat.analysis.transitions.paper_rule import error_and_reference
from kinebeat.analysis.transitions.picking import pick_transitions
from kinebeat.analysis.transitions.reasons import beat_reason, transition_reason
from kinebeat.model.beats import Beats
from kinebeat.model.detections import Detections
from kinebeat.model.events import Trace
from kinebeat.model.parameters import Parameters

TIME_S = np.arange(20.0)
TRACE = Trace(
    TIME_S,
    np.array([1, 1, 2.5, 1, 1, 1, 1, 5, 5, 1, 1, 1, 1, 1, 3, np.nan, 1, 1, 1, 1]),
    reference=np.ones(20),
)


def test_crossings_within_five_seconds_are_one_transition_at_the_largest_error():
    marks = pick_transitions(TRACE, Parameters())
    assert np.array([marks.start_s, marks.time_s, marks.end_s, marks.score]).T.tolist() == [
        [2, 7, 8, 5],
        [14, 14, 14, 3],
    ]


@pytest.mark.parametrize(("window", "mean"), [("trailing", 23), ("centred", 30), ("forward", 37)])
def test_the_window_lies_where_the_parameters_say(window, mean):
    _, reference = error_and_reference(np.arange(60.0), Parameters(window=window))
    assert reference[30] == pytest.approx(mean)
    assert np.isnan(reference).tolist() == [True] * 14 + [False] * 46


def test_a_fixed_threshold_is_theta_itself():
    assert error_and_reference(np.arange(60.0), Parameters(fixed_threshold=True))[1][30] == 1


@pytest.mark.parametrize(
    ("span_s", "reason"),
    [
        ((2, 8), "The error rose to 2.0 times the threshold, crossing it on 3 beats"),
        ((2, 2), "The error rose to just above the threshold, crossing it on 1 beat"),
        ((10.5, 10.5), "The error stayed below the threshold, at 40% of it"),
        ((15, 15), "The ECG gives no error to compare here"),
    ],
)
def test_a_transition_says_how_the_error_stood(span_s, reason):
    assert transition_reason(Detections(Parameters(), ""), TRACE, Parameters(), *span_s) == reason


def test_a_beat_says_its_timing_and_shape():
    beats = Beats(TIME_S[:3], prematurity=[0.28, 0.01, np.nan], likeness=[0.98, 0.1, np.nan])
    assert [beat_reason(beats, index) for index in range(3)] == [
        "28% early, normal shape",
        "On time, shape unlike the normal beat",
        "Timing unknown, shape unknown",
    ]


def test_importing_the_analysis_does_not_load_scipy():
    modules = "kinebeat.analysis.transitions.reasons, kinebeat.analysis.pipeline"
    code = f"import sys, {modules}; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
