"""Sync on the real recordings and on simulated ones: `python -m tests.benchmarks.sync`.

Every study is made by `kinebeat analyze` and synced by `kinebeat sync`.
"""

import argparse
import io
import json
import tempfile
from collections import defaultdict
from contextlib import redirect_stdout
from itertools import product
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from kinebeat.analysis.motion.sync import likest, match
from kinebeat.analysis.motion.sync_traces import sensor_traces, video_trace
from kinebeat.cli.main import main as kinebeat
from kinebeat.demo.subject import simulate
from kinebeat.demo.video import write_video
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.formats.video.motion_energy import motion_energy
from kinebeat.model.progress import silent
from kinebeat.model.recording import Channel, Recording
from tests.separate_devices import acceleration_of, write_acceleration, write_ecg, write_film
from training.real_data import DATA

STYLES = ("speed", "place", "trembling")
FULL = "Accelerometer, shifted up to ±120 s"


class Bench:
    def __init__(self, folder):
        self.folder, self.rng, self.results = folder, np.random.default_rng(0), defaultdict(list)
        self._count = 0

    def path(self, ending):
        self._count += 1
        return self.folder / f"file{self._count}{ending}"

    def sensor(self, title, values, fs, offset_s=0.0, drift=0.0, related=True):
        path = write_acceleration(values, fs, self.path(".csv"), offset_s, drift)
        return title, path, (offset_s, drift, values.shape[1] / fs - offset_s) if related else None

    def sync(self, ecg, cases, *flags):
        """Each case is a title, a file, and its true offset, drift and length, or None if it is unrelated."""
        study = str(self.path(".h5"))
        files = [
            word
            for _, path, _ in cases
            for word in ("--acc" if path.suffix == ".csv" else "--video", str(path))
        ]
        with redirect_stdout(io.StringIO()):
            kinebeat(["analyze", str(ecg), "-o", study, *files, *flags])
        with redirect_stdout(io.StringIO()) as out:
            kinebeat(["sync", study, "--json"])
        attached = json.loads(out.getvalue())["streams"][-len(cases) :]
        for (title, _, truth), found in zip(cases, attached, strict=True):
            error_s = np.nan
            if truth and found["confident"]:
                ends_s = (
                    found["offset_s"]
                    - truth[0]
                    + (found["drift_ppm"] / 1e6 - truth[1]) * np.array([0, truth[2]])
                )
                error_s = max(ends_s, key=abs)
            if title:
                self.results[title].append((found["confident"], error_s))

    def rows(self):
        for title, results in self.results.items():
            confident, error_s = np.array(results, float).T
            error_s = error_s[np.isfinite(error_s)]
            errors = (np.median(abs(error_s)), max(abs(error_s)), np.mean(error_s)) if len(error_s) else ()
            texts = [f"{value:{sign}.2f} s" for value, sign in zip(errors, ("", "", "+"), strict=False)]
            yield title, f"{confident.sum():.0f} of {len(confident)}", *(texts or [""] * 3)


def takes():
    return [read_recording(path) for path in sorted((DATA / "postures").glob("*.edf"))]


def accelerometers(bench):
    recordings = takes()
    for recording in recordings:
        ecg, (values, fs) = write_ecg(recording, bench.path(".edf")), acceleration_of(recording)
        others = [
            bench.sensor("Accelerometer of another take", *acceleration_of(other), 30, related=False)
            for other in recordings
            if other is not recording
        ]
        still = values[:, 600:601] + bench.rng.normal(0, 0.03, values.shape)
        others.append(bench.sensor("Motionless accelerometer, simulated", still, fs, related=False))
        for lead, preset in product(recording.leads, ("default", "paper")):
            cases = [bench.sensor(FULL, values, fs, sign * bench.rng.uniform(1, 120)) for sign in (-1, 1)]
            start_s = bench.rng.uniform(1, 600)
            cases.append(
                bench.sensor("Only 5 min of it", values[:, : round((start_s + 300) * fs)], fs, start_s)
            )
            cases.append(bench.sensor("All of it, drifting by 800 ppm", values, fs, 40, 800e-6))
            bench.sync(ecg, cases + others, "--lead", lead.name, "--preset", preset)


