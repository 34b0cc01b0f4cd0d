import csv
import io
import shutil
from types import SimpleNamespace

import pytest

import kinebeat
from kinebeat.cli.main import main
from kinebeat.demo.files import write_signals
from kinebeat.demo.subject import simulate


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    folder, subject = tmp_path_factory.mktemp("made"), simulate()
    write_signals(subject, folder / "a.edf")
    rows = "".join(f"{m.start_s},{m.end_s},{m.before},{m.after}\n" for m in subject.transitions)
    (folder / "truth.csv").write_text(f"start_s,end_s,from,to\n{rows}")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KINEBEAT_HOME", str(tmp_path_factory.mktemp("home")))
        kinebeat.analyze(folder / "a.edf", folder / "a.h5", preset="paper")
    return folder, subject


@pytest.fixture
def subject(made, tmp_path, monkeypatch):
    """The simulated subject, with a.edf, its study a.h5 and truth.csv in the working folder."""
    shutil.copytree(made[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return made[1]


@pytest.fixture
def run(capsys):
    def run(line):
        status = main(line.split() if isinstance(line, str) else line)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, rows=list(csv.DictReader(io.StringIO(out))))

    return run
