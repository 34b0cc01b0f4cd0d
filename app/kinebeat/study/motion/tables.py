"""The Motion page's tables, for scripts. A new one is one function, and one line in `TABLES`."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.study.view import View

Maker = Callable[[View, Recording, float, float, Progress], dict[str, np.ndarray]]
"""Gives the columns for a start and an end, or raises `KinebeatError` to say what it needs."""

TABLES: dict[str, str] = {
}
"""Each table's `Maker` as `module:function`, within this package. It is imported when it is needed."""


def motion_table(
    what: str, view: View, recording: Recording, span_s: tuple[float, float], progress: Progress
) -> dict[str, np.ndarray]:
    module, function = TABLES[what].split(":")
    make: Maker = getattr(import_module(f"{__package__}.{module}"), function)
    return make(view, recording, view.clipped(span_s[0]), view.clipped(span_s[1]), progress)
