"""The strip of the current finding, with what can be decided about it."""

import numpy as np
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from kinebeat.model.arrays import Ints
from kinebeat.ui.lanes.beat_lane import BeatLane
from kinebeat.ui.lanes.canvas import Canvas
from kinebeat.ui.lanes.ecg_lane import EcgLane, shown_leads
from kinebeat.ui.lanes.event_lane import EventLane
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.rr_lane import RrLane
from kinebeat.ui.lanes.time_axis import TimeAxis
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import button, label, plain_tip, row, stack
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_LEAD_PX = 120


class Strip(QFrame):
    """It shows the window's own timeline, so paging, zooming, selecting and the calipers all work in it."""

    def __init__(self, workspace: Workspace, *buttons: QWidget) -> None:
        super().__init__()
        self._workspace = workspace
        self.canvas = Canvas(workspace, self._lanes)
        self.canvas.setMinimumSize(320, 150)
        self.canvas.resized.connect(self._fit)
        self.title, self.reason = label(role="heading"), label(role="muted")
        self.reason.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.open = button("Open in Review", self.open_in_review, "See this with every lane and the video")
        heading = row(self.title, None, *buttons, self.open)
        self.setLayout(stack(heading, self.reason, (self.canvas, 1), margin=8, spacing=2))
        self.setProperty("role", "card")
        self.canvas.set_measuring(workspace.commands["calipers"].isChecked())
        workspace.commands["calipers"].toggled.connect(self.canvas.set_measuring)
        workspace.timeline.selected.connect(self.describe)

    @property
    def paper_span_s(self) -> float:
        speed = self._workspace.preferences.get("speed_mm_s", 25.0)
        return self.canvas.scale.width / (speed * self._workspace.px_per_mm)

    def go_to(self, item: Item, end_s: float) -> None:
        self._workspace.timeline.frame(item.time_s, end_s, self.paper_span_s)
        self._workspace.timeline.select(item)

    def marked_beats(self) -> Ints | None:
        """The rows in `view.beats` of the beat or the span that is selected in the strip, if any."""
        timeline, view = self._workspace.timeline, self._workspace.session.view
        if timeline.selection:
            return np.arange(*np.searchsorted(view.beats.time_s, timeline.selection))
        found = timeline.item.row(view) if timeline.item and timeline.item.kind == "beat" else None
        return None if found is None else np.array([found])

    def open_in_review(self) -> None:
        timeline = self._workspace.timeline
        self._workspace.show_strip(
            timeline.item.time_s if timeline.item else timeline.cursor_s, item=timeline.item
        )

    def describe(self) -> None:
        if not self.isVisible() or not self._workspace.session.is_open:
            return
        item, view = self._workspace.timeline.item, self._workspace.session.view
        found = item.row(view) if item else None
        title, reason = "Strip", "Click a beat to label it, or drag to select a span."
        if item and found is not None:
            words = item.describe(view, found)
            title = f"{words.title} at {self._workspace.time_text(item.time_s)} · {words.status}"
            reason = words.reason
        self.title.setText(title)
        self.reason.setText(reason)
        self.reason.setToolTip(plain_tip(reason))

    def showEvent(self, event: QShowEvent) -> None:
        self._fit()
        self.describe()

    def hideEvent(self, event: QHideEvent) -> None:
        self._workspace.strip_px = 0.0
        self._workspace.timeline.moved.emit()

    def _fit(self) -> None:
        if self.isVisible():
            self._workspace.strip_px = self.canvas.scale.width
            self._workspace.timeline.zoom(self.paper_span_s)

    def _lanes(self, workspace: Workspace) -> list[Lane]:
        """As many leads as there is height for, the analysed one first.

        Two at the least, since a lead that drops out looks like a pause.
        """
        analysed, room = workspace.session.view.lead, max(self.canvas.height() // theme().px(_LEAD_PX), 2)
        leads = sorted(shown_leads(workspace), key=lambda lead: lead.name != analysed)[:room]
        signal = EcgLane(workspace, leads) if leads else RrLane(workspace)
        return [EventLane(workspace), BeatLane(workspace), signal, TimeAxis(workspace)]
