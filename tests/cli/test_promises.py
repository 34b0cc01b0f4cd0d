"""What users script against. These lists may grow; nothing in them may change or go."""

import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import kinebeat
from kinebeat.cli.main import COMMANDS, parser_for
from kinebeat.model.folders import resource

READING, SCOPE = "--fs --unit --ecg-columns --acc-columns", "--reviewer --no-template-labels"
FLAGS = {
    None: f"--version {READING}",
    "demo": "--reset",
    "info": f"--json {READING}",
    "analyze": f"-o --out-dir --lead --acc --acc-fs --video --preset --theta --alpha --components {READING} "
    "--start --time-zone",
    "import": (
        "--complete --reviewer --dry-run --confirm-unreviewed --as --times --time-column --label-column"
    ),
    "export": f"-o --start --end --anonymous {SCOPE}",
    "evaluate": f"--json {SCOPE}",
    "tune": f"-o --json --preset --sensitivity --keep-error-form {SCOPE}",
    "summary": "--json -o",
    "sync": "--json",
    "report": "-o --paper --no-patient --no-intervals",
}
COLUMNS = {
    "beats": "time_s,label,detected_label,status,template,representative,score",
    "transitions": "time_s,start_s,end_s,score,source,status,from,to,note",
    "traces": "time_s,rr_s,error,threshold,impact",
    "signal": "time_s,ecg",
    "unreadable": "start_s,end_s,cause",
    "templates": "template,rank,label,beats,time_s",
    "intervals": "start_s,end_s,beats,rr_s,pr_s,qrs_s,qt_s,qtc_s",
    "st": "start_s,end_s,lead,st_mv",
}
SIGNATURES = {
    "read_recording": "file * fs unit ecg_columns acc_columns progress",
    "analyze": "file study * lead fs unit ecg_columns acc_columns acc acc_fs video preset theta alpha "
    "components start time_zone progress",
    "open_study": "study * reviewer template_labels",
    "import_labels": (
        "study labels * complete reviewer kind times time_column label_column confirm_unreviewed"
    ),
    "summary": "study *",
    "report": "study output * paper patient intervals progress",
    "sync": "study * progress",
    "evaluate": "studies * reviewer template_labels",
    "tune": "studies output * preset sensitivity free_error_form reviewer template_labels progress",
    "load_preset": "name_or_file *",
    "Recording.info": "self *",
    "Recording.samples": "self channel start_s end_s *",
    "Study.table": "self what * start_s end_s",
    "Study.export": "self what destination * start_s end_s anonymous progress",
}


def test_the_public_names_are_these():
    names = {name.partition(".")[0] for name in SIGNATURES} | {"KinebeatError", "Parameters"}
    assert set(kinebeat.__all__) == names
    assert all(getattr(kinebeat, name).__name__ == name for name in names)
    members = {name for name in dir(kinebeat.Study) if not name.startswith("_")}
    assert members == {"path", "duration_s", "lead", "leads", "parameters", "table", "export"}


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures_stay(name):
    owner, _, method = name.partition(".")
    function = getattr(getattr(kinebeat, owner), method) if method else getattr(kinebeat, owner)
    parameters = inspect.signature(function).parameters
    positional, keywords = (part.split() for part in SIGNATURES[name].split("*"))
    assert [key for key, each in parameters.items() if each.kind != each.KEYWORD_ONLY] == positional
    assert set(keywords) <= set(parameters)


@pytest.mark.parametrize("command", FLAGS)
def test_flags_stay(command):
    offered = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", parser_for(command).format_help())
    assert set(FLAGS[command].split()) <= set(offered)


@pytest.mark.parametrize("what", COLUMNS)
def test_columns_stay_and_are_the_same_in_the_api(subject, run, what):
    header, *rows = run(f"export a.h5 {what} --end 60").out.splitlines()
    table = kinebeat.open_study("a.h5").table(what, end_s=60)
    assert header.startswith(COLUMNS[what])
    assert {name: len(values) for name, values in table.items()} == dict.fromkeys(
        header.split(","), len(rows)
    )


def test_the_manual_names_every_command_and_flag():
    manual = resource("manual", "commands.md").read_text("utf-8")
    words = [*(f"kinebeat {name}" for name in COMMANDS), *" ".join(FLAGS.values()).split(), *kinebeat.__all__]
    assert [word for word in words if word not in manual] == []


def test_the_manuals_script_runs(subject, capsys):
    [script] = re.findall(r"```python\n(.*?)```", resource("manual", "commands.md").read_text("utf-8"), re.S)
    exec(script, {})
    assert int(capsys.readouterr().out.split()[0]) > 0


def test_the_api_gives_what_the_commands_print(subject, run, tmp_path):
    assert kinebeat.summary("a.h5") == json.loads(run("summary a.h5 --json").out)
    assert kinebeat.sync("a.h5")["streams"][0]["kind"] == "acc"
    for name in ("a.pdf", "b.pdf"):
        kinebeat.report("a.h5", name, paper="letter")
        assert (tmp_path / name).read_bytes().startswith(b"%PDF")


def test_wildcards_need_no_shell(subject, run):
    assert run("analyze *.edf --out-dir out --preset paper").out.startswith(str(Path("out", "a.h5")))
    assert "no file matches" in run("evaluate none*.h5").err


def test_starting_a_command_loads_nothing_slow():
    code = "import sys, kinebeat.cli.main; print({'numpy', 'PySide6', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
