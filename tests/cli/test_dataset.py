"""The data set: a study with its signals, in one file."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import kinebeat
from kinebeat.demo.subject import START
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import Clock
from kinebeat.model.folders import resource
from kinebeat.model.progress import CancelledError
from kinebeat.model.recording import Annotation
from kinebeat.study.edits import beat_edits, mark_edits, report_edits
from kinebeat.study.edits.signing import sign_off, signature
from kinebeat.study.exchange.exporting import export
from kinebeat.study.recordings.opening import open_study
from kinebeat.study.study import Study

SECRETS = ("Quimby", "Xavier", "Ottoline", "a.edf", "truth.csv")


@pytest.fixture
def personal(subject, run):
    """a.h5, with a name in each place that holds one. Two reviewers differ, and the first is the later."""
    run("import a.h5 truth.csv --reviewer Xavier")
    with open_study(Path("a.h5")) as study:
        for study.reviewer, label in (("Xavier", BeatClass.F), ("Ottoline", BeatClass.P)):
            study.apply(beat_edits.label_beats(study, np.array([3]), label))
        study.apply(mark_edits.put_note(study, 5.0, "Mrs Quimby coughs"))
        study.apply(
            mark_edits.put_marks(study, "Quimby", [mark_edits.span_mark("transition", 9, 9, text="Quimby")])
        )
        study.apply(report_edits.add_strip(study, 1, 9, "Quimby"))
        for key in (*report_edits.PATIENT_FIELDS, report_edits.CONCLUSION):
            study.apply(report_edits.write_edit(study, key, "Quimby"))
        study.apply(study.setting_edit("Name the person", {"patient": {"id": "Quimby"}}))
        study.apply(sign_off(study))


def alone(name):
    """Move a file to where nothing else is, and take the recording away."""
    Path("a.edf").unlink()
    Path("far").mkdir()
    return Path(name).rename(Path("far", name))


def unpacked(path):
    """The file's bytes, and those of every column once it is unpacked."""
    with h5py.File(path) as file:
        parts = [Path(path).read_bytes()]
        file.visititems(lambda _, node: parts.append(node[...].tobytes()) if hasattr(node, "shape") else None)
    return b"".join(parts)


@pytest.mark.parametrize("flag", ["", "--anonymous"])
def test_commands_give_the_same_for_a_data_set_with_no_source_files(personal, run, flag):
    lines = [f"export {{}} {what}" for what in ("beats", "traces", "episodes", "signal --end 20")]
    before = [run(line.format("a.h5")).out for line in lines]
    scores, samples = kinebeat.evaluate("a.h5")["transitions"], kinebeat.read_recording("a.edf").info()
    assert run(f"export a.h5 dataset -o set.h5 {flag}").status == 0
    path = alone("set.h5")
    after = [run(line.format(path)) for line in lines]
    assert [(result.out, result.err) for result in after] == [(out, "") for out in before]
    assert kinebeat.evaluate(path)["transitions"] == scores
    channels = json.loads(run(f"info {path} --json").out)["channels"]
    assert [c["n_samples"] for c in channels] == [c["n_samples"] for c in samples["channels"]]
    assert bool(signature(Study.open(path).view)) == (not flag)
    assert list(path.parent.iterdir()) == [path]


