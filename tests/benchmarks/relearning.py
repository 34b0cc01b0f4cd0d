"""What corrections to a few beats do for the rest, on `mitdb`: `python -m tests.benchmarks.relearning`.

A simulated reviewer gives wrongly classed beats their reference class, one at a time, picking at random
among those that are still wrong as shown. Errors are beats whose class among N, AES and VES is wrong.
"""

import numpy as np

from kinebeat.analysis.pipeline import analyze
from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.labels import BeatLabels, How, Status
from kinebeat.model.pairing import pair
from kinebeat.study.content.edit import Content
from kinebeat.study.views.view import View
from tests.benchmarks.references import annotated_records
from training.real_data import DATA

CORRECTIONS = (0, 5, 10, 20)
SEEDS = 5


def true_classes(reference, detections):
    """For each detection; -1 where the reference has no N, AES or VES."""
    truth = np.full(len(detections.beats), -1)
    mine, theirs = pair(detections.beats.time_s, reference.time_s, BEAT_TOLERANCE_S)
    truth[mine] = np.where(reference.label[theirs] <= BeatClass.VES, reference.label[theirs].astype(int), -1)
    return truth


def review(detections, truth, seed):
    """After each number of corrections: the errors left without and with learning, and those it made."""
    random, corrected, counts = np.random.default_rng(seed), np.zeros(len(truth), bool), []
    view = View(Content(), detections)
    for done in range(max(CORRECTIONS) + 1):
        rows = np.flatnonzero(corrected)
        labels = BeatLabels(detections.beats.time_s[rows], truth[rows], how=np.full(len(rows), How.SINGLE))
        view = View(Content({"reviewer": labels}), detections, earlier=view)
        beats = view.beats
        scored = (beats.status == Status.UNREVIEWED) & (truth >= 0) & (beats.detected <= BeatClass.VES)
        before, after = scored & (beats.detected != truth), scored & (beats.label != truth)
        if done in CORRECTIONS:
            counts.append((before.sum(), after.sum(), np.sum(after & ~before)))
        if after.any():
            corrected[random.choice(np.flatnonzero(after))] = True
    return counts


def rows(cases):
    """`cases` holds the detections of each record with their true classes."""
    counts = np.array([np.mean([review(*case, seed) for seed in range(SEEDS)], axis=0) for case in cases])
    for done, (without, learned, made) in zip(CORRECTIONS, counts.transpose(1, 2, 0), strict=True):
        better, worse = np.sum(learned <= without - 1), np.sum(learned >= without + 1)
        totals = " | ".join(f"{errors.sum():.0f}" for errors in (without, learned, made))
        yield f"| {done} | {totals} | {better} / {worse} |"


def main():
    for preset in ("default", "paper"):
        cases = []
        for reference in annotated_records(DATA / "mitdb"):
            detections = analyze(reference.recording, load_preset(preset))
            cases.append((detections, true_classes(reference.beats, detections)))
        print(f"\n| `{preset}` | Errors left | With learning | Of those, new | Records better / worse |")
        print("|---|---|---|---|---|", *rows(cases), sep="\n")
        print("\nOnly the records that had no part in choosing the limits:", *rows(cases[1::2]), sep="\n")


if __name__ == "__main__":
    main()
