"""The RR intervals."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from kinebeat.model.beats import BeatClass
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.ui.lanes.beat_lane import beat_near
from kinebeat.ui.lanes.drawing import TimeScale, beat_series, draw_caption, draw_dots, draw_line, round_ticks
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.theme import faded, theme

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
            spare = max(_LEAST_RANGE_MS - (high - low), 0) / 2 + 0.12 * (high - low)
            low, high = max(low - spare, 0), high + 2 * spare
            bottom, px_per_ms = self.rect.bottom(), self.rect.height() / (high - low)
            ticks = round_ticks(low, high, int(self.rect.height() / colours.px(13)))
            self.paint_axis(painter, [(bottom - (tick - low) * px_per_ms, f"{tick:g}") for tick in ticks])
            y = bottom - (np.minimum(values, _LONGEST_MS) - low) * px_per_ms
            draw_line(painter, x, y, faded(colours.accent, 0.7), not crowded)
            if not crowded:
                labels = beats.label[scale.rows(beats.time_s, extra=1)]
                if len(x) < scale.width / 5:
                    draw_dots(painter, x, y, colours.accent, 3.5)
                for label in (BeatClass.AES, BeatClass.VES):
                    draw_dots(painter, x[labels == label], y[labels == label], colours.beat(label), 6)
        draw_caption(
            painter, self.rect.topLeft() + QPointF(2, 2), [("RR", colours.text), ("ms", colours.muted)]
        )

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        item = beat_near(self.view, point.x(), scale)
        return Grip(item) if item else None
