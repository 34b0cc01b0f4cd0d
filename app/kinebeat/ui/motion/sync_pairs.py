"""Sync by hand: one frame or moment of a stream is matched to the cursor. Two such pairs give the drift."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from kinebeat.analysis.motion.sync_traces import FS
from kinebeat.formats.video.clip import Video
from kinebeat.model.clock import Clock
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Channel
from kinebeat.study.edits.clocks import Pair, Stream, clock_through
from kinebeat.study.motion.sync import Finding
from kinebeat.ui.lanes.beat_lane import BeatLane
from kinebeat.ui.lanes.canvas import Canvas
from kinebeat.ui.lanes.ecg_lane import EcgLane
from kinebeat.ui.lanes.event_lane import EventLane
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.rr_lane import RrLane
from kinebeat.ui.lanes.sensor_lane import SensorLane
from kinebeat.ui.lanes.time_axis import TimeAxis
from kinebeat.ui.motion.sync_plots import upright
from kinebeat.ui.parts.clock_fields import ClockFields
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.widgets import (
    button,
    frame,
    label,
    plain_tip,
    row,
    set_quietly,
    set_role,
    slider,
    stack,
)
from kinebeat.ui.review.video_panel import Screen
from kinebeat.ui.workspace import Workspace

_AROUND_S = 5.0
_APART_S = 10.0
"""A pair this close to an earlier one corrects it, since the two could tell no drift."""
_HINTS = (
    "Choose a sharp movement above, and click the same moment below.",
    "One pair has set the offset. A second, far from it, gives the drift.",
    "Two pairs have set the offset and the drift. A third replaces the nearer.",
)


class _TallSensorLane(SensorLane):
    weight = 2.0


class PairPanel(QWidget):
    def __init__(self, workspace: Workspace, fields: ClockFields) -> None:
        super().__init__()
        self._workspace, self._fields = workspace, fields
        self._stream: Stream | None = None
        self._finding: Finding | None = None
        self._pairs: dict[str, list[Pair]] = {}
        self._index = 0
        self.screen_view = Screen()
        self.own = Plot(workspace, "", "Its own time (s)", "")
        self.own.canvas.setToolTip(plain_tip("Click to choose a moment"))
        self.own.clicked.connect(lambda time_s, _: self._go_to(time_s))
        self.place = slider(0, 0)
        self.place.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.place.valueChanged.connect(self._show)
        self.back, self.forward = (
            button(text, partial(self._step, by), f"One frame or sample {way}")
            for text, by, way in (("‹", -1, "back"), ("›", 1, "forward"))
        )
        self.here = button("At the cursor", self._to_cursor, "Go to what the clock in use puts at the cursor")
        self.pair = button(
            "Match it to the cursor", self.match, "They are the same moment (Enter)", "primary"
        )
        self.forget = button("Start over", self._forget, "Forget the pairs. The clock stays as it is.")
        self.hint = label(role="muted", wrap=True)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.canvas = Canvas(workspace, self._lanes)
        self.canvas.setMinimumSize(320, 150)
        above = stack(
            (row((self.screen_view, 2), (self.own, 3), spacing=8), 1),
            row(self.back, self.forward, (self.place, 1), self.here),
        )
        below = frame(
            stack(row(self.pair, self.forget, (self.hint, 1)), (self.canvas, 1), margin=8, spacing=4), "card"
        )
        self.setLayout(stack((above, 4), (below, 5)))
        workspace.frames.decoded.connect(self._on_decoded)
        workspace.frames.loaded.connect(self._show)

    def reset(self) -> None:
        self._stream, self._finding, self._pairs = None, None, {}

    def present(self, stream: Stream, finding: Finding | None) -> None:
        is_other, self._stream, self._finding = stream != self._stream, stream, finding
        pairs, clock = self._pairs.setdefault(stream.name, []), self._clock
        if any(abs(clock.to_ecg(own_s) - ecg_s) > 1e-3 for own_s, ecg_s in pairs):
            pairs.clear()  # The clock was undone, or set in another way.
        self._say(_HINTS[len(pairs)])
        self.forget.setEnabled(bool(pairs))
        self.screen_view.setVisible(stream.kind == "video")
        self.pair.setText(f"Match this {'frame' if stream.kind == 'video' else 'moment'} to the cursor")
        self.canvas.redraw()
        if is_other:
            self._to_cursor()
        self._show()

    def match(self) -> None:
        if not self._stream or not self._count:
            return
        name, new = self._stream.name, (self._time_s, self._workspace.timeline.cursor_s)
        others = sorted(self._pairs[name], key=lambda pair: abs(pair[0] - new[0]))[-1:]
        pairs = [*(pair for pair in others if abs(pair[0] - new[0]) >= _APART_S), new]
        try:
            clock = clock_through(pairs, self._clock.drift)
        except KinebeatError as error:
            self._say(str(error), "alert")
        else:
            self._pairs[name] = pairs
            self._fields.store(f"Match {name} at {new[0]:.2f} s to the cursor", clock)

    def showEvent(self, event: QShowEvent) -> None:
        if self._stream and not self._pairs[self._stream.name]:
            self._to_cursor()
        self._show()

    @property
    def _clock(self) -> Clock:
        return self._workspace.session.view.clock(self._stream.name) if self._stream else Clock()

    @property
    def _video(self) -> Video | None:
        return self._workspace.frames.videos.get(self._stream.name) if self._stream else None

    @property
    def _axes(self) -> tuple[Channel, ...]:
        sensors = self._workspace.session.recording.sensors if self._stream else ()
        return next((each.axes for each in sensors if self._stream and each.name == self._stream.name), ())

    @property
    def _count(self) -> int:
        """How many frames or samples there are to choose from."""
        return len(self._video.times_s) if self._video else len(self._axes[0].samples) if self._axes else 0

    @property
    def _time_s(self) -> float:
        return float(self._video.times_s[self._index]) if self._video else self._index / self._axes[0].fs

    def _go_to(self, time_s: float) -> None:
        if self._video:
            self._show(int(np.searchsorted(self._video.times_s, time_s + 1e-6)) - 1)
        elif self._axes:
            self._show(round(time_s * self._axes[0].fs))

    def _step(self, by: int) -> None:
        self._show(self._index + by)

    def _to_cursor(self) -> None:
        self._go_to(self._clock.to_stream(self._workspace.timeline.cursor_s))

    def _forget(self) -> None:
        if self._stream:
            self._pairs.pop(self._stream.name)
            self.present(self._stream, self._finding)

    def _say(self, text: str, role: str = "muted") -> None:
        self.hint.setText(text)
        set_role(self.hint, role)

    def _show(self, index: int | None = None) -> None:
        if not self._stream or not self.isVisible():
            return
        count, name = self._count, self._stream.name
        self._index = max(min(self._index if index is None else index, count - 1), 0)
        self.place.blockSignals(True)
        self.place.setMaximum(max(count - 1, 0))
        self.place.blockSignals(False)
        set_quietly(self.place, self._index)
        self.pair.setEnabled(bool(count))
        self.own.clear()
        if not count:
            self.own.title.setText(name)
            self.own.empty.setText("Its file is not open.")
            self.screen_view.show_image(QImage(), "The video cannot be shown.")
            return
        time_s, which = self._time_s, f"Frame {self._index + 1:,}" if self._video else "Moment"
        self.place.setPageStep(max(round(self._index / time_s * _AROUND_S), 1) if time_s else 25)
        self.own.title.setText(f"{which} at {time_s:,.2f} s")
        if self._video:
            self._workspace.frames.request(name, self._index)
        self._draw(time_s - _AROUND_S, time_s + _AROUND_S)
        upright(self.own, time_s, "text")

    def _draw(self, start_s: float, end_s: float) -> None:
        unit = "m/s²" if self._axes and self._axes[0].unit else "uncalibrated"
        self.own.set_axis_label("left", f"Acceleration ({unit})" if self._axes else "Change (levels/s)")
        for colour, axis in enumerate(self._axes):
            self.own.line(*axis.between(start_s, end_s), axis.name, colour)
        if self._video and self._finding:
            level = self._finding.trace.level
            rows = np.arange(max(round(start_s * FS), 0), min(round(end_s * FS), len(level)))
            self.own.line(rows / FS, level[rows], "Motion energy")
        self.own.item.setXRange(start_s, end_s, padding=0)

    def _on_decoded(self, name: str, _: int, image: QImage) -> None:
        if self.isVisible() and self._stream and name == self._stream.name:
            self.screen_view.show_image(image, "This frame cannot be decoded.")

    def _lanes(self, workspace: Workspace) -> list[Lane]:
        """The analysed lead, and a sensor: the one being matched, or that which a video was compared with."""
        recording, lead = workspace.session.recording, workspace.session.view.lead
        leads = sorted(recording.leads, key=lambda each: each.name != lead)[:1]
        names = (self._stream and self._stream.name, self._finding and self._finding.against)
        sensors = sorted(recording.sensors, key=lambda each: each.name not in names)[:1]
        signal = EcgLane(workspace, leads) if leads else RrLane(workspace)
        return [
            EventLane(workspace),
            BeatLane(workspace),
            signal,
            *(_TallSensorLane(workspace, each) for each in sensors),
            TimeAxis(workspace),
        ]
