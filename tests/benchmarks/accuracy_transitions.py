"""The transition rules side by side on `postures`, each lead alone, and quality against an author's grades.

The scores of the joined rule on people left out come from `python -m training.refit transitions`.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.transitions.picking import proposals_of
from kinebeat.formats.presets import load_preset
from kinebeat.tuning.score import Score
from tests.benchmarks.references import posture_leads
from tests.benchmarks.scores import score_transitions
from training.real_data import DATA
from training.scoring.left_out import Bench

RULES = {
    "joined": load_preset("default"),
    "two-sided": replace(load_preset("default"), rule="two-sided", theta=2.1),
    "paper": load_preset("paper"),
}
ACTIVITIES_FS = 500


def marks_of(detections):
    return proposals_of(detections, detections.parameters)


def on_postures(parameters):
    takes = posture_leads(DATA / "postures")
    return sum(
        (score_transitions(t, marks_of(analyze(t.recording, parameters)).time_s) for t in takes), Score()
    )


def rows():
    for name, parameters in RULES.items():
        total = on_postures(parameters)
        yield (
            f"Transitions, postures, {name}",
            f"{total.sensitivity:.1%} found, {1 - total.precision:.1%} false",
        )
    bench, graded = Bench(), defaultdict(list)
    for take in bench.takes("activities"):
        grades = np.loadtxt(take.path.with_name(f"{take.name}.grades.csv"), delimiter=";", skiprows=1)
        for start, end, _, grade, _ in grades:
            time_s = np.linspace(start, end, 9) / ACTIVITIES_FS
            graded[int(grade)].append(bench.view(take).unreadable.contains(time_s).mean())
    shares = " / ".join(f"{np.mean(graded[grade]):.0%}" for grade in sorted(graded))
    yield "Time called unreadable, activities, at artifact grade 1 / 2 / 3 / 4", shares
