"""The Templates page: the cards, the open template's beats, and one of them in its context."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QSplitter, QStackedLayout

from kinebeat.model.beats import NO_TEMPLATE, BeatClass, Beats
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.beat_edits import CLASS_NAMES
from kinebeat.study.edits.templates_edits import beats_text
from kinebeat.study.review.item_text import describe_beat
from kinebeat.study.views.shown_templates import members, movement_grades, templates
from kinebeat.ui.lanes.beat_lane import LETTERS
from kinebeat.ui.page import Page
from kinebeat.ui.parts.widgets import action_button, button, choice, frame, label, plain_tip, row, stack, tick
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.templates.actions import Actions
from kinebeat.ui.templates.cards import Cards, facts
from kinebeat.ui.templates.context import ContextStrip
from kinebeat.ui.templates.learning import TIP, reproposed
from kinebeat.ui.templates.members import MemberStrips
from kinebeat.ui.templates.pictures import analysed_leads
from kinebeat.ui.workspace import Workspace

_ORDERS = {"Least typical first": "odd", "Most typical first": "typical", "By time": "time"}


class TemplatesPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.cards, self.strips, self.context = (
            Cards(workspace),
            MemberStrips(workspace),
            ContextStrip(workspace),
        )
        self._actions = Actions(workspace, self.cards, self.strips)
        self._detected: Beats | None = None
        self.progress, self._bar = label(role="muted"), QProgressBar(textVisible=False)
        self._bar.setMaximumWidth(110)
        self.learning = tick("", tip=TIP)
        self.learning.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.learning.clicked.connect(workspace.commands["learn"].trigger)
        self.title, self.facts, self.beat = label(role="title"), label(role="muted"), label(role="muted")
        self.target, self.empty = label(role="heading"), label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for text in (self.title, self.facts, self.beat, self.target):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.order = choice(_ORDERS, lambda _: self._show_open(), "The order of the template's beats")
        self.merge = button(
            "Merge", self._actions.merge, "Make one template of the cards selected with Ctrl+click"
        )
        self.split = button(
            "Split",
            self._actions.split,
            "Make the selected beats a new template. With none selected, part it in two by shape and timing.",
        )
        self.select_all = button("Select all", self._select_all, "Select every beat (Ctrl+A), or none (Esc)")
        self.to_strip = button("Go to strip", self._show_strip, "Show this beat on the Review page")
        self._lay_out()
        workspace.preferences.changed.connect(lambda: self.update())
        workspace.session.revealed.connect(self._reveal)
        self.cards.picked.connect(self._on_card)
        self.strips.picked.connect(self._show_choice)
        for part in (self.cards, self.strips, self.context):
            part.opened.connect(self._show_strip)

    def reset(self) -> None:
        self._detected = None
        self.cards.forget()
        self.strips.show_rows(*np.zeros((2, 0), np.intp))
        self.context.show_beat(None)

    def refresh(self) -> None:
        view, obstacle = self.workspace.session.view, self._obstacle()
        if obstacle or view.detections.beats is not self._detected:
            self.reset()
        self.empty.setText(obstacle)
        self._body.setCurrentIndex(bool(obstacle))
        if obstacle:
            return
        self._detected, shown = view.detections.beats, templates(view)
        self.cards.show_templates(shown)
        decided, count = sum(not template.undecided for template in shown.values()), reproposed(view)
        self.progress.setText(f"{decided} of {len(shown)} decided")
        # With updates on, the bar has the whole window painted at once, and again later.
        self._bar.setUpdatesEnabled(False)
        self._bar.setMaximum(len(shown))
        self._bar.setValue(decided)
        self._bar.setUpdatesEnabled(True)
        self.learning.setChecked(view.learns)
        self.learning.setText("Learn from corrections" + f" ({count:,} re-proposed)" * bool(count))
        self._show_open()

    def open_template(self, number: int) -> None:
        if self.cards.open:
            self.cards.go_to(number)
            self.cards.setFocus()

    def step(self, by: int) -> None:
        self._actions.step(by)

    def confirm(self) -> None:
        self._actions.confirm()

    def reject(self) -> None:
        self._actions.reject()

    def label(self, label: BeatClass) -> None:
        self._actions.label(label)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        (self.strips if len(self.strips.chosen) else self.cards).setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cards.select_all(False)
        else:
            event.ignore()

    def _lay_out(self) -> None:
        commands = self.workspace.commands
        letters = [
            action_button(commands[f"label/{c.name}"], LETTERS[c], "tight") for c in list(BeatClass)[:-1]
        ]
        for letter in letters:
            letter.setMinimumWidth(26)
        decisions = row(
            (self.target, 1),
            action_button(commands["confirm"], "Confirm", "primary"),
            action_button(commands["reject"], "Reject"),
            action_button(commands["label/X"], "Not a beat"),
            *letters,
            spacing=3,
        )
        heading = row(
            label("Templates", "title"), self._bar, self.progress, None, self.merge, margin=8, spacing=10
        )
        left = stack(heading, (self.cards, 1), row(self.learning, None, margin=8), spacing=0)
        tools = row((self.title, 1), self.order, self.select_all, self.split, spacing=3)
        right = stack(
            stack(tools, self.facts, decisions, margin=8, spacing=4),
            (self.strips, 1),
            row((self.beat, 1), self.to_strip, margin=4),
            self.context,
            spacing=0,
        )
        self.beat.setIndent(4)
        self.beat.setWordWrap(True)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        for side in (left, right):
            splitter.addWidget(frame(side, "panel"))
        splitter.setSizes([6400, 7260])
        self._body = QStackedLayout(self)
        self._body.addWidget(splitter)
        self._body.addWidget(self.empty)

    def _obstacle(self) -> str:
        """Why there are no templates to show, and what to do about it."""
        session, view = self.workspace.session, self.workspace.session.view
        if view.scope.blind:
            return "Templates are hidden in blind mode, since they would give away the detector's classes."
        if not session.recording.leads:
            return "Templates show the shapes of beats, and this study has no ECG signal to show."
        if not view.analysed or not analysed_leads(self.workspace):
            return "Templates appear here when the analysis has finished."
        if not len(view.beats):
            return (
                "No beats were found in this lead. Try another lead, or add beats with B on the Review page."
            )
        if len(view.detections.beats) and view.detections.beats.template.max() == NO_TEMPLATE:
            return "These beats have not been grouped. Press F5 to analyse again; your labels are kept."
        return ""

    def _reveal(self, edit: Edit) -> None:
        """Open the template whose labels an undo or a redo changed."""
        changed_s = [rows.time_s[0] for c in edit.beats.values() for rows in (c.old, c.new) if len(rows)]
        if self.isVisible() and self.cards.open and changed_s:
            view = self.workspace.session.view
            beat = Item("beat", changed_s[0]).row(view)
            if beat is not None and (number := members(view).template[beat]) != self.cards.open.number:
                self.cards.go_to(number)

    def _on_card(self) -> None:
        self.strips.selected[:] = False
        self._show_open()

    def _show_open(self) -> None:
        if template := self.cards.open:
            rows, order = template.rows, self.order.currentData()
            rows = np.sort(rows) if order == "time" else rows[:: 1 if order == "odd" else -1]
            self.strips.show_rows(rows, movement_grades(self.workspace.session.view))
            self.title.setText(f"{template.name}: {CLASS_NAMES[template.label]}")
            self.facts.setText(f"{beats_text(len(rows))} · {facts(template)}")
            self.split.setEnabled(len(rows) > 1)
            self._show_choice()

    def _show_choice(self) -> None:
        """Say what the keys will act on, and show the picked beat, or else the representative."""
        if (current := self._current_row) is None:
            return
        view, cards, beats = self.workspace.session.view, len(self.cards.chosen), len(self.strips.chosen)
        if beats:
            self.target.setText(f"Label the {beats_text(beats)} selected:")
        else:
            self.target.setText("Label the whole template:" if cards == 1 else f"Label {cards} templates:")
        self.workspace.guide.note_chosen(self.cards.chosen[0].number if cards == 1 and not beats else None)
        self.merge.setEnabled(cards > 1)
        self.split.setText("Split off" if beats else "Split")
        self.select_all.setText("Select none" if beats else "Select all")
        time_s, about = float(view.beats.time_s[current]), describe_beat(view, current)
        which = about.title if beats else "Representative"
        self.beat.setText(f"{self.workspace.time_text(time_s, 1)}: {which}. {about.reason}")
        self.beat.setFixedHeight(2 * self.beat.fontMetrics().lineSpacing())
        self.beat.setToolTip(plain_tip(f"{about.status}. {about.reason}"))
        self.context.show_beat(time_s)

    @property
    def _current_row(self) -> int | None:
        if self.strips.selected.any():
            return int(self.strips.rows[self.strips.current])
        return int(self.cards.open.rows[-1]) if self.cards.open else None

    def _select_all(self) -> None:
        self.strips.select_all(not len(self.strips.chosen))

    def _show_strip(self) -> None:
        if (time_s := self.context.time_s) is not None:
            self.workspace.show_strip(time_s, item=Item("beat", time_s))
