"""The Review page: the queue, the lanes, and the video with the item and the parameters."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QSplitter, QTabWidget

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.study.content.edit import Edit
from kinebeat.study.review.queues import first_queue
from kinebeat.study.rhythm.episodes import ALERTS
from kinebeat.ui.lanes.arrangement import review_lanes
from kinebeat.ui.lanes.canvas import Canvas
from kinebeat.ui.page import Page
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import frame, stack
from kinebeat.ui.review.agreement_panel import AgreementPanel
from kinebeat.ui.review.decisions import Decisions
from kinebeat.ui.review.history_panel import HistoryPanel
from kinebeat.ui.review.item_panel import ItemPanel
from kinebeat.ui.review.parameters_panel import ParametersPanel
from kinebeat.ui.review.queue_panel import QueuePanel
from kinebeat.ui.review.shapes import Shapes
from kinebeat.ui.review.suggestion import SuggestionBar
from kinebeat.ui.review.video_panel import VideoPanel
from kinebeat.ui.review.video_window import PLACES, VideoWindow
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_TRANSITION_SPAN_S = 30.0
_LONGEST_STRIP_S = 120.0
_VIDEO_PX = 206
_CONTEXT_MENU = (
    ("confirm", "reject"),
    tuple(f"label/{label.name}" for label in BeatClass),
    ("add_beat", "add_transition", "add_episode", "activity", "note", "strip"),
    ("mark_reviewed", "unmark_reviewed", "unreadable", "readable"),
)


class ReviewPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.canvas = Canvas(workspace, review_lanes)
        self.queue, self.item = QueuePanel(workspace), ItemPanel(workspace)
        self.video, self.parameters = VideoPanel(workspace), ParametersPanel(workspace)
        self.agreement, self.history = AgreementPanel(workspace), HistoryPanel(workspace)
        self._panels: dict[str, Any] = {
            "Queue": self.queue,
            "Agreement": self.agreement,
            "History": self.history,
        }
        self.tabs = QTabWidget(documentMode=True, usesScrollButtons=False)
        self.tabs.setMinimumWidth(200)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.tabBar().setProperty("role", "tight")
        for title, panel in self._panels.items():
            self.tabs.addTab(panel, title)
        self.shapes, self.suggestion = Shapes(workspace), SuggestionBar(workspace)
        self.decisions = Decisions(workspace, self.queue, self.go_to)
        self.context_menu = QMenu(self)
        self.video_window: VideoWindow | None = None
        self._place = "side"
        self._zoomed_for: str | None = None
        self._is_fresh = self._awaits_findings = True
        self._side = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._side.addWidget(self.video)
        self._shapes_room = frame(stack(self.shapes))
        self._side.addWidget(frame(stack(self.item, (self._shapes_room, 1), self.parameters, spacing=0)))
        self._side.setStretchFactor(1, 1)
        self.splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        for widget in (frame(stack(self.tabs), "panel"), self.canvas, frame(stack(self._side), "panel")):
            self.splitter.addWidget(widget)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.splitterMoved.connect(
            lambda: workspace.preferences.set(self._widths, self.splitter.sizes())
        )
        self.tabs.currentChanged.connect(self._on_tab)
        self._on_tab()
        self.setLayout(stack((self.splitter, 1), self.suggestion, spacing=0))
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.canvas.customContextMenuRequested.connect(self._show_context_menu)
        self.canvas.resized.connect(self._keep_speed)
        self.queue.went_to.connect(self.go_to)
        self.agreement.went_to.connect(self.go_to)
        workspace.restyled.connect(self._on_tab)
        workspace.restyled.connect(self._fit_video)
        workspace.preferences.changed.connect(self._place_video)
        workspace.session.media_changed.connect(self._place_video)
        workspace.session.opened.connect(self._place_video)
        self._fit_video()
        workspace.strip_wanted.connect(self._show_strip)
        workspace.session.revealed.connect(self._reveal)
        workspace.session.closing.connect(self.item.finish_typing)

    @property
    def paper_span_s(self) -> float:
        """How much fits on the canvas at the chosen paper speed."""
        speed = self.workspace.preferences.get("speed_mm_s", 25.0)
        return (self.workspace.strip_px or self.canvas.scale.width) / (speed * self.workspace.px_per_mm)

    def reset(self) -> None:
        self.queue.kind, self._zoomed_for, self._is_fresh = "Transitions", None, True
        self._awaits_findings = True
        self.suggestion.reset()
        self.tabs.setCurrentWidget(self.queue)

    def refresh(self) -> None:
        if self._is_fresh:
            self._is_fresh = False
            self.workspace.timeline.show(self.workspace.timeline.start_s, self.paper_span_s)
        session = self.workspace.session
        if self._awaits_findings and session.view.analysed:
            self._awaits_findings = False
            if self.queue.kind == "Transitions" and not session.study.media.videos:
                self.queue.kind = first_queue(session.view)
        has_room = self._place != "half"
        self.parameters.setVisible(
            has_room and bool(session.recording.leads) and not session.view.scope.blind
        )
        for panel in (*{self.queue, self._panel}, self.item, self.parameters, self.video, self.suggestion):
            panel.refresh()

    def step(self, by: int) -> None:
        (self.agreement if self._is_settling else self.queue).step(by)

    def confirm(self) -> None:
        self.agreement.decide(True) if self._is_settling else self.decisions.decide(Status.CONFIRMED)

    def reject(self) -> None:
        self.agreement.decide(False) if self._is_settling else self.decisions.decide(Status.REJECTED)

    def label(self, label: BeatClass) -> None:
        (self.agreement if self._is_settling else self.decisions).label(label)

    def next_queue(self) -> None:
        self.queue.cycle_kind() if self._panel is self.queue else self.tabs.setCurrentWidget(self.queue)

    def show_panel(self, title: str) -> None:
        """Asked for a second time, a panel gives way to the queue."""
        panel = self._panels[title]
        self.tabs.setCurrentWidget(self.queue if panel is self._panel else panel)

    def go_to(self, item: Item) -> None:
        """Beats are shown at paper speed and transitions with more around them, until the user zooms."""
        if item.is_span:
            self.workspace.timeline.select(item)
            self._show_span(item.time_s, item.end_s(self.workspace.session.view))
            return
        span_s = None
        if item.kind != self._zoomed_for or self.workspace.timeline.span_s > _LONGEST_STRIP_S:
            span_s = self.paper_span_s if item.kind == "beat" else _TRANSITION_SPAN_S
        self._zoomed_for = item.kind
        self.workspace.timeline.jump(item.time_s, span_s)
        self.workspace.timeline.select(item)

    @property
    def _panel(self) -> Any:
        return self.tabs.currentWidget()

    @property
    def _is_settling(self) -> bool:
        """While the Agreement panel is on show, the keys write the consensus and no reviewer's own labels."""
        return self._panel is self.agreement

    @property
    def _widths(self) -> str:
        """The preference that holds the columns' widths, since a table needs more room than the queue."""
        panel, video = "queue" if self._panel is self.queue else "table", "/half" * (self._place == "half")
        return f"review_widths/{panel}/{theme().scale:g}{video}"

    def _on_tab(self) -> None:
        left, total = theme().px(210 if self._panel is self.queue else 390), max(self.width(), 1360)
        right = total // 2 if self._place == "half" else max(320, theme().px(285))
        self.splitter.setSizes(
            self.workspace.preferences.get(self._widths, [left, total - left - right, right])
        )
        self._refresh_if_shown()

    def _fit_video(self) -> None:
        self._side.setSizes([self._side.height() if self._place == "half" else theme().px(_VIDEO_PX), 1])

    def _place_video(self) -> None:
        session, wanted = self.workspace.session, self.workspace.preferences.get("video_place", "side")
        has_video = session.is_open and bool(session.study.media.videos)
        place, was = wanted if has_video and wanted in PLACES else "side", self._place
        self._place = place
        if place == "window":
            self.video_window = self.video_window or VideoWindow(self.workspace)
            self.video_window.body.addWidget(self.video)
            self.video_window.show()
        elif was == "window" and self.video_window:
            self._side.insertWidget(0, self.video)
            self.video_window.hide()
        self.video.setVisible(has_video)
        if place != was:
            self._shapes_room.setVisible(place != "half")
            self._on_tab()
            self._fit_video()

    def _show_strip(self, start_s: float, end_s: float) -> None:
        timeline = self.workspace.timeline
        if timeline.item and timeline.item.episode in ALERTS:
            self.queue.kind = "Alerts"
            self.queue.refresh()
        if timeline.item and start_s == end_s:
            self._zoomed_for = None
            self.go_to(timeline.item)
        else:
            self._show_span(start_s, end_s)

    def _show_span(self, start_s: float, end_s: float) -> None:
        self._zoomed_for = None
        self.workspace.timeline.frame(start_s, end_s, self.paper_span_s)

    def _reveal(self, edit: Edit) -> None:
        """Go to what an edit changed."""
        marks = (*edit.marks.old, *edit.marks.new) if edit.marks else ()
        beats = np.concatenate(
            [[], *(rows.time_s[:3] for c in edit.beats.values() for rows in (c.old, c.new))]
        )
        if not self.isVisible():
            return
        if 0 < len(marks) <= 3 and marks[-1].kind == "transition":
            self.go_to(Item("transition", marks[-1].time_s))
        elif not marks and len(beats) and np.ptp(beats) < 0.2:
            self.go_to(Item("beat", float(beats[-1])))
        elif marks or len(beats):
            self.workspace.timeline.jump(marks[-1].start_s if marks else float(beats[0]))

    def _keep_speed(self, ratio: float) -> None:
        timeline = self.workspace.timeline
        if timeline.span_s < timeline.duration_s or timeline.span_s < _TRANSITION_SPAN_S:
            timeline.show(timeline.start_s, timeline.span_s * ratio)

    def _show_context_menu(self, point: QPoint) -> None:
        self.context_menu.clear()
        for names in _CONTEXT_MENU:
            self.context_menu.addActions([self.workspace.commands[name] for name in names])
            self.context_menu.addSeparator()
        self.context_menu.popup(self.canvas.mapToGlobal(point))
