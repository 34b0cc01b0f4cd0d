"""The activity index, the rest period, and heart-rate variability."""

from dataclasses import astuple, dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from kinebeat.analysis.rhythm.nn_spectrum import BANDS_HZ, FREQUENCIES_HZ
from kinebeat.model.arrays import Floats
from kinebeat.study.rhythm.rest import Activity, activity, rest_period
from kinebeat.study.rhythm.variability import HOURS, LONGEST_NN_S, Variability, measured, nn_s, stretches
from kinebeat.study.views.view import View
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import frame, icon_button, label, plain_tip, row, stack
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_TOO_SHORT = "This needs five minutes of readable beats."
_COLUMNS = (
    Column("Stretch", stretch=True),
    Column("NN", "{:,}".format, "How many normal-to-normal intervals there are"),
    Column("Rate (bpm)", "{:.1f}".format, "The mean rate over those intervals"),
    Column("SDNN (ms)", "{:.1f}".format, "Their standard deviation"),
    Column("RMSSD (ms)", "{:.1f}".format, "The root mean square of the changes from one to the next"),
    Column("pNN50 (%)", "{:.1f}".format, "The share of those changes that exceed 50 ms"),
    Column("SDANN (ms)", "{:.1f}".format, "The standard deviation of the means of each five minutes"),
    Column("SDNN index (ms)", "{:.1f}".format, "The mean of the standard deviations of each five minutes"),
    Column("Triangular", "{:.1f}".format, "All intervals over those in the commonest step of 1/128 s"),
    *(
        Column(f"{name.upper()} (ms²)", "{:,.0f}".format, f"The power from {low} to {high} Hz")
        for name, (low, high) in BANDS_HZ.items()
    ),
    Column("LF/HF", "{:.2f}".format),
)
_EXPLANATION = (
    f"{' '.join(f'{name} is {low}:00 to {high}:00.' for name, (low, high) in HOURS.items())} "
    "The rest period is the five minutes with the least activity index (Moody, 1992). "
    "Only intervals between two normal beats count: none beside an extrasystole, in atrial fibrillation, in "
    f"unreadable ECG, or longer than {LONGEST_NN_S:g} s."
)


@dataclass(frozen=True)
class _Rest:
    trend: Activity
    period: tuple[float, float] | None
    figures: dict[str, tuple[Variability, Floats]]
    time_s: Floats
    nn_ms: Floats


class VariabilityTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.trend = Plot(workspace, "Activity index", "", "Index", _TOO_SHORT, True)
        self.intervals = Plot(workspace, "Rest period", "", "NN interval (ms)", _TOO_SHORT, True)
        self.table = Table(workspace, "Heart-rate variability", _COLUMNS)
        self.table.chosen.connect(self._show_spectrum)
        self.spectrum = Plot(
            workspace,
            "Spectrum",
            "Frequency (Hz)",
            "Power (log₁₀ ms²/Hz)",
            "This needs a minute of normal beats.",
        )
        self._spectra: list[tuple[str, Floats]] = []
        for plot in (self.trend, self.intervals):
            plot.canvas.setToolTip(plain_tip("Click to see the strip"))
            plot.clicked.connect(lambda time_s, _: workspace.show_strip(time_s))
        note = label(_EXPLANATION, "muted", True)
        heading = row(label("Heart-rate variability", "heading"), None, icon_button(self.table.save))
        side = frame(stack(heading, (self.table, 1), note, margin=8, spacing=2), "card")
        below = frame(row((self.trend, 4), (self.intervals, 3), (self.spectrum, 3), spacing=8))
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        halves.setStyleSheet("QSplitter::handle { background: none; }")
        halves.addWidget(side)
        halves.addWidget(below)
        halves.setSizes([1000, 1000])
        self.setLayout(stack(halves, margin=8))

    def refresh(self) -> None:
        self.compute(_rest, self._present)

    def step(self, by: int) -> None:
        self.table.step(by)
        self._show_spectrum(self.table.current or 0)

    def _show_spectrum(self, row: int) -> None:
        self.spectrum.clear()
        for name, power in self._spectra[row : row + 1]:
            self.spectrum.title.setText(f"Spectrum: {name}")
            for colour, (band, (low, high)) in enumerate(
                BANDS_HZ.items() if np.isfinite(power).any() else ()
            ):
                inside = (low <= FREQUENCIES_HZ) & (high + 1e-9 >= FREQUENCIES_HZ)
                self.spectrum.line(
                    FREQUENCIES_HZ[inside], np.log10(power[inside] + 1e-3), band.upper(), colour
                )

    def _present(self, rest: _Rest) -> None:
        self.table.set_rows([(name, *astuple(figures)) for name, (figures, _) in rest.figures.items()])
        self._spectra = [(name, power) for name, (_, power) in rest.figures.items()]
        self._show_spectrum(self.table.current or 0)
        self.trend.clear()
        self.intervals.clear()
        self.intervals.title.setText("Rest period")
        if rest.period is None:
            return
        trend, period = rest.trend, rest.period
        self.trend.add(
            lambda: pg.LinearRegionItem(
                period, brush=faded(theme().good, 0.2), pen=faded(theme().good, 0.4), movable=False
            )
        )
        self.trend.line(
            (trend.start_s + trend.end_s) / 2, trend.index, "Index of five minutes (lower is quieter)"
        )
        self.trend.points([np.mean(period)], [np.nanmin(trend.index)], "Rest period", "good", 11, "d")
        self.trend.item.setRange(
            xRange=(0, trend.end_s[-1]), yRange=(0, 1.05 * np.nanmax(trend.index)), padding=0.003
        )
        self.trend.numbers = trend.columns()
        self.intervals.title.setText("Rest period, " + " to ".join(map(self.workspace.time_text, period)))
        self.intervals.line(rest.time_s, rest.nn_ms, colour="good")
        self.intervals.item.setXRange(*period, padding=0.003)


def _rest(view: View) -> _Rest:
    period, time_s = rest_period(view), view.counted_beats.time_s
    figures = {name: measured(view, spans) for name, spans in stretches(view).items()}
    rows = slice(*np.searchsorted(time_s, period or (0, 0)))
    return _Rest(activity(view), period, figures, time_s[rows], 1000 * nn_s(view)[rows])
