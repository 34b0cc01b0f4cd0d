"""Label files from other programs."""

import json
import random
import struct
from collections import Counter
from datetime import datetime

import edfio
import numpy as np
import pympi
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from kinebeat.formats.labels import edf_writer, wfdb_writer
from kinebeat.formats.labels.elan import writer as elan
from kinebeat.formats.labels.label_files import read_labels
from kinebeat.formats.labels.label_text import as_line, from_line
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import BeatLabels, How, LabelFile, Mark, Status

TABULAR = """Observation id,#7,,,,
Time offset (s),2.5,,,,
,,,,,
Time,Media file path,Subject,Behavior,Modifier 1,Comment,Status
3.300,C:\\films\\a.mp4,,lying,left,,START
5.000,C:\\films\\a.mp4,,cough,,,POINT
7.750,C:\\films\\a.mp4,,lying,left,müde,STOP
"""
NEWER_TABULAR = """Observation id,Time offset (s),Subject,Behavior,Modifier #1,Behavior type,Time,\
Media file name,Comment
#7,2.5,No focal subject,lying,left,START,3.300,C:\\films\\a.mp4,
#7,2.5,No focal subject,cough,,POINT,5.000,C:\\films\\a.mp4,
#7,2.5,No focal subject,lying,left,STOP,7.750,C:\\films\\a.mp4,müde
"""
AGGREGATED = """Observation id,Time offset (s),Subject,Behavior,Modifiers,Behavior type,Start (s),Stop (s),\
Media file name,Comment start,Comment stop
#7,2.5,No focal subject,lying,left,STATE,3.300,7.750,C:\\films\\a.mp4,,müde
#7,2.5,No focal subject,cough,None,POINT,5.000,5.000,C:\\films\\a.mp4,,
"""


def read(tmp_path, name, content):
    (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_labels(path)


def said(labels):
    return [
        (m.kind, m.start_s, m.end_s, *filter(None, (m.name, m.before, m.after, m.text))) for m in labels.marks
    ]


def classes(labels):
    return [BeatClass(label).name for label in labels.beats.label]


def ishne(entries, first=0):
    header = bytearray(b"ANN  1.0".ljust(522, b"\0"))
    struct.pack_into("<h", header, 156, 1)
    struct.pack_into("<h", header, 272, 200)
    return (
        bytes(header)
        + struct.pack("<I", first)
        + b"".join(struct.pack("<ccH", k, b"#", n) for k, n in entries)
    )


def coded_in_elan(path):
    document = pympi.Eaf()
    document.add_linked_file("file:///films/a%20b.mp4", mimetype="video/mp4", time_origin=1500)
    document.add_linguistic_type("tag", "Symbolic_Association", timealignable=False)
    for tier in ("Körper", "Transitions"):
        document.add_tier(tier)
    for tier in ("gloss", "comments"):
        document.add_tier(tier, "tag", "Körper")
    document.add_annotation("Körper", 1000, 9000, "sitting")
    document.add_annotation("Körper", 9000, 10000, "sitting -> walking")
    document.add_annotation("Transitions", 20000, 21000, "turns round")
    for tier in ("gloss", "comments"):
        document.add_ref_annotation(tier, "Körper", 2000, "on a stool")
    document.to_file(str(path))
    return path


@pytest.mark.parametrize("export", [TABULAR, NEWER_TABULAR, AGGREGATED])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: f"{text}Total,,9\n".encode(),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: (
            text.replace(",", ";")
            .replace(".7", ",7")
            .replace(".3", ",3")
            .replace(".0", ",0")
            .encode("cp1252")
        ),
    ],
)
def test_every_boris_export_gives_the_same_states_and_points(tmp_path, export, saved):
    labels = read(tmp_path, "a.csv", saved(export))
    assert said(labels) == [("activity", 3.3, 7.75, "lying left", "müde"), ("transition", 5, 5, "cough")]
    assert (labels.videos, labels.implies_transitions) == ({"C:\\films\\a.mp4": -2.5}, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABULAR.replace("STOP", "POINT"), "line 5: 'lying left' starts and never stops"),
        (TABULAR.replace("START", "POINT"), "line 7.*stops before it has started"),
        (TABULAR.replace("STOP", "START"), "line 7.*starts again"),
        (AGGREGATED.replace("#7", "#8", 1), "2 observations"),
    ],
)
def test_boris_events_that_do_not_fit_together_are_refused(tmp_path, text, cause):
    with pytest.raises(KinebeatError, match=rf"a\.csv.*{cause}"):
        read(tmp_path, "a.csv", text)


def test_ishne_timeouts_pass_time_and_are_no_beats(tmp_path):
    content = ishne([(b"N", 100), (b"!", 65535), (b"V", 65), (b"C", 100), (b"S", 100), (b"X", 200)], 200)
    labels = read(tmp_path, "a.ann", content)
    assert labels.beats.time_s.tolist() == [1.5, 329.5, 330.5, 331.5]
    assert classes(labels) == ["N", "VES", "AES", "X"]
    with pytest.raises(KinebeatError, match="cut short"):
        read(tmp_path, "a.ann", content[:-1])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_elan_tiers_are_read_by_their_names(tmp_path, encoding):
    text = coded_in_elan(tmp_path / "a.eaf").read_text("utf-8")
    labels = read(tmp_path, "a.eaf", text.replace("stool", "chaise à bras").encode(encoding))
    assert said(labels) == [
        ("activity", 1, 9, "sitting"),
        ("note", 1, 9, "on a chaise à bras"),
        ("transition", 9, 10, "sitting", "walking"),
        ("transition", 20, 21, "turns round"),
    ]
    assert labels.videos == {"file:///films/a b.mp4": 1.5}
    assert labels.warnings[0].endswith("left out: gloss.")


