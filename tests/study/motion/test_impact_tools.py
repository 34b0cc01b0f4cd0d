from dataclasses import replace

import numpy as np
import pytest

from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.demo.subject import simulate
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.clock import Clock
from kinebeat.model.detections import Detections
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import Traces
from kinebeat.model.labels import BeatLabels
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import silent
from kinebeat.model.quality import Cause, Unreadable
from kinebeat.model.recording import Recording
from kinebeat.study.exchange.export_tables import Selection
from kinebeat.study.motion.activities import learn_activities
from kinebeat.study.motion.calibration import grade_stretch, read_calibration
from kinebeat.study.motion.impact import impact_signal
from kinebeat.study.motion.treadmill import PROTOCOLS, Protocol, Setup, exercise
from kinebeat.study.views.view import View
from tests.analysis.signals import ecg, sinus_times
from tests.benchmarks.impact import activity_halves, analysed, labelled, recognition, treadmill_run
from tests.benchmarks.references import single_lead
from tests.tuning.views import view_of

LEAD = single_lead(np.zeros(10), 100, "I")


@pytest.fixture(scope="module")
def subject():
    return simulate()


@pytest.fixture(scope="module")
def view(subject):
    return analysed(subject.recording)


@pytest.fixture(scope="module")
def taught(subject, view):
    return labelled(view, [(mark.start_s, mark.end_s, mark.name) for mark in subject.routine.activities[:4]])


def with_settings(view, settings):
    return View(replace(view.content, settings={**view.content.settings, **settings}), view.detections)


def table(view, recording, what, *span_s):
    chunks = list(Selection(view, recording, what, *span_s).chunks())
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}


def stepping(levels, beats=None):
    """Two beats a second, and 120 s at each level of impact, give or take 1."""
    time_s = np.arange(240 * len(levels)) / 2
    traces = Traces(impact=np.repeat(levels, 240) + (-1) ** np.arange(len(time_s)))
    detections = Detections(Parameters(), "I", Beats(time_s), traces)
    return view_of(detections, beats=beats, recording={"duration_s": 120 * len(levels), "start": None})


def test_a_beat_labelled_ectopic_leaves_the_impact_signal():
    labels = BeatLabels(time_s=np.array([5.0, 9.0]), label=np.array([BeatClass.VES, BeatClass.X]))
    left_out = np.setdiff1d(np.arange(240) / 2, impact_signal(stepping([3], labels)).time_s)
    assert left_out.tolist() == [5, 9]


def test_flat_or_clipped_ecg_has_no_impact_but_noise_has():
    start_s, causes = np.array([4.8, 8.8, 19.8]), np.array([Cause.CLIPPED, Cause.FLAT, Cause.NOISE])
    view = stepping([3])
    detections = replace(view.detections, unreadable=Unreadable(start_s, start_s + 0.9, causes))
    left_out = np.setdiff1d(np.arange(240) / 2, impact_signal(View(view.content, detections)).time_s)
    assert left_out.tolist() == [5, 5.5, 9, 9.5]


def test_one_beat_at_a_pulled_electrode_leaves_the_impact_signal():
    view = stepping([3, 30])
    view.detections.traces.impact[[100, 470]] = 60, 5000
    assert np.setdiff1d(np.arange(480) / 2, impact_signal(view).time_s).tolist() == [235]


def test_stages_give_mean_deviation_separation_and_rho():
    setup = Setup(PROTOCOLS["3 to 7 km/h"], age_years=80, smoothing_s=0)
    test = exercise(stepping([10, 13, 14.5, 20, 5]), LEAD, (0, 470), setup)
    assert test.stages.end_s.tolist() == [120, 240, 360, 470]
    assert test.stages.beats.tolist() == [220, 220, 220, 200]
    assert test.stages.impact_mean == pytest.approx([10, 13, 14.5, 20])
    assert test.stages.impact_sd == pytest.approx(1)
    assert test.stages.separated.tolist() == [-1, 1, 0, 1]
    assert test.rho == pytest.approx(np.corrcoef([3, 4, 5, 6], [10, 13, 14.5, 20])[0, 1])
    assert (test.target_bpm, test.target_reached_s, test.stages.peak_bpm[0]) == (119, 1, 120)


def test_a_slower_stage_separates_downwards_and_an_equal_one_is_not_compared():
    test = exercise(stepping([20, 10, 10, 20]), LEAD, (0, 480), Setup(Protocol((9, 4, 4, 2), (120,)), 20))
    assert test.stages.separated.tolist() == [-1, 1, -1, 0]
    assert test.target_reached_s is None


