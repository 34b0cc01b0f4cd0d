"""A few seconds of ECG under what a canceller leaves of it, with each detector's beats."""

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.study.motion import qrs
from kinebeat.study.motion.impact import impact_unit
from kinebeat.study.views.movement import movement_during
from kinebeat.ui.motion.stretch_tab import TimePlot
from kinebeat.ui.parts.widgets import button, choice, label, row
from kinebeat.ui.workspace import Workspace

CANCELLERS = {"spared": "Beats spared", "subspace": "Subspace (paper)", "lms": "LMS", "rls": "RLS"}
DETECTORS = {
    "gcc-phat": ("GCC-PHAT", 1),
    qrs.CANCELLED: ("GCC-PHAT cleaned", 3),
    "pan-tompkins": ("Pan-Tompkins", 4),
    "learned": ("Learned", 2),
}
"""Each one's title and colour."""
_SPAN_S = 8.0
_TOPIC = "overlay"
_TIP = "The overlay changes nothing in the study. Click to see the strip. Drag to choose a stretch."


class Overlay(TimePlot):
    """It works out its own few seconds, so it need not wait for a whole day to be measured."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "ECG above 0.5 Hz", "ECG", _TIP)
        self._workspace = workspace
        self._within_s, self._start_s = (0.0, 0.0), 0.0
        self._found_s: dict[str, Floats] = {}
        self.method = choice(
            {title: method for method, title in CANCELLERS.items()},
            lambda _: self._work(),
            "The paper's method also removes P and T waves. “Beats spared” adds RLS, and keeps them.",
        )
        self.earlier = button("Earlier", lambda: self.turn(-1), "The seconds before (K)")
        self.later = button("Later", lambda: self.turn(1), "The seconds after (J)")
        self.controls = row(label("Overlay"), self.method, self.earlier, self.later)
        self.clicked.connect(lambda time_s, _: workspace.show_strip(time_s))
        workspace.session.opened.connect(self._forget)

    def show_within(self, span_s: tuple[float, float]) -> None:
        """In a new stretch, it goes to where the wearer moves most and the ECG can be read."""
        if span_s != self._within_s:
            self._within_s, start_s = span_s, np.linspace(span_s[0], max(span_s[1] - _SPAN_S, span_s[0]), 500)
            view = self._workspace.session.view
            level = movement_during(view, start_s, start_s + _SPAN_S).level
            level[view.unreadable.overlaps(start_s - _SPAN_S, start_s + 2 * _SPAN_S)] = 0
            self._start_s = float(start_s[np.nan_to_num(level).argmax()])
        self._work()

    def go_to(self, time_s: float) -> None:
        low_s, high_s = self._within_s
        self._start_s = max(min(time_s - _SPAN_S / 2, high_s - _SPAN_S), low_s)
        self._work()

    def turn(self, by: int) -> None:
        self.go_to(self._start_s + (0.5 + by) * _SPAN_S)

    def choose(self, method: int) -> None:
        self.method.setCurrentIndex(method)
        self._work()

    def mark(self, found_s: dict[str, Floats]) -> None:
        self._found_s = found_s
        if found_s:
            self._work()

    def _forget(self) -> None:
        self._within_s = (0.0, 0.0)

    def _work(self) -> None:
        view, recording = self._workspace.session.view, self._workspace.session.recording
        span_s = self._start_s, min(self._start_s + _SPAN_S, self._within_s[1])
        self.method.setEnabled(bool(recording.sensors))
        self.earlier.setEnabled(span_s[0] > self._within_s[0])
        self.later.setEnabled(span_s[1] < self._within_s[1] - 1e-6)
        self._workspace.jobs.start(
            _TOPIC, "", lambda step: qrs.overlay(view, recording, span_s, step), self._draw, self._on_failed
        )

    def _on_failed(self, error: Exception) -> None:
        self.clear()
        self.empty.setText(str(error))
        if not isinstance(error, KinebeatError):
            self._workspace.notices.report(error)

    def _draw(self, traces: dict[str, Floats]) -> None:
        session, method = self._workspace.session, self.method.currentData()
        time_s, ecg = traces["time_s"], traces["ecg"]
        self.clear()
        if not np.isfinite(ecg).any():
            self.empty.setText("Nothing was recorded here.")
            return
        self.set_axis_label("left", f"ECG ({impact_unit(session.view, session.recording)})")
        self.line(time_s, ecg, "ECG", "muted" if method in traces else "ink")
        if method in traces:
            self.line(time_s, traces[method], CANCELLERS[method], 0, 1.6)
        low, high = float(np.nanmin(ecg)), float(np.nanmax(ecg))
        pitch = 0.09 * (high - low) or 0.1
        for number, (name, beats_s) in enumerate(self._found_s.items()):
            shown_s = beats_s[slice(*np.searchsorted(beats_s, time_s[[0, -1]]))]
            heights = np.full(len(shown_s), high + pitch * (len(self._found_s) - number))
            self.points(shown_s, heights, *DETECTORS[name], size=8, symbol="tdso"[number])
        self.item.setRange(xRange=time_s[[0, -1]], yRange=(low - pitch, high + 5 * pitch), padding=0.003)