def test_an_anonymous_data_set_holds_no_name_date_or_path(personal, tmp_path):
    study = open_study(Path("a.h5"))
    known = study.media.recording
    channels = [replace(c, name=f"Quimby {c.name}", sensor=c.sensor and "Quimby") for c in known.channels]
    recording = replace(known, channels=tuple(channels), annotations=(Annotation(4, "Quimby fell"),))
    study.media = replace(study.media, recording=recording)
    study.set_detections(replace(study.view.detections, lead=channels[0].name, asked_lead=channels[0].name))
    study.apply(study.setting_edit("Shift", {"clock/Quimby": vars(Clock(1.5, 1e-5))}))
    for name, anonymous in (("named.h5", False), ("set.h5", True)):
        export(study, "dataset", Path(name), anonymous=anonymous)
    study.close()
    made_at = np.float64(study.view.content.marks[0].made_at).tobytes()
    texts = (*SECRETS, START.date().isoformat(), study.sources[0].files[0].sha256, study.history.study_id)
    secrets = [*map(str.encode, texts), made_at]
    assert [secret for secret in secrets if secret not in unpacked("named.h5")] == [b"a.edf"]
    assert [secret for secret in (*secrets, bytes(tmp_path)) if secret in unpacked("set.h5")] == []
    with h5py.File("set.h5") as file:
        nodes = [file["/"]]
        file.visititems(lambda _, node: nodes.append(node))
        assert {h5py.h5g.get_objinfo(node.id).mtime for node in nodes} == {0}
    opened = open_study(Path("set.h5"))
    assert opened.view.content.reviewers == ["reviewer 1", "reviewer 2"]
    assert opened.view.clock(opened.media.recording.sensors[0].name) == Clock(1.5, 1e-5)


def test_a_data_set_never_changes_and_labels_made_on_it_come_back(personal, run):
    run("export a.h5 dataset -o set.h5 --reviewer Ottoline")
    content = Path("set.h5").read_bytes()
    assert b"Xavier" not in unpacked("set.h5")
    for line in ("import set.h5 truth.csv", "analyze set.h5", "analyze a.edf -o set.h5"):
        assert "it is a data set, which never changes" in run(line).err
    assert (
        run("analyze set.h5 -o second.h5").status
        == run("import second.h5 truth.csv --reviewer Ben").status
        == 0
    )
    assert run("export second.h5 beats").rows[3]["label"] == "P"
    assert run("import a.h5 second.h5").status == 0
    assert Study.open(Path("a.h5")).view.content.reviewers == ["Ben", "Ottoline", "Xavier"]
    assert Path("set.h5").read_bytes() == content


def test_a_study_of_beats_alone_gives_a_data_set_too(subject, run):
    run("export a.h5 beats -o beats.qrs")
    run("analyze beats.qrs -o beats.h5")
    run("export beats.h5 dataset -o set.h5 --anonymous")
    assert run("analyze set.h5 -o again.h5").status == 0
    assert run("export again.h5 beats").rows == run("export beats.h5 beats").rows != []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dataset", "Name a file with -o"),
        ("dataset -o set.csv", "Use .h5"),
        ("dataset -o set.h5 --end 9", "whole recording"),
        ("dataset -o other.h5", "it is a study"),
        ("beats --anonymous", "Only the dataset"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(subject, run, line, cause):
    shutil.copy("a.h5", "other.h5")
    result = run(f"export a.h5 {line}")
    assert (result.status, result.out, cause in result.err) == (2, "", True)


def test_a_cancelled_export_leaves_no_file(subject):
    def cancel(fraction, step):
        if fraction > 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        kinebeat.open_study("a.h5").export("dataset", "set.h5", progress=cancel)
    assert not list(Path().glob("*set.h5"))


def test_a_data_set_that_links_to_another_file_is_refused(subject, run):
    run("export a.h5 dataset -o set.h5")
    with h5py.File("set.h5", "r+") as file:
        file["signals/999"] = h5py.ExternalLink("a.h5", "detections/beats/time_s")
    assert "link to somewhere else" in run("info set.h5").err


def test_the_manuals_example_reads_a_data_set(subject, run, capsys):
    run("export a.h5 dataset -o walk.dataset.h5")
    count = sum(row["label"] == "VES" for row in run("export a.h5 beats").rows)
    page = resource("manual", "study-file.md").read_text("utf-8")
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[1], names := {})
    assert names["windows"].shape == (count, names["windows"].shape[1]) != (0, 0)
    assert np.isfinite(names["windows"]).all()
