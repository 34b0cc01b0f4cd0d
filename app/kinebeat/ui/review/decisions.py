"""What the review keys do on the Review page."""

from collections.abc import Callable

import numpy as np

from kinebeat.model.arrays import Ints
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.labels import ReviewKind, Status
from kinebeat.model.pairing import nearest
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits import beat_edits, mark_edits
from kinebeat.study.edits.activity_edits import label_activity, stretch_at
from kinebeat.study.edits.report_edits import add_strip
from kinebeat.study.review.artifact import decide_artifact
from kinebeat.study.rhythm.episodes import add_episode, decide_episodes
from kinebeat.ui.dialogs.question import Question
from kinebeat.ui.review.queue_panel import QueuePanel
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_PEAK_REACH_S = 0.06
_CURSOR_REACH_S = 0.5


class Decisions:
    def __init__(self, workspace: Workspace, queue: QueuePanel, go_to: Callable[[Item], None]) -> None:
        self._workspace, self._queue, self._go_to = workspace, queue, go_to
        self._session, self._timeline = workspace.session, workspace.timeline

    def decide(self, status: Status) -> None:
        study, item = self._session.study, self._timeline.item
        row = item.row(study.view) if item else None
        if item is None or row is None:
            self._workspace.notices.say("Nothing is selected. Press J for the next item, or click one.")
        elif item.kind == "episode":
            self._apply_and_go_on(decide_episodes(study, item.episode, [row], status))
        elif item.kind == "artifact":
            self._apply_and_go_on(decide_artifact(study, row, status))
        elif item.kind == "transition":
            self._apply_and_go_on(mark_edits.decide_transition(study, row, status))
        else:
            decide = beat_edits.confirm_beats if status == Status.CONFIRMED else beat_edits.reject_beats
            self._apply_and_go_on(decide(study, np.array([row])))

    def label(self, label: BeatClass) -> None:
        """Label the selected beat, the beats of the selected span, or else the beat at the cursor."""
        study, item, selection = self._session.study, self._timeline.item, self._timeline.selection
        time_s = study.view.beats.time_s
        if item and item.kind != "beat":
            if label == BeatClass.X:
                self.decide(Status.REJECTED)
            else:
                self._workspace.notices.say("No beat is selected. Click one to give it a class.")
            return
        if selection:
            rows: Ints = np.arange(*np.searchsorted(time_s, selection))
        else:
            at_s = item.time_s if item else self._timeline.cursor_s
            rows = nearest(time_s, np.array([at_s])) if len(time_s) else np.array([], int)
            rows = rows[np.abs(time_s[rows] - at_s) <= _CURSOR_REACH_S]
        if len(rows):
            self._session.apply(beat_edits.label_beats(study, rows, label))
        else:
            self._workspace.notices.say("There is no beat here. Press B to add one.")

    def add_beat(self) -> None:
        study, at_s = self._session.study, self._peak_near(self._timeline.cursor_s)
        counted = study.view.counted_beats.time_s
        near = counted[np.abs(counted - at_s) <= BEAT_TOLERANCE_S]
        if len(near):
            self._workspace.notices.say("There is a beat here already. Drag its letter to move it.")
            self._timeline.select(Item("beat", float(near[0])))
        elif self._session.apply(beat_edits.add_beat(study, at_s)):
            self._timeline.select(Item("beat", at_s))

    def add_transition(self) -> None:
        start_s, end_s = self._timeline.selection or (self._timeline.cursor_s,) * 2
        if self._session.apply(mark_edits.add_transition(self._session.study, start_s, end_s)):
            self._timeline.select(Item("transition", (start_s + end_s) / 2))

    def add_episode(self, kind: str) -> None:
        selection = self._timeline.selection
        if selection is None:
            self._workspace.notices.say("First drag over the lanes to select the episode's span.")
        elif self._session.apply(add_episode(self._session.study, kind, *selection)):
            self._timeline.select(Item("episode", selection[0], kind))

    def name_activity(self, name: str) -> None:
        """Of the selected span, or else of the stretch between transitions that the cursor is in."""
        study, item = self._session.study, self._timeline.item
        at_s = item.time_s if item else self._timeline.cursor_s
        self._session.apply(
            label_activity(study, name, *self._timeline.selection or stretch_at(study.view, at_s))
        )

    def add_strip(self) -> None:
        """The selected span, the selected item if it is in sight, or else the moment at the cursor."""
        timeline, view = self._timeline, self._session.view
        item, caption = timeline.item, ""
        in_sight = timeline.start_s <= timeline.cursor_s <= timeline.end_s
        at_s = timeline.cursor_s if in_sight else timeline.start_s + timeline.span_s / 2
        span = timeline.selection or (at_s, at_s)
        row = item.row(view) if item else None
        if item and row is not None and timeline.start_s <= item.time_s <= timeline.end_s:
            span, caption = (
                timeline.selection or (item.time_s, item.end_s(view)),
                item.describe(view, row).title,
            )
        edit = add_strip(self._session.study, *span, caption)
        if edit.is_empty:
            self._workspace.notices.say("This strip is in the report already.")
        else:
            self._session.apply(edit)

    def mark_quality(self, readable: bool) -> None:
        """Mark the selected span, or else make the unreadable span under the cursor readable."""
        if self._timeline.item and self._timeline.item.kind == "artifact":
            self.decide(Status.REJECTED if readable else Status.CONFIRMED)
            return
        span, spans = self._timeline.selection, self._session.view.unreadable
        here = spans.take(
            (spans.start_s <= self._timeline.cursor_s) & (self._timeline.cursor_s <= spans.end_s)
        )
        if span is None and readable and len(here):
            span = (here.start_s[0], here.end_s[0])
        if span is None:
            self._workspace.notices.say("First drag over the lanes to select a span.")
        elif self._session.apply(mark_edits.mark_quality(self._session.study, *span, readable)):
            self._timeline.select(None)

    def mark_reviewed(self) -> None:
        study, span = self._session.study, self._span
        undecided = mark_edits.count_undecided(study.view, self._kind, *span)

        def mark() -> None:
            self._session.apply(mark_edits.mark_reviewed(study, self._kind, *span))
            self._timeline.select(self._timeline.item)

        if undecided:
            title, text = "Mark the span reviewed?", self._warning(undecided)
            Question(self._workspace.window, title, text, {"Mark reviewed": mark}).open()
        else:
            mark()

    def unmark_reviewed(self) -> None:
        self._session.apply(mark_edits.unmark_reviewed(self._session.study, self._kind, *self._span))

    @property
    def _kind(self) -> ReviewKind:
        return "transitions" if self._queue.kind == "Transitions" else "beats"

    @property
    def _span(self) -> tuple[float, float]:
        return self._timeline.selection or (self._timeline.start_s, self._timeline.end_s)

    def _warning(self, count: int) -> str:
        what, outcome = {
            "transitions": ("transition", "Undecided transitions in a reviewed span count as false."),
            "beats": ("extrasystole", "Undecided beats in a reviewed span are stored as they are shown."),
        }[self._kind]
        return f"This span has {count:,} undecided {what}{'s' * (count > 1)}. {outcome}"

    def _apply_and_go_on(self, edit: Edit) -> None:
        in_queue, following = self._queue.list.current is not None, self._queue.next_undecided()
        if self._session.apply(edit) and not self._workspace.guide.go_on():
            if following:
                self._go_to(following)
            elif in_queue:
                self._workspace.notices.say(f"{edit.title}. Every item listed in this queue is decided.")

    def _peak_near(self, time_s: float) -> float:
        """The largest deflection of the main lead close to a time, since no click is exact."""
        for lead in self._session.recording.leads:
            if lead.name == self._session.view.lead:
                around_s, values = lead.between(time_s - 4 * _PEAK_REACH_S, time_s + 4 * _PEAK_REACH_S)
                close = (np.abs(around_s - time_s) <= _PEAK_REACH_S) & np.isfinite(values)
                if close.any():
                    return float(around_s[close][np.abs(values[close] - np.nanmedian(values)).argmax()])
        return time_s
