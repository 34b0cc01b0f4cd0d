import os
import shutil

import numpy as np
import pytest

from kinebeat.demo.files import write_signals
from kinebeat.demo.subject import simulate
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content import sources
from kinebeat.study.edits.beat_edits import add_beat, label_beats
from kinebeat.study.recordings.analysing import detect, lead_edit
from kinebeat.study.recordings.media import load_media, relocation
from kinebeat.study.recordings.opening import open_recording, open_study, read_files
from kinebeat.study.study import Study
from tests.study.small import class_at


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    """Two simulated subjects, in files of the same size and date."""
    paths = [tmp_path_factory.mktemp("subject") / "a.edf" for _ in range(2)]
    for seed, path in enumerate(paths):
        write_signals(simulate(60, seed=seed), path)
        os.truncate(path, paths[0].stat().st_size)
        os.utime(path, (1e9, 1e9))
    return paths


@pytest.fixture
def path(tmp_path, recordings):
    """A closed study beside its recording, with one label."""
    shutil.copytree(recordings[0].parent, tmp_path / "here")
    with open_recording(read_files([tmp_path / "here" / "a.edf"], {})) as study:
        study.apply(add_beat(study, 7.0, BeatClass.F))
    return study.path


def test_labels_outlast_analysis_of_another_lead(path):
    with open_study(path) as study:
        study.set_detections(detect(study.view, study.media.recording))
        study.apply(label_beats(study, np.array([20]), BeatClass.Q))
        time_s, other = study.view.beats.time_s[20], study.media.recording.leads[-1].name
        study.apply(lead_edit(study, other))
        study.set_detections(detect(study.view, study.media.recording, afresh=True))
    again = Study.open(path)
    assert (again.view.detections.lead, again.view.is_current) == (other, True)
    assert (class_at(again, 7), class_at(again, time_s)) == (BeatClass.F, BeatClass.Q)


def test_a_moved_folder_opens(path, tmp_path):
    with open_study(path.parent.rename(tmp_path / "there") / path.name) as study:
        assert study.media.recording.leads
        assert (study.notices, class_at(study, 7)) == ([], BeatClass.F)


def test_labels_show_without_their_source_until_it_is_found(path, tmp_path, recordings):
    moved = path.with_name("a.edf").rename(tmp_path / "renamed.edf")
    with open_study(path) as study:
        [missing] = study.media.missing
        assert (missing.name, class_at(study, 7)) == ("a.edf", BeatClass.F)
        with pytest.raises(KinebeatError, match="content is not that of"):
            relocation(study, missing, recordings[1])
        study.apply(study.setting_edit("Find", relocation(study, missing, moved)), undoable=False)
    assert load_media(Study.open(path)).recording.leads


def test_a_changed_source_is_noticed_and_a_touched_one_is_not(path, recordings):
    path.with_name("a.edf").touch()
    assert not load_media(Study.open(path)).warnings
    shutil.copy2(recordings[1], path.with_name("a.edf"))
    assert "has changed" in load_media(Study.open(path)).warnings[0]


def test_labels_never_pass_to_a_recording_of_the_same_name_size_and_date(path, recordings, monkeypatch):
    monkeypatch.setattr(sources, "_ALWAYS_HASHED_BYTES", 0)
    with pytest.raises(KinebeatError, match="another recording"):
        open_recording(read_files([recordings[1]], {}), path)


def test_save_as_finds_a_source_that_was_put_beside_the_study(path, tmp_path):
    (tmp_path / "deep" / "er").mkdir(parents=True)
    with Study.open(path, "write") as study:
        study.save_as(tmp_path / "deep" / "er" / "s.h5")
    path.with_name("a.edf").rename(study.path.with_name("a.edf"))
    with Study.open(study.path, "write") as study:
        study.save_as(tmp_path / "s.h5")
    assert load_media(Study.open(tmp_path / "s.h5")).recording.leads
