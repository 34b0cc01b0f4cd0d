"""Labels out to other programs, and back in."""

import csv
from dataclasses import asdict, replace
from datetime import datetime

import edfio
import numpy as np
import pympi
import pytest
import wfdb

from kinebeat.formats.labels.label_files import read_labels
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, Mark, Status
from kinebeat.study.content.sources import Source, Stamp
from kinebeat.study.edits import beat_edits
from kinebeat.study.edits.mark_edits import put_marks, put_note, span_mark
from kinebeat.study.exchange.export_tables import LABEL_TABLES, Selection
from kinebeat.study.exchange.exporting import export
from kinebeat.study.exchange.importing import fitted, import_edit
from tests.study.small import new_study

NOTE = '=1+1 <b>&amp; "müde"\nand 50% more'
START = datetime(2021, 3, 4, 5, 6, 7, 250_000)
MARKS = (
    span_mark("activity", 0, 19.5, name="sitting"),
    span_mark("activity", 15, 60, name="a > b"),
    Mark("transition", 20.25, 19.5, 23, before="sitting", after="a > b", text="slowly | twice"),
    span_mark("transition", 30, 30),
    span_mark("transition", 40, 40, status=Status.REJECTED),
    span_mark("episode", 45, 55, name="af"),
)


def filmed(path):
    """A study with a video that starts 2.5 s before its ECG."""
    study, film = new_study(path), Source("video", (Stamp("films/a b.mp4", 0, 0, ""),), ("film",))
    recording = {"duration_s": 60, "start": START.isoformat()}
    settings = {"sources": [film.as_json()], "clock/film": asdict(Clock(-2.5)), "recording": recording}
    study.apply(study.setting_edit("Film", settings))
    return study


@pytest.fixture
def labelled(tmp_path):
    with filmed(tmp_path / "a.h5") as study:
        for label in BeatClass:
            study.apply(beat_edits.label_beats(study, np.array([label]), label))
        study.apply(put_marks(study, "Label", MARKS))
        study.apply(put_note(study, 12.0, NOTE))
        yield study


@pytest.fixture
def fresh(tmp_path):
    with filmed(tmp_path / "b.h5") as study:
        yield study


def exported(study, what, name, **more):
    export(study, what, path := study.path.with_name(name), **more)
    return path


def take_in(study, labels):
    study.apply(import_edit(study, fitted(study, labels, "file"), "file"))


def tables(study):
    every = {what: Selection(study.view, study.media.recording, what).table() for what in LABEL_TABLES}
    every["beats"]["status"] = every["beats"]["status"] == "unreviewed"
    return every


@pytest.mark.parametrize("ending", [".csv", ".eaf", ".edf", ".atr"])
def test_a_round_trip_keeps_times_classes_and_texts(labelled, fresh, ending):
    for what in 2 * (LABEL_TABLES if ending == ".csv" else ("labels", *LABEL_TABLES)):
        take_in(fresh, read_labels(exported(labelled, what, what + ending)))
    assert {Status.UNREVIEWED, Status.CONFIRMED} <= set(fresh.view.beats.status)
    assert len(fresh.view.content.marks) == len(MARKS) + 1
    for what, table in tables(labelled).items():
        for name, values in table.items():
            found = tables(fresh)[what][name]
            if name.endswith("_s"):
                np.testing.assert_allclose(found, values, atol=0.002)
            else:
                np.testing.assert_array_equal(found, values)


def test_wfdb_reads_the_export(labelled):
    found = wfdb.rdann(str(exported(labelled, "beats", "a.atr").with_suffix("")), "atr")
    assert ("".join(found.symbol[:8]), (found.sample / found.fs).tolist()) == ("NAVF/Q|N", list(range(60)))
    found = wfdb.rdann(str(exported(labelled, "activity-spans", "a.qrs").with_suffix("")), "qrs")
    assert (found.sample[1], found.aux_note[1]) == (15_000, "activity: a > b [to +45.000 s]")
    assert len(found.sample) == 2


def test_edfio_reads_the_export(labelled):
    found = edfio.read_edf(exported(labelled, "labels", "a.edf"))
    assert (found.startdate, found.starttime) == (START.date(), START.time())
    assert len(found.annotations) == 60 + len(MARKS) + 2
    assert {(2, None, "VES"), (45, 10, "episode: af"), (40, 0, "rejected transition")} < set(
        found.annotations
    )


