"""The impact signal against each sensor's movement, and activity graded from the ECG alone."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton

from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.study.motion.calibration import (
    LEAST_RHO,
    Graded,
    grade_stretch,
    grades,
    keep_calibration,
    kept_calibration,
    read_calibration,
)
from kinebeat.study.motion.impact import SMOOTHING_S, impact_unit
from kinebeat.study.views.movement import GRADES
from kinebeat.ui.lanes.motion_lanes import broken_at_gaps
from kinebeat.ui.motion.stretch_tab import StretchTab, smoothing_field
from kinebeat.ui.parts.plots import Colour, Plot
from kinebeat.ui.parts.saving import ask_and_save
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import choice, label, row, set_choices, set_quietly, stack
from kinebeat.ui.workspace import Workspace

_MOST_POINTS = 1500
_GRADE_COLOURS: tuple[Colour, ...] = (0, 1, 5)
_GRADE_SIGNS = ("o", "s", "t1")
_NEEDS_SENSOR = "This needs an accelerometer. Use File > Add Accelerometer or Video."
_PERCENT = "{:.0f}".format
_GRADE_COLUMNS = (
    Column("Grade", stretch=True),
    Column("By the ECG (%)", _PERCENT, "The share of the beats that the calibration gives this grade"),
    Column("By the sensor (%)", _PERCENT, "The share that the accelerometer gives it"),
    Column("Found (%)", _PERCENT, "Of the sensor's beats of this grade, those that the ECG grades alike"),
)


class ImpactTab(StretchTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.graded: Graded | None = None
        self.impact = self.time_plot("Impact of movement on the ECG", "Impact")
        self.beta = self.time_plot("Acceleration β", "β (m/s²)")
        self.gamma = self.time_plot("Displacement γ", "γ (cm)")
        self.scatter = Plot(workspace, "Impact against acceleration", "Acceleration β (m/s²)", "Impact")
        self.grades = Table(workspace, "Activity grades", _GRADE_COLUMNS)
        self.sensor = choice({}, lambda _: self.refresh(), "The sensor of the scatter plot")
        self.smoothing = smoothing_field(lambda _: self.refresh())
        set_quietly(self.smoothing, SMOOTHING_S)
        self.figures, self.note = label(role="heading"), label(role="muted", wrap=True)
        self.figures.setToolTip(
            "How closely the impact follows the acceleration (1 is perfectly), and how steeply"
        )
        self.calibration, menu = QPushButton("Calibration"), QMenu(self)
        self.calibration.setMenu(menu)
        self.calibration.setToolTip("Keep the fitted line, to grade activity from the ECG alone")
        self.calibration.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.keep = menu.addAction("Keep This Line for the Whole Study", self._keep)
        self.save = menu.addAction("Save It for Another Study…", self._save)
        self.load = menu.addAction("Load One…", self._load)
        self.forget = menu.addAction("Forget the Kept One", self._forget)
        tools = label("Average over"), self.smoothing, self.sensor, self.again, None, self.calibration
        lanes = stack((self.impact, 1), (self.beta, 1), (self.gamma, 1), spacing=8)
        side = stack(self.figures, (self.scatter, 1), table_card("Activity grades", self.grades), self.note)
        self.setLayout(stack(row(self.stretch, *tools), (row((lanes, 4), (side, 3), spacing=8), 1), margin=8))
        self.reset()

    def refresh(self) -> None:
        view, recording = self.workspace.session.view, self.workspace.session.recording
        self.grades.setFixedHeight(theme().px(100))
        names = [sensor.name for sensor in recording.sensors]
        chosen = self.sensor.currentText()
        set_choices(self.sensor, names, chosen if chosen in names else next(iter(names), ""))
        self.sensor.setVisible(len(names) > 1)
        span_s, settings = self.stretch.span_s, (self.smoothing.value(), self.sensor.currentText())
        self.run(
            "Measuring the impact",
            lambda progress: grade_stretch(view, recording, span_s, progress, *settings),
            lambda graded: self._present(graded, span_s),
        )

    def show_nothing(self, why: str) -> None:
        super().show_nothing(why)
        self.graded = None
        self.figures.hide()
        self.note.clear()
        self.keep.setEnabled(False)
        self.save.setEnabled(False)

    def _present(self, graded: Graded, span_s: tuple[float, float]) -> None:
        self.show_nothing(_NEEDS_SENSOR)
        self.graded, session = graded, self.workspace.session
        unit = impact_unit(session.view, session.recording)
        for plot in (self.impact, self.scatter):
            plot.set_axis_label("left", f"Impact ({unit})")
        self._draw_lanes(graded, span_s)
        if graded.paired.beta:
            self._draw_scatter(graded, unit)
        self._list_grades(graded)
        line = graded.lines.get(self.sensor.currentText())
        self.keep.setEnabled(bool(line and line.can_grade))
        self.save.setEnabled(bool(graded.calibration))
        self.forget.setEnabled(bool(kept_calibration(session.view)))

    def _draw_lanes(self, graded: Graded, span_s: tuple[float, float]) -> None:
        impact = graded.paired.impact
        time_s, values = broken_at_gaps(impact.time_s, impact.value)
        shown = _thinned(values)
        self.impact.line(time_s[shown], values[shown], colour="muted" if graded.calibration else "accent")
        self._draw_graded(self.impact, impact.time_s, graded, 3.5)
        self.impact.numbers = graded.columns()
        for number, (name, motion) in enumerate(graded.paired.motions.items()):
            series = motion.kinematics
            key = name if series.fixed_frame else f"{name}, tilt included"
            self.beta.line(*motion.drawn(series.beta, *span_s, _MOST_POINTS), key, number)
            at_s, gamma = motion.drawn(series.gamma, *span_s, _MOST_POINTS)
            self.gamma.line(at_s, 100 * gamma, key, number)
            if name == self.sensor.currentText():
                self.gamma.line(
                    at_s, 100 * motion.drawn(series.extent, *span_s, _MOST_POINTS)[1], "Extent", "muted"
                )
        if graded.calibration:
            time_s, estimate = broken_at_gaps(impact.time_s, graded.estimate)
            self.beta.line(time_s[shown], estimate[shown], "From the ECG alone", "ink")
        for plot in (self.impact, self.beta, self.gamma):
            plot.item.setXRange(*span_s, padding=0)

    def _draw_scatter(self, graded: Graded, unit: str) -> None:
        name, impact = self.sensor.currentText(), graded.paired.impact
        beta, line = graded.paired.beta[name], graded.lines.get(name)
        if line is None:
            self.scatter.empty.setText(f"This needs beats while {name} moved. Choose another stretch.")
            return
        self._draw_graded(self.scatter, beta, graded, 5)
        ends = np.array([0, np.nanmax(beta)])
        self.scatter.line(ends, line.intercept + line.omega * ends, colour="ink", width=1.5)
        self.scatter.numbers = {"time_s": impact.time_s, "beta": beta, "impact": impact.value}
        self.figures.setText(
            f"Correlation ρ = {line.rho:.2f}   ·   slope ω = {line.omega:.3g} {unit} per m/s²"
        )
        self.figures.show()

    def _draw_graded(self, plot: Plot, x: Floats, graded: Graded, size: float) -> None:
        """Each beat's impact as a point, marked by its grade from the ECG."""
        rows = np.flatnonzero(np.isfinite(x))
        rows = rows[:: len(rows) // (2 * _MOST_POINTS) + 1]
        x, y, grade = x[rows], graded.paired.impact.value[rows], grades(graded.estimate[rows])
        if not graded.calibration:
            plot.points(x, y, size=size, opacity=0.6)
            return
        for number, (name, colour, sign) in enumerate(zip(GRADES, _GRADE_COLOURS, _GRADE_SIGNS, strict=True)):
            key = name if plot is self.impact else ""
            plot.points(x[grade == number], y[grade == number], key, colour, size, sign, 0.7)

    def _list_grades(self, graded: Graded) -> None:
        session, calibration = self.workspace.session, graded.calibration
        if calibration is None:
            self.grades.empty = (
                f"Grading needs both rest and movement, and a correlation of {LEAST_RHO:g} or more."
                if graded.paired.beta
                else "Grading needs a calibration. Save one from a study of this wearer that has an "
                "accelerometer, and load it under Calibration."
            )
            return
        by_ecg = grades(graded.estimate)
        by_sensor = grades(graded.paired.beta.get(self.sensor.currentText(), np.full(len(by_ecg), np.nan)))
        self.grades.set_rows(
            [
                (
                    name,
                    _percent(by_ecg == number),
                    _percent(by_sensor[by_sensor >= 0] == number),
                    _percent(by_ecg[by_sensor == number] == number),
                )
                for number, name in enumerate(GRADES)
            ]
        )
        words = "Graded by this stretch's own line."
        if kept_calibration(session.view):
            words = (
                f"Graded by the kept calibration ({calibration.sensor}, ω = {calibration.omega:.3g}). "
                + calibration.misfit(session.view, session.recording)
            )
        self.note.setText(words)

    def _keep(self) -> None:
        if self.graded:
            session = self.workspace.session
            session.apply(keep_calibration(session.study, self.graded.lines[self.sensor.currentText()]))

    def _forget(self) -> None:
        self.workspace.session.apply(keep_calibration(self.workspace.session.study, None))

    def _save(self) -> None:
        if self.graded and self.graded.calibration:
            ask_and_save(self.workspace, "Impact calibration", ".json", self.graded.calibration.as_file)

    def _load(self) -> None:
        session = self.workspace.session
        name, _ = QFileDialog.getOpenFileName(self, "Load a calibration", self.workspace.folder, "*.json")
        try:
            if name:
                session.apply(keep_calibration(session.study, read_calibration(Path(name))))
        except KinebeatError as error:
            self.workspace.notices.report(error)


def _thinned(values: Floats) -> np.ndarray:
    """Rows enough for a line, with every break in it."""
    return np.isnan(values) | (np.arange(len(values)) % (len(values) // (2 * _MOST_POINTS) + 1) == 0)


def _percent(mask: np.ndarray) -> float:
    return 100 * float(mask.mean()) if len(mask) else np.nan
