"""Beats drawn into small pictures by a worker, so that the tiles never wait for the disk."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel
from kinebeat.ui.lanes.painting.drawing import draw_line
from kinebeat.ui.lanes.painting.paper import display_filter
from kinebeat.ui.parts.theme import faded
from kinebeat.ui.workspace import Workspace

_KEPT = 400
_BEATS_AT_ONCE = 60
_USUAL_SHARE = 0.6
"""How much of the height the lead's usual beat takes."""
_MOST_SHARE = 0.96


def analysed_leads(workspace: Workspace) -> list[Channel]:
    """The main one first."""
    by_name = {lead.name: lead for lead in workspace.session.recording.leads}
    return [by_name[name] for name in workspace.session.view.detections.leads if name in by_name]


@dataclass(frozen=True)
class Sketch:
    """All that a picture depends on. The last beat is drawn in full, over the others."""

    lead: Channel
    filters: DisplayFilter
    usual_swing: float
    time_s: tuple[float, ...]
    reach_s: tuple[float, float]
    size: tuple[int, int]
    ratio: float
    ink: int
    faint: int

    def draw(self) -> tuple[QImage, float]:
        """The picture, and its gain against the common one: below 1 where the beat would not have fitted."""
        (width, height), (before_s, after_s) = self.size, self.reach_s
        image = QImage(
            round(width * self.ratio), round(height * self.ratio), QImage.Format.Format_ARGB32_Premultiplied
        )
        image.setDevicePixelRatio(self.ratio)
        image.fill(0)
        waves = []
        for at_s in self.time_s:
            time_s, values = self.filters.between(self.lead, at_s - before_s, at_s + after_s)
            if len(known := values[np.isfinite(values)]):
                waves.append(
                    ((time_s - at_s + before_s) * width / sum(self.reach_s), values - np.median(known))
                )
        if not waves:
            return image, 1.0
        low, high = np.nanmin(waves[-1][1]), np.nanmax(waves[-1][1])
        gain = min(_MOST_SHARE * self.usual_swing / _USUAL_SHARE / max(high - low, 1e-12), 1.0)
        px_per_unit = gain * _USUAL_SHARE * height / self.usual_swing
        faint = faded(QColor(self.faint), max(0.2, 0.7 / len(waves) ** 0.5))
        with QPainter(image) as painter:
            for number, (x, values) in enumerate(waves, 1):
                y = height / 2 - (values - (low + high) / 2) * px_per_unit
                if number < len(waves):
                    draw_line(painter, x, y, faint)
                else:
                    draw_line(painter, x, y, QColor(self.ink), weight=1.6 if len(waves) > 1 else 1.15)
        return image, float(gain)


class Pictures:
    """The pictures of one grid. A tile keeps its old picture until the new one has been drawn."""

    def __init__(
        self, workspace: Workspace, widget: QWidget, topic: str, reach_s: tuple[float, float]
    ) -> None:
        self._workspace, self._widget, self._topic, self._reach_s = workspace, widget, topic, reach_s
        self._drawn: dict[Hashable, tuple[Sketch, QImage, float]] = {}
        self._wanted: dict[Hashable, Sketch] = {}
        self._timer = QTimer(widget, singleShot=True, interval=0)
        self._timer.timeout.connect(self._start)
        workspace.session.opened.connect(self._forget)

    def paint(
        self,
        painter: QPainter,
        rect: QRectF,
        tile: Hashable,
        lead: Channel,
        time_s: tuple[float, ...],
        ink: QColor,
        faint: QColor,
    ) -> float:
        """Show these beats if they are ready, and ask for them if not. Returns the picture's gain."""
        workspace, tile = self._workspace, (tile, lead.name)
        low, high = workspace.signals.usual_range(lead)
        filters, size = display_filter(workspace.preferences), (int(rect.width()), int(rect.height()))
        ratio = painter.device().devicePixelRatioF()
        sketch = Sketch(lead, filters, high - low, time_s, self._reach_s, size, ratio, ink.rgb(), faint.rgb())
        drawn = self._drawn.get(tile)
        if drawn is None or drawn[0] != sketch:
            self._wanted[tile] = sketch
            self._timer.start()
        if drawn is None:
            return 1.0
        painter.drawImage(rect, drawn[1])
        return drawn[2]

    def _start(self) -> None:
        """A few at a time. The repaint that follows asks again for those that are still in sight."""
        wanted, self._wanted = list(self._wanted.items()), {}
        if not wanted or self._topic in self._workspace.jobs.running:
            return
        count = np.searchsorted(np.cumsum([len(sketch.time_s) for _, sketch in wanted]), _BEATS_AT_ONCE) + 1

        def draw(progress: Progress) -> dict[Hashable, tuple[Sketch, QImage, float]]:
            drawn = {}
            for tile, sketch in wanted[:count]:
                progress(0, "")
                drawn[tile] = (sketch, *sketch.draw())
            return drawn

        self._workspace.jobs.start(self._topic, "", draw, self._take)

    def _take(self, drawn: dict[Hashable, tuple[Sketch, QImage, float]]) -> None:
        self._drawn = dict(list(self._drawn.items())[-_KEPT:]) | drawn
        self._widget.update()

    def _forget(self) -> None:
        self._drawn, self._wanted = {}, {}
