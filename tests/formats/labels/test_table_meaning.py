from datetime import datetime, time

import openpyxl
import pytest

from kinebeat.formats.labels.label_files import read_labels
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import NO_DATE
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import TableReading

START = datetime(2025, 3, 14, 23, 50)


def read(tmp_path, text, start=START, encoding="utf-8", **asked):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    return read_labels(tmp_path / "a.csv", TableReading(**asked), start, 3600)


def said(labels):
    return [(m.kind, m.start_s, m.end_s, m.name or m.after or m.text) for m in labels.marks]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("onset\tduration\ttrial_type\n5\t20\tcycling\n", [("activity", 5, 25, "cycling")]),
        ("onset\tduration\ttrial_type\n5\tn/a\tcough\n", [("note", 5, 5, "cough")]),
        ("Begin;Finish;Rhythm\n1,5;40;A-Fib\n40;90;NSR\n", [("episode", 1.5, 40, "af")]),
        ("start,end,type\n0,9,normal\n9,20,VT\n", [("episode", 9, 20, "nsvt")]),
        ("start,stop,rhythm\n9,20,AFL\n", [("note", 9, 20, "rhythm")]),
        ("time_s,Symptom\n30,faint\n", [("note", 30, 30, "faint")]),
        ("time_s,what happened\n30,fell\n", [("note", 30, 30, "fell")]),
        ("time_s,event\n30,sit > walk\n", [("transition", 30, 30, "walk")]),
        ("time_s,event\n30,3 km/h > 5 km/h\n", [("transition", 30, 30, "5 km/h")]),
        ("time_s,event\n30,pulse > 150\n", [("note", 30, 30, "pulse > 150")]),
        ("time_s,symptom\n30,\n", [("note", 30, 30, "(no text)")]),
        ("Date,Time,Note\n45731,00:05:30,dizzy\n", [("note", 930, 930, "dizzy")]),
        ("time_s,kind\n30,posture\n", [("transition", 30, 30, "posture")]),
        ("time_s\n30\n", [("transition", 30, 30, "")]),
        (
            "time_s,posture\n0,lying\n60,lying\n90,up\n",
            [("activity", 0, 90, "lying"), ("activity", 90, 3600, "up")],
        ),
        ("From,To,Activity\n23:55,00:10,stairs\n", [("activity", 300, 1200, "stairs")]),
        ("Time,Note\n12:05 AM,dizzy\n", [("note", 900, 900, "dizzy")]),
        ("Date,Time,Note\n15/03/2025,00:05:30,dizzy\n", [("note", 930, 930, "dizzy")]),
        ("Elapsed time,Note\n00:05:30,dizzy\n", [("note", 330, 330, "dizzy")]),
        ("Time,Note\n12:30,dizzy\n", [("note", 750, 750, "dizzy")]),
    ],
)
def test_a_table_is_read_by_what_its_columns_mean(tmp_path, text, expected):
    assert said(read(tmp_path, text)) == expected


def test_beats_go_by_their_usual_names_and_unused_columns_are_told(tmp_path):
    labels = read(tmp_path, "Onset,Beat type,amplitude\n1,Normal,2\n2,PVC,3\n3,A,1\n")
    assert labels.beats.label.tolist() == [BeatClass.N, BeatClass.VES, BeatClass.AES]
    assert labels.unused_columns == ("amplitude",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time_s\n" + "".join(f"{0.8 * i}\n" for i in range(50)), "too close to be transitions"),
        ("time_s,hr\n" + "".join(f"{10 * i},70\n" for i in range(50)), "series of measurements"),
        ("time_s,label\n30,\n90,\n", "'label' is empty"),
        ("Date,Time,Note\nMärz,00:05:30,dizzy\n", "'März' is not a date"),
        ("start_s,end_s\n0,600\n", "too long to be transitions"),
        ("Time,Note\n3:10 PM,dizzy\n", "outside the recording"),
    ],
)
def test_what_is_no_label_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(KinebeatError, match=cause):
        read(tmp_path, text)


def test_the_user_can_correct_the_reading(tmp_path):
    text = "a,b,c\n00:10,hot,y\n"
    labels = read(tmp_path, text, kind="notes", times="elapsed", time_column="A", label_column="c")
    assert said(labels) == [("note", 10, 10, "y")]
    assert said(read(tmp_path, text, time_column="a")) == [("note", 1200, 1200, "hot")]


def test_a_time_of_day_needs_a_start_but_no_date(tmp_path):
    text = "Time,Note\n11:55 pm,dizzy\n"
    assert read(tmp_path, text, datetime.combine(NO_DATE, START.time())).marks[0].time_s == 300
    with pytest.raises(KinebeatError, match="start is not known"):
        read(tmp_path, text, None)


@pytest.mark.parametrize(("word", "encoding"), [("słabość", "cp1250"), ("жар", "cp1251"), ("動悸", "cp932")])
def test_another_code_page_is_never_garbled(tmp_path, word, encoding):
    with pytest.raises(KinebeatError, match="UTF-8"):
        read(tmp_path, f"time_s,note\n5,{word}\n", encoding=encoding)


def test_letters_that_pass_for_western_are_owned_up_to(tmp_path):
    assert "UTF-8" in read(tmp_path, "time_s,note\n5,křeč\n", encoding="cp1250").warnings[0]


def test_a_workbook_keeps_its_times_of_day(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Time", "Symptom"], [time(0, 5), "dizzy"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert said(read_labels(tmp_path / "a.xlsx", TableReading(), START, 3600)) == [
        ("note", 900, 900, "dizzy")
    ]
