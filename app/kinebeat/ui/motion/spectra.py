"""The spectra and statistics of motion artifact, by PCA and by wavelets."""

import numpy as np

from kinebeat.analysis.motion.artifact_spectra import COMPONENTS, DETAILS_HZ, FEWEST_BEATS, HZ
from kinebeat.model.clock import format_length
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.study.motion.impact import impact_unit
from kinebeat.study.motion.spectra import (
    METHODS,
    REST,
    Spectra,
    chosen_stretch,
    compare,
    labelled_activities,
    power_columns,
    statistics_columns,
)
from kinebeat.ui.motion.stretch_tab import StretchTab
from kinebeat.ui.parts.plots import Colour, Plot
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import choice, label, plain_tip, row, stack
from kinebeat.ui.workspace import Workspace

_NAMES = {"pca": "PCA", "wavelet": "Wavelet"}
_TIPS = {
    "pca": f"What the first {COMPONENTS} principal components leave of each normal beat",
    "wavelet": f"The details above {DETAILS_HZ:.1f} Hz. They hold much of the QRS too, so compare with rest.",
}
_NO_ACTIVITY = (
    "This needs a named activity in the stretch. Select a span on the Review page, "
    "then choose Review > Name the Activity."
)
_NO_REST = "Rest is shown beside it if the recording has two readable minutes."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


_COLUMNS = (
    Column("Stretch", stretch=True),
    Column("Residual"),
    Column("Length", format_length),
    Column("Beats", "{:,}".format, "The normal beats"),
    Column("Peak (Hz)", "{:.1f}".format, "Where the spectrum is highest"),
    Column("Maximum", _figure),
    Column("Minimum", _figure),
    Column("Mean size", _figure, "The mean of the absolute values"),
    Column("Median size", _figure, "The median of the absolute values"),
    Column("Variance", _figure),
)
_IN_KEY = 3
"""The key names so many of the strongest, beside the chosen one and rest."""


class SpectraTab(StretchTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._found: list[Spectra] = []
        self._asked: object = None
        self.grouping = choice(
            {"As one": False, "By labelled activity": True},
            lambda _: self.refresh(),
            "One spectrum for the stretch, or one for each activity in it",
        )
        self.note = label(role="muted")
        self.spectra = {
            m: Plot(workspace, f"Artifact spectrum ({_NAMES[m]})", "Frequency (Hz)", "") for m in METHODS
        }
        for method, plot in self.spectra.items():
            plot.canvas.setToolTip(plain_tip(_TIPS[method]))
        self.residual = Plot(workspace, "Residual", "0.4 s frames, joined (s)", "")
        self.residual.canvas.setToolTip("The start of the residual that is selected in the table")
        self.table = Table(workspace, "Residual statistics", _COLUMNS)
        self.table.selectionModel().currentRowChanged.connect(lambda: self._draw())
        self.setLayout(
            stack(
                row(self.stretch, self.grouping, self.again, None, self.note),
                (row(*((plot, 1) for plot in self.spectra.values()), spacing=8), 6),
                (row((table_card("Statistics", self.table), 8), (self.residual, 3), spacing=8), 5),
                margin=8,
            )
        )
        self.reset()

    def refresh(self) -> None:
        view, recording = self.workspace.session.view, self.workspace.session.recording
        asked = span_s, by_activity = self.stretch.span_s, self.grouping.currentData()
        if asked != self._asked:
            self.reset()
        self._asked = asked

        def work(progress: Progress) -> list[Spectra]:
            stretches = labelled_activities(view, *span_s) if by_activity else chosen_stretch(*span_s)
            if not stretches:
                raise KinebeatError(_NO_ACTIVITY)
            inputs = (asked, recording, view.detections, view.counted_beats, view.content.marks)
            return view.reuse("spectra", inputs, lambda: compare(view, recording, stretches, progress))

        self.run("Measuring artifact spectra", work, self._present)

    def step(self, by: int) -> None:
        self.table.step(by)

    def show_nothing(self, why: str) -> None:
        self._found, self._asked = [], None
        self.note.clear()
        super().show_nothing(why)

    def _present(self, found: list[Spectra]) -> None:
        self._found, session = found, self.workspace.session
        unit, columns = impact_unit(session.view, session.recording), statistics_columns(found)
        columns["residual"] = np.array([_NAMES[method] for method in columns["residual"]])
        self.table.set_rows(list(zip(*(values.tolist() for values in columns.values()), strict=True)))
        rest, about_rest = found[-1].spans, _NO_REST
        if found[-1].name == REST:
            about_rest = (
                f"Rest is {' to '.join(map(self.workspace.time_text, (*rest.start_s, *rest.end_s)))}."
            )
        self.note.setText(f"Values in {unit}. {about_rest}")
        for method in METHODS:
            self.spectra[method].set_axis_label("left", f"Power (dB of {unit}²/Hz)")
        self.residual.set_axis_label("left", f"Residual ({unit})")
        self._draw()

    def _draw(self) -> None:
        """The row selected in the table is drawn bold, and its residual is shown with that of rest."""
        if self._found:
            stretch, residual = divmod(self.table.current or 0, len(METHODS))
            for method in METHODS:
                self._draw_spectra(method, self._found[stretch])
            self._draw_residual(METHODS[residual], self._found[stretch])

    def _draw_spectra(self, method: str, chosen: Spectra) -> None:
        plot, peaks_db = self.spectra[method], []
        plot.clear()
        plot.empty.setText(f"This needs {FEWEST_BEATS} normal beats.")
        variance = {each: each.residuals[method].variance for each in self._found if method in each.residuals}
        strongest = sorted(variance, key=variance.__getitem__)[-_IN_KEY:]
        for each in self._found:
            if (residual := each.residuals.get(method)) and np.isfinite(residual.peak_hz):
                power_db, colour = 10 * np.log10(residual.power), self._colour(each)
                named = each in strongest or each is chosen or each.name == REST
                plot.line(HZ, power_db, _short(each.name) * named, colour, 2.5 if each is chosen else 1.2)
                peaks_db.append(np.nanmax(power_db))
                plot.points([residual.peak_hz], peaks_db[-1:], colour=colour, size=8)
                if each is chosen:
                    anchor = (residual.peak_hz / HZ[-1], 1)
                    plot.text(residual.peak_hz, peaks_db[-1], f"{residual.peak_hz:g} Hz", colour, anchor)
        if peaks_db:
            plot.item.setRange(
                xRange=(0, HZ[-1]), yRange=(min(peaks_db) - 25, max(peaks_db) + 8), padding=0.01
            )
            plot.numbers = power_columns(self._found, (method,))

    def _draw_residual(self, method: str, chosen: Spectra) -> None:
        plot, session = self.residual, self.workspace.session
        plot.title.setText(f"{_NAMES[method]} residual")
        plot.clear()
        plot.empty.setText(f"This needs {FEWEST_BEATS} normal beats, and “{chosen.name}” has {chosen.beats}.")
        if method in chosen.residuals:
            fs = session.recording.lead(session.view.detections.lead).fs
            for each in dict.fromkeys([chosen, *(each for each in self._found if each.name == REST)]):
                if residual := each.residuals.get(method):
                    time_s = np.arange(len(residual.example)) / fs
                    plot.line(time_s, residual.example, _short(each.name), self._colour(each))

    def _colour(self, spectra: Spectra) -> Colour:
        return "muted" if spectra.name == REST else self._found.index(spectra)


def _short(name: str) -> str:
    return "Rest" if name == REST else name if len(name) <= 13 else name[:12] + "…"
