from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinebeat.formats.labels.label_files import read_labels
from kinebeat.formats.signals.text.table import parse_number, read_rows
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import How, Mark, Status

TRANSITIONS = (
    "time_s,start_s,end_s,status,from,to\n12.5,12,14,confirmed,sitzen,Gehübung\n1200.25,,,rejected,,\n"
)
MARKS = (
    Mark("transition", 12.5, 12, 14, before="sitzen", after="Gehübung", how=How.IMPORT),
    Mark("transition", 1200.25, 1200.25, 1200.25, status=Status.REJECTED, how=How.IMPORT),
)


def labels(tmp_path, content):
    path = tmp_path / "labels.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_labels(path)


@pytest.mark.parametrize(
    "content",
    [
        TRANSITIONS,
        TRANSITIONS.encode("cp1252"),
        TRANSITIONS.replace(",", "\t").encode("utf-16"),
        TRANSITIONS.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        "Session 4\nTime,09:30\n\n"
        + TRANSITIONS.replace("time_s", " Time (s)").replace("rej", "REJ")
        + ",,,\n",
        TRANSITIONS.replace("1200.25", "20:00.25"),
    ],
)
def test_transitions_saved_another_way_are_the_same(tmp_path, content):
    assert labels(tmp_path, content).marks == MARKS


def test_a_span_alone_is_timed_at_its_middle(tmp_path):
    (mark,) = labels(tmp_path, 'start_s,end_s,to,note\n10,14,up,"\'=up,\nslowly"\n').marks
    assert (mark.time_s, mark.text) == (12, "=up,\nslowly")


def test_one_column_of_times_may_have_decimal_commas(tmp_path):
    assert [mark.time_s for mark in labels(tmp_path, "time_s\n1,5\n20,25\n").marks] == [1.5, 20.25]


def test_beats_take_class_names_and_wfdb_symbols(tmp_path):
    beats = labels(tmp_path, "time_s,label\n3,ves\n1,L\n2,A\n2.5,+\n4,/\n5,X\n5,X\n").beats
    assert beats.time_s.tolist() == [1, 2, 3, 4, 5]
    assert [BeatClass(label).name for label in beats.label] == ["N", "AES", "VES", "P", "X"]


@pytest.mark.parametrize("header", ["time_s", "time_s,label\n", "start_s;end_s\n"])
def test_a_header_alone_holds_no_labels(tmp_path, header):
    file = labels(tmp_path, header)
    assert (len(file.beats), file.marks) == (0, ())


@pytest.mark.parametrize(
    "content",
    [
        "time_s\n1\n\nsoon\n",
        "time_s\n1\n\n-4\n",
        "start_s,end_s\n1,2\n\n5,4\n",
        "start_s,end_s\n1,2\n\n5,\n",
        "start_s,end_s\n1,2\n\n5,5,7,5\n",
        "time_s,status\n1,\n\n2,perhaps\n",
        "time_s,label\n1,N\n\n2,odd\n",
        "time_s,label\n1,N\n\n1,V\n",
        'time_s,note\n1,\n\n2,"open\n3,\n',
        "time_s,note\n1,\n\n2,ходьба\n".encode("cp1251"),
    ],
)
def test_one_bad_row_refuses_the_file_and_names_the_line(tmp_path, content):
    with pytest.raises(KinebeatError, match=r"labels\.csv.*line 4"):
        labels(tmp_path, content)


def test_a_file_without_times_says_which_columns_it_needs(tmp_path):
    with pytest.raises(KinebeatError, match="time_s, or the columns start_s and end_s"):
        labels(tmp_path, "who,what\n1,2\n")


def test_rows_come_trimmed_and_without_empty_ones(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text('sep=;\na ; "b;c"\n;\n1,5;2\n')
    assert read_rows(path) == [["a", "b;c"], ["1,5", "2"]]


@pytest.mark.parametrize(
    ("cell", "number"),
    [("1,5", 1.5), ("1.234,5", 1234.5), ("1 234.5", 1234.5), ("−2E1", -20), ("1_0", None), ("1e999", None)],
)
def test_numbers_are_read_as_people_write_them(cell, number):
    assert parse_number(cell) == number


@given(
    pieces=st.lists(st.sampled_from([*'\n\n,;\t "#.-:019N', "time_s", "label", "end_s", "\0"]), max_size=40)
)
def test_any_text_gives_labels_or_a_plain_error(tmp_path, pieces):
    for header in ("", "time_s,label\n", "start_s;end_s\n"):
        with suppress(KinebeatError):
            file = labels(tmp_path, header + "".join(pieces))
            assert all(mark.start_s <= mark.end_s for mark in file.marks)
