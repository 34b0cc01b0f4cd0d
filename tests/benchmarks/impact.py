"""The impact, treadmill and activity tools on the real recordings.

Run with `python -m tests.benchmarks.impact`.
"""

import csv
from collections import defaultdict
from dataclasses import asdict, replace
from itertools import pairwise, permutations, product

import numpy as np
import scipy.io
import wfdb

from kinebeat.analysis.motion.accelerometers import GRAVITY
from kinebeat.analysis.motion.activity_subspaces import COMPONENTS, costs
from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.progress import silent
from kinebeat.model.recording import Channel, Recording
from kinebeat.study.content.edit import Content
from kinebeat.study.edits.mark_edits import span_mark
from kinebeat.study.motion.activities import CHECK_BEATS, learn_activities, learn_all
from kinebeat.study.motion.beat_shapes import beat_shapes
from kinebeat.study.motion.calibration import grade_stretch, grades
from kinebeat.study.motion.treadmill import Protocol, Setup, exercise
from kinebeat.study.views.movement import grade, movement_during
from kinebeat.study.views.view import View
from tests.benchmarks.references import annotated_record, single_lead
from training.real_data import DATA

RULES = ("least error", "likeliest")
EVIDENCE = {"ECG alone": False, "with the accelerometer": True}
TREADMILL_FS = 125.0
SPEEDS_KM_H = {"TYPE01": (0, 8, 15, 8, 15, 0), "TYPE02": (0, 6, 12, 6, 12, 0)}
LENGTHS_S = (30, 60, 60, 60, 60, 30)


def analysed(recording, lead=None):
    detections = analyze(recording, load_preset("default"), lead)
    settings = {
        "recording": {"duration_s": recording.duration_s, "start": None},
        "parameters": asdict(detections.parameters),
    }
    return View(Content(settings=settings), detections)


def labelled(view, spans):
    marks = tuple(span_mark("activity", start_s, end_s, name=name) for start_s, end_s, name in spans)
    return View(replace(view.content, marks=marks), view.detections, earlier=view)


def treadmill_run(path):
    """The recording, and its protocol."""
    signals = scipy.io.loadmat(path)["sig"]
    axes = (
        Channel(name, "acc", TREADMILL_FS, "m/s^2", GRAVITY * signals[3 + i]) for i, name in enumerate("xyz")
    )
    recording = Recording((*single_lead(signals[0], TREADMILL_FS, unit=None).channels, *axes))
    return recording, Protocol(SPEEDS_KM_H[path.stem[-6:]], LENGTHS_S)


def rows():
    takes = {}
    for path in sorted((DATA / "postures").glob("*.edf")):
        recording = read_recording(path)
        takes |= {(path, lead.name): (analysed(recording, lead.name), recording) for lead in recording.leads}
    yield from _correlation("postures", takes.values())
    yield from _grading(takes)
    yield from _treadmill()
    yield from _recognition()
    yield from suggestions()
    yield from _cleaning()


def _spread(values, pattern=".2f"):
    return f"{np.median(values):{pattern}} ({min(values):{pattern}} to {max(values):{pattern}})"


def _graded(view, recording, smoothing_s=5):
    return grade_stretch(view, recording, (0, view.duration_s), silent, smoothing_s)


def _correlation(name, takes):
    for smoothing_s in (0, 5):
        lines = [next(iter(_graded(*take, smoothing_s).lines.values())) for take in takes]
        yield f"ρ with β, {name}, over {smoothing_s} s", "0.80", _spread([line.rho for line in lines])
    yield (
        f"ω, {name}, {lines[0].unit} per m/s²",
        "0.07 to 0.20",
        _spread([line.omega for line in lines], ".2g"),
    )


def _grading(takes):
    graded, shares = {key: _graded(*take) for key, take in takes.items()}, defaultdict(list)
    for taught, tested in permutations(takes, 2):
        if taught[1] == tested[1]:
            paired = graded[tested].paired
            truth, time_s = grades(*paired.beta.values()), paired.impact.time_s
            estimate = graded[taught].calibration.acceleration(paired.impact.value)
            moving = replace(movement_during(takes[tested][0], time_s, time_s), acceleration=None)
            shares["calibrated on another take"].append(np.mean(grades(estimate) == truth))
            shares["with no calibration"].append(np.mean(grade(moving.level) == truth))
            shares["always the commonest grade"].append(np.bincount(truth[truth >= 0]).max() / len(truth))
    for name, each in shares.items():
        yield f"Beats graded as by the accelerometer, postures, {name}", "", _spread(each, ".0%")


