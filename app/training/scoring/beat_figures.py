"""Extrasystoles and atrial fibrillation."""

import numpy as np

from kinebeat.analysis.beat_files import fibrillation_of
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.spans import Spans
from kinebeat.study.views.view import View
from training.corpus import HEALTHY_MOVERS, Labels, Take
from training.scoring.left_out import Bench, Figures
from training.scoring.matching import paired, rates, score_class, score_fibrillation
from training.scoring.signal_figures import PACED, unpaced

ECTOPIC = (BeatClass.VES, BeatClass.AES)
LEAST_FOR_MEDIAN = 10
"""A record with fewer beats of a class has no part in its median."""
SCORE_EDGES = (0.1, 0.3, 0.5, 0.7, 0.9)


def beat_figures(bench: Bench) -> Figures:
    figures: Figures = {}
    for one in (False, True):
        own = _classes(bench, one) | _healthy(bench, one) | _fibrillation(bench, one)
        figures |= {name + ", one lead" * one: value for name, value in own.items()}
    return figures | _paced(bench) | _reliability(bench) | _short_records(bench) | _times_alone(bench)


def shown(view: View) -> Beats:
    return Beats(view.beats.time_s, view.beats.label, view.detections.beats.score)


def _classes(bench: Bench, one: bool) -> Figures:
    figures: Figures = {}
    for name in ("mitdb", "svdb", "nstdb"):
        for label in ECTOPIC:
            scores = [score_class(t.labels, shown(bench.view(t, one)), label) for t in unpaced(bench, name)]
            each = [100 * (s.f1 or 0) for s in scores if s.found + s.missed >= LEAST_FOR_MEDIAN]
            figures[f"{label.name}, {name}"] = f"{rates(scores)}; median record {np.median(each or [0]):.1f}"
    return figures


def _healthy(bench: Bench, one: bool) -> Figures:
    views = {take: bench.view(take, one) for take in bench.takes("healthy")}
    false = sum(score_class(t.labels, shown(v), label).false for t, v in views.items() for label in ECTOPIC)
    days = sum(view.duration_s for view in views.values()) / 86_400
    return {"False extrasystoles a day, healthy": round(false / days)}


def _fibrillation(bench: Bench, one: bool) -> Figures:
    def labels(take: Take, view: View) -> Labels:
        whole = Labels(rhythms={"(AFIB": Spans(np.zeros(1), np.array([view.duration_s]))})
        return whole if take.data_set == "aftdb" else take.labels

    views = {take: bench.view(take, one) for take in bench.takes("mitdb", "cpsc2021", "aftdb")}
    scores = {t: score_fibrillation(labels(t, v), v.detections.atrial_fibrillation) for t, v in views.items()}
    healthy = (bench.view(take, one) for take in bench.takes("healthy", *HEALTHY_MOVERS))
    return {
        "AF by duration, records with signals": rates(scores.values()),
        **{
            f"AF by duration, {name}": rates(score for take, score in scores.items() if take.data_set == name)
            for name in ("mitdb", "cpsc2021", "aftdb")
        },
        "AF episodes in healthy people": sum(len(view.detections.atrial_fibrillation) for view in healthy),
    }


def _paced(bench: Bench) -> Figures:
    figures: Figures = {}
    for take in (take for take in bench.takes("mitdb") if take.name in PACED):
        truth, found, truth_rows, rows = paired(take.labels, shown(bench.view(take)))
        own, paced = (found.label[rows][truth.label[truth_rows] == c] for c in (BeatClass.N, BeatClass.P))
        figures[f"Paced record {take.name}"] = (
            f"{np.sum(own == BeatClass.VES)} of {len(own)} own beats called VES; of the paced beats, "
            f"{np.mean(paced == BeatClass.P):.0%} called paced and {np.mean(paced == BeatClass.VES):.1%} VES"
        )
    return figures


def _reliability(bench: Bench) -> Figures:
    """Of the readable beats with each score, the share that are extrasystoles."""
    scores, right = [], []
    for take in [*unpaced(bench, "mitdb"), *bench.takes("svdb")]:
        truth, found, truth_rows, rows = paired(take.labels, shown(bench.view(take)))
        label = np.full(len(found), BeatClass.X)
        label[rows] = truth.label[truth_rows]
        counts = ~np.isin(label, (BeatClass.F, BeatClass.Q)) & ~bench.view(take).unreadable.contains(
            found.time_s
        )
        scores.append(found.score[counts])
        right.append(np.isin(label[counts], ECTOPIC))
    score, is_right = np.concatenate(scores), np.concatenate(right)
    step = np.digitize(score, SCORE_EDGES)
    return {
        f"Extrasystoles among beats scored {score[step == each].mean():.2f}": (
            f"{is_right[step == each].mean():.1%} of {np.sum(step == each)}"
        )
        for each in np.unique(step)
    }


def _short_records(bench: Bench) -> Figures:
    called: dict[str, list[bool]] = {}
    for take in bench.takes("cinc2017"):
        called.setdefault(take.verdict["rhythm"], []).append(
            len(bench.view(take).detections.atrial_fibrillation) > 0
        )
    return {
        f"Called AF, cinc2017 {name}": f"{sum(each)} of {len(each)}" for name, each in sorted(called.items())
    }


def _times_alone(bench: Bench) -> Figures:
    found = {
        t: fibrillation_of(t.labels.beats, bench.networks(t).beats)
        for t in bench.takes("af_beats", "day_beats")
    }
    return {
        "AF by duration, af_beats, times alone": rates(
            score_fibrillation(take.labels, spans)
            for take, spans in found.items()
            if take.data_set == "af_beats"
        ),
        "AF episodes, day_beats, times alone": sum(
            len(s) for t, s in found.items() if t.data_set == "day_beats"
        ),
    }
