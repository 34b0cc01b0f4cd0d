"""The Poincaré plot and the RR histogram, with the beats that are picked in them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.beat_edits import CLASS_NAMES, confirm_beats, label_beats, reject_beats
from kinebeat.study.rhythm.intervals import rr_s
from kinebeat.study.rhythm.scatter import Scatter, scatter
from kinebeat.study.study import Study
from kinebeat.study.views.movement import Moving, movement_during
from kinebeat.study.views.shown_beats import ShownBeats
from kinebeat.study.views.view import View
from kinebeat.ui.parts.widgets import action_button, button, choice, frame, label, row, stack
from kinebeat.ui.rhythm.columns import movement_columns, number_cells, time_cells
from kinebeat.ui.rhythm.listing import Cells, Listing
from kinebeat.ui.rhythm.poincare import GROUPS, Histogram, Poincare
from kinebeat.ui.rhythm.strip import Strip
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_BUTTONS = {"N": "Normal", "AES": "AES", "VES": "VES", "X": "Not a Beat"}
_PLOT_AFTER_MS = 80
"""The list and the strip show a decision first."""


@dataclass(frozen=True)
class _Picked:
    scatter: Scatter
    beats: ShownBeats
    rr_ms: Floats
    """The interval before each beat, and the one after."""
    moving: Moving


class IntervalsTab(Tab):
    """The beats are kept by their times, so they stay listed when a new label takes them out of the plot."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._time_s: Floats = np.empty(0)
        self._is_new = False
        self._plotted: tuple[Scatter, list[str]] | None = None
        self._plot_timer = QTimer(self, singleShot=True)
        self._plot_timer.timeout.connect(self._plot)
        self.poincare, self.histogram, self.list = Poincare(workspace), Histogram(workspace), Listing()
        self.list.empty = (
            "Draw around beats in the Poincaré plot, or drag across the histogram, to list them."
        )
        classes = {"All classes": list(GROUPS)} | {f"{name} only": [name] for name in GROUPS}
        self.classes = choice(classes, lambda _: self._choose_classes(), "The beats to plot and to pick")
        self.all = button("Select All", self.list.choose_all, "Label all that are listed at once (Ctrl+A)")
        self.count = label(role="muted")
        buttons = [
            action_button(workspace.commands[f"label/{name}"], text) for name, text in _BUTTONS.items()
        ]
        self.strip = Strip(workspace, *buttons)
        heading = row(label("Beats", "heading"), self.count, None, self.classes, self.all)
        listing = frame(stack(heading, (self.list, 1), margin=8, spacing=2), "card")
        plots = stack((self.poincare, 7), (self.histogram, 3), spacing=8)
        self.setLayout(
            row((plots, 1), (stack((listing, 4), (self.strip, 7), spacing=8), 2), margin=8, spacing=8)
        )
        for plot in (self.poincare, self.histogram):
            plot.item.getAxis("left").setWidth(60)
            plot.outlined.connect(partial(self._pick, plot))
        self.list.picked.connect(self._go_to)
        self.list.opened.connect(self.strip.open_in_review)
        self.list.choice_changed.connect(self._show_count)

    def reset(self) -> None:
        self._time_s = np.empty(0)
        self.list.clear()
        self.poincare.forget()
        self.histogram.forget()

    def refresh(self) -> None:
        self.compute(partial(_picked, time_s=self._time_s), self._present)

    def on_shown(self) -> None:
        if (current := self.list.current) is not None:
            self._go_to(current)

    def step(self, by: int) -> None:
        self.list.step(by)

    def confirm(self) -> None:
        self._change(confirm_beats)

    def reject(self) -> None:
        self._change(reject_beats)

    def label(self, label: BeatClass) -> None:
        self._change(partial(label_beats, label=label))

    def _change(self, edit: Callable[[Study, Ints], Edit]) -> None:
        """The chosen beats, unless others were selected in the strip. After a single one comes the next."""
        session, current, marked = self.workspace.session, self.list.current, self.strip.marked_beats()
        own = None if current is None else Item("beat", float(self.list.ids[current]))
        is_aside = marked is not None and (own is None or self.workspace.timeline.item != own)
        rows = (
            marked if is_aside else _rows_at(session.study.view.beats.time_s, self.list.ids[self.list.chosen])
        )
        if rows is None or not len(rows):
            self.workspace.notices.say("No beat is selected. Draw around some in the Poincaré plot.")
        elif session.apply(edit(session.study, rows)) and len(rows) == 1 and not is_aside:
            self.list.step(1)

    def _choose_classes(self) -> None:
        self.reset()
        self.refresh()

    def _pick(self, plot: Poincare | Histogram) -> None:
        view = self.workspace.session.view
        classes = [label for name in self.classes.currentData() for label in GROUPS[name][1]]
        picked = plot.enclosed(scatter(view)) & np.isin(view.counted_beats.label, classes)
        (self.histogram if plot is self.poincare else self.poincare).forget()
        self._time_s, self._is_new = view.counted_beats.time_s[picked], True
        self.list.clear()
        self.list.setFocus()
        self.refresh()

    def _present(self, picked: _Picked) -> None:
        wanted = (picked.scatter, self.classes.currentData())
        if wanted != self._plotted:
            self._plot_timer.start(_PLOT_AFTER_MS if len(picked.beats) else 0)
            self._plotted = wanted
        beats = picked.beats
        columns = {
            "Time": time_cells(self.workspace, beats.time_s, beats.status),
            "Class": Cells(beats.label, lambda i: CLASS_NAMES[BeatClass(beats.label[i])]),
            "RR before": number_cells(picked.rr_ms[0], "{:.0f} ms"),
            "RR after": number_cells(picked.rr_ms[1], "{:.0f} ms"),
            **movement_columns(picked.moving),
        }
        self.list.show_rows(beats.time_s, columns)
        if self._is_new:
            self._is_new = False
            self.list.choose_all()
        self.strip.describe()

    def _plot(self) -> None:
        if self._plotted:
            self.poincare.show_scatter(*self._plotted)
            self.histogram.show_scatter(*self._plotted)

    def _go_to(self, row: int) -> None:
        if self.isVisible():
            time_s = float(self.list.ids[row])
            self.strip.go_to(Item("beat", time_s), time_s)

    def _show_count(self) -> None:
        listed, chosen = len(self.list.ids), len(self.list.chosen)
        self.count.setText(f"{listed:,} listed, {chosen:,} selected for the class keys" if listed else "")


def _picked(view: View, time_s: Floats) -> _Picked:
    beats = view.beats.take(_rows_at(view.beats.time_s, time_s))
    rows = np.searchsorted(view.counted_beats.time_s, beats.time_s)
    rr_ms = 1000 * np.r_[rr_s(view), np.nan, np.nan][np.array([rows, rows + 1])]
    rr_ms[:, beats.label == BeatClass.X] = np.nan
    return _Picked(scatter(view), beats, rr_ms, movement_during(view, beats.time_s, beats.time_s))


def _rows_at(every_s: Floats, time_s: Floats) -> Ints:
    """The rows of those times that are still there."""
    rows = np.searchsorted(every_s, time_s)
    return rows[np.r_[every_s, np.nan][rows] == time_s]
