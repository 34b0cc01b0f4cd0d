"""Kill a process that edits and saves a study, then check the study. Run as a script, it is that process."""

import errno
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.study.edits.beat_edits import label_beats
from kinebeat.study.study import Study


def refusing_flock(code):
    def flock(descriptor, operation):
        raise OSError(code, errno.errorcode[code])

    return flock


def start_editor(path, *flock_errno):
    command = [sys.executable, __file__, str(path), *map(str, flock_errno)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def kill_and_check(path, after_s):
    """Returns how many edits were acknowledged, and whether the kill came while a file was being replaced."""
    with start_editor(path) as editor:
        first = editor.stdout.readline()
        time.sleep(after_s)
        assert editor.poll() is None, "the editor ended by itself"
        editor.kill()
        acknowledged = [line.strip() for line in [first, *editor.stdout] if line.endswith("\n")]
    mid_save = any(path.parent.glob(".new-*"))
    study = Study.open(path, "write")
    study.close()
    assert set(acknowledged) <= {entry.id for entry in study.history.entries}
    assert all("cut short" in notice for notice in study.notices), study.notices
    done = []
    for number, entry in enumerate(study.history.entries):
        done.append(number) if entry.action == "edit" else done.pop()
    expected = dict(map(_decision, done))
    labels = study.view.beat_labels
    assert dict(zip(labels.time_s, labels.label, strict=True)) == expected
    return len(acknowledged), mid_save


def _decision(number):
    """The beat and the class of the edit at that place in the log."""
    return number * 7 % 60, BeatClass(number % 6)


def _edit_forever(path):
    study = Study.open(path, "write")
    saver = threading.Thread()
    while True:
        number = len(study.history.entries)
        if number % 5 == 4:
            study.undo()
        else:
            row, label = _decision(number)
            study.apply(label_beats(study, np.array([row]), label))
        print(study.history.last_id, flush=True)
        if not saver.is_alive():
            saver = threading.Thread(target=study.prepare_save())
            saver.start()
        time.sleep(0.002)


if __name__ == "__main__":
    if sys.argv[2:]:
        import fcntl

        fcntl.flock = refusing_flock(int(sys.argv[2]))
    _edit_forever(Path(sys.argv[1]))
