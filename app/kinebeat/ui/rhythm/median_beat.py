"""One half minute's median beat, with marks that can be dragged, over a reference beat."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal

from kinebeat.analysis.waves.measuring import clear_medians
from kinebeat.analysis.waves.median_beats import OFFSETS_S, chosen_beats
from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Recording
from kinebeat.model.waves import LIMITS
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import durations, median
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.workspace import Workspace

_MOST_LEADS = 4
_NAMES = ("P", "Q", "J", "T")
_USUAL_S = (-0.2, -0.05, 0.05, 0.35)
"""Where a limit that was not found waits to be dragged into place."""


@dataclass(frozen=True, eq=False)
class Beats:
    row: int
    own: dict[str, Floats]
    reference: dict[str, Floats]


def beats_at(view: View, recording: Recording, row: int) -> Beats:
    """The reference is the half minute whose rate and QT are nearest to the recording's medians."""
    rows, found = durations(view), view.detections
    leads = [lead for name in found.leads[:_MOST_LEADS] for lead in recording.leads if lead.name == name]
    unusual = (
        np.abs(rows.rr_s / median(rows.rr_s) - 1) + np.abs(rows.qt_s / median(rows.qt_s) - 1) - rows.leads
    )

    def medians(at: int) -> dict[str, Floats]:
        time_s, count = chosen_beats(found, rows.take([at]))
        every = clear_medians(leads, found, time_s, count) if count[0] else []
        return {
            lead.name: each.waves[0]
            for lead, each in zip(leads, every, strict=False)
            if np.isfinite(each.size[0])
        }

    return Beats(row, medians(row), medians(int(np.nan_to_num(unusual, nan=np.inf).argmin())))


class MedianBeat(Plot):
    moved = Signal(str, float)
    """A limit, and its new time from the R peak."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, "Median beat", "Time from the R peak (ms)", "", "There is no clear median beat here."
        )
        self.marks: dict[str, Any] = {}
        self.canvas.setToolTip("Drag a mark to correct it. A dotted one was not found")

    def show_beats(self, beats: Beats, limits_s: Floats) -> None:
        self.clear()
        level, ticks = 0.0, []
        for name, wave in beats.own.items():
            level -= float(np.nanmax(wave))
            ticks.append((level, name))
            if name in beats.reference:
                self.line(1000 * OFFSETS_S, level + beats.reference[name], "Usual beat", "muted")
            self.line(1000 * OFFSETS_S, level + wave, "This one", "accent", 1.6)
            level += float(np.nanmin(wave)) - 0.1 * float(np.nanmax(np.abs(wave)))
        self.set_ticks("left", ticks)
        for number in range(len(LIMITS) if beats.own else 0):
            self.add(partial(self._mark, number, float(limits_s[number])))
        self.item.setXRange(1000 * OFFSETS_S[0], 1000 * OFFSETS_S[-1], padding=0)

    def _mark(self, number: int, at_s: float) -> Any:
        pen = pg.mkPen(theme().transition, width=2, dash=[1, 3] if np.isnan(at_s) else None)
        line = self.marks[LIMITS[number]] = pg.InfiniteLine(
            1000 * np.nan_to_num(at_s, nan=_USUAL_S[number]),
            pen=pen,
            hoverPen=pg.mkPen(theme().transition, width=4),
            movable=True,
            bounds=1000 * OFFSETS_S[[0, -1]],
            label=_NAMES[number],
            labelOpts={"position": 0.95, "color": theme().text},
        )
        line.sigPositionChangeFinished.connect(lambda: self.moved.emit(LIMITS[number], line.value() / 1000))
        return line
