"""How the cost of reading an EDF file grows with its length, on simulated three-lead files.

Run with `python -m tests.benchmarks.reading`. The files are sparse, so the disk's speed does not count.
"""

import os
import tempfile
import time
from pathlib import Path

import edfio
import numpy as np

from kinebeat.formats.signals.recordings import read_recording

FS = 250
DAY_S = 86_400


def write_days(path, days, per_record):
    """The header of a short file, made to state many days, and zeros for the samples."""
    signals = [
        edfio.EdfSignal(np.arange(per_record, dtype=float), FS, label=f"ECG{i}", physical_dimension="uV")
        for i in (1, 2, 3)
    ]
    edfio.Edf(signals, data_record_duration=per_record / FS).write(path)
    records = days * DAY_S * FS // per_record
    with path.open("r+b") as file:
        file.seek(236)
        file.write(f"{records:<8}".encode())
        file.truncate(1024 + records * per_record * 6)


def median_ms(work, arguments):
    times_s = []
    for argument in arguments:
        began = time.perf_counter()
        work(argument)
        times_s.append(time.perf_counter() - began)
    return 1000 * np.median(times_s)


def measure(path):
    """Milliseconds to open the file, to read 10 s of a lead, and to stream a day of it."""
    lead = read_recording(path).leads[0]
    firsts = np.random.default_rng(0).integers(0, len(lead.samples) - 10 * FS, 300).tolist()

    def stream(chunk):
        for first in range(0, DAY_S * FS, chunk):
            lead.read(first, first + chunk)

    page_ms = median_ms(lambda first: lead.read(first, first + 10 * FS), firsts * 3)
    return np.array([median_ms(read_recording, [path] * 9), page_ms, median_ms(stream, [600 * FS] * 3)])


def main():
    print("| Record | Length | Open | 10 s | Stream a day |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["KINEBEAT_HOME"] = folder
        for per_record in (FS, 12):
            results = {}
            for days in (1, 10):
                write_days(path := Path(folder, "days.edf"), days, per_record)
                results[f"{days} d, ms"] = measure(path)
            results["ratio"] = results["10 d, ms"] / results["1 d, ms"]
            for name, row in results.items():
                print(f"| {per_record / FS:g} s | {name} | {' | '.join(f'{x:.2f}' for x in row)} |")


if __name__ == "__main__":
    main()
