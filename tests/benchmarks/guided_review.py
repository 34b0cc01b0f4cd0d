"""What a simulated reviewer gains from the templates: `python -m tests.benchmarks.guided_review`.

The reviewer sees only each card's representative, and gives the whole card its reference class. The networks
left the record's person out.
"""

import sys
from dataclasses import replace

import numpy as np

from kinebeat.analysis.classes.template_clustering import group_beats, grouped_leads
from kinebeat.analysis.signal.standard_lead import FS
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass, Beats
from kinebeat.model.labels import BeatLabels, How, Mark, Status
from kinebeat.model.pairing import pair
from kinebeat.model.recording import Recording
from kinebeat.study.content.settings import LEARNS
from kinebeat.study.review.guide import count_ranges, next_step
from kinebeat.study.rhythm.episodes import ALERTS, episodes
from kinebeat.study.views.shown_templates import templates
from kinebeat.study.views.view import View
from training.artifact import size_of
from training.corpus import Labels, takes
from training.scoring.left_out import Bench, view_of
from training.scoring.matching import rates, score_class
from training.scoring.signal_figures import unpaced
from training.signal.sources import source_of, worn_artifact
from training.standard import standard_leads

ECTOPIC = (BeatClass.VES, BeatClass.AES)
DAYS = ("106", "119", "201", "209", "223", "821", "851", "869")
MOST_DECISIONS = 80


def grouped(recording, view):
    found = view.detections
    return view_of(replace(found, beats=group_beats(grouped_leads(recording, found), found)), view.duration_s)


def true_classes(reference, view):
    truth = np.full(len(view.beats), BeatClass.X)
    theirs, mine = pair(reference.time_s, view.beats.time_s, BEAT_TOLERANCE_S)
    truth[mine] = reference.label[theirs]
    return truth


def decided(view, truth, template):
    rows = np.sort(template.rows)
    label, how = np.full(len(rows), truth[template.rows[-1]]), np.full(len(rows), How.TEMPLATE)
    labels = BeatLabels.concat([view.beat_labels, BeatLabels(view.beats.time_s[rows], label, how=how)])
    content = replace(view.content, beats={"simulated": labels.take(np.argsort(labels.time_s))})
    return View(content, view.detections, earlier=view)


def first_ten(view, truth):
    content = replace(view.content, settings=view.content.settings | LEARNS.to(False))
    view = View(content, view.detections)
    for template in list(templates(view).values())[:10]:
        view = decided(view, truth, template)
    return view


def learning(view, truth, count):
    for _ in range(count):
        if (template := next(iter(templates(view).values()))).undecided:
            view = decided(view, truth, template)
    return view


def record_rows(bench):
    ways = {
        "no review": lambda view, _: view,
        "the ten first-ranked templates": first_ten,
        "10 decisions with learning": lambda view, truth: learning(view, truth, 10),
        "30 decisions with learning": lambda view, truth: learning(view, truth, 30),
    }
    for name in ("mitdb", "svdb"):
        views = {take: grouped(take.recording(), bench.view(take)) for take in unpaced(bench, name)}
        yield f"Templates, {name}", f"median {np.median([len(templates(v)) for v in views.values()]):.0f}"
        for way, review in ways.items():
            done = {t: review(v, true_classes(t.labels.beats, v)).beats for t, v in views.items()}
            scores = (
                (score_class(t.labels, Beats(b.time_s, b.label), c) for t, b in done.items()) for c in ECTOPIC
            )
            yield f"VES; AES, {name}, after {way}", "; ".join(rates(each).split()[-1] for each in scores)
        within = [
            low <= np.sum(take.labels.beats.label == label) <= high
            for take, view in views.items()
            for label, (_, low, high) in count_ranges(view).items()
        ]
        yield f"True counts within the ranges shown before review, {name}", f"{sum(within)} of {len(within)}"


def day_of(take, repeats=48):
    """The record over and over. For one minute in ten, a shirt's artifact as large as the QRS lies on it."""
    recording, random, leads = take.recording(), np.random.default_rng(0), []
    shirts = (t for t in takes("shirts") if t.half == take.half)
    noise = np.concatenate([each for shirt in shirts for each in worn_artifact(source_of(shirt))])
    fs, beats = recording.leads[0].fs, take.labels.beats
    cut = [round((beats.time_s[row] + beats.time_s[row + 1]) / 2 * fs) for row in (1, -3)]
    length_s = (cut[1] - cut[0]) / fs
    noisy = random.random(int(repeats * length_s / 60) + 1) < 0.1
    for lead, standard in zip(recording.leads, standard_leads(recording), strict=True):
        samples = np.tile(lead.read(*cut), repeats)
        for minute in np.flatnonzero(noisy):
            own = samples[round(60 * minute * fs) :][: round(60 * fs)]
            at = random.integers(len(noise) - 61 * FS) + np.arange(len(own)) * FS / fs
            own += size_of(standard) / size_of(noise) * np.interp(at, np.arange(len(noise)), noise)
        leads.append(replace(lead, samples=samples))
    beats = beats.take(slice(2, -2))
    time_s = beats.time_s - cut[0] / fs + length_s * np.arange(repeats)[:, None]
    return Recording(tuple(leads)), Labels(Beats(time_s.ravel(), np.tile(beats.label, repeats)))


def day_rows(bench):
    """Alerts and extremes are confirmed. The counts are compared where the ECG is called readable."""
    for take in (take for take in bench.takes("mitdb", "svdb") if take.name in DAYS):
        recording, labels = day_of(take)
        view = grouped(recording, bench.view_of(take, recording))
        truth, reached = true_classes(labels.beats, view), "never"
        readable = labels.beats.take(~view.unreadable.contains(labels.beats.time_s))
        for done in range(MOST_DECISIONS):
            off = [np.sum(view.beats.label == c) - np.sum(readable.label == c) for c in ECTOPIC]
            allowed = [
                max(share * np.sum(readable.label == c), 5)
                for share, c in zip((0.02, 0.05), ECTOPIC, strict=True)
            ]
            waiting = any((episodes(view, kind).status == Status.UNREVIEWED).any() for kind in ALERTS)
            if reached == "never" and not waiting and np.all(np.abs(off) <= allowed):
                reached = f"after {done}"
            if (step := next_step(view)) is None:
                break
            if step.template is None:
                mark = Mark("episode", step.start_s, step.start_s, step.end_s, step.kind, proposed="ecg")
                view = View(
                    replace(view.content, marks=(*view.content.marks, mark)), view.detections, earlier=view
                )
            else:
                view = decided(view, truth, templates(view)[step.template])
        counts = ", ".join(
            f"{c.name} {d:+} of {np.sum(readable.label == c)}" for c, d in zip(ECTOPIC, off, strict=True)
        )
        lost = view.unreadable.total_s / view.duration_s
        yield (
            f"A day of {take.name}",
            f"within 2% and 5% {reached}; after {done}: {counts}; {lost:.1%} unreadable",
        )


def main(parts):
    bench = Bench()
    for name, rows in (("records", record_rows), ("days", day_rows)):
        for row in rows(bench) if name in parts or not parts else ():
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
