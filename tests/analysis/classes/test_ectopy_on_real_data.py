"""Floors on a few real records, each classed by networks that were fitted without it."""

import pytest

from kinebeat.analysis.rhythm.fibrillation import find_fibrillation
from kinebeat.model.beats import BeatClass
from tests.benchmarks.accuracy_ectopy import classed, labelled_by_template
from training.held_out import model_without
from training.references import annotated_record
from training.rhythm_references import rhythm_record, score_fibrillation
from training.scores import score_class


@pytest.mark.parametrize(
    ("name", "label", "floor"),
    [("106", BeatClass.VES, 0.96), ("208", BeatClass.VES, 0.96), ("209", BeatClass.AES, 0.88)],
)
def test_extrasystoles_are_found_and_templates_keep_them(data, name, label, floor):
    record = annotated_record(data / "mitdb" / name)
    beats = classed(record.recording, name)
    assert score_class(record, beats, label).f1 > floor
    assert score_class(record, labelled_by_template(record, beats), label).f1 > floor
    assert score_class(record, classed(record.recording), label).f1 > floor, "the product's own weights"


def test_a_tachycardia_that_the_classifier_missed_gets_its_own_template(data):
    record = annotated_record(data / "mitdb" / "207")
    beats = labelled_by_template(record, classed(record.recording, record.name))
    assert score_class(record, beats, BeatClass.AES).f1 > 0.8


def test_fibrillation_is_found(data):
    record = rhythm_record(data / "af_beats" / "04908")
    for weights in (model_without("fibrillation", record.name), None):
        assert score_fibrillation(record, find_fibrillation(record.beats, weights)).f1 > 0.88
