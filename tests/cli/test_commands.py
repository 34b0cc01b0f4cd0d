import json
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import kinebeat
from kinebeat.model.recording import ReadOptions
from kinebeat.tuning import grid

pytestmark = pytest.mark.usefixtures("subject")


def folder_content():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def write_bare_csv(subject, name="bare.csv"):
    np.savetxt(name, subject.recording.leads[0].read(0, 256 * 30), fmt="%.4f")


def test_info_lists_the_channels_of_a_recording_or_its_study(run):
    info = json.loads(run("info a.edf --json").out)
    assert info["duration_s"] == 360
    first, last = info["channels"][0], info["channels"][-1]
    assert [first[key] for key in ("kind", "fs", "n_samples", "unit")] == ["ecg", 256, 92160, "mV"]
    assert (last["kind"], last["file_unit"]) == ("acc", "m/s^2")
    assert first["name"] in run("info a.h5").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("analyse a.edf", "Did you mean 'analyze'"),
        ("gone.edf", "no such file"),
        ("info gone.edf", "gone.edf"),
        ("info a.edf --fs nan", "sampling rate"),
        ("analyze a.edf", "-o STUDY.h5"),
        ("analyze a.edf -o new.h5 --lead V9", "V9"),
        ("analyze a.edf -o a.h5 --lead V9", "V9"),
        ("analyze a.edf -o new.h5 --alpha 1.5", "alpha"),
        ("analyze a.edf -o new.h5 --theta many", "--theta"),
        ("analyze a.edf -o new.h5 --preset nothing", "nothing"),
        ("analyze a.edf -o new.h5 --video truth.csv", "truth.csv"),
        ("analyze a.edf -o new.h5 --acc gone.csv", "gone.csv"),
        ("analyze a.edf -o gone/new.h5", "folder"),
        ("analyze a.edf -o a.edf", "a.edf"),
        ("analyze a.h5 -o new.h5", "in place"),
        ("analyze a.edf other/A.edf --out-dir out", "both"),
        ("import a.h5 a.edf", "a.edf"),
        ("import a.edf truth.csv", "a.edf"),
        ("import gone.h5 truth.csv", "gone.h5"),
        ("export a.h5 rhythm", "beats, transitions"),
        ("export a.h5 beats -o beats.xyz", ".csv"),
        ("export a.h5 beats -o gone/beats.csv", "folder"),
        ("export a.h5 signal --start 9 --end 3", "before"),
        ("export a.h5 signal --start 900", "outside"),
        ("evaluate a.h5 --reviewer nobody", "nobody"),
        ("summary a.edf", "kinebeat analyze"),
        ("analyze a.edf -o beats.csv", ".h5"),
        ("analyze a.edf -o ../", "folder"),
        ("analyze a.edf --out-dir a.h5", "takes a folder"),
        ("tune a.h5 -o a.h5", ".toml"),
        ("tune a.h5 --sensitivity 90", "at most 1"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_changes_nothing(run, line, cause):
    before = folder_content()
    result = run(line)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err
    assert folder_content() == before


def test_analysing_again_keeps_the_labels_and_the_settings_not_named(run, subject):
    lead = kinebeat.read_recording("a.edf").info()["channels"][1]["name"]
    run("import a.h5 truth.csv")
    kinebeat.analyze("a.edf", "a.h5", theta=4, lead=lead)
    assert run("analyze a.h5 --components 5").status == 0
    study = kinebeat.open_study("a.h5")
    assert (study.parameters.theta, study.parameters.components, study.lead) == (4, 5, lead)
    assert (study.table("transitions")["status"] == "confirmed").sum() == len(subject.transitions)


def test_a_study_remembers_how_its_file_is_read_and_never_writes_over_it(run, subject):
    write_bare_csv(subject)
    assert "--fs" in run("analyze bare.csv -o b.h5").err
    assert run("analyze bare.csv -o b.h5 --fs 256 --unit mV").status == 0
    assert run("analyze bare.csv -o b.h5").status == 0
    assert run("analyze bare.csv -o b.h5 --unit uV").status == 0
    assert kinebeat.read_recording("b.h5").info()["channels"][0]["fs"] == 256
    before = folder_content()
    assert "source" in run("export b.h5 signal -o bare.csv").err
    assert folder_content() == before


@pytest.mark.parametrize(
    ("flags", "warning"),
    [("--fs 500", "not at 500 Hz"), ("--unit V", "read in V"), ("--fs 256 --unit mV", "")],
)
def test_a_flag_that_contradicts_the_file_is_warned_of(run, flags, warning):
    result = run(f"info a.edf {flags}")
    assert (result.status, result.err.count("\n")) == (0, bool(warning))
    assert warning in result.err


def test_a_detectors_own_marks_are_not_imported_as_truth(run):
    run("export a.h5 transitions -o marks.csv")
    assert "unreviewed stays so" in run("import a.h5 marks.csv").err
    assert not run("import a.h5 truth.csv").err


def test_a_batch_carries_on_past_a_bad_file_and_exits_2(run):
    Path("bad.edf").write_bytes(Path("a.edf").read_bytes()[:100])
    result = run("analyze bad.edf a.edf --out-dir out --theta 3")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "bad.edf" in result.err
    assert [path.name for path in Path("out").glob("*.h5")] == ["a.h5"]
    assert kinebeat.open_study("out/a.h5").parameters.theta == 3


def test_exported_traces_cross_their_threshold_where_the_transitions_are(run):
    run("analyze a.h5 --theta 3.3")
    traces, marks = run("export a.h5 traces").rows, run("export a.h5 transitions").rows
    marks = [mark for mark in marks if mark["source"] == "ecg"]
    assert traces[0]["rr_s"] == traces[0]["threshold"] == ""
    crossing = {r["time_s"] for r in traces if r["threshold"] and float(r["error"]) >= float(r["threshold"])}
    assert marks
    assert {mark["time_s"] for mark in marks} <= crossing
    assert all(any(float(m["start_s"]) <= float(t) <= float(m["end_s"]) for m in marks) for t in crossing)


def test_the_exported_signal_is_the_lead_as_recorded(run, subject):
    assert run("export a.h5 signal --start 10 --end 100 -o signal.csv").status == 0
    time_s, ecg = np.loadtxt("signal.csv", delimiter=",", skiprows=1).T
    np.testing.assert_allclose(time_s, np.arange(2560, 25600) / 256, atol=1e-6)
    np.testing.assert_allclose(ecg, subject.recording.leads[0].read(2560, 25600), atol=1e-3)


def test_exported_text_is_safe_in_a_spreadsheet(run):
    Path("odd.csv").write_text('time_s,from,to\n100,=1+1,"up, then ""down"""\n')
    run("import a.h5 odd.csv")
    [row] = [row for row in run("export a.h5 transitions").rows if row["status"] == "confirmed"]
    assert (row["from"], row["to"]) == ("'=1+1", 'up, then "down"')


def test_a_missing_source_is_a_warning_until_the_signal_is_needed(run):
    Path("a.edf").unlink()
    beats = run("export a.h5 beats")
    assert (beats.status, bool(beats.rows)) == (0, True)
    assert "warning" in beats.err
    signal = run("export a.h5 signal")
    assert (signal.status, signal.err.count("\n")) == (2, 1)


def test_imported_labels_are_scored_and_tune_a_preset_that_analyze_takes(run, subject, monkeypatch):
    monkeypatch.setattr(grid, "ALPHAS", (0.9,))
    run("analyze a.h5 --theta 14")
    run("import a.h5 truth.csv --complete --reviewer ann")
    before = json.loads(run("evaluate a.h5 --json").out)["transitions"]
    assert before["found"] + before["missed"] == len(subject.transitions)
    result = json.loads(run("tune a.h5 -o mine.toml --json").out)
    assert result["before"]["f1"] == before["f1"] < result["after"]["f1"] <= 1
    assert tomllib.loads(Path("mine.toml").read_text("utf-8"))["tuning"]["reviewers"] == ["ann"]
    run("analyze a.h5 --preset mine.toml")
    assert kinebeat.open_study("a.h5").parameters == kinebeat.Parameters(**result["parameters"])
    assert json.loads(run("evaluate a.h5 --json").out)["transitions"]["f1"] > before["f1"]
    assert "Kind of transition" in run("evaluate a.h5").out
    assert "ann" in run("tune a.h5 --keep-error-form --sensitivity 0.8").out


def test_tuning_with_no_labels_says_so_and_saves_the_current_values(run):
    assert "too few labels" in run("tune a.h5 -o same.toml").out
    assert kinebeat.load_preset("same.toml") == kinebeat.load_preset("paper")


def test_the_window_is_given_the_files_and_flags(run, monkeypatch):
    calls = []
    window = SimpleNamespace(run=lambda paths, **options: calls.append((paths, options)) or 0)
    monkeypatch.setitem(sys.modules, "kinebeat.ui.app", window)
    assert [run(line).status for line in ("", "a.edf --fs 250 truth.csv", "demo --reset")] == [0, 0, 0]
    assert calls == [
        ([], {"options": None}),
        ([Path("a.edf"), Path("truth.csv")], {"options": ReadOptions(fs=250)}),
        ([], {"demo": True, "reset": True}),
    ]


def test_a_window_that_cannot_be_loaded_says_what_to_do(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "kinebeat.ui.app", None)
    result = run("demo")
    assert (result.status, "pip install" in result.err) == (2, True)


def test_an_interrupt_leaves_no_study_and_no_traceback(run, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr("kinebeat.study.recordings.batch_analysis.detect", interrupt)
    before = folder_content()
    result = run("analyze a.edf -o new.h5")
    assert (result.status, result.err) == (130, "kinebeat: Interrupted.\n")
    assert folder_content() == before


def test_a_closed_pipe_is_silent():
    command = [sys.executable, "-m", "kinebeat", "export", "a.h5", "signal"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"time_s,ecg"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
