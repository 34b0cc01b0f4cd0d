"""Train the fibrillation network: `python -m training.fibrillation_network`."""

import numpy as np

from kinebeat.analysis.rhythm.fibrillation import rhythm_features
from kinebeat.model.beats import BeatClass
from training.held_out import save_models
from training.real_data import DATA
from training.rhythm_references import rhythm_records
from training.series_fitting import Series, fit
from training.simulated_rhythms import between, simulated_rhythm

SIMULATED = 600
FOLDS = 3


def series(source, time_s, label, fibrillating, weight, appeal, rng):
    """With some beats missed, some added and their times blurred, and with VES known or not."""
    kept = rng.random(len(time_s)) > between(rng, 1e-4, 0.03)
    rows = np.repeat(
        np.arange(len(time_s)), kept * (1 + (rng.random(len(time_s)) < between(rng, 1e-4, 0.04)))
    )
    added_s = (np.diff(rows, prepend=-1) == 0) * rng.uniform(0.2, 0.6, len(rows))
    time_s = np.sort(time_s[rows] + added_s + rng.normal(0, between(rng, 0.0005, 0.005), len(rows)))
    known = (label[rows] == BeatClass.VES) & (rng.random(len(rows)) < rng.choice([0, 0.9, 1]))
    targets = np.column_stack([~fibrillating, fibrillating])[rows] * weight[rows, None]
    return Series(source, rhythm_features(time_s, known), targets, np.full(len(rows), float(appeal)))


def examples(records, rng):
    for record in records:
        for first in [*range(0, len(record.beats) - 100, 3000)] * (1 if len(record.beats) > 10_000 else 3):
            beats = record.beats.take(slice(first, first + 3000))
            fibrillating, weight = (
                record.fibrillation.contains(beats.time_s),
                ~record.flutter.contains(beats.time_s),
            )
            yield series(
                record.name,
                beats.time_s * between(rng, 0.85, 1.35),
                beats.label,
                fibrillating,
                weight,
                1,
                rng,
            )
    for _ in range(SIMULATED):
        rhythm = simulated_rhythm(rng, 600)
        yield series("simulated", rhythm.time_s, rhythm.label, rhythm.fibrillating, np.ones(600), 1, rng)


def main():
    records = [*rhythm_records(DATA / "af_beats"), *rhythm_records(DATA / "mitdb")]
    everything = list(examples(records, np.random.default_rng(0)))

    def fit_without(left_out):
        return fit(
            [each for each in everything if each.source not in left_out], width=16, steps=1200, blur=0.05
        )

    save_models("fibrillation", [record.name for record in records], FOLDS, fit_without)


if __name__ == "__main__":
    main()
