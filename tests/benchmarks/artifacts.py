"""Artifact spectra, cancellation and GCC-PHAT detection on the real recordings.

Run with `python -m tests.benchmarks.artifacts [spectra] [motion] [movers] [known] [records]`.
"""

import csv
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.io import loadmat
from scipy.ndimage import gaussian_filter1d

from kinebeat.analysis.motion.cancellation import METHODS
from kinebeat.analysis.pipeline import read_heart
from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.analysis.signal.excerpts import excerpt
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.pairing import nearest
from kinebeat.model.progress import silent
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans
from kinebeat.study.motion import qrs, spectra
from kinebeat.study.views.movement import movement_during
from kinebeat.tuning.score import Score
from tests.benchmarks.impact import analysed, labelled, treadmill_run
from tests.benchmarks.references import BeatReference, annotated_record, annotated_records
from training import corpus
from training.real_data import DATA
from training.scoring.matching import rates, score_beats
from training.transitions.truth import reference_of

CLEAN_LEAD = "ECG3"
"""The lead of `postures` that running disturbs least. Its beats are the model-labelled reference."""
CLEAN_RECORDS = ("101", "106", "119", "122", "208", "223")
PAUSES_S = np.array([15.0, 40.0, 65.0, 90.0])
"""Where beats are cut out, from the start of the run."""
PAUSE_S = 3.0
WALKING_M_S2, RUNNING_M_S2 = 0.8, 4.0


def takes():
    """Each recording of `postures`, with the steady part of each activity as (start, end, name)."""
    for path in sorted((DATA / "postures").glob("*.edf")):
        with path.with_suffix(".transitions.csv").open(newline="") as file:
            events = list(csv.DictReader(file))
        between = pairwise(events)
        yield read_recording(path), [(float(a["end_s"]), float(b["start_s"]), a["to"]) for a, b in between]


def span_of(activities, name):
    return next((start_s, end_s) for start_s, end_s, own in activities if own == name)


def spectra_rows():
    found = defaultdict(list)
    for path in sorted((DATA / "activities").glob("*.csv.gz")):
        recording, (_, electrode, name) = read_recording(path), path.name.split(".")[0].split("_")
        whole = spectra.chosen_stretch(0, recording.duration_s)
        found[f"activities, {electrode}, {name}"] += spectra.compare(
            analysed(recording), recording, whole, silent
        )[:1]
    for recording, activities in takes():
        for lead in recording.leads:
            view = labelled(analysed(recording, lead.name), activities)
            moving = [
                each for each in spectra.labelled_activities(view, 0, np.inf) if each[0].endswith("ing")
            ]
            for each in spectra.compare(view, recording, moving, silent):
                found[f"postures, {each.name}"].append(each)
    for name, group in found.items():
        for method in spectra.METHODS:
            residuals = [each.residuals[method] for each in group if method in each.residuals]
            peaks = np.array([each.peak_hz for each in residuals])
            yield (
                f"{name}, {method}",
                f"peak {np.median(peaks):g} Hz",
                f"in 5–15 Hz in {np.sum((peaks >= 5) & (peaks <= 15))} of {len(peaks)}",
                f"mean size {np.median([each.mean_absolute for each in residuals]):.3g}",
            )


def detections(view, recording, span_s):
    """The tool's result and its detectors' beats, with those of the default after each canceller."""
    result, artifacts = (
        qrs.measure(view, recording, span_s, silent),
        qrs.artifacts_in(view, recording, span_s, silent),
    )
    cleaned = {m: artifacts.cleaned(recording.lead(view.detections.lead), m) for m in ("subspace", "rls")}
    after = {f"learned after {m}": BEAT_DETECTORS["learned"](lead, silent) for m, lead in cleaned.items()}
    return result.cancelled, result.found_s | after