def test_pympi_reads_the_export_with_its_video(labelled):
    found = pympi.Eaf(exported(labelled, "labels", "a.eaf"))
    [video] = found.media_descriptors
    assert (video["RELATIVE_MEDIA_URL"], video["TIME_ORIGIN"]) == ("./films/a b.mp4", "2500")
    rows = found.get_annotation_data_for_tier
    assert (len(rows("beats")), rows("beats")[2], rows("notes")) == (
        60,
        (2000, 2040, "VES"),
        [(12000, 12040, NOTE)],
    )
    assert (rows("activities"), rows("activities 2")) == ([(0, 19500, "sitting")], [(15000, 60000, "a > b")])


def test_a_note_stays_text_in_a_spreadsheet(labelled):
    with exported(labelled, "notes", "a.csv").open(encoding="utf-8", newline="") as file:
        assert [row["note"] for row in csv.DictReader(file)] == [f"'{NOTE}"]


@pytest.mark.parametrize("ending", [".eaf", ".edf", ".csv"])
def test_a_stretch_takes_the_spans_that_reach_into_it(labelled, fresh, ending):
    path = exported(labelled, "activity-spans", f"a{ending}", start_s=20, end_s=30)
    assert [mark.name for mark in read_labels(path).marks] == ["a > b"]
    assert read_labels(exported(fresh, "activity-spans", f"b{ending}")).marks == ()


@pytest.mark.parametrize(
    ("what", "name", "cause"),
    [("traces", "a.eaf", "Use .csv"), ("labels", "a.csv", "Use .eaf"), ("notes", "a.atr", "255 bytes")],
)
def test_a_format_that_cannot_hold_it_leaves_no_file(labelled, what, name, cause):
    labelled.apply(put_note(labelled, 1.0, "long " * 60))
    with pytest.raises(KinebeatError, match=cause):
        exported(labelled, what, name)
    assert not list(labelled.path.parent.glob(f"*{name}"))


@pytest.mark.parametrize(
    ("about", "start_s", "warning"),
    [
        ({"videos": {"C:\\films\\A b.mp4": 1.0}}, 8.5, "moved by -1.50 s"),
        ({"videos": {"other.mp4": 1.0}}, 10, "has no video other.mp4"),
        ({"start": START.replace(second=9)}, 12, "moved by +2.00 s"),
    ],
)
def test_times_are_put_on_the_ecgs_clock_and_spans_cut_to_it(fresh, about, start_s, warning):
    labels = fitted(fresh, LabelFile(fresh.view.beat_labels, (span_mark("activity", 10, 99),), **about), "a")
    assert (labels.marks[0].start_s, labels.marks[0].end_s) == (start_s, 60)
    assert warning in labels.warnings[0]


@pytest.mark.parametrize(
    ("states", "transitions"),
    [
        ([(5, 20, "sit"), (21, 30, "walk"), (30, 50, "walk")], [(20, 21, "sit", "walk")]),
        ([(10, 20, "run"), (40, 60, "run")], [(10, 10, "", "run"), (20, 20, "run", ""), (40, 40, "", "run")]),
        (
            [(5, 20, "sit"), (19, 30, "walk"), (40, 50, "lie")],
            [(19, 20, "sit", "walk"), (30, 30, "walk", ""), (40, 40, "", "lie")],
        ),
    ],
)
def test_states_imply_transitions_where_they_change(fresh, states, transitions):
    marks = tuple(span_mark("activity", start_s, end_s, name=name) for start_s, end_s, name in states)
    coded = LabelFile(fresh.view.beat_labels, marks, implies_transitions=True)
    implied = fitted(fresh, coded, "a").marks[len(marks) :]
    assert [(mark.start_s, mark.end_s, mark.before, mark.after) for mark in implied] == transitions
    with_one_given = replace(coded, marks=(*marks, span_mark("transition", 21, 21)))
    assert len(fitted(fresh, with_one_given, "a").marks) == len(marks) + len(transitions)


def test_an_unknown_episode_refuses_the_file(fresh):
    marks = (*MARKS, span_mark("episode", 1, 2, name="flutter"))
    with pytest.raises(KinebeatError, match="'flutter' is none of"):
        take_in(fresh, LabelFile(fresh.view.beat_labels, marks))
    assert not fresh.view.content.marks
