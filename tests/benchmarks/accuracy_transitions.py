"""Transitions and signal quality on the real recordings.

Run with `python -m tests.benchmarks.accuracy_transitions`, or as part of `tests.benchmarks.accuracy`.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np

from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.quality.unreadable import assess_quality
from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.transitions import two_sided_rule
from kinebeat.analysis.transitions.picking import join_sources, pick_transitions
from kinebeat.analysis.transitions.recursive_pca import LEFT_OUT
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.events import Traces
from kinebeat.model.progress import silent
from kinebeat.tuning.score import Score
from tests.benchmarks.references import annotated_record, annotated_records, posture_leads, single_lead
from tests.benchmarks.scores import score_transitions
from training.real_data import DATA

WEIGHTS = {"QUIET_WEIGHT": (0.5, 0.7, 0.9), "SCATTER_WEIGHT": (0, 0.5, 1.0), "SHAPE_POWER": (0, 0.3, 0.6)}
THETAS = np.geomspace(1.2, 5, 30).tolist()
AIMS = {
    "F1": lambda score: score.f1,
    "the target": lambda score: min(score.sensitivity - 0.93, (score.precision or 0) - 0.9),
}
ACTIVITIES_FS = 500


def marks_of(detections):
    return pick_transitions(detections.beats.time_s, detections.traces, detections.parameters)


def ectopy_marks(reference, parameters):
    """Every mark in the record, whatever caused it, and the number of its ectopic beats."""
    marks = marks_of(analyze(reference.recording, parameters))
    return len(marks), int(np.isin(reference.beats.label, LEFT_OUT).sum())


def rows():
    default = load_preset("default")
    yield from _postures(default)
    yield from _activities(default)
    for name in ("119", "208"):
        marks, ectopic = ectopy_marks(annotated_record(DATA / "mitdb" / name), default)
        yield (
            f"All marks over ectopic beats, mitdb {name}",
            "under 1%",
            f"{marks} of {ectopic}, {marks / ectopic:.1%}",
        )
    yield from _danger(default)


def _rates(scores):
    total = sum(scores, Score())
    return f"{total.sensitivity:.1%} found, {1 - total.precision:.1%} false"


def _postures(default):
    target, takes = "≥ 93% found, ≤ 10% false", list(posture_leads(DATA / "postures"))
    files = {path.stem: read_recording(path) for path in (DATA / "postures").glob("*.edf")}
    found = [analyze(files[take.name.split()[0]], default, take.recording.leads[0].name) for take in takes]

    def scored(marks):
        return _rates(score_transitions(take, each.time_s) for take, each in zip(takes, marks, strict=True))

    yield "Transitions from the ECG, postures, in-sample", target, scored(map(marks_of, found))
    scores = _scores_by_setting(takes, found)
    for aim, merit in AIMS.items():
        yield f"The same, each recording left out, fitted for {aim}", target, _rates(_left_out(scores, merit))
    paper = (analyze(take.recording, load_preset("paper")) for take in takes)
    yield "The same, preset paper", "", scored(map(marks_of, paper))
    yield "From the accelerometer, in-sample", "", scored(each.sensor_transitions for each in found)
    yield (
        "Both joined, in-sample",
        "",
        scored(join_sources(marks_of(each), each.sensor_transitions) for each in found),
    )


def _scores_by_setting(takes, found):
    """For each recording, its score under every set of weights and θ."""
    scores = defaultdict(lambda: defaultdict(Score))
    for weights, (take, detections) in product(product(*WEIGHTS.values()), zip(takes, found, strict=True)):
        with patch.multiple(two_sided_rule, **dict(zip(WEIGHTS, weights, strict=True))):
            compare = two_sided_rule.prepare_rule(take.recording.leads[0], detections.beats, silent)
            traces = Traces(*compare(detections.traces.impact**2, detections.parameters))
        marks = marks_of(
            replace(detections, traces=traces, parameters=replace(detections.parameters, theta=1))
        )
        for theta in THETAS:
            scores[take.name.split()[0]][weights, theta] += score_transitions(
                take, marks.time_s[marks.score >= theta]
            )
    return scores


def _left_out(scores, merit):
    """Each recording's score under the setting that does best on the others."""
    for name, own in scores.items():
        others = [each for other, each in scores.items() if other != name]
        yield own[max(own, key=lambda setting: merit(sum((each[setting] for each in others), Score())))]


def _activities(default):
    marks, hours, graded, alarms = defaultdict(int), defaultdict(float), defaultdict(list), 0
    for path in sorted((DATA / "activities").glob("*.csv.gz")):
        recording = single_lead(np.loadtxt(path, delimiter=";", usecols=1), ACTIVITIES_FS, unit=None)
        found, electrode = analyze(recording, default), path.name.split("_")[1]
        time_s = marks_of(found).time_s
        marks[electrode] += int(np.sum((time_s >= 15) & (time_s <= recording.duration_s - 5)))
        hours[electrode] += (recording.duration_s - 20) / 3600
        alarms += len(found.oscillation)
        grades = np.loadtxt(str(path).replace(".csv.gz", ".grades.csv"), delimiter=";", skiprows=1)
        for start, end, _, grade, _ in grades:
            graded[int(grade)].append(
                found.unreadable.contains(np.linspace(start, end, 9) / ACTIVITIES_FS).mean()
            )
    for electrode, target in (("gel", "≤ 15 an hour"), ("textile", "")):
        count, time_h = marks[electrode], hours[electrode]
        result = f"{count / time_h:.0f} an hour ({count} in {60 * time_h:.0f} min)"
        yield f"False transitions, activities, {electrode}", target, result
    shares = " / ".join(f"{np.mean(graded[grade]):.0%}" for grade in sorted(graded))
    yield "Time called unreadable, activities, at artifact grade 1 / 2 / 3 / 4", "", shares
    yield "Oscillation alarms, activities", "", str(alarms)


def _danger(default):
    for folder in ("mitdb", "nstdb"):
        unreadable_s = total_s = 0.0
        alarms = {}
        for record in annotated_records(DATA / folder):
            lead, flutter = record.recording.leads[0], record.flutter
            unreadable, oscillation = assess_quality(
                lead, BEAT_DETECTORS[default.beat_detector](lead, silent), silent
            )
            unreadable_s, total_s = unreadable_s + unreadable.total_s, total_s + lead.duration_s
            alarms[record.name] = int(np.sum(~flutter.overlaps(oscillation.start_s, oscillation.end_s)))
            if len(flutter):
                episodes = (
                    f"{oscillation.overlaps(flutter.start_s, flutter.end_s).sum()} of {len(flutter)} episodes"
                )
                share = 1 - flutter.without(oscillation).total_s / flutter.total_s
                yield (
                    f"Flutter called oscillation, mitdb {record.name}",
                    "",
                    f"{episodes}, {share:.0%} of the time",
                )
        yield f"Time called unreadable, {folder}", "", f"{unreadable_s / total_s:.2%}"
        listed = ", ".join(f"{count} in {name}" for name, count in alarms.items() if count)
        yield f"Oscillation alarms outside flutter, {folder}", "", listed or "0"


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row))