@pytest.mark.parametrize("entity", ['"walking"', 'SYSTEM "beside.txt"'])
def test_xml_entities_are_refused(tmp_path, entity):
    (tmp_path / "beside.txt").write_text("walking")
    body = coded_in_elan(tmp_path / "a.eaf").read_text("utf-8").partition("?>")[2].replace("sitting", "&e;")
    with pytest.raises(KinebeatError, match=r"a\.eaf: it declares a document type"):
        read(tmp_path, "a.eaf", f"<!DOCTYPE a [<!ENTITY e {entity}>]>{body}")


def test_another_programs_edf_annotations_are_beats_activities_and_notes(tmp_path):
    rows = [(1, None, "V"), (2, 30, "R"), (40, None, "dizzy")]
    signal = edfio.EdfSignal(np.arange(600.0), 10)
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(*row) for row in rows]).write(tmp_path / "a.edf")
    labels = read_labels(tmp_path / "a.edf")
    assert (classes(labels), said(labels)) == (["VES"], [("activity", 2, 32, "R"), ("note", 40, 40, "dizzy")])
    with pytest.raises(KinebeatError, match="cut short"):
        read(tmp_path, "b.edf", (tmp_path / "a.edf").read_bytes()[:-9])


def test_wfdb_rhythms_give_atrial_fibrillation(tmp_path):
    rhythms = ["(N", "(AFIB", "(AFL", "(AFIB"]
    wfdb.wrann("a", "atr", np.arange(4) * 2500, ["+"] * 4, aux_note=rhythms, fs=250, write_dir=tmp_path)
    assert said(read_labels(tmp_path / "a.atr")) == [
        ("episode", 10, 20, "af"),
        ("note", 20, 30, "rhythm", "Atrial flutter"),
        ("episode", 30, np.inf, "af"),
    ]


TEXTS = st.lists(st.sampled_from([*"aé|>%[]:\n\x14 -=", "%41", "[at +1 s]", "note"])).map(
    lambda pieces: "".join(pieces).strip()
)


@given(before=TEXTS, after=TEXTS, text=TEXTS, onset_s=st.sampled_from([1.0, 1.5, 2.0]))
def test_a_line_gives_its_label_back(before, after, text, onset_s):
    marks = [Mark("transition", 1.5, 1, 4, "", Status.REJECTED, before, after, text, how=How.IMPORT)]
    marks += [Mark("note", 1, 1, 1, text=text, how=How.IMPORT)] * bool(text)
    assert [from_line(as_line(mark, onset_s, 4), onset_s, 4) for mark in marks] == marks


@pytest.mark.parametrize("name", ["a.eaf", "b.eaf", "a.edf", "a.atr", "a.ann", "a.csv", "b.csv"])
def test_a_damaged_file_gives_labels_or_its_cause(tmp_path, name):
    marks = (Mark("transition", 3, 2, 5, before="a", after="b"), Mark("activity", 5, 5, 9, "b"))
    labels = LabelFile(BeatLabels(np.arange(7.0), np.arange(7)), marks, datetime(2020, 1, 2))
    {
        "a.eaf": lambda path: elan.write(labels, path),
        "b.eaf": coded_in_elan,
        "a.edf": lambda path: edf_writer.write(labels, path),
        "a.atr": lambda path: wfdb_writer.write(labels, path, 250),
        "a.ann": lambda path: path.write_bytes(ishne([(b"N", 200)] * 60)),
        "a.csv": lambda path: path.write_bytes(TABULAR.encode()),
        "b.csv": lambda path: path.write_bytes(AGGREGATED.encode()),
    }[name](tmp_path / name)
    whole, chance, outcomes = (tmp_path / name).read_bytes(), random.Random(1), Counter()
    for _ in range(250):
        at, other = chance.randrange(len(whole)), chance.randrange(len(whole))
        put = chance.choice([chance.randbytes(2), whole[other : other + 2], b"", b"-9"])
        try:
            found = read(tmp_path, name, whole[:at] + put + whole[at + chance.choice([2, 2, 2, 9999]) :])
        except KinebeatError as error:
            outcomes["unforeseen" if "is damaged" in str(error) else name in str(error)] += 1
        else:
            assert all(mark.start_s <= mark.time_s <= mark.end_s for mark in found.marks)
            assert np.all(np.diff(found.beats.time_s) > 0)
    assert set(outcomes) == {True}


def test_real_label_files_hold_what_is_expected(data):
    folder = data / "formats"
    for entry in json.loads((folder / "expected.json").read_text("utf-8")):
        if entry["path"].endswith(".ann"):
            labels, fs = read_labels(folder / entry["path"]), 1000 if "P28" in entry["path"] else 200
            assert Counter(name.replace("AES", "S") for name in classes(labels)) == entry["labels"]
            np.testing.assert_allclose(labels.beats.time_s[:3] * fs, entry["first3_samples"])
        elif entry["path"].startswith("boris"):
            rows_to_a_mark = 2 if "tabular" in entry["path"] else 1
            assert len(read_labels(folder / entry["path"]).marks) == entry["n_rows"] / rows_to_a_mark
    document = pympi.Eaf(folder / "elan/sample_3.0.eaf")
    rows = [row for tier in ("text", "gestures") for row in document.get_annotation_data_for_tier(tier)]
    expected = [("activity", start / 1000, end / 1000, text) for start, end, text in rows]
    assert sorted(said(read_labels(folder / "elan/sample_3.0.eaf"))) == sorted(expected)
