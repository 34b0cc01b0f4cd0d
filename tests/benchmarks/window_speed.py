"""How fast the window answers on one, ten and thirty days, beside mne-qt-browser.

Run `xvfb-run -s "-screen 0 1600x900x24" python -m tests.benchmarks.window_speed [FOLDER]`.
A folder that is named keeps the recordings for the next run. Each part runs in a process of its own.
"""

import itertools
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SPANS_S = {"10 s": 10, "1 min": 60, "10 min": 600, "1 h": 3600, "12 h": 43_200}
PEER_SPANS = ("10 s", "1 min", "10 min", "1 h")
STEPS = 40


def timed_ms(*acts):
    """The time from each act until the window has been drawn."""
    from PySide6.QtWidgets import QApplication

    times = []
    for act in acts:
        began = time.perf_counter()
        act()
        QApplication.processEvents()
        QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - began))
    return times


def p95(times):
    return sorted(times)[round(0.95 * (len(times) - 1))]


def wait_until(holds):
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    while not holds():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def opened(path):
    from kinebeat.ui.app import start

    window = start([Path(path)])
    window.showNormal()
    window.resize(1600, 900)
    wait_until(lambda: window.workspace.session.is_open and window.review.canvas.lanes)
    return window


def write(folder):
    from tests.benchmarks.long_recordings import write_day, write_days

    day = write_day(Path(folder, "day.edf"), holter=True)
    for name, count in (("ten", 10), ("thirty", 30)):
        write_days(Path(folder, f"{name}.edf"), day, count)
    return {}


def first_opening(path, launched_at):
    """The longest that a 5 ms timer is held up while the recording is analysed."""
    from PySide6.QtCore import QTimer

    window, ticks = opened(path), []
    timer = QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    wait_until(lambda: len(window.workspace.session.view.beats))
    first_ms = 1000 * (time.time() - float(launched_at))
    wait_until(lambda: window.workspace.session.view.analysed and window.workspace.jobs.is_idle)
    whole_ms = 1000 * (time.time() - float(launched_at))
    freeze_ms = 1000 * max(b - a for a, b in itertools.pairwise(ticks))
    window.close()
    return {
        "Launch to the first marks of a new recording, ms": first_ms,
        "Launch to the whole analysis, ms": whole_ms,
        "Longest freeze during analysis, ms": freeze_ms,
        "Peak memory with analysis, MB": peak_mb(),
    }


def reviewing(path, launched_at):
    window = opened(path)
    results = {"Launch to signals, ms": 1000 * (time.time() - float(launched_at))}
    import numpy as np

    from kinebeat.model.beats import BeatClass
    from kinebeat.study.edits.beat_edits import label_beats

    workspace = window.workspace
    session, timeline, commands = workspace.session, workspace.timeline, workspace.commands
    wait_until(lambda: workspace.jobs.is_idle)
    window.pages.turn_to("Review")
    for presentation in (False, True):
        workspace.preferences.set("presentation", presentation)
        for name, span_s in SPANS_S.items() if not presentation else [("10 s, presentation mode", 10)]:
            timed_ms(lambda span_s=span_s: timeline.show(0.1 * span_s + 1000, span_s))
            keys = ["page_forward", "zoom_in", "page_back", "zoom_out"] * (STEPS // 4)
            results[f"Page or zoom at {name}, ms"] = p95(timed_ms(*(commands[key].trigger for key in keys)))
    timeline.jump(5000, 10)
    frames = timed_ms(*[lambda: timeline.follow(timeline.cursor_s + 8 / 30)] * (5 * STEPS))
    results["A frame of 8× play in presentation mode, ms"] = p95(frames)
    workspace.preferences.set("presentation", False)
    timed_ms(lambda: window.review.queue.set_kind("VES"))
    results["Page at 25 mm/s, ms"] = p95(timed_ms(*[commands["page_forward"].trigger] * STEPS))
    timed_ms(commands["next"].trigger)
    results["A decision, ms"] = p95(timed_ms(*[commands["confirm"].trigger] * STEPS))
    relabel_ms, undo_ms = timed_ms(
        lambda: session.apply(label_beats(session.study, np.arange(20_000), BeatClass.AES)), session.undo
    )
    results |= {"Relabel 20,000 beats, ms": relabel_ms, "Undo that, ms": undo_ms}
    results["Extrasystoles"] = int(np.isin(session.view.beats.label, (BeatClass.AES, BeatClass.VES)).sum())
    window.close()
    return results | {"Peak memory in review, MB": peak_mb()}


def peer(path):
    """The same six signals in mne-qt-browser, with no marks, which is its faster case."""
    import mne

    mne.viz.set_browser_backend("qt")
    raw, results = mne.io.read_raw_edf(path, preload=True, verbose="error"), {}
    for name in PEER_SPANS:
        browser = raw.plot(
            duration=SPANS_S[name], start=1000, precompute=False, use_opengl=False, splash=False
        )
        timed_ms(lambda browser=browser: browser.resize(1600, 900))
        acts = [
            lambda by=by, browser=browser: browser.hscroll(by) for by in ["+full", "-full"] * (STEPS // 4)
        ]
        results[f"Page or zoom at {name}, ms"] = p95(timed_ms(*acts))
        browser.close()
    return results


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def part(function, *arguments):
    command = [sys.executable, "-m", __spec__.name, "--part", function.__name__, *map(str, arguments)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def main(folder):
    if not (folder / "ten.edf").exists():
        part(write, folder)
    columns = []
    for name in ("day", "ten", "thirty"):
        for old in folder.glob(f"{name}.kinebeat.h5*"):
            old.unlink()
        with tempfile.TemporaryDirectory() as os.environ["KINEBEAT_HOME"]:
            first = part(first_opening, folder / f"{name}.edf", time.time())
            columns.append(part(reviewing, folder / f"{name}.kinebeat.h5", time.time()) | first)
    columns.append(part(peer, folder / "day.edf"))
    print(
        "| 95th percentile where repeated | One day | Ten days | Thirty days | "
        "mne-qt-browser, one day |\n|---|---|---|---|---|"
    )
    for row in columns[0]:
        print(f"| {row} |", " | ".join(f"{each[row]:,.0f}" if row in each else "" for each in columns), "|")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--part"]:
        print(json.dumps(globals()[sys.argv[2]](*sys.argv[3:])))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(sys.argv[1] if sys.argv[1:] else scratch))
