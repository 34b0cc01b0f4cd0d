from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.transitions.picking import proposals_of
from kinebeat.model.beats import BeatClass
from kinebeat.model.parameters import Parameters
from kinebeat.tuning.score import Score
from tests.benchmarks.references import annotated_record, posture_leads
from tests.benchmarks.scores import score_transitions
from training.scoring.matching import score_beats, score_class

PAPER = Parameters()


def test_the_papers_rule_finds_88_percent_of_posture_transitions(data):
    total = Score()
    for reference in posture_leads(data / "postures"):
        detections = analyze(reference.recording, PAPER)
        marks = proposals_of(detections, PAPER)
        total += score_transitions(reference, marks.time_s)
    assert total.sensitivity >= 0.88
    assert total.precision >= 0.45


def test_beats_and_ves_are_found_in_a_record_full_of_ectopy(data):
    reference = annotated_record(data / "mitdb" / "208")
    beats = analyze(reference.recording, PAPER).beats
    assert score_beats(reference.labels, beats.time_s).f1 > 0.99
    assert score_class(reference.labels, beats, BeatClass.VES).f1 > 0.90
