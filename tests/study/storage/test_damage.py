import random
import re
from pathlib import Path

import h5py
import numpy as np
import pytest

from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.folders import resource
from kinebeat.study.edits.beat_edits import label_beats
from kinebeat.study.edits.mark_edits import add_transition, put_note
from kinebeat.study.storage import journal
from kinebeat.study.study import Study
from tests.study.small import everything


@pytest.fixture
def labelled(study):
    """Closed, with edits in its previous save, in its file, and in its journal alone."""
    study.apply(label_beats(study, np.array([1, 2]), BeatClass.VES))
    study.save()
    study.apply(add_transition(study, 30.0))
    study.save()
    study.apply(put_note(study, 3.0, "first"))
    study.apply(put_note(study, 4.0, "second"))
    study.close()
    return study


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 0x10]) + content[at + 1 :]


def test_a_damaged_file_opens_right_or_falls_back_and_says_so(labelled):
    whole, recovered = labelled.path.read_bytes(), 0
    places = random.Random(0).sample(range(len(whole)), 40)
    for content in [b"", whole[:9], whole[:-1], *(flipped(whole, at) for at in places)]:
        labelled.path.write_bytes(content)
        again = Study.open(labelled.path)
        assert everything(again) == everything(labelled)
        assert again.view.beats.label.tolist() == labelled.view.beats.label.tolist()
        recovered += any("previous save" in notice for notice in again.notices)
    assert recovered > 20


def test_a_column_wiped_to_zeros_is_noticed(labelled):
    with h5py.File(labelled.path) as file:
        chunk = file["labels/beats/label"].id.get_chunk_info(0)
    with labelled.path.open("rb+") as file:
        file.seek(chunk.byte_offset)
        file.write(bytes(chunk.size))
    again = Study.open(labelled.path)
    assert everything(again) == everything(labelled)
    assert "damaged" in again.notices[0]


def test_a_recovered_study_is_mended_and_the_damaged_file_kept(labelled):
    labelled.path.write_bytes(b"rubble")
    with Study.open(labelled.path, "write"):
        pass
    again = Study.open(labelled.path)
    assert (everything(again), again.notices) == (everything(labelled), [])
    assert next(labelled.path.parent.glob("*.kept")).read_bytes() == b"rubble"


def test_with_both_saves_damaged_it_is_refused_by_name(labelled):
    for path in (labelled.path, Path(f"{labelled.path}.previous")):
        path.write_bytes(b"")
    with pytest.raises(KinebeatError, match=r"s\.kinebeat\.h5: it is damaged"):
        Study.open(labelled.path, "write")


def test_a_torn_journal_line_costs_that_edit_alone(labelled):
    path = Path(f"{labelled.path}.journal")
    path.write_bytes(path.read_bytes()[:-20])
    again = Study.open(labelled.path, "write")
    assert "cut short" in again.notices[0]
    again.apply(put_note(again, 5.0, "third"))
    again.close()
    last = Study.open(labelled.path)
    assert ([note.text for note in last.view.marks("note")], last.notices) == (["first", "third"], [])


def test_a_damaged_journal_never_loses_an_edit_silently(labelled):
    path = Path(f"{labelled.path}.journal")
    whole = path.read_bytes()
    for at in [*range(0, len(whole), 131), whole.rindex(b"\n")]:
        path.write_bytes(flipped(whole, at))
        again = Study.open(labelled.path)
        assert again.notices or everything(again) == everything(labelled)


def test_a_newer_file_is_refused_though_an_older_save_is_there(labelled):
    with h5py.File(labelled.path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(KinebeatError, match="newer version"):
        Study.open(labelled.path, "write")


def test_a_newer_journal_is_refused(study):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal, "FORMAT_VERSION", 99)
        study.apply(put_note(study, 1.0, "from the future"))
    with pytest.raises(KinebeatError, match="newer version"):
        Study.open(study.path)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("link", "a link"),
        ("loop", "a link"),
        ("virtual", "another file"),
        ("external", "another file"),
        ("huge", "larger than"),
        ("many", "larger than"),
        ("variable", "not a plain"),
    ],
)
def test_a_file_that_leads_elsewhere_or_unpacks_hugely_is_refused(labelled, kind, cause):
    other = str(Path(f"{labelled.path}.previous").rename(labelled.path.with_name("other.h5")))
    with h5py.File(labelled.path, "r+") as file:
        beats = file["labels/beats"]
        del beats["label"]
        if kind in ("link", "loop"):
            beats["label"] = h5py.ExternalLink(other, "labels/beats/label") if kind == "link" else beats
        elif kind == "virtual":
            layout = h5py.VirtualLayout((2,), "u1")
            layout[:] = h5py.VirtualSource(other, "labels/beats/label", (2,))
            beats.create_virtual_dataset("label", layout)
        elif kind == "external":
            beats.create_dataset("label", (2,), "u1", external=[(other, 0, 2)])
        elif kind == "variable":
            beats["label"] = ["a", "b"]
        else:
            for number, size in enumerate([10**12] if kind == "huge" else [10**8] * 3):
                beats.create_dataset(f"label{number}", (size,), "u1", compression="gzip")
    with pytest.raises(KinebeatError, match=cause):
        Study.open(labelled.path)


def test_the_manuals_example_reads_a_study(labelled, monkeypatch, capsys):
    page = resource("manual", "study-file.md").read_text("utf-8")
    labelled.path.rename(labelled.path.with_name("walk.kinebeat.h5"))
    monkeypatch.chdir(labelled.path.parent)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.splitlines() == ["1.000 VES Ada", "2.000 VES Ada", "30.0 CONFIRMED"]
