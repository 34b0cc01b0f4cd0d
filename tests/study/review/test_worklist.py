import csv
import io
import json

import pytest

import kinebeat
from kinebeat.cli.main import main
from kinebeat.demo.files import write_signals
from kinebeat.demo.subject import simulate
from kinebeat.study.edits.mark_edits import put_note
from kinebeat.study.edits.signing import sign_off
from kinebeat.study.review import worklist
from kinebeat.study.study import Study


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "studies").mkdir()
    for name in "ab":
        write_signals(simulate(60), tmp_path / f"{name}.edf")
    (tmp_path / "bad.edf").write_bytes(bytes(range(256)) * 9)
    (tmp_path / "a.labels.csv").write_text("time_s\n20\n")
    kinebeat.analyze(tmp_path / "a.edf", tmp_path / "studies" / "a.h5")
    return tmp_path


def states(folder):
    return {row.name: row.state for row in worklist.read_folder(folder)}


def test_a_study_stands_for_its_recording_and_its_state_follows_the_review(folder):
    assert states(folder) == {"b.edf": "new", "bad.edf": "cannot be read", "studies/a.edf": "analysed"}
    study = Study.open(folder / "studies" / "a.h5", "write")
    study.apply(put_note(study, 3.0, "Dizzy"))
    assert states(folder)["studies/a.edf"] == "in review"
    study.apply(sign_off(study))
    study.close()
    assert states(folder)["studies/a.edf"] == "signed"


def test_only_files_that_changed_or_are_bad_are_read_again(folder, monkeypatch):
    first, read, row_of = worklist.read_folder(folder), [], worklist.row_of
    monkeypatch.setattr(worklist, "row_of", lambda path: read.append(path.name) or row_of(path))
    assert [row.beats for row in worklist.read_folder(folder)] == [row.beats for row in first]
    assert read == ["bad.edf"]


def test_summary_tabulates_many_and_a_bad_file_stops_nothing(folder, capsys):
    study = str(folder / "studies" / "a.h5")
    assert main(["summary", study, "--json"]) == 0
    alone = json.loads(capsys.readouterr().out)
    assert main(["summary", str(folder / "bad.edf"), study, "-o", "-"]) == 2
    printed = capsys.readouterr()
    bad, good = csv.DictReader(io.StringIO(printed.out))
    assert (good["state"], int(good["beats"]), int(good["ves"])) == ("analysed", alone["beats"], alone["ves"])
    assert bad["message"].startswith("bad.edf: ")
    assert bad["message"] in printed.err
