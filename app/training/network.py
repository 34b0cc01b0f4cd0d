"""The network of `kinebeat.analysis.signal.lead_network` in torch, and the way it is fitted."""

from collections.abc import Callable, Sequence
from time import process_time

import numpy as np
import torch
from torch import Tensor, nn

from kinebeat.analysis.signal.lead_network import GATES, Weights

_MOMENTUM = 0.9
_WARM_UP_STEPS = 100
_REPORT_STEPS = 500


def convolution(inputs: int, outputs: int, taps: int = 1, stride: int = 1, step: int = 1) -> nn.Conv2d:
    """Along time. It is two-dimensional with a height of 1, which torch runs twice as fast."""
    padding = ((taps - 1) * step + 1 - stride) // 2
    return nn.Conv2d(inputs, outputs, (1, taps), (1, stride), (0, padding), (1, step))


class LeadNetwork(nn.Module):
    def __init__(
        self,
        front: dict[str, nn.Conv2d],
        lead_steps: Sequence[int],
        joint_steps: Sequence[int],
        lead_outputs: int,
        joint_outputs: int,
    ) -> None:
        """`front` has the layers that come before the residual ones. The last of them is named "first"."""
        super().__init__()
        width = front["first"].out_channels
        self.front = nn.ModuleDict(front)
        self.lead = nn.ModuleList(convolution(width, width, 3, step=step) for step in lead_steps)
        self.joint = nn.ModuleList(convolution(width, width, 3, step=step) for step in joint_steps)
        self.lead_last = convolution(width, GATES + lead_outputs)
        self.joint_last = convolution(width, joint_outputs)
        self.to(memory_format=torch.channels_last)

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        """From (example, lead, input, step) to the logits of each lead alone, and of all together."""
        examples, leads = inputs.shape[:2]
        state = inputs.flatten(0, 1)[:, :, None].contiguous(memory_format=torch.channels_last)
        for layer in self.front.values():
            state = layer(state).relu()
        for layer in self.lead:
            state = state + layer(state).relu()
        alone = self.lead_last(state)[:, :, 0].unflatten(0, (examples, leads))
        if leads > 1:
            gates = alone[:, :, :GATES].softmax(1).transpose(2, 3)[..., None]
            groups = state.permute(0, 2, 3, 1).reshape(examples, leads, state.shape[3], GATES, -1)
            state = (gates * groups).sum(1).flatten(2)[:, None].permute(0, 3, 1, 2)
        for layer in self.joint:
            state = state + layer(state).relu()
        return alone[:, :, GATES:], self.joint_last(state)[:, :, 0]

    def weights(self) -> Weights:
        arrays = {}
        for name, layer in {**self.front, "lead_last": self.lead_last, "joint_last": self.joint_last}.items():
            arrays[name], arrays[f"{name}_bias"] = layer.weight.flatten(1), layer.bias
        for name, layers in (("lead", self.lead), ("joint", self.joint)):
            arrays[f"{name}_steps"] = torch.tensor([layer.dilation[1] for layer in layers])
            arrays[f"{name}_layers"] = torch.stack([each.weight[:, :, 0].permute(2, 0, 1) for each in layers])
            arrays[f"{name}_biases"] = torch.stack([layer.bias for layer in layers])
        return {name: np.array(values.detach().numpy(), order="C") for name, values in arrays.items()}


def seeded(seed: int) -> np.random.Generator:
    """One thread, so that a fit comes out the same each time."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    return np.random.default_rng(seed)


def fit(
    network: LeadNetwork, loss_at: Callable[[int], Tensor], steps: int, rate: float, decay: float
) -> None:
    """Muon (Jordan and others, 2024) for the hidden layers, and Adam for the rest.

    `loss_at` gives the parts of the loss on a new batch. torch's own Muon takes no convolutions.
    """
    hidden = [layer.weight for layer in (*network.front.values(), *network.lead, *network.joint)]
    rest = [each for each in network.parameters() if all(each is not weight for weight in hidden)]
    adam, momenta = torch.optim.Adam(rest, fused=False), [torch.zeros_like(each) for each in hidden]
    recent = []
    for step in range(steps):
        pace = rate * min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / 0.7)
        losses = loss_at(step)
        network.zero_grad()
        losses.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        adam.param_groups[0]["lr"] = 0.4 * pace
        adam.step()
        with torch.no_grad():
            for weight, momentum in zip(hidden, momenta, strict=True):
                momentum.lerp_(weight.grad, 1 - _MOMENTUM)
                change = _orthogonal(weight.grad.lerp(momentum, _MOMENTUM).flatten(1))
                weight.mul_(1 - pace * decay).sub_(change.view(weight.shape), alpha=pace)
        recent.append(losses.detach().numpy())
        if len(recent) == _REPORT_STEPS:
            print(f"step {step + 1}: {np.mean(recent, axis=0).round(4)}, {process_time():.0f} s", flush=True)
            recent.clear()


def _orthogonal(matrix: Tensor) -> Tensor:
    """The matrix with all its singular values near 1, by Newton-Schulz steps."""
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(
            matrix, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445
        )
    return matrix
