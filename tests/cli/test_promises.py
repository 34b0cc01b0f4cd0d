"""What users script against. These lists may grow; nothing in them may change or go."""

import inspect
import re
import subprocess
import sys

import pytest

import kinebeat
from kinebeat.cli.main import COMMANDS, parser_for
from kinebeat.model.resources import resource

READING, SCOPE = "--fs --unit --ecg-columns --acc-columns", "--reviewer --no-template-labels"
FLAGS = {
    None: f"--version {READING}",
    "demo": "--reset",
    "info": f"--json {READING}",
    "analyze": f"-o --out-dir --lead --acc --acc-fs --video --preset --theta --alpha --components {READING}",
    "import": "--complete --reviewer",
    "export": f"-o --start --end --anonymous {SCOPE}",
    "evaluate": f"--json {SCOPE}",
    "tune": f"-o --json --preset --sensitivity --keep-error-form {SCOPE}",
    "summary": "--json",
    "report": "-o --paper --no-patient",
}
COLUMNS = {
    "beats": "time_s,label,detected_label,status,template,representative,score",
    "transitions": "time_s,start_s,end_s,score,source,status,from,to,note",
    "traces": "time_s,rr_s,error,threshold,impact",
    "signal": "time_s,ecg",
}
SIGNATURES = {
    "read_recording": "file * fs unit ecg_columns acc_columns progress",
    "analyze": "file study * lead fs unit ecg_columns acc_columns acc acc_fs video preset theta alpha "
    "components progress",
    "open_study": "study * reviewer template_labels",
    "import_labels": "study labels * complete reviewer",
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
    rows = run(f"export a.h5 {what} --end 60").rows
    table = kinebeat.open_study("a.h5").table(what, end_s=60)
    assert ",".join(rows[0]).startswith(COLUMNS[what])
    assert {name: len(values) for name, values in table.items()} == dict.fromkeys(rows[0], len(rows))


def test_the_manual_names_every_command_and_flag():
    manual = resource("manual", "commands.md").read_text("utf-8")
    words = [*(f"kinebeat {name}" for name in COMMANDS), *" ".join(FLAGS.values()).split(), *kinebeat.__all__]
    assert [word for word in words if word not in manual] == []


def test_the_manuals_script_runs(subject, capsys):
    [script] = re.findall(r"```python\n(.*?)```", resource("manual", "commands.md").read_text("utf-8"), re.S)
    exec(script, {})
    assert int(capsys.readouterr().out.split()[0]) > 0


def test_starting_a_command_loads_nothing_slow():
    code = "import sys, kinebeat.cli.main; print({'numpy', 'PySide6', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
