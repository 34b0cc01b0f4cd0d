"""The evidence for one stream's clock: the correlation, the peak in detail, and the traces side by side."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from kinebeat.analysis.motion.sync_traces import FS
from kinebeat.analysis.signal.pyramid import extremes_between
from kinebeat.model.arrays import Floats
from kinebeat.model.clock import Clock
from kinebeat.study.motion.sync import PRECISION_S, Finding
from kinebeat.ui.parts.plots import Colour, Plot, tint
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

_POINTS = 1500
_CLOSE_S, _DETAIL_S = 15.0, 8.0
_BELOW = 1.25
"""How far down the trace at the stored clock is drawn, while a match waits to be used."""


def upright(plot: Plot, x: float, colour: Colour = "muted") -> None:
    """A dashed line across a plot, which leaves its ranges alone."""
    plot.add(lambda: pg.InfiniteLine(x, pen=pg.mkPen(tint(colour), style=Qt.PenStyle.DashLine)))


class SyncPlots(QWidget):
    picked = Signal(int)
    """The number of a candidate whose peak was clicked."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._finding: Finding | None = None
        self._drawn: tuple[object, ...] = ()
        self.curve = Plot(workspace, "Correlation", "Offset (s)", "Correlation")
        self.detail = Plot(workspace, "Best peak in detail", "Offset (s)", "Above chance (SD)")
        self.traces = Plot(workspace, "Aligned traces", "", "Movement (log, scaled)", time_axis=True)
        self.close_up = Plot(workspace, "Around the cursor", "", "Movement (log, scaled)", time_axis=True)
        self._plots = (self.curve, self.detail, self.traces, self.close_up)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(8)
        for number, plot in enumerate(self._plots):
            grid.addWidget(plot, *divmod(number, 2))
        for line in (0, 1):
            grid.setRowStretch(line, 1)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 1)
        self.curve.canvas.setToolTip(
            plain_tip("The dashed line is the offset in use. Click a marked peak to use that one.")
        )
        self.curve.clicked.connect(self._pick)
        for plot in (self.traces, self.close_up):
            plot.canvas.setToolTip(plain_tip("Click to move the cursor"))
            plot.item.getAxis("left").setTicks([[(0, "least"), (1, "most")], []])
            plot.clicked.connect(lambda time_s, _: workspace.timeline.jump(time_s))
        workspace.timeline.cursor_moved.connect(self._draw_close_up)

    def reset(self) -> None:
        self._finding, self._drawn = None, ()

    def present(self, finding: Finding | None, absence: str) -> None:
        """`absence` says why, where there is nothing to draw."""
        view = self._workspace.session.view
        clocks = finding and (view.clock(finding.stream.name), finding.reference_clock(view))
        if self._drawn == (drawn := (finding, absence, clocks, self._workspace.clock_start)):
            return
        self._finding, self._drawn = finding, drawn
        for plot in self._plots:
            plot.clear()
            plot.empty.setText(absence)
        if finding:
            self._draw_curves(finding)
            self._draw_traces(self.traces, finding, 0.0, view.duration_s)
            self._draw_close_up()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw_close_up()

    def _candidates(self, finding: Finding) -> tuple[Floats, Floats]:
        """Where each candidate's peak lies on the curve."""
        found, middle_s = finding.match, finding.trace.duration_s / 2
        offset_s = np.array([each.peak.clock.to_ecg(middle_s) - middle_s for each in found.candidates])
        height = np.interp(offset_s, found.offset_s, found.correlation)
        return finding.reference_clock(self._workspace.session.view).to_ecg(offset_s), height

    def _draw_curves(self, finding: Finding) -> None:
        view, found = self._workspace.session.view, finding.match
        if not found.candidates:
            return
        offset_s, height = self._candidates(finding)
        all_s, middle_s = finding.reference_clock(view).to_ecg(found.offset_s), finding.trace.duration_s / 2
        self.curve.line(*_thinned(all_s, found.correlation), colour="muted")
        self.curve.points(offset_s[1:], height[1:], "Rivals", "other", 9)
        best: tuple[str, Colour] = ("Match", "good") if finding.confident else ("Best guess", "ves")
        self.curve.points(offset_s[:1], height[:1], *best, 13, "d")
        self.curve.numbers = {"offset_s": all_s, "correlation": found.correlation}
        self.curve.item.setXRange(all_s[0], all_s[-1], padding=0.01)
        peak = found.candidates[0].peak
        near = np.abs(peak.lag_s) <= _DETAIL_S
        self.detail.line(offset_s[0] + peak.lag_s[near], peak.curve[near], colour=best[1])
        self.detail.item.setXRange(offset_s[0] - _DETAIL_S, offset_s[0] + _DETAIL_S, padding=0)
        for plot in (self.curve, self.detail):
            upright(plot, view.clock(finding.stream.name).to_ecg(middle_s) - middle_s, 1)

    def _draw_close_up(self) -> None:
        if self._finding and self.isVisible():
            cursor_s = self._workspace.timeline.cursor_s
            start_s = max(cursor_s - _CLOSE_S, 0.0)
            self.close_up.clear()
            self._draw_traces(self.close_up, self._finding, start_s, start_s + 2 * _CLOSE_S)
            upright(self.close_up, cursor_s)

    def _draw_traces(self, plot: Plot, finding: Finding, start_s: float, end_s: float) -> None:
        view, name = self._workspace.session.view, finding.stream.name
        lines: list[tuple[str, Colour, Floats, Clock, float]] = [
            (
                finding.against or "ECG impact",
                "muted",
                finding.reference.outline,
                finding.reference_clock(view),
                0,
            )
        ]
        if finding.confident and finding.slip_s(view) > PRECISION_S:
            lines.append(("As matched", "good", finding.trace.outline, finding.clock(view), 0))
            lines.append(("As it is now", 1, finding.trace.outline, view.clock(name), _BELOW))
        else:
            lines.append((name, 1, finding.trace.outline, view.clock(name), 0))
        for title, colour, values, clock, lower in lines:
            first, stop = np.clip(clock.to_stream(np.array([start_s, end_s])) * FS, 0, len(values)).astype(
                int
            )
            time_s, shown = _thinned(clock.to_ecg(np.arange(first, stop) / FS), values[first:stop] - lower)
            if np.isfinite(shown).any():
                plot.line(time_s, shown, title if plot is self.traces else "", colour)
        plot.item.setRange(xRange=(start_s, end_s), yRange=(-0.15 - lines[-1][-1], 1.2), padding=0.003)

    def _pick(self, offset_s: float, _: float) -> None:
        if self._finding and self._finding.match.candidates:
            distance_s = np.abs(self._candidates(self._finding)[0] - offset_s)
            if distance_s.min() < 0.015 * np.ptp(self._finding.match.offset_s):
                self.picked.emit(int(distance_s.argmin()))


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Few enough points to draw, with every peak kept."""
    if len(x) <= 2 * _POINTS:
        return x, y
    edges = np.linspace(0, len(x), _POINTS + 1).astype(int)
    return x[(edges[:-1] + edges[1:]) // 2], extremes_between(y, y, edges)[1]