def videos(bench):
    recordings = takes()
    films = defaultdict(list)
    for recording, style in product(recordings, STYLES):
        offset_s = bench.rng.uniform(-120, 120)
        path = write_film(*acceleration_of(recording), bench.path(".mp4"), offset_s, style=style)
        films[recording].append((path, (offset_s, 0, 0)))
    for recording in recordings:
        ecg, (values, fs) = write_ecg(recording, bench.path(".edf")), acceleration_of(recording)
        sensor = bench.sensor("", values, fs, bench.rng.uniform(-120, 120))
        still = write_film(values * 0, fs, bench.path(".mp4"), duration_s=200)
        unrelated = write_film(*acceleration_of(simulate(900).recording), bench.path(".mp4"))
        for way, file, extra in (
            ("the accelerometer in the ECG's file", recording.files[0], []),
            ("an accelerometer that is itself synced", ecg, [sensor]),
            ("the ECG alone", ecg, []),
        ):
            cases = [(f"Rendered video, by {way}", *film) for film in films[recording]]
            if not extra:
                others = [path for other in recordings if other is not recording for path, _ in films[other]]
                cases += [(f"Video of another take, by {way}", path, None) for path in others]
                real = DATA / "formats" / "video" / "cockatoo.mp4"
                cases += [
                    (f"Motionless or unrelated video, by {way}", path, None)
                    for path in (still, unrelated, real)
                ]
            bench.sync(file, extra + cases)


def wrists(bench):
    people = [loadmat(path)["sig"] for path in sorted((DATA / "treadmill").glob("DATA*.mat"))]
    for person in people:
        ecg = write_ecg(Recording((Channel("ECG", "ecg", 125, "mV", person[0] / 500),)), bench.path(".edf"))
        cases = [
            bench.sensor(
                "Wrist accelerometer, `treadmill`", other[3:] * 9.81, 125, bench.rng.uniform(-60, 60)
            )
            if other is person
            else bench.sensor("That of another person", other[3:] * 9.81, 125, related=False)
            for other in people
        ]
        bench.sync(ecg, cases)


def simulated(bench):
    for seed in range(12):
        subject = simulate(seed=seed)
        ecg, moved = write_ecg(subject.recording, bench.path(".edf")), acceleration_of(subject.recording)
        cases = [bench.sensor("Simulated subjects", *moved, bench.rng.uniform(-120, 120))]
        if seed < 3:
            write_video(subject, film := bench.path(".mp4"))
            cases.append(("The demo's video of them", film, (0, 0, 0)))
        bench.sync(ecg, cases)
    recording = simulate(3 * 3600, 128).recording
    values, fs = acceleration_of(recording)
    title = "Simulated, 3 h, drifting by 0, 60 and −400 ppm"
    cases = [bench.sensor(title, values, fs, 50, drift) for drift in (0, 60e-6, -400e-6)]
    bench.sync(write_ecg(recording, bench.path(".edf")), cases)


def fall():
    """Five seconds of real video with its accelerometer, on one clock and with no ECG."""
    folder = DATA / "formats" / "video"
    time_ms, _, *values = np.loadtxt(folder / "fall-01-acc.csv", delimiter=",").T
    grid_ms = np.arange(0, time_ms[-1], 20)
    axes = [Channel("", "acc", 50, None, np.interp(grid_ms, time_ms, axis)) for axis in values]
    film = video_trace(*motion_energy(folder / "fall-01-cam0.mp4", silent))
    found = match(likest(sensor_traces(Recording(tuple(axes)).sensors[0], silent), film), film)
    guess = f"{found.candidates[0].peak.clock.offset_s:+.2f} s off" if found.candidates else "none"
    return f"The real fall: confidence {found.confidence:.2f}, best guess {guess}."


def main():
    parts = {part.__name__: part for part in (accelerometers, videos, wrists, simulated)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print("| What | Matched | Median error | Worst | Mean |\n|---|---|---|---|---|")
    for part in [parts[only]] if only else parts.values():
        with tempfile.TemporaryDirectory() as folder:
            part(bench := Bench(Path(folder)))
        for row in bench.rows():
            print("|", " | ".join(row), "|", flush=True)
    print(f"\n{fall()}")


if __name__ == "__main__":
    main()
