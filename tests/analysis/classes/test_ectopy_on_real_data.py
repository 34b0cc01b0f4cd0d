"""Floors on a few real records, each classed by networks that were fitted without it."""

import numpy as np
import pytest

from kinebeat.analysis.beat_files import fibrillation_of
from kinebeat.analysis.pipeline import read_heart
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.beats import BeatClass
from tests.benchmarks.guided_review import first_ten, grouped, true_classes
from training.corpus import Take
from training.scoring.beat_figures import shown
from training.scoring.left_out import Bench, fitted_without
from training.scoring.matching import score_class, score_fibrillation


def labelled_by_template(take):
    view = grouped(take.recording(), Bench().view(take))
    return shown(first_ten(view, true_classes(take.labels.beats, view)))


@pytest.mark.parametrize(
    ("name", "label", "floor"),
    [("106", BeatClass.VES, 0.96), ("208", BeatClass.VES, 0.96), ("209", BeatClass.AES, 0.88)],
)
def test_extrasystoles_are_found_and_templates_keep_them(data, name, label, floor):
    take = Take("mitdb", data / "mitdb" / f"{name}.hea")
    found, shipped = Bench().view(take).detections, read_heart(take.recording(), load_preset("default"))
    for beats in (found.beats, labelled_by_template(take), shipped.beats):
        assert score_class(take.labels, beats, label).f1 > floor


def test_a_tachycardia_that_the_classifier_missed_gets_its_own_template(data):
    take = Take("mitdb", data / "mitdb" / "207.hea")
    beats = labelled_by_template(take)
    assert score_class(take.labels, beats, BeatClass.AES).f1 > 0.8


def test_fibrillation_is_found_from_times_alone(data):
    take = Take("af_beats", data / "af_beats" / "04908.hea")
    for weights in (fitted_without(take).beats, None):
        assert score_fibrillation(take.labels, fibrillation_of(take.labels.beats, weights)).f1 > 0.88


def test_sinus_tachycardia_in_a_healthy_person_is_not_atrial(data):
    beats = Bench().view(Take("healthy", data / "healthy" / "16795.hea")).beats
    assert np.sum(beats.label == BeatClass.AES) < 10


@pytest.mark.parametrize(("name", "ves"), [("a", None), ("b", 19)])
def test_mains_hum_is_not_pacing(data, name, ves):
    found = read_heart(
        read_recording(data / "faults" / "hum-called-paced" / f"{name}.edf"), load_preset("default")
    )
    assert len(found.beats) > 40
    assert BeatClass.P not in found.beats.label
    assert ves in (None, np.sum(found.beats.label == BeatClass.VES))
