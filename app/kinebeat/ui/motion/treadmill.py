"""A treadmill test, stage by stage."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QLineEdit

from kinebeat.model.errors import KinebeatError
from kinebeat.study.motion.impact import impact_unit
from kinebeat.study.motion.treadmill import (
    PROTOCOLS,
    Exercise,
    Protocol,
    exercise,
    setup_edit,
    setup_of,
    stage_columns,
)
from kinebeat.ui.lanes.motion_lanes import broken_at_gaps
from kinebeat.ui.motion.stretch_tab import StretchTab, smoothing_field
from kinebeat.ui.parts.plots import Plot, tint
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import choice, label, number, plain_tip, row, set_quietly, set_role, stack
from kinebeat.ui.workspace import Workspace

_CUSTOM = "Custom"
_HINT = "The first stage starts with the stretch."
_COLUMNS = (
    Column("Stage", "{:d}".format),
    Column("km/h", "{:g}".format),
    Column("Beats", "{:,}".format, "The normal beats after the settling time"),
    Column("Impact", "{:.3g}".format, "The mean, in the lead's unit"),
    Column("± SD", "{:.3g}".format, "The standard deviation"),
    Column("Mean bpm", "{:.0f}".format),
    Column("Peak bpm", "{:.0f}".format, "The highest mean over 10 s"),
    Column("Separate", tip="Whether mean ± deviation lies clear of the stage before", stretch=True),
)


class TreadmillTab(StretchTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.protocol = choice(
            {**{name: name for name in PROTOCOLS}, _CUSTOM: ""},
            self._on_protocol,
            "The speeds and lengths of the stages",
        )
        self.speeds, self.lengths = QLineEdit(), QLineEdit()
        self.speeds.setToolTip(plain_tip("One speed for each stage, apart by spaces; 0 is rest"))
        self.lengths.setToolTip(plain_tip("One length for each stage, apart by spaces, or one for all"))
        for field in (self.speeds, self.lengths):
            field.editingFinished.connect(self._on_typed)
        self.age = number(0, 110, 1, 0, lambda years: self._set(age_years=int(years)), " years")
        self.age.setSpecialValueText("not given")
        self.age.setToolTip("The target heart rate is 0.85 × (220 − age)")
        self.settling = number(0, 120, 5, 0, lambda s: self._set(settling_s=s), " s")
        self.settling.setToolTip("Raising it leaves out more of each stage's start, while the gait adjusts")
        self.smoothing = smoothing_field(lambda s: self._set(smoothing_s=s))
        self.hint, self.figures = label(_HINT, "muted", wrap=True), label(role="heading", wrap=True)
        self.impact = self.time_plot("Impact by stage, under its speed in km/h", "Impact")
        self.rate = self.time_plot("Heart rate", "Rate (bpm)")
        self.by_speed = Plot(workspace, "Impact against speed, mean ± deviation", "Speed (km/h)", "Impact")
        self.table = Table(workspace, "Treadmill stages", _COLUMNS)
        averaging = label("Settling"), self.settling, label("Average over"), self.smoothing
        stages = label("Speeds (km/h)"), (self.speeds, 3), label("Lengths (s)"), (self.lengths, 2)
        plots = stack((self.impact, 1), (self.rate, 1), spacing=8)
        side = stack((self.by_speed, 1), (table_card("Stages", self.table), 1), spacing=8)
        self.setLayout(
            stack(
                row(self.stretch, (self.hint, 1), self.again, *averaging),
                row(self.protocol, *stages, label("Age"), self.age),
                self.figures,
                (row((plots, 1), (side, 1), spacing=8), 1),
                margin=8,
            )
        )
        self.reset()

    def refresh(self) -> None:
        view, recording = self.workspace.session.view, self.workspace.session.recording
        setup, span_s = setup_of(view), self.stretch.span_s
        names = (name for name, protocol in PROTOCOLS.items() if protocol == setup.protocol)
        self.protocol.setCurrentText(next(names, _CUSTOM))
        self.speeds.setText("  ".join(f"{speed:g}" for speed in setup.protocol.speeds_km_h))
        self.lengths.setText("  ".join(f"{length_s:g}" for length_s in setup.protocol.lengths_s))
        set_quietly(self.age, setup.age_years)
        set_quietly(self.settling, setup.settling_s)
        set_quietly(self.smoothing, setup.smoothing_s)
        self._tell(_HINT)
        self.run("Measuring the stages", lambda _: exercise(view, recording, span_s, setup), self._present)

    def show_nothing(self, why: str) -> None:
        super().show_nothing(why)
        self.figures.setText(" ")

    def _on_protocol(self, name: str) -> None:
        if name:
            self._set(protocol=PROTOCOLS[name])
        else:
            self.speeds.setFocus()
            self.speeds.selectAll()

    def _on_typed(self) -> None:
        try:
            self._set(protocol=Protocol(_numbers(self.speeds.text()), _numbers(self.lengths.text())))
        except KinebeatError as error:
            self._tell(str(error))

    def _tell(self, text: str) -> None:
        self.hint.setText(text)
        set_role(self.hint, "muted" if text == _HINT else "alert")

    def _set(self, **changes: Any) -> None:
        session = self.workspace.session
        self._tell(_HINT)
        if session.is_open:
            before = setup_of(session.view)
            if (setup := replace(before, **changes)) != before:
                session.apply(setup_edit(session.study, setup))

    def _present(self, test: Exercise) -> None:
        self.show_nothing("This needs a stage with beats after its settling time.")
        session, stages = self.workspace.session, test.stages
        for plot in (self.impact, self.by_speed):
            plot.set_axis_label("left", f"Impact ({impact_unit(session.view, session.recording)})")
        self._draw_course(test)
        known = stages.take(np.isfinite(stages.impact_mean))
        if len(known):
            # Stages of one speed stand a little apart, so that their bars can be told apart.
            repeat = np.tril(known.speed_km_h[:, None] == known.speed_km_h, -1).sum(axis=1)
            x, y = known.speed_km_h + 0.015 * np.ptp(known.speed_km_h) * repeat, known.impact_mean
            bars = {"x": x, "y": y, "height": 2 * known.impact_sd}
            self.by_speed.add(lambda: pg.ErrorBarItem(**bars, pen=pg.mkPen(tint("accent"), width=2)))
            self.by_speed.points(x, y, size=10)
            self.by_speed.numbers = stage_columns(test)
        figures = stages.stage, stages.speed_km_h, stages.beats, stages.impact_mean, stages.impact_sd
        words = np.array(["no", "yes", ""])[stages.separated]
        columns = (values.tolist() for values in (*figures, stages.mean_bpm, stages.peak_bpm, words))
        self.table.set_rows(list(zip(*columns, strict=True)))
        self.figures.setText(self._summary(test))

    def _draw_course(self, test: Exercise) -> None:
        stages, span_s = test.stages, (test.stages.start_s[0], test.stages.end_s[-1])
        top, edges_s = 1.15 * test.impact.value.max(), np.c_[stages.start_s, stages.end_s]
        for stage, (start_s, end_s) in enumerate(edges_s):
            for plot in (self.impact, self.rate) if stage % 2 else ():
                plot.shade(start_s, end_s, "muted", 0.1)
            self.impact.text((start_s + end_s) / 2, top, f"{stages.speed_km_h[stage]:g}", "muted", (0.5, 0))
        self.impact.line(*broken_at_gaps(test.impact.time_s, test.impact.value))
        self.impact.line(edges_s.ravel(), np.repeat(stages.impact_mean, 2), "Mean of the stage", "ink", 2)
        self.impact.item.setRange(xRange=span_s, yRange=(0, top), padding=0)
        self.rate.line(test.rate_s, test.bpm, "Over 10 s", "good", 1.5)
        if np.isfinite(test.target_bpm):
            self.rate.line(span_s, [test.target_bpm] * 2, "Target", "ves")
        self.rate.item.setXRange(*span_s, padding=0)

    def _summary(self, test: Exercise) -> str:
        separated, parts = test.stages.separated, []
        if np.isfinite(test.rho):
            parts.append(f"Correlation with speed ρ = {test.rho:.2f} ({test.beat_rho:.2f} beat by beat)")
        else:
            parts.append("A correlation with speed needs three stages")
        if (separated >= 0).any():
            parts.append(f"{np.sum(separated == 1)} of {np.sum(separated >= 0)} changes of speed separate")
        if np.isfinite(test.target_bpm):
            at_s = test.target_reached_s
            reached = "not reached" if at_s is None else f"reached at {self.workspace.time_text(at_s)}"
            parts.append(f"target of {test.target_bpm:.0f} bpm {reached}")
        else:
            parts.append("give the age for the target heart rate")
        return "   ·   ".join(parts)


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word) for word in re.findall(r"[^\s,;]+", text))
    except ValueError:
        raise KinebeatError("Give plain numbers apart by spaces, such as: 0 4.5 6") from None
