"""Fitting the signal network."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from kinebeat.analysis.quality import signal_network as form
from kinebeat.analysis.signal.lead_network import Weights
from training.corpus import Take, takes
from training.network import LeadNetwork, convolution, fit, seeded
from training.signal.examples import SHARES, Examples
from training.signal.sources import source_of

WIDTH = 40
PATCH_WIDTH = 24
LEAD_STEPS, JOINT_STEPS = (1, 2, 4, 8, 14), (1, 3, 9, 27, 5, 1)
BATCHES = (1, 2, 2, 1, 2, 3, 1, 2)
"""The number of leads in each batch, in turn."""
BATCH = {1: 28, 2: 18, 3: 12}
FRESH = 0.25
"""The share of a batch that is new. Examples cost as much to make as to learn from."""
REMEMBERED = 2000
RELABEL_AT = (0.08, 0.25, 0.55)
RATE, DECAY = 0.012, 0.02
NEVER_FITTED = ("mitdb/118", "mitdb/119")
"""`nstdb` is made from these."""


def fitted_on() -> list[Take]:
    return [take for take in takes(*SHARES) if take.person not in NEVER_FITTED]


def fit_signal(chosen: list[Take], steps: int, seed: int) -> Weights:
    rng = seeded(seed)
    examples = Examples([source_of(take) for take in chosen], rng)
    front = {
        "patch": convolution(2, PATCH_WIDTH, form.PATCH, form.PATCH_STEP),
        "first": convolution(PATCH_WIDTH, WIDTH, form.GROUP, form.GROUP_STEP),
    }
    network = LeadNetwork(front, LEAD_STEPS, JOINT_STEPS, form.TRUST + 1, form.FIBRILLATION + 1)
    pools: dict[int, list[tuple[np.ndarray, ...]]] = {leads: [] for leads in BATCH}

    def loss_at(step: int) -> Tensor:
        if step in (round(share * steps) for share in RELABEL_AT):
            examples.relabel(network.weights())
        leads = BATCHES[step % len(BATCHES)]
        pool, size = pools[leads], BATCH[leads]
        fresh = [examples.example(leads) for _ in range(round(size * FRESH) if len(pool) > 400 else size)]
        pool[:] = [*pool[-REMEMBERED:], *(tuple(a.astype(np.float32) for a in each) for each in fresh)]
        batch = [pool[row] for row in rng.integers(len(pool), size=size)]
        inputs, beats, marks = (torch.from_numpy(np.array(each)) for each in zip(*batch, strict=True))
        signs = torch.from_numpy(rng.choice(np.array([-1, 1], np.float32), (size, leads, 1, 1)))
        alone, joint = network(inputs * signs)
        return _losses(alone, joint, beats, marks)

    fit(network, loss_at, steps, RATE, DECAY)
    return network.weights()


def _losses(alone: Tensor, joint: Tensor, beats: Tensor, marks: Tensor) -> Tensor:
    """Trust is fitted to the network's own errors, so it comes to mean that the beats there are right."""
    logits = torch.cat([alone, joint[:, None, : alone.shape[2]]], dim=1)
    found = logits[:, :, form.BEATS].transpose(2, 3).flatten(2)
    with torch.no_grad():
        surplus = 9 * functional.avg_pool1d((found.sigmoid() - beats).nan_to_num(), 9, 1, 4)
        error = functional.avg_pool1d(surplus, 3, 1, 1).abs()
        error = functional.max_pool1d(
            functional.max_pool1d(error, 2), form.FRAME_FS + 1, 1, form.FRAME_FS // 2
        )
        trust = marks[:, :-2] * ((0.6 - error) / 0.2).clamp(0, 1)
    return torch.stack(
        [
            4 * _entropy(found[:, -1], beats[:, -1]),
            1.2 * _entropy(found[:, :-1], beats[:, :-1]),
            0.5 * _entropy(logits[:, -1, form.TRUST], trust[:, -1]),
            0.2 * _entropy(logits[:, :-1, form.TRUST], trust[:, :-1]),
            0.8 * _entropy(joint[:, form.DANGER :], marks[:, -2:]),
        ]
    )


def _entropy(logits: Tensor, targets: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(
        logits, targets.nan_to_num(), targets.isfinite().float()
    )