def _treadmill():
    runs = [treadmill_run(path) for path in sorted((DATA / "treadmill").glob("DATA*.mat"))]
    takes = [(analysed(recording), recording) for recording, _ in runs]
    yield from _correlation("treadmill", takes)
    for smoothing_s in (0, 5, 15):
        tests = [
            exercise(view, recording, (0, view.duration_s), Setup(protocol, smoothing_s=smoothing_s))
            for (view, recording), (_, protocol) in zip(takes, runs, strict=True)
        ]
        separated = np.concatenate([test.stages.separated[1:] for test in tests])
        yield (
            f"Stages that separate, over {smoothing_s} s",
            "all",
            f"{sum(separated == 1)} of {len(separated)}",
        )
        yield f"ρ with speed, each beat, over {smoothing_s} s", "", _spread([test.beat_rho for test in tests])
        if smoothing_s == Setup().smoothing_s:
            yield "ρ with speed, stage means", "0.95", _spread([test.rho for test in tests])
            steps = np.concatenate(
                [np.diff(t.stages.impact_mean) * np.diff(t.stages.speed_km_h) for t in tests]
            )
            yield "The mean moves with the speed", "", f"{sum(steps > 0)} of {len(steps)}"


def activity_halves(paths):
    """Each file's beats before and after its middle, by the name of its activity."""
    first, second = {}, {}
    for path in paths:
        recording, name = read_recording(path), path.name.split(".")[0].split("_")[2]
        shapes = beat_shapes(analysed(recording), recording.leads[0], silent)
        early = shapes.time_s < recording.duration_s / 2
        first[name], second[name] = shapes.take(early), shapes.take(~early)
    return first, second


def recognition(first, second, rule):
    """Right or wrong, for each beat, run and file. A file without beats is wrong as a whole."""
    subspaces, right = learn_all(first, COMPONENTS), defaultdict(list)
    for name, beats in second.items():
        if not len(beats):
            right["half files"].append(False)
            continue
        cost, names = (
            costs(list(subspaces.values()), beats.points, beats.level, rule),
            np.array(list(subspaces)),
        )
        for unit, count in (("beats", len(beats)), ("runs", len(beats) // CHECK_BEATS), ("half files", 1)):
            runs = np.array_split(cost, max(count, 1), axis=1)
            right[unit] += [names[run.sum(axis=1).argmin()] == name for run in runs]
    return right


def _recognition():
    folder = DATA / "activities"
    wearings = sorted({path.name.rpartition("_")[0] for path in folder.glob("*.csv.gz")})
    halves = [activity_halves(sorted(folder.glob(f"{wearing}_*.csv.gz"))) for wearing in wearings]
    for rule in RULES:
        scores = [recognition(*each, rule) for each in halves]
        for unit in ("beats", "runs", "half files"):
            right = [one for score in scores for one in score[unit]]
            yield f"Activities named, {unit}, {rule}", "92%", f"{np.mean(right):.1%} of {len(right)}"


def suggestions():
    """Each activity is labelled where it first occurs. The detected transitions cut the stretches."""
    right = defaultdict(list)
    for path, (used, sensors) in product(sorted((DATA / "postures").glob("*.edf")), EVIDENCE.items()):
        recording = read_recording(path)
        recording = recording if sensors else Recording(recording.leads)
        with path.with_suffix(".transitions.csv").open(newline="") as file:
            events = list(csv.DictReader(file))
        spans = [(0.0, float(events[0]["start_s"]), events[0]["from"])]
        spans += [(float(a["end_s"]), float(b["start_s"]), a["to"]) for a, b in pairwise(events)]
        view = labelled(analysed(recording), sorted({span[2]: span for span in reversed(spans)}.values()))
        for rule in ("nearest", *RULES):
            for piece in learn_activities(view, recording, silent, rule=rule).pieces:
                truth = [name for start_s, end_s, name in spans if start_s <= piece.middle_s <= end_s]
                for kind in ("all", "close")[: 1 + piece.is_close] if piece.suggestion and truth else ():
                    right[used, rule, kind].append(piece.suggestion == truth[0])
    for names, each in right.items():
        yield f"Suggestions, postures, {', '.join(names)}", "", f"{np.mean(each):.0%} of {len(each)}"


def _cleaning():
    """Real electrode motion is added at 0 dB. The first 5 minutes teach, and the next 5 are cleaned."""
    gains, teach_s = defaultdict(list), 300
    for name in ("101", "112", "115", "122"):
        lead = annotated_record(DATA / "mitdb" / name).recording.leads[0]
        clean = DisplayFilter(True).between(lead, 0, 2 * teach_s)[1]
        noise = wfdb.rdrecord(str(DATA / "nstdb" / "em"), sampto=len(clean)).p_signal[:, 0]
        noise = (noise - noise.mean()) * clean.std() / noise.std()
        recording = single_lead(clean + noise, lead.fs)
        view = labelled(analysed(recording), [(0, teach_s, "moving")])
        later = slice(len(clean) // 2, None)
        traces = {
            "cleaned": learn_activities(view, recording, silent).cleaned(teach_s, 2 * teach_s)["cleaned"],
            "0.5 Hz baseline filter": DisplayFilter(True).between(recording.leads[0], teach_s, 2 * teach_s)[
                1
            ],
        }
        for kind, trace in traces.items():
            gains[kind].append(10 * np.log10(noise[later].var() / np.nanvar(trace - clean[later])))
    for kind, each in gains.items():
        yield f"Error against the clean ECG falls by (dB), {kind}", "", _spread(each, ".1f")


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row), flush=True)