def motion_rows():
    power, errors, scores = defaultdict(list), defaultdict(list), defaultdict(list)
    for path in sorted((DATA / "treadmill").glob("DATA_*.mat")):
        recording = treadmill_run(path)[0]
        true_bpm = loadmat(path.with_name(path.name.replace("DATA", "REF")))["BPM0"][:, 0]
        cancelled, found = detections(analysed(recording), recording, (0, recording.duration_s))
        power["treadmill"].append(cancelled)
        for name, beats_s in found.items():
            errors["treadmill", name] += rate_errors(beats_s, 2.0 * np.arange(len(true_bpm)), true_bpm)
    for recording, activities in takes():
        views = {lead.name: analysed(recording, lead.name) for lead in recording.leads}
        walk_s, run_s = span_of(activities, "walking"), span_of(activities, "running")
        truth_s, start_s = views[CLEAN_LEAD].counted_beats.time_s, qrs.rate_windows(run_s)
        for lead, view in views.items():
            cancelled, found = detections(view, recording, run_s)
            power["walking"].append(qrs.measure(view, recording, walk_s, silent).cancelled)
            power["running"].append(cancelled)
            for name, beats_s in found.items() if lead != CLEAN_LEAD else ():
                errors["running", name] += rate_errors(beats_s, start_s, qrs.heart_rate(truth_s, start_s))
                scores[name].append(scored(Beats(truth_s), beats_s, run_s))
    for where, each in power.items():
        for method in METHODS:
            values = [one.reduction_db[method] for one in each]
            yield f"Power (dB), {where}, {method}", f"{np.mean(values):.1f}, at best {min(values):.1f}"
        yield f"Subspaces, {where}", f"{np.median(np.concatenate([one.subspaces for one in each])):g}"
    for (where, name), each in errors.items():
        yield f"Heart rate, {where}, {name}", f"{np.mean(each):.2f} bpm off"
    for name, each in scores.items():
        yield f"Beats, running, {name}", summed(each)


def mover_rows():
    """There are no reference beats, so it asks whether more of the ECG can be read after cancelling."""
    power, readable = defaultdict(list), defaultdict(list)
    for take in corpus.takes("shirts", "straps"):
        recording = take.recording()
        view, steady = analysed(recording), reference_of(take, recording.duration_s).steady
        moving = movement_during(view, steady.start_s, steady.end_s).acceleration
        for start_s, end_s, size in zip(steady.start_s, steady.end_s, moving, strict=True):
            if size > WALKING_M_S2 and end_s - start_s >= 60:
                span_s, lead = (start_s, start_s + 60), recording.leads[0]
                where = take.data_set, "running" if size > RUNNING_M_S2 else "walking"
                artifacts = qrs.artifacts_in(view, recording, span_s, silent)
                power[where] += [qrs.power_reduction(view, lead, artifacts, span_s, silent).reduction_db]
                for name, each in (("before", lead), ("after", artifacts.cleaned(lead, "subspace"))):
                    found = read_heart(Recording((excerpt(each, *span_s)[1],)), view.parameters)
                    readable[where, name].append(1 - found.unreadable.total_s / 60)
    for where, each in power.items():
        decibels = np.mean([one["subspace"] for one in each if one])
        shares = " to ".join(f"{np.mean(readable[where, name]):.0%}" for name in ("before", "after"))
        yield f"Subspace, {', '.join(where)}, {len(each)} minutes", f"{decibels:.1f} dB, readable {shares}"


def summed(scores):
    return f"{rates(scores)}, F1 {100 * sum(scores, Score()).f1:.2f}"


def rate_errors(beats_s, start_s, true_bpm):
    return np.abs(np.nan_to_num(qrs.heart_rate(beats_s, start_s)) - true_bpm).tolist()


def scored(truth, found_s, span_s):
    outside = Spans(np.array([0, span_s[1] - 0.5]), np.array([span_s[0] + 0.5, np.inf]))
    return score_beats(BeatReference("", None, truth, outside).labels, found_s)


def artifacts_of(recording, time_s):
    """Real: lead ECG1 less its median beat. Simulated: the strongest axis, delayed, smoothed and bent."""
    lead_s, ecg = DisplayFilter(True).between(recording.lead("ECG1"), 0, time_s[-1] + 1)
    beats_s, offset_s = (
        BEAT_DETECTORS["learned"](recording.lead(CLEAN_LEAD), silent),
        np.arange(-0.3, 0.3, 0.002),
    )
    near_s = beats_s[(beats_s > time_s[0]) & (beats_s < time_s[-1])]
    typical = np.median(np.interp(near_s[:, None] + offset_s, lead_s, ecg), axis=0)
    real = np.interp(time_s, lead_s, ecg) - np.interp(
        time_s - beats_s[nearest(beats_s, time_s)], offset_s, typical
    )
    axes = [np.interp(time_s - 0.04, *axis.between(0, time_s[-1] + 1)) for axis in recording.sensors[0].axes]
    swing = gaussian_filter1d(max(axes, key=np.std), 0.015 / (time_s[1] - time_s[0]))
    swing = (swing - swing.mean()) / swing.std()
    return {"real": real, "simulated": swing + 0.3 * (swing**2 - 1)}


