"""Train the beat classifier: `python -m training.class_network`.

It learns from simulated patients first, and then from those and `mitdb` together.
"""

import numpy as np

from training.class_examples import (
    noise_records,
    real_series,
    retimed_series,
    simulated_series,
)
from training.held_out import save_models
from training.real_data import DATA
from training.series_fitting import committee, fit

SIMULATED = 1400
FOLDS = 4
WIDTH = 32
MEMBERS = 2
"""Single fits differ by several points on a new patient, and their mean does better than most."""


def examples():
    rng, noises = np.random.default_rng(0), noise_records(DATA)
    paths = [path.with_suffix("") for path in sorted((DATA / "mitdb").glob("*.atr"))]
    makers = real_series, retimed_series
    real = [series for make in makers for path in paths for series in make(path, noises, rng)]
    return real, [simulated_series(noises, rng) for _ in range(SIMULATED)]


def train(real, simulated):
    starts = [fit(simulated, WIDTH, steps=4000, seed=seed) for seed in range(MEMBERS)]

    def fit_without(left_out):
        kept = simulated + [each for each in real if each.source not in left_out]
        return committee(
            [fit(kept, WIDTH, 900, start, rate=2.5e-3, seed=seed) for seed, start in enumerate(starts)]
        )

    save_models("classes", sorted({each.source for each in real}), FOLDS, fit_without)


if __name__ == "__main__":
    train(*examples())
