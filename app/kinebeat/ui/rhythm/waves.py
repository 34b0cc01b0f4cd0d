"""PR, QRS, QT and ST: their trends, QT against RR, and the median beat behind any point."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from kinebeat.model.arrays import Floats
from kinebeat.model.labels import Status
from kinebeat.model.waves import WINDOW_S
from kinebeat.study.content.settings import MEASURING
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import (
    QTC_POWERS,
    VALUES,
    Durations,
    durations,
    move_limit,
    reject_values,
    restore_values,
)
from kinebeat.study.waves.st_levels import StEpisodes, filter_warning, st_episodes, st_levels, why_no_st
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import button, choice, frame, label, number, row, set_quietly, set_role, stack
from kinebeat.ui.rhythm.median_beat import Beats, MedianBeat, beats_at
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_MOST_POINTS = 4000
_NONE = "Nothing has been measured. It takes an ECG signal; if there is one, press F5."


@dataclass(frozen=True, eq=False)
class _Trends:
    rows: Durations
    st_mv: Floats
    episodes: StEpisodes
    transitions_s: Floats
    leads: tuple[str, ...]


class WavesTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.row: int | None = None
        self._shown = Durations()
        self._cursors: dict[Plot, Any] = {}
        self.rate = Plot(workspace, "Heart rate", "", "Rate (bpm)", _NONE, True)
        self.lengths = Plot(workspace, "Intervals", "", "Length (ms)", "No interval could be measured.", True)
        self.st = Plot(workspace, "ST level", "", "Level (mV)", "No ST level could be measured.", True)
        self.scatter, self.beat = (
            Plot(workspace, "QT against RR", "RR (ms)", "QT (ms)"),
            MedianBeat(workspace),
        )
        for plot in (self.rate, self.lengths, self.st):
            plot.item.getAxis("left").setWidth(52)
            plot.clicked.connect(lambda time_s, _: self.choose(int(time_s // WINDOW_S)))
        self.scatter.clicked.connect(self._choose_nearest)
        self.beat.moved.connect(self._move, Qt.ConnectionType.QueuedConnection)
        self.formula = choice(
            {f"QTc by {name}": name for name in QTC_POWERS}, lambda name: self._set(qtc=name)
        )
        self.after_j = number(0, 120, 10, 0, lambda ms: self._set(st_after_j_s=ms / 1000), " ms")
        self.warning, self.values = label(role="muted", wrap=True), label(wrap=True)
        self.reject_menu, reject = (
            QMenu(self),
            button("Reject", lambda: None, "X rejects all of this half minute"),
        )
        for name, title in VALUES.items():
            self.reject_menu.addAction(title).triggered.connect(partial(self._reject, [name]))
        self.reject_menu.addAction("All").triggered.connect(self.reject)
        reject.setMenu(self.reject_menu)
        self.restore = button("Restore", self._restore, "Take back your changes to this half minute")
        strip = button("Go to strip", lambda: workspace.show_strip(((self.row or 0) + 0.5) * WINDOW_S))
        options = row(self.formula, label("ST at J +"), self.after_j, (self.warning, 1))
        left = stack(options, (self.rate, 4), (self.lengths, 5), (self.st, 5), spacing=6)
        facts = frame(stack(self.values, row(reject, self.restore, None, strip), margin=8), "card")
        self.setLayout(
            row((left, 3), (stack((self.beat, 3), facts, (self.scatter, 2), spacing=6), 2), margin=8)
        )

    def reset(self) -> None:
        self.row, self._shown = None, Durations()
        self.beat.clear()

    def refresh(self) -> None:
        session = self.workspace.session
        measuring, warning = MEASURING.of(session.view.content.settings), filter_warning(session.recording)
        self.formula.setCurrentIndex(self.formula.findData(measuring.qtc))
        set_quietly(self.after_j, round(1000 * measuring.st_after_j_s))
        self.warning.setText(warning)
        set_role(self.warning, "alert" if "unreliable" in warning else "muted")
        self.compute(_trends, self._present)

    def step(self, by: int) -> None:
        self.choose((self.row or 0) + by)

    def reject(self) -> None:
        self._reject(list(VALUES))

    def choose(self, row: int) -> None:
        if not len(self._shown):
            return
        self.row = row = min(max(row, 0), len(self._shown) - 1)
        for line in self._cursors.values():
            line.setValue((row + 0.5) * WINDOW_S)
        self.compute(
            partial(beats_at, recording=self.workspace.session.recording, row=row), self._show_beat, "beat"
        )

    def _present(self, trends: _Trends) -> None:
        rows = self._shown = trends.rows
        middle_s, few = (rows.start_s + rows.end_s) / 2, slice(None, None, len(rows) // _MOST_POINTS + 1)
        self._cursors = {}
        series = {
            self.rate: {"": 60 / rows.rr_s},
            self.lengths: {n: 1000 * getattr(rows, f"{n.lower()}_s") for n in ("QTc", "QT", "PR", "QRS")},
            self.st: dict(zip(trends.leads, trends.st_mv.T, strict=True)),
        }
        for plot, own in series.items():
            plot.clear()
            for series_number, (name, values) in enumerate(own.items()):
                if np.isfinite(values).any():
                    (plot.line if len(rows) > 3 else plot.points)(
                        middle_s[few], values[few], name, series_number
                    )
            if any(np.isfinite(values).any() for values in own.values()):
                plot.add(partial(self._cursor, plot))
                plot.item.setXRange(0, rows.end_s[-1], padding=0.003)
        if np.isfinite(rows.rr_s).any() and len(marks_s := trends.transitions_s[:_MOST_POINTS]):
            self.rate.points(
                marks_s, np.full(len(marks_s), 57 / np.nanmax(rows.rr_s)), "Transition", "transition", 6, "t1"
            )
        for span_s, postural in zip(
            zip(trends.episodes.start_s, trends.episodes.end_s, strict=True),
            trends.episodes.postural[:200],
            strict=False,
        ):
            colour = "transition" if postural else "ves"
            self.st.record([], [], "At a change of posture" if postural else "ST shift", colour, "s")
            self.st.add(partial(_region, span_s, colour))
        self.scatter.clear()
        if np.isfinite(rows.qt_s).any():
            self.scatter.points(1000 * rows.rr_s[few], 1000 * rows.qt_s[few], size=4, opacity=0.5)
        self.choose(int(np.isfinite(rows.qt_s).argmax()) if self.row is None and len(rows) else self.row or 0)

    def _cursor(self, plot: Plot) -> Any:
        self._cursors[plot] = pg.InfiniteLine(((self.row or 0) + 0.5) * WINDOW_S, pen=theme().muted)
        return self._cursors[plot]

    def _choose_nearest(self, rr_ms: float, qt_ms: float) -> None:
        across, up = (high - low for low, high in self.scatter.item.viewRange())
        away = np.hypot((1000 * self._shown.rr_s - rr_ms) / across, (1000 * self._shown.qt_s - qt_ms) / up)
        self.choose(int(np.nan_to_num(away, nan=np.inf).argmin()))

    def _show_beat(self, beats: Beats) -> None:
        view, at = self.workspace.session.view, beats.row
        if at >= len(rows := durations(view)):
            return
        self.beat.show_beats(beats, rows.limits_s[at])
        self.beat.title.setText(
            f"Median of {rows.beats[at]} beats from {self.workspace.time_text(rows.start_s[at])}"
        )
        parts = [
            f"{title} {1000 * value:.0f} ms"
            if np.isfinite(value)
            else f"no {title} ({rows.reason(at, key).words})"
            for title, key in (("PR", "pr"), ("QRS", "qrs"), ("QT", "qt"), ("QTc", "qt"))
            for value in [getattr(rows, f"{title.lower()}_s")[at]]
        ]
        levels = [
            f"{lead} ({why})"
            if (why := why_no_st(view, at, number))
            else f"{lead} {st_levels(view)[at, number]:+.2f} mV"
            for number, lead in enumerate(view.detections.leads)
        ]
        self.values.setText(
            f"{', '.join(parts)}{'. Moved by a reviewer' * bool(rows.moved[at])}.\nST: {', '.join(levels)}."
        )
        self.restore.setEnabled(not restore_values(self.workspace.session.study, at).is_empty)

    def _move(self, limit: str, offset_s: float) -> None:
        if self.row is not None:
            self.workspace.session.apply(move_limit(self.workspace.session.study, self.row, limit, offset_s))

    def _reject(self, values: list[str], _: bool = False) -> None:
        if self.row is not None:
            self.workspace.session.apply(reject_values(self.workspace.session.study, self.row, values))

    def _restore(self) -> None:
        if self.row is not None:
            self.workspace.session.apply(restore_values(self.workspace.session.study, self.row))

    def _set(self, **values: Any) -> None:
        session = self.workspace.session
        measuring = replace(MEASURING.of(session.view.content.settings), **values)
        title = f"Measure QTc by {measuring.qtc}, and ST at J + {1000 * measuring.st_after_j_s:.0f} ms"
        session.apply(session.study.setting_edit(title, MEASURING.to(measuring)))


def _region(span_s: tuple[float, float], colour: str) -> Any:
    tint = faded(getattr(theme(), colour), 0.2)
    return pg.LinearRegionItem(span_s, brush=tint, pen=tint, movable=False)


def _trends(view: View) -> _Trends:
    marks_s = view.transitions.time_s[view.transitions.status != Status.REJECTED]
    return _Trends(durations(view), st_levels(view), st_episodes(view), marks_s, view.detections.leads)
