"""Files of every released format version open whole. The samples are never made again."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from kinebeat.formats.presets import load_preset
from kinebeat.model.quality import Suspicion
from kinebeat.study.storage.study_file import FORMAT_VERSION
from kinebeat.study.study import Study
from tests.study.released.make_samples import (
    DATASET,
    EXPECTED,
    EXPECTED_OF_DATASET,
    PRESET,
    STUDY,
    described,
    described_dataset,
)


@pytest.fixture(params=["v1-early", *(f"v{version}" for version in range(1, FORMAT_VERSION + 1))])
def folder(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name(request.param), tmp_path / "sample")


def expected(folder):
    return json.loads((folder / EXPECTED).read_text())


def test_a_released_study_opens_whole_before_and_after_a_save(folder):
    for unsaved in (True, False):
        with Study.open(folder / STUDY, "write") as study:
            assert (described(study), study.notices, study.needs_saving) == (expected(folder), [], unsaved)
            assert len(study.view.beats) >= len(study.view.detections.beats) > 0
            assert study.sources[0].name == "simulated.edf"


def test_every_edit_of_a_released_study_can_be_undone_and_redone(folder):
    with Study.open(folder / STUDY, "write") as study:
        reviewers = study.view.content.reviewers
        for study.reviewer in reversed(reviewers):
            while study.undo():
                pass
        content = study.view.content
        assert (content.reviewers, len(content.grouping)) == ([], 0)
        assert study.view.parameters.theta == {"paper": 2.5, "joined": 3}[study.view.parameters.rule]
        for study.reviewer in reviewers:
            while study.redo():
                pass
        assert described(study) | {"log": []} == expected(folder) | {"log": []}


def test_a_study_of_version_1_is_of_one_lead_and_keeps_its_marks_and_alerts(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("v1"), tmp_path / "sample")
    with Study.open(folder / STUDY) as study:
        found = study.view.detections
        assert (found.leads, len(found.cues), study.view.is_current) == ((found.lead,), 0, True)
        assert found.suspects.standing(Suspicion.ASYSTOLE).contains(np.array([0.0, 59.0])).all()
        assert np.array_equal(study.view.trace.error, found.traces.error, equal_nan=True)


def test_a_released_data_set_opens_whole_with_its_signals(folder):
    assert described_dataset(folder / DATASET) == json.loads((folder / EXPECTED_OF_DATASET).read_text())


def test_a_released_preset_keeps_its_values(folder):
    assert asdict(load_preset(folder / PRESET)).items() >= expected(folder)["settings"]["parameters"].items()
