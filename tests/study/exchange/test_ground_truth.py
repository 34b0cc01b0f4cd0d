import shutil
from dataclasses import replace

import h5py
import numpy as np
import pyedflib
import pytest

import kinebeat
from kinebeat.formats.labels import edf_writer
from kinebeat.formats.labels.label_files import read_labels
from kinebeat.formats.labels.label_text import named
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import BeatLabels, LabelFile, Status
from kinebeat.model.spans import Spans
from kinebeat.study.edits.beat_edits import label_beats
from kinebeat.study.edits.mark_edits import decide_transition, put_note, set_transition_kind
from kinebeat.study.edits.wall_clock import wall_clock_settings
from kinebeat.study.exchange.import_preview import overwritten
from kinebeat.study.exchange.importing import import_edit
from kinebeat.study.exchange.merging import merge_edit, new_labels
from kinebeat.study.recordings.opening import open_recording, read_files
from kinebeat.study.rhythm.episodes import add_episode, decide_episodes, episodes
from kinebeat.study.study import Study
from tests.formats.signals.test_ordinary_faults import edf
from tests.study.small import detections, new_study


@pytest.fixture
def study(tmp_path):
    with new_study(tmp_path / "a.h5", 7200) as made:
        made.set_detections(
            replace(detections(count=7200), atrial_fibrillation=Spans([100, 1000], [200, 3000]))
        )
        yield made


def af(study):
    shown = episodes(study.view, "af")
    return list(zip(shown.start_s[shown.counts].tolist(), shown.end_s[shown.counts].tolist(), strict=True))


def test_a_label_replaces_the_episode_that_it_overlaps(study):
    study.apply(decide_episodes(study, "af", [0], Status.CONFIRMED))
    study.apply(add_episode(study, "af", 130, 500))
    assert af(study) == [(130, 500), (1000, 3000)]


def test_a_short_label_does_not_wipe_out_a_long_episode(study):
    study.apply(add_episode(study, "af", 2990, 3010))
    assert af(study) == [(100, 200), (1000, 2990), (2990, 3010)]


def test_a_complete_file_replaces_every_episode_of_its_kind(study):
    study.apply(import_edit(study, LabelFile(BeatLabels(), (named("episode", "af", 5, 50),)), "a.csv", True))
    assert af(study) == [(5, 50)]


def test_a_merge_does_not_bring_back_what_was_removed(tmp_path):
    with open_recording(read_files([edf(tmp_path / "a.edf")], {})) as study:
        study.set_detections(detections(count=12))
        study.apply(put_note(study, 3, "wrong"))
        study.apply(label_beats(study, np.array([2]), BeatClass.VES))
        study.save()
        with Study.open(shutil.copyfile(study.path, tmp_path / "copy.h5"), "write") as copy:
            copy.apply(put_note(copy, 7, "new"))
        study.undo()
        study.apply(put_note(study, 3, ""))
        for _ in range(2):
            study.apply(merge_edit(study, new_labels(study, copy), "copy.h5"))
            assert ([mark.text for mark in study.view.content.marks], study.view.content.beats) == (
                ["new"],
                {},
            )
            study.undo()


def test_edflib_reads_an_export_of_many_records(tmp_path):
    beats = BeatLabels(np.arange(30_000) * 0.81, np.arange(30_000) % 3)
    edf_writer.write(LabelFile(beats), tmp_path / "a.edf")
    assert int((tmp_path / "a.edf").read_bytes()[236:244]) > 1
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        np.testing.assert_allclose(reader.readAnnotations()[0], beats.time_s, atol=1e-5)
    np.testing.assert_array_equal(read_labels(tmp_path / "a.edf").beats.label, beats.label)


def test_a_study_opens_while_h5py_has_it_open(study):
    study.save()
    with h5py.File(study.path, "r"):
        assert len(Study.open(study.path).view.beats) == 7200


def test_clock_times_follow_daylight_saving(study):
    study.apply(study.setting_edit("Set", wall_clock_settings(study.settings, "2025-03-30 01:30", "berlin")))
    assert [study.view.when(at_s) for at_s in (0, 3600)] == ["01:30:00", "03:30:00"]
    study.undo()
    assert study.view.when(3600) == "1:00:00"
    for start, zone in (("03/04/2025 10:00", None), ("10:00", "Europe/Berlin"), ("2025-01-01 10:00", "Mars")):
        with pytest.raises(KinebeatError):
            wall_clock_settings(study.settings, start, zone)


def test_reference_fibrillation_replaces_what_was_detected(data, tmp_path):
    kinebeat.analyze(data / "af_beats" / "04015.qrs", tmp_path / "a.h5")
    kinebeat.import_labels(tmp_path / "a.h5", data / "af_beats" / "04015.atr", complete=True)
    table = kinebeat.open_study(tmp_path / "a.h5").table("episodes")
    lengths_s = (table["end_s"] - table["start_s"])[table["episode"] == "af"]
    assert (len(lengths_s), round(lengths_s.sum() / 60)) == (7, 4)


def test_flutter_is_neither_false_beats_nor_a_pause(data, tmp_path):
    kinebeat.analyze(data / "mitdb" / "207.hea", tmp_path / "a.h5")
    kinebeat.import_labels(tmp_path / "a.h5", data / "mitdb" / "207.atr", complete=True)
    assert kinebeat.evaluate(tmp_path / "a.h5")["beats"]["false"] < 10
    for name in ("207.atr", "207.hea"):
        shutil.copy(data / "mitdb" / name, tmp_path)
    table = kinebeat.analyze(tmp_path / "207.atr", tmp_path / "b.h5").table("episodes")
    assert sum(table["episode"] == "vt_vf") == 6
    assert max((table["end_s"] - table["start_s"])[table["episode"] == "pause"]) < 3


def test_an_import_says_what_it_replaces_and_keeps_what_the_file_lacks(study):
    labels = LabelFile(BeatLabels(), (named("transition", "", 19, 21), named("transition", "", 39, 41)))
    assert overwritten(study, labels) == []
    study.apply(set_transition_kind(study, 0, TransitionKind.STOP))
    study.apply(decide_transition(study, 1, Status.REJECTED))
    assert overwritten(study, labels) == ["It replaces 2 transitions that Ada has labelled already."]
    for _ in range(2):
        study.apply(import_edit(study, labels, "a.csv"))
        marks = study.view.marks("transition")
        assert [(mark.start_s, mark.name) for mark in marks] == [(19, "stop"), (39, "")]


def test_an_imported_transition_gives_way_to_one_that_holds_it_but_not_to_a_neighbour(study):
    for spans in ([(61, 61), (62, 62)], [(59, 61.3)]):
        marks = tuple(named("transition", "", *span) for span in spans)
        study.apply(import_edit(study, LabelFile(BeatLabels(), marks), "a.csv"))
    assert [mark.start_s for mark in study.view.marks("transition")] == [59, 62]


def test_kinds_of_transition_that_are_not_ours_are_named(tmp_path):
    (path := tmp_path / "a.csv").write_text("start_s,end_s,from,to,kind\n1,2,a,b,turn\n9,10,b,a,stop\n")
    labels = read_labels(path)
    assert [mark.name for mark in labels.marks] == ["", "stop"]
    assert ["its kinds 'turn' are left out" in text for text in labels.warnings] == [True]
