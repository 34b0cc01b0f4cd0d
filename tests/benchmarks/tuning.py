"""What tuning gains on `postures`, leaving out one recording at a time, and what the search costs.

Run with `python -m tests.benchmarks.tuning`.
"""

import time
from collections import defaultdict
from dataclasses import asdict

from kinebeat.analysis.pipeline import analyze
from kinebeat.formats.presets import load_preset
from kinebeat.model.labels import Mark
from kinebeat.study.content.edit import Content
from kinebeat.study.views.view import View
from kinebeat.tuning.cases import Case
from kinebeat.tuning.search import tune
from tests.benchmarks.literal_pca import beat_vectors, literal_errors
from tests.benchmarks.references import posture_leads
from training.real_data import DATA


def cases_by_lead(parameters):
    """For each lead, the three recordings, reviewed over the stretch that is scored."""
    cases = defaultdict(list)
    for take in posture_leads(DATA / "postures"):
        (first_s, last_s), events = take.scored_s, take.events
        marks = [Mark("reviewed", first_s, first_s, last_s, name="transitions", reviewer="data set")] + [
            Mark("transition", (start_s + end_s) / 2, start_s, end_s, reviewer="data set")
            for start_s, end_s in zip(events.start_s, events.end_s, strict=True)
            if end_s >= first_s and start_s <= last_s
        ]
        content = Content(marks=tuple(marks), settings={"parameters": asdict(parameters)})
        view = View(content, analyze(take.recording, parameters))
        cases[view.lead].append(Case(take.name, view, take.recording))
    return cases


def print_gain(preset, free_error_form):
    start, results = load_preset(preset), []
    print(f"\n{preset}, the error's form {'free' if free_error_form else 'fixed'}")
    for lead, cases in cases_by_lead(start).items():
        results.append(result := tune(cases, start, free_error_form=free_error_form))
        chosen, (low, high) = result.parameters, result.gain_interval
        print(
            f"  {lead}: F1 {100 * result.before.f1:.1f} to {100 * result.searched.f1:.1f} "
            f"(gain {100 * low:+.1f} to {100 * high:+.1f}); {'takes' if result.improved else 'keeps'} "
            f"θ {chosen.theta}, α {chosen.alpha}, L {chosen.components}, {chosen.error_form}"
        )
    gains = [100 * (result.searched.f1 - result.before.f1) for result in results]
    print(f"  mean gain {sum(gains) / len(gains):+.1f}")


def print_speed():
    start = load_preset("paper")
    cases = next(iter(cases_by_lead(start).values()))
    began = time.process_time()
    settings = tune(cases, start, free_error_form=False).settings_tried
    search_s = time.process_time() - began
    beats = [beat_vectors(case.recording.leads[0], case.view.detections.beats.time_s) for case in cases]
    began = time.process_time()
    for vectors in beats:
        literal_errors(vectors, start.alpha, start.components)
    literal_s = time.process_time() - began
    print(
        f"\n{settings:,} settings take {search_s:.1f} s of processor time, and one literal pass "
        f"{literal_s:.1f} s: a ratio of {search_s / literal_s:.2f}"
    )


if __name__ == "__main__":
    print_gain("paper", free_error_form=False)
    print_gain("paper", free_error_form=True)
    if load_preset("default") != load_preset("paper"):
        print_gain("default", free_error_form=True)
    print_speed()
