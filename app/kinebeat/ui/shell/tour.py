"""The demo's guided tour: a bar that says what to look at, and takes the window there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QSizePolicy

from kinebeat.model.labels import BeatLabels, LabelFile
from kinebeat.study.exchange.importing import import_edit
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.study.review.queues import QueueKind
from kinebeat.ui.pages import Pages
from kinebeat.ui.parts.widgets import button, label, row
from kinebeat.ui.shell.demo import Demo
from kinebeat.ui.shell.review_menus import review_page
from kinebeat.ui.workspace import Workspace

_LOW_THETA = 0.8
_PLAYED_S = 4.0
"""How much of a transition is played, to each side."""


@dataclass(frozen=True)
class _Stop:
    title: str
    text: str
    go: Callable[[], object]
    verb: str = ""
    """The text of a button that runs `act`."""
    act: Callable[[], object] | None = None


class Tour(QFrame):
    def __init__(self, workspace: Workspace, pages: Pages, demo: Demo) -> None:
        super().__init__()
        self._workspace, self._pages, self._demo = workspace, pages, demo
        self._stops, self.at = self._plan(), 0
        self._stop_playing = QTimer(self, singleShot=True)
        self._stop_playing.timeout.connect(workspace.playback.pause)
        workspace.playback.changed.connect(self._stop_playing.stop)
        self.title, self.text = label(role="heading"), label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.act = button("", self._act)
        self.back = button("Back", lambda: self._go(self.at - 1))
        self.next = button("", lambda: self._go(self.at + 1), role="primary")
        self.dismiss = button("Dismiss", self._end, "Help > Tour of the Demo brings it back")
        self.setProperty("role", "tour")
        layout = row(self.title, (self.text, 1), self.act, self.back, self.next, self.dismiss, spacing=10)
        layout.setContentsMargins(12, 4, 8, 4)
        self.setLayout(layout)
        workspace.session.opened.connect(self._on_opened)
        workspace.session.changed.connect(self._refresh)
        self.hide()

    def start(self) -> None:
        self._workspace.preferences.set("tour", True)
        self._on_opened() if self._demo.is_open else self._demo.open()

    def _plan(self) -> list[_Stop]:
        turn_to = self._pages.turn_to
        return [
            _Stop(
                "Welcome",
                "A simulated subject sits, walks, runs and lies down. Kinebeat finds movements and early "
                "beats in the ECG, and you decide on them. F11 suits a projector.",
                partial(turn_to, "Review"),
            ),
            _Stop(
                "A transition",
                "The subject moves, and the ECG's error (bottom lane) rises above its threshold. "
                "Press Enter to confirm it, or X to reject it.",
                self._play_transition,
                "Play again",
                self._play_transition,
            ),
            _Stop(
                "An early beat",
                "This beat comes early and has a normal shape: an atrial extrasystole (AES). The panel "
                "on the right says why it was marked. J and K step through the queue.",
                partial(self._show_queue, "AES"),
            ),
            _Stop(
                "A loose lead",
                "An electrode comes loose. That lead alone is shaded, the others carry on, and the noise "
                "raises no pause or extrasystole.",
                self._show_loose_lead,
            ),
            _Stop(
                "A template",
                "Beats of one shape and timing share a card, so a day takes a few dozen decisions. Enter "
                "confirms all of a card's beats; N, A or V relabels them.",
                partial(turn_to, "Templates"),
            ),
            _Stop(
                "Tuning",
                "Your labels tune the detector. “Label and tune” labels the simulated truth, sets the "
                "threshold too low on purpose, and searches. Then press Apply.",
                partial(turn_to, "Tuning"),
                "Label and tune",
                self._label_and_tune,
            ),
        ]

    def _on_opened(self) -> None:
        self.at = 0
        self.setVisible(self._demo.is_open and self._workspace.preferences.get("tour", True))
        self._refresh()

    def _go(self, at: int) -> None:
        self._workspace.playback.pause()
        if at == len(self._stops):
            self._end()
            return
        self.at = at
        self._stops[at].go()
        self._refresh()

    def _end(self) -> None:
        self._workspace.preferences.set("tour", False)
        self.hide()

    def _act(self) -> None:
        if act := self._stops[self.at].act:
            act()

    def _refresh(self) -> None:
        if self.isHidden():
            return
        stop, last, view = self._stops[self.at], len(self._stops) - 1, self._workspace.session.view
        self.title.setText(f"{self.at} of {last}: {stop.title}" if self.at else stop.title)
        self.text.setText(stop.text)
        self.act.setText(stop.verb)
        self.act.setVisible(bool(stop.verb))
        self.back.setVisible(self.at > 0)
        self.next.setText({0: "Take the tour", last: "Finish"}.get(self.at, "Next"))
        self.next.setEnabled(view.analysed and not view.scope.blind)

    def _show_queue(self, kind: QueueKind) -> None:
        self._pages.turn_to("Review")
        review_page(self._pages).queue.set_kind(kind)

    def _show_loose_lead(self) -> None:
        from kinebeat.demo.loose_lead import LOOSE_S, NOTE, OFF_S

        self._pages.turn_to("Review")
        self._workspace.timeline.select(None)
        for note in self._workspace.session.recording.annotations:
            if note.text == NOTE:
                self._workspace.timeline.show(note.time_s - _PLAYED_S, LOOSE_S + OFF_S + 2 * _PLAYED_S)

    def _play_transition(self) -> None:
        timeline, playback = self._workspace.timeline, self._workspace.playback
        playback.pause()
        self._show_queue("Transitions")
        timeline.set_cursor(timeline.cursor_s - _PLAYED_S)
        playback.toggle()
        self._stop_playing.start(round(2000 * _PLAYED_S / playback.rate))

    def _label_and_tune(self) -> None:
        session = self._workspace.session

        def truth(_: object) -> LabelFile:
            from kinebeat.demo.subject import simulate

            subject = simulate()
            return LabelFile(BeatLabels(), subject.transitions + subject.activities)

        def tune(labels: LabelFile) -> None:
            session.apply(import_edit(session.study, labels, "the simulated truth", complete=True))
            session.apply(parameters_edit(session.study, replace(session.view.parameters, theta=_LOW_THETA)))
            self._workspace.tune()

        self._workspace.jobs.start("tour", "Simulating the subject", truth, tune)
