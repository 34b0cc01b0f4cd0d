"""The open template's beats, each as a small strip with its neighbours."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from kinebeat.model.arrays import Ints
from kinebeat.study.review.item_text import describe_beat
from kinebeat.study.views.movement import GRADES
from kinebeat.ui.lanes.beat_lane import paint_beat_letter
from kinebeat.ui.lanes.painting.drawing import Align, draw_text
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.templates.grid import TileGrid
from kinebeat.ui.templates.pictures import Pictures, analysed_leads
from kinebeat.ui.workspace import Workspace

_REACH_S = 1.35
_BAND_S = 0.36


class MemberStrips(TileGrid):
    least_width_px, height_px = 160, 74

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.rows: Ints = np.zeros(0, np.intp)
        """In `view.beats`."""
        self._grades: Ints = self.rows
        self._workspace = workspace
        self._pictures = Pictures(workspace, self.viewport(), "members", (_REACH_S, _REACH_S))
        self.setAccessibleName("The open template's beats")

    @property
    def chosen(self) -> Ints:
        return self.rows[self.selected]

    def show_rows(self, rows: Ints, grades: Ints) -> None:
        """The selection and the scroll bar stay as they are while the beats are the same."""
        self._grades = grades
        if not np.array_equal(rows, self.rows):
            self.rows = rows
            self.set_count(len(rows))
            self.verticalScrollBar().setValue(0)
        self.redraw()

    def state(self, index: int) -> object:
        beats, row = self._workspace.session.view.beats, self.rows[index]
        return beats.time_s[row], beats.label[row], beats.status[row]

    def tip(self, index: int) -> str:
        about = describe_beat(self._workspace.session.view, self.rows[index])
        return f"{about.title}. {about.status}.\n{about.reason}\nDouble-click to go to its strip."

    def paint_tile(self, painter: QPainter, rect: QRectF, index: int) -> None:
        view, row, colours = self._workspace.session.view, self.rows[index], theme()
        at_s, label, px = float(view.beats.time_s[row]), view.beats.label[row], colours.px
        head = QRectF(rect.left() + px(6), rect.top() + px(3), rect.width() - px(12), px(16))
        plot = QRectF(rect.left() + 3, head.bottom(), rect.width() - 6, rect.bottom() - head.bottom() - 2)
        band = plot.width() * _BAND_S / (2 * _REACH_S)
        painter.fillRect(
            QRectF(plot.center().x() - band / 2, rect.top() + 1, band, rect.height() - 2),
            faded(colours.beat(label), 0.1),
        )
        for lead in analysed_leads(self._workspace)[:1]:
            self._pictures.paint(painter, plot, at_s, lead, (at_s,), colours.ink, colours.ink)
        paint_beat_letter(
            painter, QPointF(plot.center().x(), head.center().y()), label, view.beats.status[row]
        )
        painter.setFont(font(0.82))
        clock = self._workspace.time_text(at_s).split()[-1]
        draw_text(painter, head, clock, colours.muted, Align.AlignLeft)
        if (level := self._grades[row]) > 0:
            draw_text(painter, head, GRADES[level], colours.transition, Align.AlignRight)
