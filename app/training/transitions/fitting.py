"""A logistic fit of the figures' weights. An event needs one high moment, and steady time may have none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logsumexp, softmax

from kinebeat.analysis.transitions.joined_rule import THETA, Fit
from kinebeat.analysis.transitions.measures import Figures, Measures
from kinebeat.model.arrays import Floats
from kinebeat.model.detections import Detections
from kinebeat.model.events import CUE_FS
from kinebeat.model.progress import silent
from training.corpus import Take, takes
from training.transitions.truth import Reference, reference_of

BAG = np.arange(-6, 7)
"""The half seconds around a moment, of which the highest counts."""
SOFTNESS = 0.5
EVENTS = {"shirts": 1.0, "straps": 0.5, "patients": 0.5, "postures": 1.0}
STEADY = {"shirts": 24.0, "straps": 8.0, "postures": 8.0, "activities": 2.0, "mitdb": 2.0}
"""What each data set's events and steady time weigh, however much of them it has."""
ECTOPIC_RECORDS = ("106", "119", "201", "208", "209", "223")
RIDGE = 2e-4
LEAST = {"shape change": 1.5, "rate quickening": 1.0, "error lift": 5.0, "error size": 1.5}
"""The data alone would give these little weight. With it, a plain change of the PCA error fires by itself."""
FIRES_AT = -1.55
"""The log odds at which the shipped θ fires."""


@dataclass(frozen=True, eq=False)
class Example:
    take: Take
    figures: Figures
    reference: Reference

    def bags(self, positive: bool) -> Floats:
        """`[bag, half second, figure]`."""
        events, steady = self.reference.events, self.reference.steady
        if positive:
            centre_s = (events.start_s + events.end_s) / 2
        else:
            reach_s = BAG[-1] / CUE_FS
            spans_s = zip(steady.start_s + reach_s, steady.end_s - reach_s, strict=True)
            centre_s = np.concatenate([[], *(np.arange(*span_s, 2 * reach_s) for span_s in spans_s)])
        rows = (centre_s * CUE_FS).astype(np.intp)[:, None] + BAG
        return np.nan_to_num(np.stack([each.take(rows, mode="clip") for each in self.figures.values()], -1))


def fitted_on() -> list[Take]:
    return [
        take for take in takes(*EVENTS | STEADY) if take.data_set != "mitdb" or take.name in ECTOPIC_RECORDS
    ]


def example_of(take: Take, detections: Detections) -> Example:
    recording, parameters = take.recording(), detections.parameters
    measures = Measures([recording.lead(name) for name in detections.leads], detections)
    errors = measures.errors(parameters.alpha, parameters.components, silent)
    figures = measures.beside_error(silent)[0] | measures.of_error(errors, parameters.components)
    return Example(take, figures, reference_of(take, recording.duration_s))


def fit_rule(examples: Sequence[Example]) -> Fit:
    """Evidence may only speak for a transition, and restlessness and doubt only against."""
    parts = [
        (np.concatenate(own), sign, weight)
        for sign, weights in ((1, EVENTS), (-1, STEADY))
        for name, weight in weights.items()
        if (own := [each.bags(sign > 0) for each in examples if each.take.data_set == name])
    ]
    bags = np.concatenate([bags for bags, _, _ in parts])
    signs = np.concatenate([np.full(len(bags), sign) for bags, sign, _ in parts])
    shares = np.concatenate([np.full(len(bags), weight / len(bags)) for bags, _, weight in parts])

    def loss(values: Floats) -> tuple[float, Floats]:
        weights, scaled = values[:-1], bags @ values[:-1] / SOFTNESS
        margin = signs * (SOFTNESS * logsumexp(scaled, axis=1) + values[-1])
        pull = -shares * signs * expit(-margin)
        slope = np.einsum("bh,bhf->f", pull[:, None] * softmax(scaled, axis=1), bags) + 2 * RIDGE * weights
        return shares @ np.logaddexp(0, -margin) + RIDGE * weights @ weights, np.r_[slope, pull.sum()]

    names = list(examples[0].figures)
    bounds = [
        (None, 0) if "restless" in name or "doubt" in name else (LEAST.get(name, 0), None) for name in names
    ]
    found = minimize(loss, np.zeros(len(names) + 1), jac=True, bounds=[*bounds, (None, None)]).x
    usual = np.average(bags[signs < 0].mean(axis=1), axis=0, weights=shares[signs < 0])
    usual[["doubt" in name for name in names]] = 0
    weights = found[:-1] * np.log(THETA) / (FIRES_AT - found[-1] - found[:-1] @ usual)
    return Fit(*(dict(zip(names, each.round(4).tolist(), strict=True)) for each in (weights, usual)))
