"""Extrasystoles, templates and atrial fibrillation on the real recordings.

A record is "left out" when it is classed by a network that was fitted without it.
"""

from dataclasses import replace

import numpy as np
import wfdb
from scipy.io import loadmat

from kinebeat.analysis.classes import paper_classes
from kinebeat.analysis.classes.learned_classes import classify_beats
from kinebeat.analysis.classes.template_clustering import group_beats
from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.analysis.rhythm.fibrillation import find_fibrillation
from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.pairing import pair
from kinebeat.model.progress import silent
from training.held_out import model_without
from training.real_data import DATA
from training.references import (
    PACED_RECORDS,
    annotated_record,
    annotated_records,
    posture_leads,
    single_lead,
)
from training.rhythm_references import rhythm_records, score_fibrillation
from training.scores import rates, score_class

TARGETS = {BeatClass.VES: ("≥ 95 / 93", "≥ 98 / 99"), BeatClass.AES: ("≥ 65 / 65", "≥ 90 / 93")}


def classed(recording, left_out=None):
    """The default preset's beats and classes, by the networks that never saw the record `left_out`."""
    [lead] = recording.leads
    time_s = BEAT_DETECTORS[load_preset("default").beat_detector](lead, silent)
    networks = [model_without(name, left_out) for name in ("classes", "fibrillation")] if left_out else []
    return classify_beats(lead, time_s, silent, *networks)


def labelled_by_template(reference, beats):
    """The beats after each template has taken the reference's label for its representative."""
    beats = group_beats(reference.recording.leads[0], beats)
    truth = np.full(len(beats), BeatClass.X)
    truth_rows, rows = pair(reference.beats.time_s, beats.time_s, BEAT_TOLERANCE_S)
    truth[rows] = reference.beats.label[truth_rows]
    order = np.argsort(beats.template[beats.representative])
    return replace(beats, label=truth[beats.representative][order][beats.template])


def rows():
    yield from _classes()
    yield from _healthy()
    yield from _fibrillation()


def _other_lead(reference):
    record = wfdb.rdrecord(str(DATA / "mitdb" / reference.name))
    return single_lead(record.p_signal[:, 1 - record.sig_name.index("MLII")], record.fs)


def _classes():
    records = list(annotated_records(DATA / "mitdb"))
    unseen = [classed(record.recording, record.name) for record in records]
    times = [
        (record.recording.leads[0], beats.time_s, silent)
        for record, beats in zip(records, unseen, strict=True)
    ]
    paper = [paper_classes.classify_beats(*each) for each in times]
    shipped = [classify_beats(*each) for each in times]
    ways = {
        "records left out": (0, unseen),
        "records left out, the other lead": (
            None,
            [classed(_other_lead(each), each.name) for each in records],
        ),
        "in-sample": (None, shipped),
        "classifier paper": (None, paper),
        "by template, in-sample": (1, list(map(labelled_by_template, records, shipped))),
        "by template, records left out": (1, list(map(labelled_by_template, records, unseen))),
        "by template, classifier paper": (None, list(map(labelled_by_template, records, paper))),
    }
    for way, (target, found) in ways.items():
        for label, targets in TARGETS.items():
            measured = rates(
                score_class(record, beats, label) for record, beats in zip(records, found, strict=True)
            )
            yield f"{label.name}, Se / +P, mitdb, {way}", "" if target is None else targets[target], measured
    noisy = [
        (record, classed(record.recording, record.name[:3])) for record in annotated_records(DATA / "nstdb")
    ]
    measured = rates(score_class(record, beats, BeatClass.VES) for record, beats in noisy)
    yield "VES, Se / +P, nstdb, records left out, noise seen in training", "", measured
    yield (
        "Beats called paced, mitdb unpaced, left out",
        "",
        str(sum(np.sum(each.label == BeatClass.P) for each in unseen)),
    )
    for name in PACED_RECORDS:
        record = annotated_record(DATA / "mitdb" / name)
        beats = classed(record.recording, name)
        truth_rows, rows = pair(record.beats.time_s, beats.time_s, BEAT_TOLERANCE_S)
        calls = beats.label[rows][record.beats.label[truth_rows] == BeatClass.P]
        shares = f"{np.mean(calls == BeatClass.P):.1%} / {np.mean(calls == BeatClass.VES):.1%}"
        yield f"Paced beats called P / VES, mitdb {name}, left out", "", shares
        calls = beats.label[rows][record.beats.label[truth_rows] == BeatClass.N]
        yield f"Normal beats called VES, mitdb {name}, left out", "", f"{np.mean(calls == BeatClass.VES):.0%}"


def _healthy():
    def activities(electrode):
        for path in sorted((DATA / "activities").glob(f"*_{electrode}_*.csv.gz")):
            yield single_lead(np.loadtxt(path, delimiter=";", usecols=1), 500)

    sets = {
        "postures": (take.recording for take in posture_leads(DATA / "postures")),
        "activities, gel": activities("gel"),
        "activities, textile": activities("textile"),
        "treadmill": (
            single_lead(loadmat(path)["sig"][0], 125) for path in (DATA / "treadmill").glob("DATA*")
        ),
    }
    for name, recordings in sets.items():
        found = [analyze(recording, load_preset("default")) for recording in recordings]
        label = np.concatenate(
            [each.beats.label[~each.unreadable.contains(each.beats.time_s)] for each in found]
        )
        calls = ", ".join(f"{np.sum(label == each)} {each.name}" for each in (*TARGETS, BeatClass.P))
        episodes = sum(len(each.atrial_fibrillation) for each in found)
        yield (
            f"Calls in healthy people, {name}",
            "",
            f"{calls}, {episodes} AF in {len(label):,} readable beats",
        )


def _fibrillation():
    def found(folder):
        for record in rhythm_records(DATA / folder):
            yield record, find_fibrillation(record.beats, model_without("fibrillation", record.name))

    measured = rates(score_fibrillation(*each) for each in found("af_beats"))
    yield "Atrial fibrillation by duration, Se / +P, af_beats, records left out", "≥ 93 / 93", measured
    days = [find_fibrillation(record.beats) for record in rhythm_records(DATA / "day_beats")]
    free = [spans for record, spans in found("mitdb") if not len(record.fibrillation)]
    for name, episodes in (("day_beats, never fitted", days), ("mitdb records without it, left out", free)):
        total_s = sum(spans.total_s for spans in episodes)
        yield f"False episodes, {name}", "", f"{sum(map(len, episodes))}, {total_s:.0f} s in all"