def with_pauses(reference, start_s, end_s):
    """The lead up to `end_s` without its baseline and with beats cut out, the beats left, and the pauses."""
    lead, beats_s = reference.recording.leads[0], reference.beats.time_s
    time_s, clean = DisplayFilter(True).between(lead, 0, end_s)
    first, last = np.searchsorted(beats_s, [start_s + PAUSES_S, start_s + PAUSES_S + PAUSE_S])
    cuts = Spans(*(0.4 * beats_s[row - 1] + 0.6 * beats_s[row] for row in (first, last)))
    kept = ~cuts.contains(time_s)
    lead = replace(lead, samples=np.interp(time_s, time_s[kept], clean[kept]))
    return lead, reference.beats.take(~cuts.contains(beats_s)), cuts


def mixtures():
    """Each take's run is added to two records, at twice the ECG's RMS, beside its accelerometer."""
    for number, (recording, activities) in enumerate(takes()):
        run_s = span_of(activities, "running")
        for name in CLEAN_RECORDS[2 * number : 2 * number + 2]:
            clean, truth, cuts = with_pauses(annotated_record(DATA / "mitdb" / name), run_s[0], run_s[1] + 60)
            run = np.arange(*np.multiply(run_s, clean.fs).astype(int))
            for kind, artifact in {"no": 0, **artifacts_of(recording, run / clean.fs)}.items():
                noisy = clean.samples.copy()
                noisy[run] += 2 * clean.samples.std() * artifact / (np.std(artifact) or 1)
                mixed = Recording((replace(clean, samples=noisy), *recording.sensors[0].axes))
                yield kind, mixed, run_s, DisplayFilter(True).between(clean, *run_s)[1], truth, cuts


def known_rows():
    errors, scores, ves, pauses = (defaultdict(list) for _ in range(4))
    for kind, mixed, run_s, clean, truth, cuts in mixtures():
        view = analysed(mixed)
        traces = qrs.overlay(view, mixed, run_s, silent)
        for method in ("ecg", *METHODS):
            errors[kind, method].append(np.std(traces[method] - clean) / clean.std())
        for name, found_s in detections(view, mixed, run_s)[1].items():
            scores[kind, name].append(scored(truth, found_s, run_s))
            ves[kind, name].append(scored(truth.take(truth.label == BeatClass.VES), found_s, run_s))
            pauses[kind, name] += np.equal(*np.searchsorted(found_s, [cuts.start_s, cuts.end_s])).tolist()
    for (kind, method), each in errors.items():
        yield f"Error over the clean ECG's RMS, {kind} artifact, {method}", f"{np.mean(each):.2f}"
    for key, each in scores.items():
        kept = f"pauses kept {sum(pauses[key])} of {len(pauses[key])}"
        yield "Beats, {} artifact, {}".format(*key), summed(each), ves_found(ves[key]), kept


def ves_found(scores):
    total = sum(scores, Score())
    return f"VES found {total.found} of {total.found + total.missed}"


def record_rows():
    for folder in ("mitdb", "nstdb"):
        references = list(annotated_records(DATA / folder))
        for name, detect in BEAT_DETECTORS.items():
            scores, ves = [], []
            for reference in references:
                found_s, beats = detect(reference.recording.leads[0], silent), reference.beats
                scores.append(score_beats(reference.labels, found_s))
                ves.append(
                    score_beats(
                        replace(reference, beats=beats.take(beats.label == BeatClass.VES)).labels, found_s
                    )
                )
            yield (
                f"Beats, {folder}, {name}",
                summed(scores),
                ves_found(ves),
                f"every second: {summed(scores[1::2])}",
            )


PARTS = {
    "spectra": spectra_rows,
    "motion": motion_rows,
    "movers": mover_rows,
    "known": known_rows,
    "records": record_rows,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        for row in PARTS[part]():
            print(" | ".join(row), flush=True)
