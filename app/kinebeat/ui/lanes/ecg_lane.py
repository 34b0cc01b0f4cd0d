"""The ECG leads, on one sheet of paper."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from kinebeat.model.recording import Channel
from kinebeat.study.review.item_text import why_faulty, why_unreadable
from kinebeat.ui.lanes.beat_lane import beat_near
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, draw_caption, draw_line
from kinebeat.ui.lanes.painting.paper import FIT, display_filter, gain_mm_mv, paint_paper, paper_speed
from kinebeat.ui.lanes.painting.shading import paint_episode_bars, paint_lead_faults, paint_unreadable
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.workspace import Workspace

_FITTED_SHARE = 0.62
_LEADS_AT_FIRST = 3


def shown_leads(workspace: Workspace) -> list[Channel]:
    """The leads that the user picked for recordings with these leads, or else the first few.

    The main lead is always among them.
    """
    leads, analysed = workspace.session.recording.leads, workspace.session.view.lead
    names = [lead.name for lead in leads]
    first = sorted(names, key=lambda name: name != analysed)[:_LEADS_AT_FIRST]
    picked = workspace.preferences.get(leads_preference(names), first)
    return [lead for lead in leads if lead.name in picked or lead.name == analysed] or list(leads[:1])


def leads_preference(names: list[str]) -> str:
    return f"leads/{','.join(names)}"


class EcgLane(Lane):
    def __init__(self, workspace: Workspace, leads: list[Channel]) -> None:
        super().__init__(workspace)
        self.leads = leads
        self.weight = 2.2 + 1.0 * min(len(leads), 6)

    def lead_at(self, y: float) -> Channel:
        share = (y - self.rect.top()) / self.rect.height()
        return self.leads[int(np.clip(share * len(self.leads), 0, len(self.leads) - 1))]

    def px_per_unit(self, lead: Channel) -> float:
        gain = gain_mm_mv(self.workspace.preferences)
        if lead.unit and gain != FIT:
            return gain * self.workspace.px_per_mm
        low, high = self.workspace.signals.usual_range(lead)
        return _FITTED_SHARE * self.rect.height() / len(self.leads) / (high - low)

    def paint_ground(self, painter: QPainter, scale: TimeScale) -> None:
        paint_paper(painter, self.rect, scale, self.workspace.px_per_mm)
        paint_unreadable(painter, self.rect, scale, self.view)
        for lead, band in zip(self.leads, self._bands(scale), strict=True):
            paint_lead_faults(painter, band, scale, self.view, lead.name)
        paint_episode_bars(painter, self.rect, scale, self.view)

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        time_s, lead = scale.time(point.x()), self.lead_at(point.y()).name
        if cause := why_unreadable(self.view, time_s, time_s):
            return f"The ECG is {cause} here, and gives no findings. Shift+U takes it back."
        cause = why_faulty(self.view, lead, time_s)
        return cause and f"{lead} is {cause} here. The other leads carry the analysis."

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        colours, bands = theme(), self._bands(scale)
        for lead, band in zip(self.leads, bands, strict=True):
            self._paint_lead(painter, scale, lead, band)
        for lead, band in zip(self.leads, bands, strict=True):
            notes = ["main" if self.view.detections.other_leads else "analysed"] * (
                lead.name == self.view.lead and len(self.leads) > 1
            )
            notes += ["uncalibrated"] * (lead.unit is None)
            caption = [(lead.name, colours.text), *((note, colours.muted) for note in notes)]
            draw_caption(painter, band.topLeft() + QPointF(2, 2), caption)
        corner = self.rect.bottomRight() - QPointF(2, colours.px(18))
        draw_caption(painter, corner, [(self._settings_text(scale), colours.muted)], right=True)

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        item = beat_near(self.view, point.x(), scale)
        return Grip(item) if item else None

    def _bands(self, scale: TimeScale) -> list[QRectF]:
        left, top, height = self.rect.left(), self.rect.top(), self.rect.height() / len(self.leads)
        return [QRectF(left, top + row * height, scale.width, height) for row in range(len(self.leads))]

    def _paint_lead(self, painter: QPainter, scale: TimeScale, lead: Channel, band: QRectF) -> None:
        filters, columns = (
            display_filter(self.workspace.preferences),
            int(scale.width * painter.device().devicePixelRatioF()),
        )
        trace = self.workspace.signals.trace(lead, scale.start_s, scale.end_s, scale.width, columns, filters)
        if trace is None:
            self.paint_waiting(painter)
            return
        px_per_unit, known = self.px_per_unit(lead), trace.y[np.isfinite(trace.y)]
        off_centre = sum(self.workspace.signals.usual_range(lead)) / 2 * px_per_unit
        zero = band.center().y() + float(np.clip(off_centre, -0.3 * band.height(), 0.3 * band.height()))
        level = 0.0 if filters.baseline or not len(known) else float(np.median(known))
        ink = faded(theme().ink, 0.6) if trace.is_envelope else theme().ink
        y = zero - (trace.y - level) * px_per_unit
        draw_line(
            painter, scale.left + trace.x, y, ink, not trace.is_envelope, 1 if trace.is_envelope else 1.3
        )
        if lead.unit:
            self._paint_pulse(painter, band, zero, px_per_unit)

    def _paint_pulse(self, painter: QPainter, band: QRectF, zero: float, px_per_mv: float) -> None:
        """The calibration pulse: 1 mV high, and 5 mm wide."""
        mm, base = self.workspace.px_per_mm, min(max(zero, band.top() + px_per_mv + 3), band.bottom())
        painter.save()
        painter.setClipRect(QRectF(0, self.rect.top(), self.rect.left(), self.rect.height()))
        x = self.rect.left() - np.array([9, 7.5, 7.5, 2.5, 2.5, 1]) * mm
        draw_line(painter, x, base - np.array([0, 0, 1, 1, 0, 0]) * px_per_mv, theme().muted)
        painter.restore()

    def _settings_text(self, scale: TimeScale) -> str:
        speed, gain = (
            paper_speed(scale.px_per_s, self.workspace.px_per_mm),
            gain_mm_mv(self.workspace.preferences),
        )
        parts = [f"{speed:g} mm/s"] if speed else []
        if any(lead.unit for lead in self.leads):
            parts += ["fitted gain" if gain == FIT else f"{gain:g} mm/mV", "pulse 1 mV"]
        return " · ".join([*parts, str(display_filter(self.workspace.preferences))])
