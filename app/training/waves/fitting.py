"""Median beats with the cardiologists' limits, stretched, mixed and made noisy, and the fit to them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from scipy.ndimage import gaussian_filter1d
from torch import Tensor

from kinebeat.analysis.pipeline import read_heart
from kinebeat.analysis.signal.lead_network import Weights
from kinebeat.analysis.waves.delineation import INPUTS, POINTS_A_STEP, inputs_of
from kinebeat.analysis.waves.measuring import usual_rr_s
from kinebeat.analysis.waves.median_beats import FS, OFFSETS_S, medians_of
from kinebeat.formats.presets import load_preset
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.waves import LIMITS
from training.corpus import Take, takes
from training.network import LeadNetwork, convolution, fit, seeded
from training.waves.truth import marks_by_lead, offsets_s, over_leads

WIDTH, LEAD_STEPS, JOINT_STEPS = 24, (1, 2, 4), (1, 2, 4, 8, 16, 3)
BATCH, RATE, DECAY = 32, 0.02, 0.05
MEDIANS = 12
"""Of each take, from different beats."""
HOLTER_SHARE = 0.5
BLUR_S = (0.01, 0.006, 0.008, 0.016)
"""How sharply each limit is taught."""


@dataclass(frozen=True, eq=False)
class Marked:
    take: Take
    waves: Floats
    """`[median, lead, point]`."""
    offsets_s: Floats
    """`[lead, limit]`."""
    rr_s: float


def fitted_on() -> list[Take]:
    return list(takes("qtdb", "ludb"))


def marked(take: Take) -> Marked | None:
    """From the product's own normal beats among the marked ones."""
    recording, marks, rng = take.recording(), marks_by_lead(take), np.random.default_rng(0)
    beats = read_heart(recording, load_preset("default")).beats
    own_s = beats.time_s[np.isin(beats.label, (BeatClass.N, BeatClass.P))]
    own_s = own_s[np.abs(own_s[:, None] - np.concatenate(marks)[:, 0]).min(axis=1) < 0.1]
    offsets = np.array([offsets_s(each, own_s) for each in marks])
    if len(own_s) < 3 or np.isnan(offsets[:, 1]).all():
        return None
    time_s = rng.choice(own_s, (MEDIANS, 9))
    waves = [medians_of(lead, time_s, np.full(MEDIANS, 9), beats.time_s).waves for lead in recording.leads]
    return Marked(
        take, np.nan_to_num(np.stack(waves, 1)), offsets, float(usual_rr_s(beats.time_s, own_s[None])[0])
    )


def fit_waves(examples: Sequence[Marked], steps: int, seed: int) -> Weights:
    rng = seeded(seed)
    is_holter = np.array([each.take.data_set == "qtdb" for each in examples])
    shares = np.where(is_holter, HOLTER_SHARE / is_holter.sum(), (1 - HOLTER_SHARE) / (~is_holter).sum())
    front = {"first": convolution(INPUTS, WIDTH)}
    network = LeadNetwork(front, LEAD_STEPS, JOINT_STEPS, 0, POINTS_A_STEP * len(LIMITS))

    def loss_at(step: int) -> Tensor:
        leads = (1, 2, 2, 3)[step % 4]
        batch = [_varied(examples[row], leads, rng) for row in rng.choice(len(examples), BATCH, p=shares)]
        waves, limits_s, rr_s = map(np.array, zip(*batch, strict=True))
        inputs = np.stack([inputs_of(waves[:, lead], rr_s) for lead in range(leads)]).transpose(2, 0, 1, 3)
        logits = (
            network(torch.from_numpy(inputs))[1].unflatten(1, (len(LIMITS), -1)).transpose(2, 3).flatten(2)
        )
        logs = torch.nn.functional.pad(logits, (0, 1)).log_softmax(2)
        return -(logs * torch.from_numpy(_targets(limits_s))).sum(2).mean(0)

    fit(network, loss_at, steps, RATE, DECAY)
    return network.weights()


def _targets(limits_s: Floats) -> Floats:
    """The last place stands for a wave that is absent. Only a P wave that nobody marked is taken to be."""
    near = np.nan_to_num(np.exp(-0.5 * ((OFFSETS_S - limits_s[..., None]) / np.array(BLUR_S)[:, None]) ** 2))
    absent = np.isnan(limits_s) & (np.arange(len(LIMITS)) == 0)
    return np.concatenate(
        [near / (near.sum(axis=2, keepdims=True) + 1e-9), absent[..., None]], 2, dtype=np.float32
    )


def _varied(example: Marked, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, float]:
    own = example.waves[rng.integers(MEDIANS)]
    chosen = np.resize(rng.permutation(len(own)), count)
    own = own / np.maximum(np.ptp(own, axis=1, keepdims=True), 1e-9)
    mixing = np.eye(len(own))[chosen] + rng.normal(0, rng.choice([0, 0.15, 0.4]), (count, len(own)))
    limits_s = over_leads(example.offsets_s[chosen if rng.random() < 0.3 else slice(None)])
    limits_s[0] = np.nan if 2 * np.isnan(example.offsets_s[:, 0]).sum() > len(own) else limits_s[0]
    onset_s, j_s = np.nan_to_num(limits_s[1], nan=-0.05), np.nan_to_num(limits_s[2], nan=0.05)
    knots_s = np.array([-2, onset_s, max(j_s, onset_s + 0.02), 2])
    stretch = np.exp(rng.normal(0, (0.12, 0.1, 0.13)))
    new_s = np.r_[0, np.cumsum(np.diff(knots_s) * stretch)]
    new_s += rng.normal(0, 0.012) - np.interp(0, knots_s, new_s)
    old_s = np.interp(OFFSETS_S, new_s, knots_s)
    waves = np.array([np.interp(old_s, OFFSETS_S, row) for row in mixing @ own])
    gains = np.exp(rng.normal(0, 0.3, (count, 2)))
    waves *= [np.interp(old_s, [onset_s - 0.02, onset_s, j_s, j_s + 0.06], [p, 1, 1, t]) for p, t in gains]
    waves = gaussian_filter1d(waves, rng.choice([0.1, 0.1, 0.8, 1.4]))
    waves += rng.normal(0, 1, waves.shape) * rng.exponential(0.003, (count, 1))
    waves += np.cumsum(rng.normal(0, 1, waves.shape), axis=1) * rng.exponential(0.2 / FS, (count, 1))
    waves = (waves - waves[:, 84:92].mean(axis=1, keepdims=True)) * rng.choice([-1, 1], (count, 1))
    waves[1:] *= rng.random((count - 1, 1)) > 0.15
    return rng.permutation(waves), np.interp(limits_s, knots_s, new_s), example.rr_s * stretch[2] ** 1.5