@pytest.mark.parametrize("stages", [((), (60,)), ((3, np.nan), (60,)), ((3, 4, 5), (60, 60)), ((3,), (0,))])
def test_a_senseless_protocol_is_refused(stages):
    with pytest.raises(KinebeatError, match="Give"):
        Protocol(*stages)


def test_the_line_follows_the_sensors_clock(subject, view):
    [rho] = table(view, subject.recording, "impact-fit")["rho"]
    shifted = with_settings(view, {f"clock/{subject.recording.sensors[0].name}": vars(Clock(100.0))})
    fit = table(shifted, subject.recording, "impact-fit")
    assert rho > 0.7 > 0.3 > fit["rho"][0]
    assert np.isnan(table(shifted, subject.recording, "impact", 0, 90)["beta_1"]).all()


def test_a_saved_calibration_grades_a_study_without_an_accelerometer(subject, view, tmp_path):
    path, alone = tmp_path / "c.json", Recording(subject.recording.leads)
    path.write_bytes(grade_stretch(view, subject.recording, (0, 360), silent).calibration.as_file())
    assert set(table(view, alone, "impact")["grade"]) == {""}
    calibration = read_calibration(path)
    kept = with_settings(view, {"impact_calibration": vars(calibration)})
    for name, expected in (("running", "vigorous"), ("lying", "still")):
        mark = next(mark for mark in subject.routine.activities if mark.name == name)
        assert np.mean(table(kept, alone, "impact", mark.start_s, mark.end_s)["grade"] == expected) > 0.7
    assert not calibration.misfit(kept, alone)
    assert "may be wrong" in replace(calibration, lead="V5").misfit(kept, alone)


@pytest.mark.parametrize("text", ["hello", "[1]", '{"impact_calibration": {"omega": 1}}'])
def test_another_file_is_no_calibration(tmp_path, text):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(KinebeatError, match=r"c\.json: it is not a calibration"):
        read_calibration(tmp_path / "c.json")


@pytest.mark.parametrize(
    ("what", "needs"),
    [("impact-fit", "accelerometer"), ("activities", "two labelled"), ("cleaned", "a labelled activity")],
)
def test_a_table_says_what_it_needs(subject, view, what, needs):
    with pytest.raises(KinebeatError, match=needs):
        table(view, Recording(subject.recording.leads), what)


def test_a_learned_activity_is_recognised_and_an_unknown_one_is_no_close_match(subject, taught):
    pieces, truth = learn_activities(taught, subject.recording, silent).pieces, subject.routine.activities
    assert [piece.start_s for piece in pieces[1:]] == [piece.end_s for piece in pieces[:-1]]
    walking, lying, sitting = (
        next(piece for piece in pieces if piece.end_s > (truth[row].start_s + truth[row].end_s) / 2)
        for row in (4, 7, 8)
    )
    assert (walking.suggestion, sitting.suggestion) == ("walking", "sitting")
    assert (sitting.is_close, lying.is_close) == (True, False)


def test_cleaning_removes_a_learned_artifact_and_spares_an_extrasystole():
    time_s = sinus_times(120)
    time_s[120] -= 0.25
    clean = ecg(time_s, 120, ventricular=[120])
    recording = single_lead(clean + 0.3 * np.sin(2 * np.pi * 1.7 * np.arange(len(clean)) / 250), 250)
    view = labelled(analysed(recording), [(0, 60, "walking")])
    found = table(view, recording, "cleaned", 30, 115)
    assert np.array_equal(found["ecg"], recording.leads[0].samples[30 * 250 : 115 * 250])
    level = DisplayFilter(True).between(single_lead(clean, 250).leads[0], 30, 115)[1]
    assert np.std(found["cleaned"] - level) < 0.05
    ectopic = np.abs(found["time_s"] - time_s[120]) < 0.1
    assert np.std(np.diff((found["cleaned"] - found["ecg"])[ectopic], 2)) < 1e-3


def test_real_impact_follows_the_treadmills_speed(data):
    recording, protocol = treadmill_run(data / "treadmill" / "DATA_02_TYPE02.mat")
    assert exercise(analysed(recording), recording, (0, 300), Setup(protocol)).rho > 0.85


def test_real_activities_are_named_from_their_first_halves(data):
    halves = activity_halves(sorted((data / "activities").glob("03_gel_*.csv.gz")))
    assert np.mean(recognition(*halves, "likeliest")["runs"]) > 0.8
