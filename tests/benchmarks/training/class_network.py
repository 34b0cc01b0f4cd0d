"""Train the beat classifier: `python -m tests.benchmarks.training.class_network`.

It learns from simulated patients first, and then from those and `mitdb` together.
"""

import numpy as np

from tests.benchmarks.training.class_examples import noise_records, real_series, simulated_series
from tests.benchmarks.training.held_out import save_models
from tests.benchmarks.training.series_fitting import fit
from tests.real_data import DATA

SIMULATED = 1100
FOLDS = 4
WIDTH = 32


def examples():
    rng, noises = np.random.default_rng(0), noise_records(DATA)
    paths = [path.with_suffix("") for path in sorted((DATA / "mitdb").glob("*.atr"))]
    real = [series for path in paths for series in real_series(path, noises, rng)]
    return real, [simulated_series(noises, rng) for _ in range(SIMULATED)]


def train(real, simulated):
    start = fit(simulated, WIDTH, steps=2500)

    def fit_without(left_out):
        kept = [each for each in real if each.source not in left_out]
        return fit(simulated + kept, WIDTH, steps=700, start=start, rate=2.5e-3)

    save_models("classes", sorted({each.source for each in real}), FOLDS, fit_without)


if __name__ == "__main__":
    train(*examples())
