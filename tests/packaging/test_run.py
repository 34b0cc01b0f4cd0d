import io
import os
import re
import sys
import tomllib
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="system packages are installed on Linux only")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The script, in an empty checkout, with its set-up steps recorded in `steps` instead of run."""
    spec = spec_from_file_location("run", ROOT / "packaging" / "run.py")
    script = module_from_spec(spec)
    spec.loader.exec_module(script)
    script.ROOT, script.VENV, script.PINS = tmp_path, tmp_path / ".venv", tmp_path / "pinned.txt"
    script.PINS.write_text("numpy==2.0\n")
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    script.steps, script.failing = [], None

    def set_up(command):
        script.steps.append(command)
        script.VENV.mkdir(exist_ok=True)
        return script.failing not in command

    script.set_up = set_up
    monkeypatch.setattr("shutil.which", lambda name: name)
    return script


def installs(run):
    return [step[-1] for step in run.steps if "pip" in step]


def test_every_dependency_is_pinned_by_name_and_version_alone():
    lines = (ROOT / "packaging" / "pinned.txt").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+", pin) for pin in pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["dev"]
    names = {re.match(r"[\w-]+", need)[0].lower().replace("_", "-") for need in needed}
    assert names - {pin.split("==")[0] for pin in pins} == set()


@pytest.mark.parametrize("changed", ["pinned.txt", "pyproject.toml"])
def test_packages_are_installed_again_only_after_a_change(run, changed):
    run.prepare_environment("")
    run.prepare_environment("")
    assert installs(run) == ["."]
    (run.ROOT / changed).write_text("# changed\n")
    run.prepare_environment("")
    assert installs(run) == [".", "."]


def test_the_tools_are_installed_only_for_tests_and_checks(run):
    for extra in ("", "dev", "", "dev"):
        run.prepare_environment(extra)
    assert installs(run) == [".", ".[dev]"]


def test_a_failed_installation_is_tried_again(run):
    run.failing = "pip"
    with pytest.raises(SystemExit, match="could not be installed"):
        run.prepare_environment("")
    run.failing, run.steps[:] = None, []
    run.prepare_environment("")
    assert installs(run) == ["."]


def test_other_arguments_go_to_kinebeat(run):
    run.missing_system_packages = list
    run.hand_over = lambda command: command
    assert run.main(["info", "a b.edf"]) == [run.program("kinebeat"), "info", "a b.edf"]


def test_one_failed_check_fails_the_command_and_the_rest_still_run(run, monkeypatch):
    run.missing_system_packages = list
    called = []
    monkeypatch.setattr("subprocess.call", lambda command, cwd: called.append(command) or len(called) == 1)
    assert run.main(["check"]) == 1
    assert len(called) == len(run.CHECKS)


@linux_only
def test_a_library_that_does_not_load_is_missing(run):
    run.LIBRARIES = {"libm.so.6": "present", "libkinebeat-absent.so.0": "absent"}
    assert {"present", "absent"} & set(run.missing_system_packages()) == {"absent"}


@linux_only
@pytest.mark.parametrize(
    ("user", "stdin", "starts"),
    [
        (0, io.StringIO(), "apt-get"),
        (1000, Terminal("y\n"), "sudo"),
        (1000, Terminal("\n"), None),
        (1000, io.StringIO("y\n"), None),
    ],
    ids=["root", "agreed", "declined", "no terminal"],
)
def test_system_packages_are_installed_as_root_or_by_consent(run, monkeypatch, capsys, user, stdin, starts):
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setattr(sys, "stdin", stdin)
    run.install_system_packages(["libegl1"])
    assert [step[0] for step in run.steps if "libegl1" in step] == ([starts] if starts else [])
    said = capsys.readouterr()
    assert ("sudo apt-get install" in said.err) == (starts is None)
    assert said.out == ""


def test_other_versions_are_tried_where_the_pinned_ones_have_no_wheels(run):
    run.failing = "--constraint"
    run.prepare_environment("")
    assert ["--constraint" in step for step in run.steps if "pip" in step] == [True, False]


def test_a_python_that_is_too_new_is_told_what_to_install(run):
    run.failing, run.NEWEST_PYTHON = "pip", (3, 9)
    with pytest.raises(SystemExit, match=r"Install Python 3\.9"):
        run.prepare_environment("")
