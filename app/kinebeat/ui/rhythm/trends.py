"""The headline figures, the heart rate with movement and notes, and ectopy by the hour."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from kinebeat.model.arrays import Floats
from kinebeat.study.rhythm.hourly import Hours, hourly
from kinebeat.study.rhythm.intervals import RATE_INTERVALS
from kinebeat.study.views.movement import movement_during
from kinebeat.study.views.view import View
from kinebeat.ui.lanes.event_lane import remarks
from kinebeat.ui.lanes.painting.drawing import round_ticks
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import plain_tip, stack
from kinebeat.ui.rhythm.figures import Figure, Figures, figures
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_POINTS, _SHORTEST_STEP_S = 500, 3.0
_BARS = ((6 * 3600, 3600, "hour"), (3600, 600, "10 minutes"), (0, 60, "minute"))
"""From what duration, the length of a bar, and that in words."""
_MOVEMENT_LEVELS = (0.5, 15.0)
_NAMED_NOTES, _NOTE_LETTERS = 9, 22


@dataclass(frozen=True)
class _Trends:
    figures: list[Figure]
    rate: Hours
    movement: Floats
    ectopy: Hours
    per: str


class TrendsTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.figures = Figures(workspace)
        self.rate = Plot(workspace, "Heart rate", "", "Rate (bpm)", "No beats have been found yet.", True)
        self.rate.canvas.setToolTip(
            plain_tip(
                f"The mean rate, and the lowest and highest over {RATE_INTERVALS} intervals. "
                "Click to see the strip."
            )
        )
        self.ectopy = Plot(workspace, "Extrasystoles", "", "Beats", "There are no extrasystoles.", True)
        for plot in (self.rate, self.ectopy):
            plot.item.getAxis("left").setWidth(56)
            plot.canvas.setCursor(Qt.CursorShape.PointingHandCursor)
            plot.clicked.connect(lambda time_s, _: workspace.show_strip(time_s))
        self.setLayout(stack(self.figures, (self.rate, 5), (self.ectopy, 3), margin=8, spacing=8))

    def refresh(self) -> None:
        self.compute(_trends, self._present)

    def _present(self, trends: _Trends) -> None:
        self.figures.show_figures(trends.figures)
        self._draw_rate(trends.rate, trends.movement)
        self._draw_ectopy(trends.ectopy, trends.per)
        for plot in (self.rate, self.ectopy):
            plot.item.setXRange(0, trends.rate.end_s[-1], padding=0.003)

    def _draw_rate(self, rate: Hours, movement: Floats) -> None:
        plot, middle_s = self.rate, (rate.start_s + rate.end_s) / 2
        plot.clear()
        known = np.isfinite(rate.lowest_bpm + rate.highest_bpm)
        if not known.any():
            return
        low, high = float(rate.lowest_bpm[known].min()), float(rate.highest_bpm[known].max())
        height = max(high - low, 20.0)
        floor, top = max(low - 0.3 * height, 0.0), high + 0.15 * height
        plot.item.setYRange(floor, top, padding=0)
        plot.set_ticks("left", [(tick, f"{tick:g}") for tick in round_ticks(floor, top - 0.06 * height, 8)])
        if np.isfinite(movement).any():
            share = np.interp(np.log(np.nan_to_num(movement, nan=1e-3)), np.log(_MOVEMENT_LEVELS), [0, 1])
            plot.record(middle_s, movement, "Movement", "transition", "s")
            self._band(rate, np.full(len(rate), floor), floor + 0.35 * height * share, "transition", 0.5)
        self._band(rate.take(known), rate.lowest_bpm[known], rate.highest_bpm[known], "accent", 0.2)
        plot.line(middle_s, rate.mean_bpm, "Mean, with the range")
        self._draw_notes(top, rate.end_s[-1])
        names = ("start_s", "end_s", "lowest_bpm", "mean_bpm", "highest_bpm")
        plot.numbers = {name: getattr(rate, name) for name in names} | {"movement": movement}

    def _band(self, spans: Hours, low: Floats, high: Floats, colour: str, opacity: float) -> None:
        bars = {"x0": spans.start_s, "x1": spans.end_s, "y0": low, "y1": high, "pen": pg.mkPen(None)}
        self.rate.add(lambda: pg.BarGraphItem(**bars, brush=faded(getattr(theme(), colour), opacity)))

    def _draw_notes(self, top: float, duration_s: float) -> None:
        """A mark for each, and as many of their texts as there is room for."""
        notes, free_from_s = remarks(self.workspace), 0.0
        if notes:
            times = [time_s for time_s, _ in notes]
            self.rate.points(times, np.full(len(notes), top), "Note", "other", 16, "t")
        for time_s, text in notes:
            if free_from_s <= time_s:
                short = text if len(text) <= _NOTE_LETTERS else text[: _NOTE_LETTERS - 1] + "…"
                self.rate.text(time_s, top, short, "other", (float(time_s > 0.9 * duration_s), -0.25))
                free_from_s = time_s + duration_s / _NAMED_NOTES * (len(short) + 2) / _NOTE_LETTERS

    def _draw_ectopy(self, hours: Hours, per: str) -> None:
        plot, most = self.ectopy, max(hours.aes.max(), hours.ves.max())
        plot.clear()
        plot.title.setText(f"Extrasystoles per {per}")
        if most:
            length_s = hours.end_s - hours.start_s
            plot.bars(hours.start_s + 0.3 * length_s, hours.aes, 0.38 * length_s, "AES (left)", "aes")
            plot.bars(hours.start_s + 0.7 * length_s, hours.ves, 0.38 * length_s, "VES (right)", "ves")
            plot.item.setYRange(0, max(most * 1.12, 4.5), padding=0)
            plot.numbers = {name: getattr(hours, name) for name in ("start_s", "end_s", "aes", "ves")}


def _trends(view: View) -> _Trends:
    rate = hourly(view, max(view.duration_s / _POINTS, _SHORTEST_STEP_S))
    bar_s, per = next((bar_s, per) for from_s, bar_s, per in _BARS if view.duration_s >= from_s)
    movement = movement_during(view, rate.start_s, rate.end_s).level
    return _Trends(figures(view), rate, movement, hourly(view, bar_s), per)
