"""The review queue: its kinds with their counts, its filters, and the way from one item to the next."""

from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from kinebeat.model.events import Source
from kinebeat.model.labels import Status
from kinebeat.study.review.queues import Queue, QueueFilter, QueueKind, listed, queue_of
from kinebeat.ui.parts.widgets import action_button, button, choice, icon_button, label, row, set_role, stack
from kinebeat.ui.review.queue_list import QueueList
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_SHOW: dict[str, dict[str, Any]] = {
    "All": {},
    "Unreviewed": {"status": Status.UNREVIEWED},
    "Confirmed": {"status": Status.CONFIRMED},
    "Rejected": {"status": Status.REJECTED},
    "While still": {"moving": False},
    "While moving": {"moving": True},
    "From the ECG": {"source": Source.ECG},
    "Accelerometer only": {"source": Source.ACC},
    "Added by hand": {"source": Source.REVIEWER},
}
_ORDERS = {
    "By time": "time",
    "By score": "score",
    "Doubtful first": "doubt",
    "Most useful first": "usefulness",
    "Stillest first": "stillness",
    "Most movement first": "movement",
}
_TIPS = {
    "Transitions": "Changes of activity or posture",
    "AES": "Atrial extrasystoles",
    "VES": "Ventricular extrasystoles",
    "Alerts": "Pauses, and possible VT or VF",
    "Artifact": "ECG that was set aside as unreadable. X takes a stretch back",
}
_ITEM_KINDS: dict[QueueKind, Any] = {"Transitions": "transition", "Alerts": "episode", "Artifact": "artifact"}


