"""The episode list, with the strip of the current one."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_length
from kinebeat.model.labels import Status
from kinebeat.model.spans import Spans
from kinebeat.study.edits.beat_edits import confirm_beats, label_beats, reject_beats
from kinebeat.study.rhythm.catalogue import KIND_NAMES, Catalogue, catalogue, rows_by_kind
from kinebeat.study.rhythm.episodes import EXTREMES, KINDS, add_episode, decide_several, episode_title
from kinebeat.study.views.movement import GRADES, grade
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import action_button, button, choice, frame, label, row, stack
from kinebeat.ui.rhythm.columns import STATUS_WORDS, movement_columns, number_cells, time_cells
from kinebeat.ui.rhythm.kinds import Kinds
from kinebeat.ui.rhythm.listing import Cells, Listing
from kinebeat.ui.rhythm.strip import Strip
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_ECTOPIC = (BeatClass.AES, BeatClass.VES, BeatClass.F)


class EpisodesTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._every = self.listed = Catalogue()
        self._when_renewed: Callable[[], object] | None = None
        self.kinds, self.list, self.count = Kinds(workspace), Listing(), label(role="muted")
        self.kinds.setFixedWidth(theme().px(326))
        statuses = {"Any status": None} | {word: status for status, word in enumerate(STATUS_WORDS)}
        grades = {"Any movement": None} | {word.capitalize(): level for level, word in enumerate(GRADES)}
        self.status = choice(statuses, lambda _: self._filter_anew(), "List only episodes with this status")
        self.movement = choice(grades, lambda _: self._filter_anew(), "List only those at this movement")
        self.all = button(
            "Select All", self.list.choose_all, "Decide on all that are listed at once (Ctrl+A)"
        )
        self.add_menu = QMenu(self)
        for name, kind in KINDS.items():
            if name not in EXTREMES:
                self.add_menu.addAction(kind.title).triggered.connect(partial(self._add, name))
        add = button("Add Missed", lambda: None, "Drag over the strip, then choose the kind of episode")
        add.setMenu(self.add_menu)
        commands = workspace.commands
        confirm = action_button(commands["confirm"], "Confirm", "primary")
        self.strip = Strip(workspace, confirm, action_button(commands["reject"], "Reject"), add)
        heading = row(label("Episodes", "heading"), self.count, None, self.status, self.movement, self.all)
        listing = frame(stack(heading, (self.list, 1), margin=8, spacing=2), "card")
        self.setLayout(
            row(self.kinds, (stack((listing, 4), (self.strip, 7), spacing=8), 1), margin=8, spacing=8)
        )
        self.kinds.chosen.connect(self._filter_anew)
        self.list.picked.connect(self._go_to)
        self.list.opened.connect(self.strip.open_in_review)
        self.list.choice_changed.connect(self._show_count)

    def reset(self) -> None:
        self._every = self.listed = Catalogue()
        self._when_renewed = None
        self.list.clear()

    def refresh(self) -> None:
        self.compute(catalogue, self._present)

    def on_shown(self) -> None:
        if (current := self.list.current) is not None:
            self._go_to(current)

    def step(self, by: int) -> None:
        self.list.step(by)

    def confirm(self) -> None:
        self._decide(Status.CONFIRMED)

    def reject(self) -> None:
        self._decide(Status.REJECTED)

    def label(self, label: BeatClass) -> None:
        """The beats that are selected in the strip, or else the ectopic beats of the chosen episodes."""
        study, rows = self.workspace.session.study, self.strip.marked_beats()
        if rows is None:
            chosen, beats = self.listed.take(self.list.chosen), study.view.beats
            rows = np.flatnonzero(np.isin(beats.label, _ECTOPIC))
            rows = rows[Spans(chosen.start_s, chosen.end_s).merged().contains(beats.time_s[rows])]
        if len(rows):
            self.workspace.session.apply(label_beats(study, rows, label))
        else:
            self.workspace.notices.say(
                "There is no extrasystole here. Click a beat in the strip to label it."
            )

    def _decide(self, status: Status) -> None:
        session, chosen, item = self.workspace.session, self.list.chosen, self.workspace.timeline.item
        rows = rows_by_kind(session.study.view, self.listed.take(chosen))
        if item and item.kind == "beat" and (beats := self.strip.marked_beats()) is not None:
            session.apply(
                (confirm_beats if status == Status.CONFIRMED else reject_beats)(session.study, beats)
            )
        elif not rows:
            self.workspace.notices.say("No episode is selected.")
        elif session.apply(decide_several(session.study, rows, status)):
            # The list is renewed by a worker, and the next key may come before that.
            self.listed.status[chosen] = status
            if not self._go_on():
                self._when_renewed = self._go_on_or_finish

    def _go_on(self) -> bool:
        """To the next unreviewed episode, if there is one. A rejected extreme brings another."""
        after = np.roll(self.list.order, -self.list.place - 1)
        unreviewed = after[self.listed.status[after] == Status.UNREVIEWED]
        if len(unreviewed):
            self.list.pick(int(unreviewed[0]))
        return bool(len(unreviewed))

    def _go_on_or_finish(self) -> None:
        if not self._go_on():
            self.workspace.notices.say("Every episode listed is decided")

    def _show_added(self, kind: str, start_s: float) -> None:
        """List it, whatever the filters were."""
        self.status.setCurrentIndex(0)
        self.movement.setCurrentIndex(0)
        self.kinds.tree.setCurrentItem(self.kinds.lines[(kind,)])
        self._filter()
        if len(self.listed):
            self.list.pick(int(np.abs(self.listed.start_s - start_s).argmin()))

    def _add(self, kind: str) -> None:
        session, timeline = self.workspace.session, self.workspace.timeline
        if timeline.selection is None:
            self.workspace.notices.say("First drag over the strip to select the episode's span.")
        elif session.apply(add_episode(session.study, kind, *timeline.selection)):
            self._when_renewed = partial(self._show_added, kind, timeline.selection[0])

    def _present(self, every: Catalogue) -> None:
        self._every = every
        self.kinds.show_counts(every)
        self.movement.setEnabled(bool(np.isfinite(every.moving.level).any()))
        self._filter()
        then, self._when_renewed = self._when_renewed, None
        if then:
            then()
        self.strip.describe()

    def _filter_anew(self) -> None:
        self.list.clear()
        self._filter()

    def _filter(self) -> None:
        every, keep = self._every, self._every.is_of(self.kinds.kinds)
        for values, wanted in (
            (every.status, self.status.currentData()),
            (grade(every.moving.level), self.movement.currentData() if self.movement.isEnabled() else None),
        ):
            if wanted is not None:
                keep &= values == wanted
        listed = self.listed = every.take(keep)
        length_s = listed.end_s - listed.start_s
        self.list.empty = "No episode fits this kind, status and movement." if len(every) else "No episodes."
        columns = {
            "Time": time_cells(self.workspace, listed.start_s, listed.status),
            "Kind": Cells(listed.kind, lambda i: episode_title(KIND_NAMES[listed.kind[i]], listed, i), 2.2),
            "Length": Cells(length_s, lambda i: format_length(length_s[i]), is_number=True),
            "Beats": number_cells(np.where(listed.beats > 0, listed.beats, np.nan), "{:,.0f}", 0.8),
            "Rate": number_cells(listed.bpm, "{:.0f} bpm"),
            **movement_columns(listed.moving),
            "Status": Cells(listed.status, lambda i: STATUS_WORDS[listed.status[i]]),
        }
        self.list.show_rows(listed.ids, columns)

    def _go_to(self, row: int) -> None:
        listed = self.listed
        if self.isVisible():
            item = Item("episode", float(listed.start_s[row]), KIND_NAMES[listed.kind[row]])
            self.strip.go_to(item, float(listed.end_s[row]))

    def _show_count(self) -> None:
        chosen = len(self.list.chosen)
        self.count.setText(f"{len(self.list.ids):,} listed" + f", {chosen:,} selected" * (chosen > 1))
