"""Networks fitted without some records, kept so that anyone can score them on those without training."""

from pathlib import Path

import numpy as np

from kinebeat.model.resources import resource

FOLDER = Path(__file__).with_name("held_out")
HALF = ("101", "104", "108", "112", "115", "122", "201", "205", "208", "215", "223")
HALF_WEIGHTS = FOLDER / "qrs_half.onnx"
"""A QRS network fitted on those records of `mitdb` alone."""


def save_models(name, records, folds, fit_without):
    """Save networks that each leave out every `folds`-th record, then the product's, which has all."""
    FOLDER.mkdir(exist_ok=True)
    for fold in range(folds):
        left_out = records[fold::folds]
        np.savez(FOLDER / f"{name}{fold}.npz", left_out=left_out, **fit_without(left_out))
    np.savez(resource("models", f"{name}.npz"), **fit_without([]))


def model_without(name, record):
    for path in FOLDER.glob(f"{name}?.npz"):
        with np.load(path) as file:
            if record in file["left_out"]:
                return dict(file)
    raise LookupError(f"no {name} network was fitted without record {record}")
