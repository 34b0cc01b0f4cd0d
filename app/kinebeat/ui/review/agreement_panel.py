"""Two reviewers side by side: how far they agree, and the queue of what they do not agree on."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from kinebeat.model.beats import BeatClass
from kinebeat.study.edits.beat_edits import CLASS_NAMES
from kinebeat.tuning.agreement import Agreement, agreement
from kinebeat.tuning.consensus import CONSENSUS, OPEN, Disagreements, complete, disagreements, settle
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import action_button, button, choice, frame, label, row, set_choices, stack
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_NEEDS_TWO = (
    "This needs the labels of two reviewers. Type another name in the toolbar to label as someone else, "
    "or merge a copy that was labelled on another computer."
)


class AgreementPanel(QFrame):
    went_to = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._agreed: Agreement | None = None
        self._disputes = Disagreements()
        self.reviewers = [choice({}, lambda _: self.refresh(), f"Reviewer {side}") for side in "AB"]
        self.figures = label(wrap=True)
        columns = [Column("Time", workspace.time_text), Column("A"), Column("B"), Column("Consensus")]
        self.table = Table(workspace, "Disagreements", columns, "No disagreement where both have looked.")
        self.table.chosen.connect(self._go_to)
        tip = "Or use the keys: Enter or X for a transition, and a class for a beat"
        self.sides = [button(f"{side} is right", partial(self._take_side, side), tip) for side in "AB"]
        tip = (
            f"Store all that they agree on as the reviewer “{CONSENSUS}”, once every disagreement is settled"
        )
        self.complete = button("Complete the consensus", self._complete, tip, "primary")
        names = row(label("A"), (self.reviewers[0], 1), label("B"), (self.reviewers[1], 1))
        self._names, self._decisions = frame(names), frame(stack(row(*self.sides), self.complete, spacing=3))
        self._merge = action_button(workspace.commands["merge"], "Merge a copy…")
        top = stack(self._names, self.figures, self._merge, margin=8)
        self.setLayout(stack(top, (self.table, 1000), None, stack(self._decisions, margin=8), spacing=0))

    def refresh(self) -> None:
        view = self._workspace.session.view
        names = [name for name in view.content.reviewers if name != CONSENSUS]
        is_ready = len(names) > 1 and not view.scope.blind
        for widget in (self._names, self.table, self._decisions):
            widget.setVisible(is_ready)
        self._merge.setVisible(len(names) < 2)
        if not is_ready:
            self._agreed, self._disputes = None, Disagreements()
            self.figures.setText("Blind mode hides the others' labels." if view.scope.blind else _NEEDS_TWO)
            return
        for field in self.reviewers:
            set_choices(field, names, field.currentText() if field.currentText() in names else names[0])
            names = [name for name in names if name != field.currentText()]
        first, second = (field.currentText() for field in self.reviewers)
        agreed, disputes = view.reuse(
            "agreement",
            (view.content.beats, view.content.marks, first, second),
            lambda: (found := agreement(view, first, second), disagreements(view, found)),
        )
        self._agreed, self._disputes, current = agreed, disputes, self.table.current
        verdicts = (disputes.first.tolist(), disputes.second.tolist(), disputes.settled.tolist())
        lines = zip(disputes.time_s.tolist(), disputes.is_beat.tolist(), *verdicts, strict=True)
        self.table.set_rows([(at_s, *(_word(is_beat, v) for v in said)) for at_s, is_beat, *said in lines])
        self.table.select(current)
        waiting = int(np.sum(disputes.settled == OPEN))
        self.figures.setText(_figures(agreed, waiting, len(disputes)))
        self.complete.setEnabled(not waiting and not complete(view, agreed).is_empty)

    def step(self, by: int) -> None:
        self.table.step(by)
        if self.table.current is not None:
            self._go_to(self.table.current)

    def decide(self, is_transition: bool) -> None:
        """Enter or X."""
        index = self.table.current
        if index is not None and self._disputes.is_beat[index]:
            self._workspace.notices.say("Settle a beat with its class key, or take a side.")
        else:
            self._settle(int(is_transition))

    def label(self, beat_class: BeatClass) -> None:
        index = self.table.current
        if index is None or self._disputes.is_beat[index]:
            self._settle(beat_class)
        else:
            self._workspace.notices.say("Settle a transition with Enter or X, or take a side.")

    def _take_side(self, side: str) -> None:
        verdicts, index = self._disputes.first if side == "A" else self._disputes.second, self.table.current
        self._settle(0 if index is None else int(verdicts[index]))

    def _settle(self, verdict: int) -> None:
        session, index = self._workspace.session, self.table.current
        if self._agreed is None or index is None:
            self._workspace.notices.say("No disagreement is selected. Press J for the first.")
        elif session.apply(settle(session.view, self._agreed, self._disputes, index, verdict)):
            waiting = np.flatnonzero(self._disputes.settled == OPEN)
            if len(waiting):
                self._go_to(int(waiting[np.searchsorted(waiting, index) % len(waiting)]))

    def _complete(self) -> None:
        if self._agreed:
            self._workspace.session.apply(complete(self._workspace.session.view, self._agreed))

    def _go_to(self, index: int) -> None:
        self.table.select(index)
        disputes = self._disputes
        self.went_to.emit(
            Item("beat" if disputes.is_beat[index] else "transition", float(disputes.time_s[index]))
        )


def _word(is_beat: bool, verdict: int) -> str | None:
    if verdict == OPEN:
        return None
    return CLASS_NAMES[BeatClass(verdict)] if is_beat else "transition" if verdict else "none"


def _figures(agreed: Agreement, waiting: int, disputed: int) -> str:
    f1, kappa = agreed.event_f1, agreed.kappa
    events = sum(each.first or each.second for each in agreed.transitions)
    lines = [
        "Transitions: none judged by both"
        if f1 is None
        else f"Transitions: event F1 {f1:.2f}, on {events:,}",
        f"Beat classes: kappa {'undefined' if kappa is None else f'{kappa:.2f}'}, on {len(agreed.beats):,}"
        if len(agreed.beats)
        else "Beats: none judged by both",
    ]
    if disputed:
        lines.append(f"{disputed - waiting:,} of {disputed:,} disagreements settled")
    if agreed.seen_by_one:
        lines.append(f"Left out: {agreed.seen_by_one:,} labels where only one of the two has looked")
    return "\n".join(lines)
