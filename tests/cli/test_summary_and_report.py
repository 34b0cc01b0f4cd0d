import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import wfdb

import kinebeat
from tests.reports.pdf import text_of

CLASSES = {**dict.fromkeys("AaJS", "A"), **dict.fromkeys("VEr", "V"), **dict.fromkeys("NLRBejnF/fQ?", "N")}


def reference_counts(record):
    """Counted from the annotations with the wfdb library and regular expressions alone."""
    notes = wfdb.rdann(str(record), "atr")
    is_beat = np.isin(notes.symbol, list(CLASSES))
    text = "".join(CLASSES[symbol] for symbol in np.array(notes.symbol)[is_beat])
    lengths = [len(run) for run in re.findall("V+", text)]
    flutter_waves = np.cumsum(np.array(notes.symbol) == "!")[is_beat]
    rr_s = np.diff(notes.sample[is_beat])[np.diff(flutter_waves) == 0] / notes.fs
    return {
        "beats": len(text),
        "aes": text.count("A"),
        "ves": text.count("V"),
        "ves_couplets": lengths.count(2),
        "ves_runs": sum(length > 2 for length in lengths),
        "longest_rr_s": pytest.approx(rr_s.max(), abs=1e-5),
    }


@pytest.mark.parametrize("name", ["203", "207", "208"])
def test_with_the_reference_imported_the_counts_are_the_references(data, tmp_path, run, name):
    record, study = data / "mitdb" / name, tmp_path / "a.h5"
    kinebeat.analyze(record.with_suffix(".hea"), study, preset="paper")
    kinebeat.import_labels(study, record.with_suffix(".atr"), complete=True)
    summary, expected = json.loads(run(f"summary {study} --json").out), reference_counts(record)
    assert {key: summary[key] for key in expected} == expected


def test_what_is_not_known_is_null(tmp_path, run):
    (tmp_path / "rr.txt").write_text("800\n820\n" * 20)
    kinebeat.analyze(tmp_path / "rr.txt", tmp_path / "a.h5")
    summary = json.loads(run(f"summary {tmp_path / 'a.h5'} --json").out, parse_constant=pytest.fail)
    assert (summary["longest_rr_s"], summary["mean_bpm"]) == pytest.approx((0.82, 60 / 0.81), abs=1e-3)
    assert [summary[key] for key in ("rest_period", "ves_in_movement", "signed_by")] == [None] * 3


def test_the_report_needs_no_display_and_gives_the_summarys_numbers(subject, run):
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k}
    if sys.platform != "win32":
        environment["QT_QPA_PLATFORM"] = "xcb"
    command = [sys.executable, "-m", "kinebeat", "report", "a.h5", "-o", "a.pdf", "--paper", "letter"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    text, lines = text_of("a.pdf"), run("summary a.h5").out.splitlines()
    facts = [" ".join(line.split()) for line in lines if line.startswith("  ")]
    assert len(facts) > 30
    assert [fact for fact in facts if fact not in text] == []
    assert all(words in text for words in ("SIMULATED", "a.edf", "Diary: palpitations"))


def test_the_files_name_goes_with_the_patients_fields(subject, run, qapp):
    assert run("report a.h5 -o a.pdf --no-patient").status == 0
    assert "a.edf" not in text_of("a.pdf")


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("report a.h5 -o a.h5", "must end in .pdf"),
        ("report a.h5 -o nowhere/a.pdf", "its folder does not exist"),
        ("report a.h5 -o a.pdf --paper A3", "invalid choice"),
        ("report truth.csv -o a.pdf", "truth.csv"),
        ("summary b.h5", "no such file"),
    ],
)
def test_bad_input_gets_one_plain_message(subject, run, qapp, line, says):
    result = run(line)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert says in result.err
    assert not list(Path().glob("*.pdf"))
