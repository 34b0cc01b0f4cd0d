"""The RR intervals."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from kinebeat.model.beats import BeatClass
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.ui.lanes.beat_lane import beat_near
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, beat_series, draw_caption, draw_dots, draw_line
from kinebeat.ui.parts.theme import faded, theme

_LONGEST_MS = 3000.0
_LEAST_RANGE_MS = 300.0


class RrLane(Lane):
    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        colours, beats = theme(), self.view.counted_beats
        intervals = rr_s(self.view)
        rr_ms = self.view.reuse("rr_ms", (intervals,), lambda: intervals.astype(np.float32) * 1000)
        x, values, crowded = beat_series(scale, beats.time_s, rr_ms)
        if np.isfinite(values).any():
            low, high = (min(float(extreme(values)), _LONGEST_MS) for extreme in (np.nanmin, np.nanmax))
            y = self.paint_range(painter, low, high, _LEAST_RANGE_MS)(np.minimum(values, _LONGEST_MS))
            draw_line(painter, x, y, faded(colours.accent, 0.7), not crowded)
            if not crowded:
                labels = beats.label[scale.rows(beats.time_s, extra=1)]
                if len(x) < scale.width / 5:
                    draw_dots(painter, x, y, colours.accent, 3.5)
                for label in (BeatClass.AES, BeatClass.VES):
                    draw_dots(painter, x[labels == label], y[labels == label], colours.beat(label), 6)
        draw_caption(
            painter,
            self.rect.topLeft() + QPointF(2, 2),
            [("Beat interval RR", colours.text), ("ms", colours.muted)],
        )

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        return "The time since the beat before. An early beat dips, and a pause peaks."

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        item = beat_near(self.view, point.x(), scale)
        return Grip(item) if item else None
