"""Train the QRS network: `python -m training.qrs_network OUT.onnx`. Needs torch and onnx."""

import argparse
import time
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn

from training.held_out import HALF
from training.qrs_examples import Examples
from training.real_data import DATA

NEVER_FITTED = ("118", "119")
"""`nstdb` is made from these."""
WIDTH = 32
DILATIONS = (1, 2, 4, 8, 16, 11, 3, 1)
AVERAGED = 4
CYCLE = 1.375
"""The learning rate's cycle is cut short, since averaging the last snapshots settles the weights."""
BATCH = 32
FRESH = 8
"""New examples in each batch. They cost as much to make as to learn from, so the rest are seen again."""


class Block(nn.Module):
    """A convolution with batch normalisation, and a shortcut if it keeps the rate."""

    def __init__(self, inputs, outputs, taps, stride=1, dilation=1):
        super().__init__()
        padding = ((taps - 1) * dilation + 1 - stride) // 2
        self.conv = nn.Conv2d(
            inputs, outputs, (1, taps), (1, stride), (0, padding), (1, dilation), bias=False
        )
        self.norm = nn.BatchNorm2d(outputs)
        self.shortcut = stride == 1
        nn.init.constant_(self.norm.weight, 0.4 if self.shortcut else 1)

    def forward(self, values):
        result = self.norm(self.conv(values))
        return torch.relu_(result + values if self.shortcut else result)

    def folded(self):
        """The weights and bias of one convolution that does all three."""
        gain = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        weight = self.conv.weight * gain[:, None, None, None]
        if self.shortcut:
            weight[:, :, 0, 1] += torch.eye(WIDTH)
        return weight, self.norm.bias - gain * self.norm.running_mean


def build():
    blocks = [Block(WIDTH, WIDTH, 3, dilation=dilation) for dilation in DILATIONS]
    head = nn.Conv2d(WIDTH, 1, 1)
    nn.init.constant_(head.bias, -2.5)
    network = nn.Sequential(Block(2, 24, 12, 4), Block(24, WIDTH, 4, 2), *blocks, head)
    return network.to(memory_format=torch.channels_last)


@torch.no_grad()
def snapshot(network):
    """Each layer's weights and bias, in turn."""
    *blocks, head = network
    layers = [*map(Block.folded, blocks), (head.weight, head.bias)]
    return [values.detach().numpy().copy() for layer in layers for values in layer]


def save(network, snapshots, path):
    """Write the mean of the snapshots as ONNX, in plain convolutions and rectifiers."""
    *blocks, head = network
    means = (np.mean(values, axis=0) for values in zip(*snapshots, strict=True))
    nodes, arrays, flow = [], [], "signal"
    for number, conv in enumerate([*(block.conv for block in blocks), head]):
        names = f"weight{number}", f"bias{number}"
        arrays += [numpy_helper.from_array(next(means), name) for name in names]
        shape = {"kernel_shape": conv.kernel_size, "strides": conv.stride, "dilations": conv.dilation}
        nodes.append(
            helper.make_node("Conv", [flow, *names], [f"sum{number}"], pads=2 * conv.padding, **shape)
        )
        flow = f"layer{number}"
        nodes.append(helper.make_node("Sigmoid" if conv is head else "Relu", [f"sum{number}"], [flow]))
    signal = helper.make_tensor_value_info("signal", onnx.TensorProto.FLOAT, [1, 2, 1, "samples"])
    beats = helper.make_tensor_value_info(flow, onnx.TensorProto.FLOAT, [1, 1, 1, "frames"])
    graph = helper.make_graph(nodes, "qrs", [signal], [beats], arrays)
    onnx.save(helper.make_model(graph, ir_version=7, opset_imports=[helper.make_opsetid("", 13)]), path)


def batches(examples, remembered=8000):
    rng = examples.rng
    inputs, targets = examples.batch(remembered)
    while True:
        rows = rng.choice(remembered, BATCH, replace=False)
        inputs[rows[:FRESH]], targets[rows[:FRESH]] = examples.batch(FRESH)
        inputs[rows] *= -1
        yield torch.from_numpy(inputs[rows]), torch.from_numpy(targets[rows])


def train(examples, steps, path):
    network = build()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.03)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, round(CYCLE * steps), pct_start=0.05)
    losses, snapshots = [], []
    for step, (inputs, targets) in zip(range(1, steps + 1), batches(examples), strict=False):
        logits = network(inputs[:, :, None].contiguous(memory_format=torch.channels_last))[:, 0, 0]
        loss = nn.functional.binary_cross_entropy_with_logits(logits, targets)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 250 == 0 or step == steps:
            print(f"step {step}: loss {np.mean(losses[-250:]):.4f}, {time.process_time():.0f} s", flush=True)
            snapshots.append(snapshot(network))
            save(network, snapshots[-AVERAGED:], path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--steps", type=int, default=8000)
    parser.add_argument(
        "--half", action="store_true", help="fit on every second record, to score on the rest"
    )
    arguments = parser.parse_args()
    names = [path.stem for path in sorted((DATA / "mitdb").glob("*.atr")) if path.stem not in NEVER_FITTED]
    names = HALF if arguments.half else names
    print("Fitting on", *names, flush=True)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    train(Examples(DATA, names, np.random.default_rng(0)), arguments.steps, arguments.out)


if __name__ == "__main__":
    main()
