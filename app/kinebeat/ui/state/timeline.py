"""Where the reviewer is: the stretch on show, the cursor, and what is selected."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QObject, Signal

from kinebeat.model.beats import BEAT_TOLERANCE_S
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.pairing import nearest
from kinebeat.model.spans import Spans
from kinebeat.study.review.artifact import artifacts
from kinebeat.study.review.item_text import (
    Description,
    describe_artifact,
    describe_beat,
    describe_episode,
    describe_transition,
)
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.views.view import View

_SHORTEST_S = 0.5


@dataclass(frozen=True)
class Item:
    """Like a label, it is known by its time, so it outlasts a re-analysis."""

    kind: Literal["beat", "transition", "episode", "artifact"]
    time_s: float
    episode: str = ""
    """The kind of episode, whose time is its start."""

    @property
    def is_span(self) -> bool:
        return self.kind in ("episode", "artifact")

    def row(self, view: View) -> int | None:
        """Its row in `view.beats`, `view.transitions` or the spans of its kind, if it is still there."""
        if self.is_span:
            times = self._spans(view).start_s
        else:
            times = view.beats.time_s if self.kind == "beat" else view.transitions.time_s
        if not len(times):
            return None
        row = int(nearest(times, np.array([self.time_s]))[0])
        reach_s = TRANSITION_TOLERANCE_S if self.kind == "transition" else BEAT_TOLERANCE_S
        return row if abs(times[row] - self.time_s) <= reach_s else None

    def end_s(self, view: View) -> float:
        row = self.row(view) if self.is_span else None
        return self.time_s if row is None else float(self._spans(view).end_s[row])

    def describe(self, view: View, row: int) -> Description:
        if self.kind == "episode":
            return describe_episode(view, self.episode, row)
        describe = {"beat": describe_beat, "transition": describe_transition, "artifact": describe_artifact}
        return describe[self.kind](view, row)

    def _spans(self, view: View) -> Spans:
        return episodes(view, self.episode) if self.kind == "episode" else artifacts(view)


class Timeline(QObject):
    moved = Signal()
    """The stretch on show is another."""
    cursor_moved = Signal()
    selected = Signal()
    """The item or the selected span is another."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.duration_s = 1.0
        self.start_s = 0.0
        self.span_s = 10.0
        self.cursor_s = 0.0
        self.item: Item | None = None
        self.selection: tuple[float, float] | None = None

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    def reset(self, duration_s: float) -> None:
        self.duration_s, self.cursor_s, self.item, self.selection = duration_s, 0.0, None, None
        self.show(0.0)
        self.cursor_moved.emit()
        self.selected.emit()

    def show(self, start_s: float, span_s: float | None = None) -> None:
        self.span_s = float(np.clip(span_s or self.span_s, _SHORTEST_S, max(self.duration_s, 60.0)))
        self.start_s = float(np.clip(start_s, 0.0, max(self.duration_s - self.span_s, 0.0)))
        self.moved.emit()

    def scroll(self, pages: float) -> None:
        """Move along. The cursor keeps its place on the screen, so the video follows."""
        before_s = self.start_s
        self.show(self.start_s + pages * self.span_s)
        self.set_cursor(float(np.clip(self.cursor_s + self.start_s - before_s, self.start_s, self.end_s)))

    def zoom(self, span_s: float, about_s: float | None = None) -> None:
        """Change the span, keeping one moment where it is: by default the cursor, or else the middle."""
        if about_s is None:
            in_sight = self.start_s <= self.cursor_s <= self.end_s
            about_s = self.cursor_s if in_sight else self.start_s + self.span_s / 2
        span_s = max(span_s, _SHORTEST_S)
        self.show(about_s - (about_s - self.start_s) * span_s / self.span_s, span_s)

    def set_cursor(self, time_s: float) -> None:
        self.cursor_s = float(np.clip(time_s, 0.0, self.duration_s))
        self.cursor_moved.emit()

    def follow(self, time_s: float) -> None:
        """Move the cursor, and turn the page when it leaves the screen."""
        self.set_cursor(time_s)
        if not self.start_s <= self.cursor_s <= self.end_s:
            lead_in = 0.05 if self.cursor_s > self.end_s else 0.95
            self.show(self.cursor_s - lead_in * self.span_s)

    def jump(self, time_s: float, span_s: float | None = None) -> None:
        """Put a moment in the middle, with the cursor on it."""
        self.show(time_s - (span_s or self.span_s) / 2, span_s)
        self.set_cursor(time_s)

    def frame(self, start_s: float, end_s: float, paper_span_s: float) -> None:
        """Show a span whole, at a half or a quarter of the paper speed if need be; or else its start."""
        fitting_s = [paper_span_s * n for n in (1, 2, 4) if end_s - start_s < 0.85 * paper_span_s * n]
        if fitting_s:
            self.show((start_s + end_s - fitting_s[0]) / 2, fitting_s[0])
        else:
            self.show(start_s - 0.25 * paper_span_s, paper_span_s)
        self.set_cursor(start_s)

    def select(self, item: Item | None, span: tuple[float, float] | None = None) -> None:
        self.item, self.selection = item, span
        self.selected.emit()
