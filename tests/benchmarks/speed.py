"""How fast a day is analysed, as whole processes in one run: `python -m tests.benchmarks.speed`."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np

from tests.real_data import DATA

REPEATS = 3
PEER = """
import sys, edfio, sleepecg
signal = edfio.read_edf(sys.argv[1]).signals[0]
print(len(sleepecg.detect_heartbeats(signal.data, signal.sampling_frequency)))
"""


def run(*arguments):
    """The seconds and the peak megabytes of one Python process that starts with an empty cache."""
    with tempfile.TemporaryDirectory() as home:
        began = time.perf_counter()
        command, environment = [sys.executable, *map(str, arguments)], {**os.environ, "KINEBEAT_HOME": home}
        process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{command} failed")
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def analyze(*files):
    with tempfile.TemporaryDirectory() as folder:
        return run("-m", "kinebeat", "analyze", *files, "--out-dir", folder)


def write_files(folder):
    from tests.benchmarks.long_recordings import write_day, write_days

    day = write_day(folder / "day.edf")
    return day, write_days(folder / "again.edf", day, 1), write_days(folder / "ten.edf", day, 10)


def pca_ratio():
    """Per beat: the literal eigendecomposition on the start of a recording, the fast path on six hours."""
    from kinebeat.analysis.pipeline import analyze, retrace
    from kinebeat.formats.presets import load_preset
    from tests.benchmarks.literal_pca import beat_vectors, literal_errors
    from tests.benchmarks.references import annotated_record, single_lead

    paper, lead = load_preset("paper"), annotated_record(DATA / "mitdb" / "101").recording.leads[0]
    recording = single_lead(np.tile(lead.samples, 12), lead.fs)
    detections = analyze(recording, paper)
    beats = beat_vectors(lead, detections.beats.time_s[:1500])
    began = time.perf_counter()
    literal_errors(beats, paper.alpha, paper.components)
    middle = time.perf_counter()
    retrace(recording, detections, paper)
    return (middle - began) / len(beats) / ((time.perf_counter() - middle) / len(detections.beats))


def main():
    # A child's peak memory starts from its parent's, so the parent holds no signal.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as helper:
        day, again, ten = helper.submit(write_files, Path(folder)).result()
        pairs = [(run("-c", PEER, day), analyze(day)) for _ in range(REPEATS)]
        (peer_s, peer_mb), (day_s, day_mb) = (
            map(median, zip(*side, strict=True)) for side in zip(*pairs, strict=True)
        )
        (ten_s, ten_mb), (both_s, _) = analyze(ten), analyze(day, again)
        ratio = helper.submit(pca_ratio).result()
    print("| What | Time | Ratio | Peak memory |\n|---|---|---|---|")
    print(f"| SleepECG's beat detector alone, one day | {peer_s:.1f} s | | {peer_mb:.0f} MB |")
    print(f"| Kinebeat, one day | {day_s:.1f} s | {day_s / peer_s:.1f}× SleepECG | {day_mb:.0f} MB |")
    print(f"| Ten days | {ten_s:.1f} s | {ten_s / day_s:.1f}× one day | {ten_mb:.0f} MB |")
    print(f"| Two days, on {os.cpu_count()} cores | {both_s:.1f} s | {both_s / day_s:.1f}× one day | |")
    print(f"| PCA error | | {ratio:.0f}× as fast as the literal eigendecomposition | |")


if __name__ == "__main__":
    main()
