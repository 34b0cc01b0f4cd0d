"""Fitting the beat network."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from kinebeat.analysis.classes.beat_network import CLASSES, LIMIT
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.model.beats import BeatClass
from training.artifact import Bank, noise_records
from training.beats.examples import GUISES, SIMULATED, TIMES_ALONE, Maker, Series
from training.corpus import HEALTHY_MOVERS, Take, takes
from training.network import LeadNetwork, convolution, fit, seeded
from training.signal.sources import residues, self_labelled, source_of, worn_artifact

WIDTH, FIRST_WIDTH = 48, 64
LEAD_STEPS, JOINT_STEPS = (1, 2), (1, 2, 4, 8, 16, 32, 1)
CROP_BEATS = 128
BATCH = 24
RATE, DECAY = 0.01, 0.4
BLUR = 0.1
WAVE_INPUTS, HIDDEN = 91, 0.3
"""The last inputs are the waves themselves, by which a patient is easily learned. A share is hidden."""
SIMULATIONS, SIMULATED_TIMES = 900, 200
SHARES = {
    "mitdb": 19.0,
    "svdb": 23,
    "qtdb": 4,
    "cpsc2021": 3,
    "healthy": 5,
    "aftdb": 3,
    "cinc2017": 5,
    "vfdb": 1.5,
    "alarms": 3,
    "shirts": 2,
    "postures": 1,
    "activities": 2,
    "treadmill": 1,
    "retimed": 8,
    SIMULATED: 13,
    "times": 11,
}


def fitted_on() -> list[Take]:
    return list(takes(*dict.fromkeys([*GUISES, *TIMES_ALONE])))


def make_series(signal: Weights, seed: int, part: int, parts: int) -> list[Series]:
    """One of several parts of all examples, so that they can be made side by side."""
    rng, movers = (
        seeded(1000 * seed + part),
        [self_labelled(source_of(take), signal) for take in takes(*HEALTHY_MOVERS)],
    )
    real = {"worn": worn_artifact, "residue": residues}
    bank = Bank(
        noise_records() | {kind: [each for s in movers for each in cut(s)] for kind, cut in real.items()}
    )
    maker, series = Maker(signal, bank, rng), list[Series]()
    for take in fitted_on()[part::parts]:
        series += maker.recorded(take) if take.data_set in GUISES else ()
        series += maker.times_alone(take) if take.data_set in TIMES_ALONE else ()
        series += maker.retimed(take) if take.data_set in ("mitdb", "svdb", "qtdb") else ()
    series += [each for _ in range(SIMULATIONS // parts) for each in maker.simulated()]
    return series + [maker.simulated_times() for _ in range(SIMULATED_TIMES // parts)]


def fit_beats(series: Sequence[Series], steps: int, seed: int) -> Weights:
    rng = seeded(seed)
    sample = np.concatenate(
        [each.inputs[0, ::23] for each in series if each.kind != "times"], dtype=np.float32
    )
    mean, deviation = sample.mean(axis=0), np.where(sample.std(axis=0) > 0, sample.std(axis=0) + 1e-3, 0.3)
    front = {"beat": convolution(len(mean), FIRST_WIDTH), "first": convolution(FIRST_WIDTH, WIDTH)}
    network = LeadNetwork(front, LEAD_STEPS, JOINT_STEPS, len(CLASSES), len(CLASSES) + 1)
    crops, noise = _Crops(series, rng), BLUR * torch.randn(40_000, len(mean))
    centre, scale = torch.from_numpy(mean), torch.from_numpy((1 / deviation).astype(np.float32))

    hidden = np.where(np.arange(len(mean)) < len(mean) - WAVE_INPUTS, 0, HIDDEN)

    def loss_at(step: int) -> Tensor:
        inputs, *targets = map(torch.from_numpy, crops.batch(1 + step % 2))
        inputs = inputs.float().sub_(centre).mul_(scale).clamp_(-LIMIT, LIMIT)
        # An offset shared by a whole crop stands for another patient or device.
        own, shared = inputs[..., 0].numel(), inputs[..., 0, 0].numel()
        first = int(rng.integers(len(noise) - own - shared))
        inputs += noise[first : first + own].view(inputs.shape)
        inputs += 2 * noise[first + own :][:shared].view(*inputs.shape[:2], 1, -1)
        inputs *= torch.from_numpy(rng.random((*inputs.shape[:2], 1, len(mean))) >= hidden)
        return _losses(*network(inputs.transpose(2, 3)), *targets)

    fit(network, loss_at, steps, RATE, DECAY)
    return {**network.weights(), "mean": mean[:, None], "deviation": deviation[:, None].astype(np.float32)}


class _Crops:
    """Each kind of series has its share, and within it a stretch with ectopy is drawn more often."""

    def __init__(self, series: Sequence[Series], rng: Generator) -> None:
        self.series, self.rng = series, rng
        self.appeal = [np.cumsum(1 + 4.0 * ~each.truth.allowed[:, [0, 3, 4]].any(axis=1)) for each in series]
        odds, kinds = np.array([each[-1] for each in self.appeal]), np.array([each.kind for each in series])
        for kind in np.unique(kinds):
            odds[kinds == kind] *= SHARES[kind] / odds[kinds == kind].sum()
        paired = np.array([len(each.inputs) > 1 for each in series])
        self.odds = {1: np.cumsum(odds * np.where(paired, 0.5, 1.6)), 2: np.cumsum(odds * paired)}

    def batch(self, leads: int) -> list[np.ndarray]:
        rng, odds = self.rng, self.odds[leads]
        inputs = np.zeros((BATCH, leads, CROP_BEATS, self.series[0].inputs.shape[2]), np.float16)
        allowed = np.ones((BATCH, CROP_BEATS, len(CLASSES)), bool)
        fibrillation, run = (
            np.full((BATCH, CROP_BEATS), np.nan, np.float32),
            np.zeros((BATCH, CROP_BEATS), np.int8),
        )
        for row, number in enumerate(np.searchsorted(odds, odds[-1] * rng.random(BATCH))):
            series, appeal = self.series[number], self.appeal[number]
            middle = (
                len(appeal) if series.run is not None else np.searchsorted(appeal, appeal[-1] * rng.random())
            )
            first = max(min(int(middle) - CROP_BEATS // 2, len(appeal) - CROP_BEATS), 0)
            beats = first + np.arange(CROP_BEATS) % len(appeal)
            inputs[row] = series.inputs[rng.permutation(len(series.inputs))[:leads, None], beats]
            allowed[row], fibrillation[row] = series.truth.allowed[beats], series.truth.fibrillation[beats]
            run[row] = 0 if series.run is None else series.run[beats]
        return [inputs, allowed, fibrillation, run]


def _losses(alone: Tensor, joint: Tensor, allowed: Tensor, fibrillation: Tensor, run: Tensor) -> Tensor:
    barred = torch.where(allowed, 0.0, -30.0).transpose(1, 2)
    classes = joint[:, :-1].log_softmax(1)
    known = fibrillation.isfinite().float()
    ventricular = classes[:, CLASSES.index(BeatClass.VES)].exp() * (run != 0)
    in_a_row = functional.avg_pool1d(ventricular[:, None], 4, 1).amax((1, 2)).clamp(1e-3, 1 - 1e-3)
    alarms = functional.binary_cross_entropy(in_a_row, (run > 0).any(1).float(), (run != 0).any(1).float())
    return torch.stack(
        [
            -(classes + barred).logsumexp(1).mean(),
            -0.15 * (alone.log_softmax(2) + barred[:, None]).logsumexp(2).mean(),
            0.4 * functional.binary_cross_entropy_with_logits(joint[:, -1], fibrillation.nan_to_num(), known),
            0.06 * alarms,
        ]
    )
