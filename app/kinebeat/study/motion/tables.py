"""The Motion page's tables, for scripts. A new one is one function, and one line in `TABLES`."""

from collections.abc import Callable, Iterator
from importlib import import_module

import numpy as np

from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.study.views.view import View

Columns = dict[str, np.ndarray]
Maker = Callable[[View, Recording, float, float, Progress], Columns | Iterator[Columns]]
"""Gives the columns for a start and an end, whole or in chunks. Its `KinebeatError` says what it needs."""

TABLES: dict[str, str] = {
    "impact": "calibration:impact_table",
    "impact-fit": "calibration:fit_table",
    "treadmill": "treadmill:treadmill_table",
    "activities": "activities:activities_table",
    "cleaned": "activities:cleaned_table",
    "spectra": "spectra:spectra_table",
    "residuals": "spectra:residuals_table",
    "cancelled": "qrs:cancelled_table",
    "cancellers": "qrs:reduction_table",
    "detectors": "qrs:detectors_table",
}
"""Each table's `Maker` as `module:function`, within this package. It is imported when it is needed."""


def motion_table(
    what: str, view: View, recording: Recording, span_s: tuple[float, float], progress: Progress
) -> Iterator[Columns]:
    module, function = TABLES[what].split(":")
    make: Maker = getattr(import_module(f"{__package__}.{module}"), function)
    table = make(view, recording, view.clipped(span_s[0]), view.clipped(span_s[1]), progress)
    return iter([table]) if isinstance(table, dict) else table
