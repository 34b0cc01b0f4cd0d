"""Full disclosure: the analysed lead, a minute to a line."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QScrollBar

from kinebeat.model.beats import BeatClass
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans
from kinebeat.study.views.shown_beats import ShownBeats
from kinebeat.ui.lanes.beat_lane import beat_near, paint_beat_letter
from kinebeat.ui.lanes.painting.cached import CachedPicture
from kinebeat.ui.lanes.painting.drawing import Align, TimeScale, draw_line, draw_text, fill_spans
from kinebeat.ui.lanes.painting.paper import display_filter
from kinebeat.ui.lanes.painting.shading import paint_episode_bars, paint_unreadable
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.parts.widgets import choice, frame, label, row, set_choices, stack
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

LINE_S = 60.0
_LINE_PX, _GUTTER_PX, _MOST_LINES = 40, 96, 40
_COLOURED_S = (-0.12, 0.22)
_MOST_LETTERS = 45


class Sheet(CachedPicture):
    """It shows the window's timeline in whole minutes, so the paging and zooming keys work on it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.lead: Channel | None = None
        self._wheeled = 0.0
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        for signal in (workspace.timeline.moved, workspace.signals.ready, workspace.preferences.changed):
            signal.connect(self.redraw)

    @property
    def first(self) -> int:
        return math.ceil(self.workspace.timeline.start_s / LINE_S - 1e-6)

    @property
    def lines(self) -> int:
        return min(math.ceil(self.workspace.timeline.span_s / LINE_S - 1e-6), _MOST_LINES)

    def line(self, number: int) -> tuple[TimeScale, QRectF]:
        left, height = theme().px(_GUTTER_PX), min(self.height() / self.lines, 2.5 * theme().px(_LINE_PX))
        rect = QRectF(left, number * height, self.width() - left - 4, height)
        return TimeScale((self.first + number) * LINE_S, LINE_S, left, rect.width()), rect

    def paint_picture(self, painter: QPainter) -> None:
        view, colours = self.workspace.session.view, theme()
        lines = [line for line in map(self.line, range(self.lines)) if line[0].start_s < view.duration_s]
        painter.setFont(font(0.9))
        for scale, rect in lines:
            if round(scale.start_s / LINE_S) % 2:
                painter.fillRect(
                    QRectF(0, rect.top(), self.width(), rect.height()), faded(colours.window, 0.7)
                )
            paint_unreadable(painter, rect, scale, view)
            paint_episode_bars(painter, rect, scale, view, named=False)
            box = QRectF(0, rect.top(), rect.left() - 10, rect.height())
            draw_text(painter, box, self.workspace.time_text(scale.start_s), colours.muted, Align.AlignRight)
        for scale, rect in lines:
            beats = view.counted_beats.take(scale.rows(view.counted_beats.time_s))
            if self.lead:
                self._paint_signal(painter, scale, rect, beats, self.lead)
            else:
                self._paint_ticks(painter, scale, rect, beats)
            odd = beats.take(beats.label != BeatClass.N)
            if len(odd) <= _MOST_LETTERS:
                for x, beat_class in zip(scale.xs(odd.time_s).tolist(), odd.label, strict=True):
                    paint_beat_letter(painter, QPointF(x + colours.px(8), rect.top() + 8), beat_class, 0)

    def paint_overlay(self, painter: QPainter) -> None:
        cursor_s = self.workspace.timeline.cursor_s
        scale, rect = self.line(int(cursor_s // LINE_S) - self.first)
        painter.fillRect(
            QRectF(scale.x(cursor_s) - 5, rect.top(), 11, rect.height()), faded(theme().accent, 0.15)
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, view = event.position(), self.workspace.session.view
        scale, _ = self.line(int(point.y() // self.line(0)[1].height()))
        time_s = scale.time(max(point.x(), scale.left))
        if time_s <= view.duration_s:
            item = beat_near(view, scale.x(time_s), scale)
            self.workspace.show_strip(item.time_s if item else time_s, item=item)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheeled += event.angleDelta().y() / 60
        if lines := int(self._wheeled):
            self._wheeled -= lines
            self.workspace.timeline.show((self.first - lines) * LINE_S)

    def _paint_signal(
        self, painter: QPainter, scale: TimeScale, rect: QRectF, beats: ShownBeats, lead: Channel
    ) -> None:
        signals, columns = self.workspace.signals, int(scale.width * self.devicePixelRatioF())
        filters = replace(display_filter(self.workspace.preferences), baseline=True)
        trace = signals.trace(lead, scale.start_s, scale.end_s, scale.width, columns, filters)
        if trace is None:
            return
        low, high = signals.usual_range(lead)
        share = ((trace.y - (low + high) / 2) / (high - low) * 0.62).clip(-0.75, 0.75)
        x, y = scale.left + trace.x, rect.center().y() - share * rect.height()
        draw_line(painter, x, y, faded(theme().ink, 0.8), smooth=False)
        time_s = scale.start_s + trace.x / scale.px_per_s
        for beat_class in np.unique(beats.label[beats.label != BeatClass.N]):
            at_s = beats.time_s[beats.label == beat_class]
            near = Spans(at_s + _COLOURED_S[0], at_s + _COLOURED_S[1]).contains(time_s)
            draw_line(painter, x, np.where(near, y, np.nan), theme().beat(beat_class), smooth=False)

    def _paint_ticks(self, painter: QPainter, scale: TimeScale, rect: QRectF, beats: ShownBeats) -> None:
        top, height = rect.top() + 0.25 * rect.height(), 0.5 * rect.height()
        for beat_class in np.unique(beats.label):
            at_s = beats.time_s[beats.label == beat_class]
            fill_spans(painter, scale, at_s, at_s, top, height, theme().beat(beat_class))


class DisclosureTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.sheet, self.bar, self.note = Sheet(workspace), QScrollBar(), label(role="muted")
        self.lead = choice({}, lambda _: self.refresh(), "The lead on show")
        self.lead.setSizeAdjustPolicy(self.lead.SizeAdjustPolicy.AdjustToContents)
        heading = row(label("Full disclosure", "heading"), self.note, None, self.lead)
        body = row((self.sheet, 1), self.bar, spacing=0)
        self.setLayout(stack(frame(stack(heading, (body, 1), margin=8, spacing=4), "card"), margin=8))
        self.bar.valueChanged.connect(lambda first: workspace.timeline.show(first * LINE_S))
        workspace.timeline.moved.connect(self._fit_bar)

    def refresh(self) -> None:
        session = self.workspace.session
        leads = {lead.name: lead for lead in session.recording.leads}
        wanted = next(
            (name for name in (self.lead.currentText(), session.view.lead, *leads) if name in leads), ""
        )
        set_choices(self.lead, leads, wanted)
        self.lead.setVisible(len(leads) > 1)
        self.sheet.lead = leads.get(wanted)
        what = "fitted gain, baseline filter on" if leads else "a stroke for each beat, as there is no signal"
        self.note.setText(f"A minute a line; {what}. J and K turn the page. Click to see the strip.")
        self.sheet.redraw()

    def on_shown(self) -> None:
        timeline, lines = self.workspace.timeline, max(self.height() // theme().px(_LINE_PX) - 1, 1)
        timeline.show((timeline.cursor_s // LINE_S - lines // 2) * LINE_S, lines * LINE_S)

    def step(self, by: int) -> None:
        self.workspace.timeline.show((self.sheet.first + by * self.sheet.lines) * LINE_S)

    def _fit_bar(self) -> None:
        if self.isVisible():
            self.bar.blockSignals(True)
            self.bar.setRange(0, math.ceil(self.workspace.timeline.duration_s / LINE_S) - self.sheet.lines)
            self.bar.setPageStep(self.sheet.lines)
            self.bar.setValue(self.sheet.first)
            self.bar.blockSignals(False)
