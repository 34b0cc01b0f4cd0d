"""The selected beat laid over the normal beats around it; for a transition, the beat before and after."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.recording import Channel
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_caption, draw_line, draw_text
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.workspace import Workspace

_BEFORE_S, _AFTER_S = 0.3, 0.5
_NEARBY_S = 10.0
_LEAST_PX, _MOST_PX = 90, 240

Shape = tuple[str, Floats, QColor]


class Shapes(QWidget):
    """It takes whatever room is spare, and stays blank where there is too little."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        workspace.timeline.selected.connect(self.update)
        workspace.session.changed.connect(self.update)

    def shapes(self) -> list[Shape]:
        session, item, colours = self._workspace.session, self._workspace.timeline.item, theme()
        view = session.view
        lead = next((lead for lead in session.recording.leads if lead.name == view.lead), None)
        row = item.row(view) if item and not item.is_span else None
        if item is None or row is None or lead is None:
            return []
        if item.kind == "beat":
            at_s, label = float(view.beats.time_s[row]), view.beats.label[row]
            found = [
                (
                    "normal beats nearby",
                    self._normal_s(at_s - _NEARBY_S, at_s + _NEARBY_S),
                    faded(colours.muted, 0.7),
                ),
                ("this beat", np.array([at_s]), colours.ink if label == BeatClass.N else colours.beat(label)),
            ]
        else:
            start_s, end_s = view.transitions.start_s[row], view.transitions.end_s[row]
            found = [
                ("beat before", self._normal_s(start_s - _NEARBY_S, start_s), faded(colours.muted, 0.7)),
                ("beat after", self._normal_s(end_s, end_s + _NEARBY_S), colours.transition),
            ]
        with self._workspace.signals.reading():
            return [(name, _median_beat(lead, at), colour) for name, at, colour in found if len(at)]
        return []

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme()
        has_room = self._workspace.session.is_open and self.height() >= colours.px(_LEAST_PX)
        shapes = self.shapes() if has_room else []
        values = np.concatenate([[], *(values for _, values, _ in shapes)])
        if not np.isfinite(values).any():
            return
        box = QRectF(10, 0, self.width() - 20, min(self.height(), colours.px(_MOST_PX)) - colours.px(16))
        scale, low = TimeScale(-_BEFORE_S, _BEFORE_S + _AFTER_S, box.left(), box.width()), np.nanmin(values)
        px_per_unit = (box.height() - colours.px(30)) / ((np.nanmax(values) - low) or 1)
        with QPainter(self) as painter:
            painter.fillRect(box, colours.window)
            painter.setFont(font(0.8))
            for ms in (-200, 0, 200, 400):
                x = round(scale.x(ms / 1000))
                painter.fillRect(QRectF(x, box.top(), 1, box.height()), colours.border)
                draw_text(painter, QRectF(x, box.bottom(), 0, colours.px(16)), f"{ms} ms", colours.muted)
            for _, beat, colour in shapes:
                x_px = np.linspace(box.left(), box.right(), len(beat))
                draw_line(painter, x_px, box.bottom() - 6 - (beat - low) * px_per_unit, colour, weight=1.6)
            draw_caption(painter, box.topRight() + QPointF(-2, 2), [(s[0], s[2]) for s in shapes], right=True)

    def _normal_s(self, start_s: float, end_s: float) -> Floats:
        beats = self._workspace.session.view.beats
        rows = slice(*np.searchsorted(beats.time_s, [start_s, end_s]))
        return beats.time_s[rows][beats.label[rows] == BeatClass.N]


def _median_beat(lead: Channel, time_s: Floats) -> Floats:
    offsets = np.arange(-round(_BEFORE_S * lead.fs), round(_AFTER_S * lead.fs))
    rows = np.round(time_s * lead.fs).astype(int)[:, None] + offsets
    beats = lead.read(rows[0, 0], rows[-1, -1] + 1)[rows - rows[0, 0]]
    whole = np.isfinite(beats).all(axis=1)
    beats = beats[whole] if whole.any() else beats
    return np.median(beats - np.median(beats, axis=1, keepdims=True), axis=0)
