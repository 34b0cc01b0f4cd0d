"""The trees that particular programs write, put into the usual shape. Each leaves other trees as they are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kinebeat.formats.signals.lazy import Pieces
from kinebeat.formats.signals.opensignals import plux_conversion
from kinebeat.formats.signals.variables.tree import Matrix, Tree
from kinebeat.model.recording import Samples

Root = dict[str, Any]


def apply_profiles(tree: Tree) -> Root:
    return _labchart({name: _opensignals(node) for name, node in tree.root.items()}, tree.passed_over)


def _opensignals(device: Any) -> Any:
    """A group for each device, with counts under "raw". Its other groups hold summaries for drawing."""
    if not (isinstance(device, dict) and {"raw", "sampling rate", "resolution"} <= set(device)):
        return device
    raw = {name: node for name, node in device["raw"].items() if name.startswith("channel_") and node}
    kept = {name: device.get(name) for name in ("sampling rate", "date", "time")}
    bits = device["resolution"]
    # A BITalino lists the resolution of its counter and digital inputs first.
    for position, name in enumerate(sorted(raw, key=lambda name: (len(name), name)), -len(raw)):
        sensor = (raw[name].get("sensor") or ("RAW",))[0]
        found = plux_conversion(sensor, bits[max(position, -len(bits))], {"device": device.get("device")})
        kept[name] = raw[name] | {
            "sensor": (found.hint or "",),
            "unit": (found.unit or "",),
            "scale": np.array([found.gain]),
            "offset": np.array([found.offset]),
        }
    return kept


def _labchart(root: Root, passed_over: list[str]) -> Root:
    """One vector holds every channel, a block after another. The blocks of a channel are joined."""
    if not {"data", "datastart", "dataend", "titles", "samplerate"} <= set(root):
        return root
    data, names = root["data"].columns[0], root["titles"]
    firsts, lasts, rates, units = (
        _numbers(root.get(key, np.zeros(len(names)))).reshape(-1, len(names)).T
        for key in ("datastart", "dataend", "samplerate", "unittextmap")
    )
    channels = {}
    for i, name in enumerate(names):
        blocks = np.flatnonzero(firsts[i] > 0)
        if len(blocks):
            is_alike = rates[i, blocks] == rates[i, blocks[0]]
            passed_over += [
                f"block {block + 1} has another rate than the first, and was left out. Export it by itself"
                for block in blocks[~is_alike]
            ]
            blocks = blocks[is_alike]
            starts = firsts[i, blocks].astype(np.int64) - 1
            counts = np.maximum(np.minimum(lasts[i, blocks].astype(np.int64), len(data)) - starts, 0)
            # A missing sample between two blocks keeps any interval from spanning them.
            places = np.cumsum(counts + 1) - counts - 1
            joined: Sequence[Samples] = [
                Pieces(int(places[-1] + counts[-1]), [data] * len(blocks), starts, counts, places)
            ]
            unit = int(units[i].flat[min(blocks[0], units[i].size - 1)])
            channels[f"channel {i + 1}"] = {
                "": Matrix(len(joined[0]), 1, joined),
                "name": (name,),
                "fs": rates[i, blocks[:1]],
                "unit": root.get("unittext", ())[unit - 1 : unit] if unit > 0 else ("",),
            }
    return channels


def _numbers(node: Any) -> Any:
    """A small table in MATLAB's order, whose longer side is that of the blocks if it became a `Matrix`."""
    return (
        np.column_stack([column[:] for column in node.columns]).ravel() if isinstance(node, Matrix) else node
    )
