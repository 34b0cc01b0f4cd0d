"""One accelerometer's axes."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from kinebeat.model.recording import Sensor
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_caption, draw_line
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.workspace import Workspace

_LEAST_RANGE_M_S2 = 6.0


class SensorLane(Lane):
    weight = 1.2

    def __init__(self, workspace: Workspace, sensor: Sensor) -> None:
        super().__init__(workspace)
        self.sensor = sensor

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        clock, axes, colours = self.view.clock(self.sensor.name), self.sensor.axes, theme()
        start_s, end_s = clock.to_stream(scale.start_s), clock.to_stream(scale.end_s)
        columns = int(scale.width * painter.device().devicePixelRatioF())
        found = [self.workspace.signals.trace(axis, start_s, end_s, scale.width, columns) for axis in axes]
        traces = [trace for trace in found if trace]
        values = np.concatenate([[], *(trace.y for trace in traces)])
        note = "m/s²" if axes[0].unit else "uncalibrated"
        if len(traces) < len(axes):
            self.paint_waiting(painter)
        elif not np.isfinite(values).any():
            note = "not recorded here"
        else:
            low, high = float(np.nanmin(values)), float(np.nanmax(values))
            y_of = self.paint_range(painter, low, high, _LEAST_RANGE_M_S2 if axes[0].unit else 1e-6)
            for trace, colour in zip(traces, colours.series, strict=False):
                ink = faded(colour, 0.6 if trace.is_envelope else 1)
                draw_line(painter, scale.left + trace.x, y_of(trace.y), ink, not trace.is_envelope)
        short = [axis.name.removeprefix(self.sensor.name).strip(" _-") or axis.name for axis in axes]
        names = list(zip(short, colours.series, strict=False))
        caption = [(self.sensor.name, colours.text), (note, colours.muted), *names]
        draw_caption(painter, self.rect.topLeft() + QPointF(2, 2), caption)
