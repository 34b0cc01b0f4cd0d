"""How fast a day is analysed, as whole processes in one run: `python -m tests.benchmarks.speed`."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from training.real_data import DATA

REPEATS = 3
PEER = """
import sys, edfio, sleepecg
for signal in edfio.read_edf(sys.argv[1]).signals[:3]:
    print(len(sleepecg.detect_heartbeats(signal.data, signal.sampling_frequency)))
"""


def run(*arguments):
    """The seconds, CPU seconds and peak megabytes of one Python process that starts with an empty cache."""
    with tempfile.TemporaryDirectory() as home:
        began = time.perf_counter()
        command, environment = [sys.executable, *map(str, arguments)], {**os.environ, "KINEBEAT_HOME": home}
        process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{command} failed")
        return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def analyze(*files):
    with tempfile.TemporaryDirectory() as folder:
        return run("-m", "kinebeat", "analyze", *files, "--out-dir", folder)


def write_files(folder):
    from tests.benchmarks.long_recordings import write_day, write_days

    day = write_day(folder / "day.edf", holter=True)
    return (
        day,
        write_days(folder / "again.edf", day, 1),
        write_day(folder / "twelve.edf", holter=True, count=12),
    )


def pca_ratio():
    """CPU time a beat: the literal eigendecomposition on 1,500 beats, the fast path on six hours."""
    from kinebeat.analysis.pipeline import analyze, retrace
    from kinebeat.formats.presets import load_preset
    from tests.benchmarks.literal_pca import beat_vectors, literal_errors
    from tests.benchmarks.references import annotated_record, single_lead

    paper, lead = load_preset("paper"), annotated_record(DATA / "mitdb" / "101").recording.leads[0]
    recording = single_lead(np.tile(lead.samples, 12), lead.fs)
    detections = analyze(recording, paper)
    beats = beat_vectors(lead, detections.beats.time_s[:1500])
    began = time.process_time()
    literal_errors(beats, paper.alpha, paper.components)
    middle = time.process_time()
    retrace(recording, detections, paper)
    return (middle - began) / len(beats) / ((time.process_time() - middle) / len(detections.beats))


def main():
    # A child's peak memory starts from its parent's, so the parent holds no signal.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as helper:
        day, again, twelve = helper.submit(write_files, Path(folder)).result()
        pairs = [(run("-c", PEER, day), analyze(day)) for _ in range(REPEATS)]
        peer, one = np.median(pairs, axis=0)
        rows = {
            "SleepECG's beat detector alone, in the three leads of a day": (peer, peer),
            "Kinebeat, one day, against SleepECG": (one, peer),
            "Twelve leads, against three": (analyze(twelve), one),
            f"Two days on {os.cpu_count()} cores, against one": (analyze(day, again), one),
        }
        ratio = helper.submit(pca_ratio).result()
    print("| What | Time | CPU time | Peak memory of a process |\n|---|---|---|---|")
    for name, (own, base) in rows.items():
        times = (f"{own[column]:.1f} s, {own[column] / base[column]:.1f}×" for column in (0, 1))
        print("|", " | ".join([name, *times, f"{own[2]:.0f} MB"]), "|")
    print(f"\nThe PCA error is {ratio:.0f} times as fast as the literal eigendecomposition.")


if __name__ == "__main__":
    main()