class QueuePanel(QFrame):
    went_to = Signal(object)
    """The item that the user went to, by a click or a key."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.kind: QueueKind = "Transitions"
        self.filter = QueueFilter()
        self._workspace = workspace
        self.kind_buttons: dict[QueueKind, QPushButton] = {}
        self._counts = {kind: label(role="muted") for kind in get_args(QueueKind)}
        for kind, count in self._counts.items():
            self.kind_buttons[kind] = button("", partial(self.set_kind, kind))
            self.kind_buttons[kind].setCheckable(True)
            self.kind_buttons[kind].setAccessibleName(kind)
            self.kind_buttons[kind].setLayout(row(label(kind, "heading"), None, count))
            self.kind_buttons[kind].layout().setContentsMargins(9, 0, 9, 0)  # type: ignore[union-attr]
        self.show_choice = choice(
            {name: name for name in _SHOW}, self._set_show, "Which items the queue lists"
        )
        self.order_choice = choice(_ORDERS, self._set_order, "The order of the queue")
        for widget in (self.show_choice, self.order_choice):
            widget.setSizeAdjustPolicy(widget.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            widget.view().setMinimumWidth(widget.view().sizeHintForColumn(0) + 24)
        self.list = QueueList(workspace)
        self.list.picked.connect(self._go_to)
        self.position = label(role="muted")
        self._empty = label(role="muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.list.setLayout(stack(self._empty, margin=12))
        commands = workspace.commands
        top = stack(
            *self.kind_buttons.values(),
            row(self.show_choice, self.order_choice, spacing=3),
            margin=8,
            spacing=3,
        )
        bottom = stack(
            row(
                self.position,
                None,
                icon_button(commands["previous"]),
                icon_button(commands["next"]),
                spacing=0,
            ),
            row(
                action_button(commands["add_transition"], "+ Transition", "tight"),
                action_button(commands["add_beat"], "+ Beat", "tight"),
                spacing=3,
            ),
            action_button(commands["mark_reviewed"], "Mark span reviewed"),
            margin=8,
            spacing=3,
        )
        self.setProperty("role", "panel")
        self.setLayout(stack(top, (self.list, 1), bottom, spacing=0))
        workspace.timeline.selected.connect(self._on_selected)

    @property
    def queue(self) -> Queue:
        return self.list.queue

    @property
    def _first_undecided(self) -> int:
        return int(np.argmax(self.queue.status == Status.UNREVIEWED)) if len(self.queue) else 0

    def set_kind(self, kind: QueueKind) -> None:
        """Show another queue, and go to its first undecided item."""
        self.kind = kind
        self._workspace.timeline.select(None)
        self.refresh()
        if len(self.queue):
            self._go_to(self._first_undecided)

    def cycle_kind(self) -> None:
        kinds = list(self.kind_buttons)
        self.set_kind(kinds[(kinds.index(self.kind) + 1) % len(kinds)])

    def refresh(self) -> None:
        view = self._workspace.session.view
        for kind, count in self._counts.items():
            status = queue_of(view, kind).status
            decided = np.count_nonzero(status != Status.UNREVIEWED)
            count.setText(
                f"{decided:,} / {len(status):,}" if len(status) else "none" if view.analysed else ""
            )
            if kind == "Artifact" and len(status):
                count.setText(f"{np.count_nonzero(status != Status.REJECTED):,} set aside")
            self.kind_buttons[kind].setChecked(kind == self.kind)
            self.kind_buttons[kind].setToolTip(f"{_TIPS[kind]}: {decided:,} of {len(status):,} decided")
            if kind == "Alerts":
                set_role(count, "alert" if decided < len(status) else "muted")
        everything = queue_of(view, self.kind)
        queue = listed(view, self.kind, self.filter)
        current = self._row_of(queue, self._workspace.timeline.item)
        self.list.show_queue(queue, current)
        self.position.setText(
            f"{len(queue):,} listed" if current is None else f"{current + 1:,} of {len(queue):,}"
        )
        self._empty.setVisible(not len(queue))
        self._empty.setText("Nothing passes this filter." if len(everything) else self._why_empty)

    @property
    def _why_empty(self) -> str:
        view = self._workspace.session.view
        if not view.analysed:
            return "Items appear here when the analysis has finished."
        if view.scope.blind and self.kind not in ("Alerts", "Artifact"):
            how = "Press T to add one" if self.kind == "Transitions" else "Click a beat and press A or V"
            return f"Blind mode lists only your own labels. {how}."
        return "None were found."

    def step(self, by: int) -> None:
        """Go to the next or the previous item: from the current one, or else from the cursor."""
        queue, current = self.queue, self.list.current
        if current is not None:
            target = current + by
        elif self.filter.order == "time" and (cursor_s := self._workspace.timeline.cursor_s):
            target = int(np.searchsorted(queue.time_s, cursor_s)) - (by < 0)
        else:
            target = self._first_undecided
        if 0 <= target < len(queue):
            self._go_to(target)
        else:
            self._workspace.notices.say(f"There is no {'later' if by > 0 else 'earlier'} item in this queue")

    def next_undecided(self) -> Item | None:
        """The item to go on to once the current one is decided, looking round from the top if need be."""
        current = self.list.current
        if current is None:
            return None
        waiting = np.flatnonzero(self.queue.status == Status.UNREVIEWED)
        ordered = np.r_[waiting[waiting > current], waiting[waiting < current]]
        ordered = np.sort(ordered) if self.filter.order == "usefulness" else ordered
        return self._item(int(ordered[0])) if len(ordered) else None

    def _item(self, index: int) -> Item:
        queue = self.queue
        return Item(_ITEM_KINDS.get(self.kind, "beat"), float(queue.time_s[index]), queue.episode[index])

    def _row_of(self, queue: Queue, item: Item | None) -> int | None:
        if item is None or item.kind != _ITEM_KINDS.get(self.kind, "beat"):
            return None
        found = np.flatnonzero(queue.row == item.row(self._workspace.session.view)).tolist()
        return next((index for index in found if queue.episode[index] == item.episode), None)

    def _go_to(self, index: int) -> None:
        self.went_to.emit(self._item(index))

    def _on_selected(self) -> None:
        if self._workspace.session.is_open:
            self.refresh()

    def _set_show(self, name: str) -> None:
        self.filter = QueueFilter(**_SHOW[name], order=self.filter.order)
        self.refresh()

    def _set_order(self, order: Any) -> None:
        self.filter = replace(self.filter, order=order)
        self.set_kind(self.kind)
