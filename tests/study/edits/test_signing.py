from dataclasses import replace

import pytest

from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.settings import Limits
from kinebeat.study.edits.beat_edits import confirm_beats, label_beats
from kinebeat.study.edits.mark_edits import put_note
from kinebeat.study.edits.report_edits import add_strip, write_edit
from kinebeat.study.edits.signing import sign_off, signature
from kinebeat.study.rhythm.limits import limits_edit
from kinebeat.study.study import Study
from tests.study.small import VES_S, detections, row_at

EDITS = {
    "label": lambda study: label_beats(study, row_at(study, 3), BeatClass.VES),
    "confirmation": lambda study: confirm_beats(study, row_at(study, VES_S)),
    "note": lambda study: put_note(study, 3.0, "dizzy"),
    "strip": lambda study: add_strip(study, 3, 5),
    "patient": lambda study: write_edit(study, "name", "Another"),
    "limit": lambda study: limits_edit(study, Limits(pause_s=3)),
}


@pytest.mark.parametrize("edit", EDITS)
def test_any_later_edit_makes_a_draft_until_it_is_undone(study, edit):
    assert signature(study.view) is None
    study.apply(sign_off(study))
    study.apply(EDITS[edit](study))
    assert signature(study.view) is None
    study.undo()
    assert signature(study.view).reviewer == "Ada"


def test_a_signature_outlasts_saving_and_moving(study, tmp_path):
    for edit in EDITS.values():
        study.apply(edit(study))
    study.apply(sign_off(study))
    assert signature(Study.open(study.path).view)
    study.save_as(tmp_path / "moved.h5")
    assert signature(Study.open(tmp_path / "moved.h5").view)


def test_only_an_analysis_that_changes_the_findings_makes_a_draft(study):
    study.apply(sign_off(study))
    study.set_detections(detections())
    assert signature(study.view)
    study.set_detections(detections(without=[30]))
    assert signature(study.view) is None


def test_an_outdated_analysis_cannot_be_signed(study):
    found = detections()
    study.set_detections(replace(found, parameters=replace(found.parameters, alpha=0.5)))
    with pytest.raises(KinebeatError, match="before the analysis has finished"):
        sign_off(study)
