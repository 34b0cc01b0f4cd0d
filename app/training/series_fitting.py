"""Fitting the networks of `kinebeat.analysis.signal.series_network`. Needs torch."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.signal.series_network import LIMIT, STEPS

CROP_BEATS = 160
BATCH = 24


@dataclass(frozen=True)
class Series:
    source: str
    """The record that it was made from, or "simulated"."""
    features: np.ndarray
    targets: np.ndarray
    """A row for each beat and a column for each class. A row's sum is its weight."""
    appeal: np.ndarray
    """How often each beat is put in the middle of a crop, against the others."""


def fit(series, width, steps, start=None, rate=6e-3, blur=0.1, seed=0):
    """Weights for `probabilities`, from scratch or carrying on from `start`."""
    import torch
    from torch.nn import functional

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    features, targets, appeal = (
        np.concatenate([getattr(each, name) for each in series]) for name in ("features", "targets", "appeal")
    )
    start = start or _untrained(rng, features, width, targets.shape[1])
    inputs = torch.from_numpy(np.clip((features - start["mean"]) / start["deviation"], -LIMIT, LIMIT))
    targets = torch.from_numpy(targets.astype(np.float32))
    learned = {
        name: torch.tensor(start[name], requires_grad=True) for name in start.keys() - {"mean", "deviation"}
    }
    optimiser = torch.optim.AdamW([learned[name] for name in sorted(learned)], weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.1)
    middles = rng.choice(len(appeal), (steps, BATCH), p=appeal / appeal.sum())
    noise = torch.randn(50_000, inputs.shape[1]) * blur
    for middle in middles:
        rows = torch.from_numpy((middle + np.arange(CROP_BEATS)[:, None] - CROP_BEATS // 2) % len(appeal))
        # An offset shared by a whole crop stands for another patient or device.
        offset = rng.integers(BATCH, len(noise) - rows.numel())
        jitter = (
            noise[offset : offset + rows.numel()].view(*rows.shape, -1) + 2 * noise[offset - BATCH :][:BATCH]
        )
        state = torch.relu((inputs[rows] + jitter) @ learned["first"] + learned["first_bias"])
        for step, layer, bias in zip(STEPS, learned["layers"], learned["biases"], strict=True):
            padded = functional.pad(state, (0, 0, 0, 0, step, step))
            around = torch.cat([padded[: -2 * step], state, padded[2 * step :]], dim=2)
            state = state + torch.relu(functional.linear(around, layer.flatten(0, 1).T, bias))
        logits = (state @ learned["last"] + learned["last_bias"]).transpose(1, 2)
        loss = -(targets[rows].transpose(1, 2) * logits.log_softmax(1)).sum(1).mean()
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(learned.values(), 1.0)
        optimiser.step()
        schedule.step()
    return start | {name: value.detach().numpy() for name, value in learned.items()}


def committee(members):
    """Networks with the same inputs, joined so that `probabilities` averages them."""
    joined = dict(members[0])
    for name in joined.keys() - {"mean", "deviation"}:
        arrays = [each[name][..., None, :] if "bias" in name else each[name] for each in members]
        joined[name] = np.stack(arrays, axis=-3)
    return joined


def _untrained(rng, features, width, classes):
    inputs = features.shape[1]
    weights = {
        "mean": features[::7].mean(axis=0, dtype=float),
        "deviation": features[::7].std(axis=0, dtype=float) + 1e-3,
        "first": rng.normal(0, inputs**-0.5, (inputs, width)),
        "first_bias": np.zeros(width),
        "layers": rng.normal(0, 0.2 * width**-0.5, (len(STEPS), 3, width, width)),
        "biases": np.zeros((len(STEPS), width)),
        "last": rng.normal(0, 0.02, (width, classes)),
        "last_bias": np.zeros(classes),
    }
    return {name: value.astype(np.float32) for name, value in weights.items()}
