"""The beats' labels, with the RR intervals between them."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.model.pairing import nearest
from kinebeat.study.rhythm.intervals import follows
from kinebeat.study.views.shown_beats import ShownBeats
from kinebeat.study.views.view import View
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_text, fill_spans, stamp
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.state.timeline import Item

LETTERS = "NAVFPQ×"
"""By `BeatClass`."""
_PX_FOR_EVERY_LETTER = 14
_MOST_LETTERS = 60
_REACH_PX = 14


def beat_near(view: View, x: float, scale: TimeScale) -> Item | None:
    """The beat at a position, provided that single beats can be told apart."""
    time_s = view.beats.time_s
    if not len(time_s) or scale.px_per_s < 8:
        return None
    found_s = float(time_s[nearest(time_s, np.array([scale.time(x)]))[0]])
    return Item("beat", found_s) if abs(scale.x(found_s) - x) <= _REACH_PX else None


def paint_beat_letter(painter: QPainter, centre: QPointF, label: int, status: int) -> None:
    """A decided beat's letter is boxed: filled if it is ectopic, outlined if not."""
    stamp(painter, centre, theme().px(15), _paint_letter, int(label), int(status))


def _paint_letter(painter: QPainter, size: int, label: int, status: int) -> None:
    colours = theme()
    box, colour = QRectF(-size / 2, -size / 2, size, size), colours.beat(label)
    is_plain = label in (BeatClass.N, BeatClass.X)
    if status != Status.UNREVIEWED:
        painter.setPen(QPen(faded(colour, 0.6), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush if is_plain else colour)
        painter.drawRoundedRect(box, 3, 3)
        colour = colour if is_plain else colours.panel
    painter.setFont(font(0.95, bold=not is_plain))
    draw_text(painter, box, LETTERS[label], colour)


class BeatLane(Lane):
    fixed_px = 22

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        reviewed, rect = self.view.reviewed("beats"), self.rect
        fill_spans(painter, scale, reviewed.start_s, reviewed.end_s, rect.bottom() - 3, 3, theme().good)
        beats = self.view.beats.take(scale.rows(self.view.beats.time_s))
        if len(beats) * theme().px(_PX_FOR_EVERY_LETTER) <= scale.width:
            self._paint_intervals(painter, scale)
        else:
            beats = beats.take(np.flatnonzero(beats.label != BeatClass.N))
            if len(beats) > _MOST_LETTERS:
                self._paint_ticks(painter, scale, beats)
                beats = ShownBeats()
        for x, label, status in zip(scale.xs(beats.time_s).tolist(), beats.label, beats.status, strict=True):
            paint_beat_letter(painter, QPointF(x, rect.center().y() - 1), label, status)
        self.paint_name(painter, "Beats")

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        item = beat_near(self.view, point.x(), scale)
        return Grip(item, "whole") if item else None

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        return "Beat classes, boxed once decided, and RR intervals in ms. Drag a letter to move its beat."

    def _paint_intervals(self, painter: QPainter, scale: TimeScale) -> None:
        rows = scale.rows(self.view.counted_beats.time_s, extra=1)
        time_s, whole = self.view.counted_beats.time_s[rows], follows(self.view)[rows][1:]
        painter.setFont(font(0.8))
        digit_px = painter.fontMetrics().horizontalAdvance("0")
        for before_s, after_s in zip(time_s[:-1][whole].tolist(), time_s[1:][whole].tolist(), strict=True):
            text, width = f"{(after_s - before_s) * 1000:.0f}", (after_s - before_s) * scale.px_per_s
            if width >= digit_px * len(text) + theme().px(17):
                box = QRectF(scale.x(before_s), self.rect.top(), width, self.rect.height() - 2)
                draw_text(painter, box, text, theme().muted)

    def _paint_ticks(self, painter: QPainter, scale: TimeScale, beats: ShownBeats) -> None:
        """AES above, VES below, the rest between."""
        third = (self.rect.height() - 5) / 3
        is_aes, is_ves = beats.label == BeatClass.AES, beats.label == BeatClass.VES
        is_other = ~is_aes & ~is_ves & (beats.label != BeatClass.X)
        for level, (mask, colour) in enumerate(
            ((is_aes, theme().aes), (is_other, theme().other), (is_ves, theme().ves))
        ):
            time_s = beats.time_s[mask]
            fill_spans(painter, scale, time_s, time_s, self.rect.top() + 1 + level * third, third, colour)
