"""What a file of variables holds, whichever format it is in.

A tree's node is a dict (a struct or group), a list (a cell or struct array), a tuple of texts, an array of
a few numbers, or a `Matrix`. A node with attributes is a dict, with the node itself under the key "".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinebeat.formats.limits import MAX_CHANNELS
from kinebeat.model.recording import Samples

MAX_DEPTH = 16
MAX_NODES = 50_000
MAX_MEMBERS = MAX_CHANNELS
"""A longer list holds events or beats, and is passed over."""
MIN_SAMPLES = 50
"""A shorter array is a setting."""

Place = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Matrix:
    """Numbers whose longer side is time. Past the limit on channels, it has a width and no columns."""

    length: int
    width: int
    columns: Sequence[Samples]
    """Shorter than `length`, or empty, in a file that is cut short."""


@dataclass
class Tree:
    root: dict[str, Any] = field(default_factory=dict)
    is_cut: bool = False
    passed_over: list[str] = field(default_factory=list)
    """Why each variable that might have held samples was not read."""


def sides(shape: Sequence[int]) -> tuple[int, int] | None:
    """The length and width of an array that may hold signals."""
    *others, length = sorted([1, *shape])
    return (length, others[-1]) if length >= MIN_SAMPLES and np.prod(others[:-1]) == 1 and others[0] else None


def from_flat(numbers: NDArray[Any], shape: Sequence[int]) -> Matrix | NDArray[Any] | None:
    """A node from numbers in MATLAB's order, of which the last may be missing."""
    if not (found := sides(shape)):
        return numbers.astype(float) if 0 < len(numbers) < MIN_SAMPLES else None
    length, width = found
    by_column = next(side for side in shape if side > 1) == length
    columns = [
        numbers[i * length : (i + 1) * length] if by_column else numbers[i::width]
        for i in range(width if width <= MAX_CHANNELS else 0)
    ]
    return Matrix(length, width, columns)


def texts(codes: NDArray[Any]) -> tuple[str, ...]:
    """The rows of a matrix of character codes."""
    rows = codes[:MAX_CHANNELS, :1000].astype("<u2")
    return tuple(row.tobytes().decode("utf-16-le", "replace").strip(" \0") for row in rows)


def leaves(node: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """Each matrix and setting with its place. What every member of a list states is also given as one."""
    if isinstance(node, dict):
        for name, child in node.items():
            yield from leaves(child, (*place, name) if name else place)
    elif isinstance(node, list):
        if (joined := _joined(node)) is not None:
            yield place, joined
            return
        for number, child in enumerate(node, 1):
            yield from leaves(child, (*place, str(number)) if len(node) > 1 else place)
        if len(node) > 1 and all(isinstance(child, dict) for child in node):
            for name in node[0]:
                if (joined := _joined([child.get(name) for child in node])) is not None:
                    yield (*place, name), joined
    elif node is not None:
        yield place, node


def _joined(nodes: list[Any]) -> Any:
    if nodes and all(isinstance(node, np.ndarray) and len(node) == 1 for node in nodes):
        return np.concatenate(nodes)
    if any(isinstance(node, tuple) for node in nodes) and all(
        isinstance(node, tuple | None) for node in nodes
    ):
        return tuple(node[0] if node else "" for node in nodes)
    return None
