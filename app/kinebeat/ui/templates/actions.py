"""What the keys and buttons do on the Templates page. Selected beats come before selected cards."""

import numpy as np

from kinebeat.analysis.classes.template_clustering import grouped_leads, split_beats
from kinebeat.model.arrays import Bools, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits import beat_edits, templates_edits
from kinebeat.study.views.shown_templates import Template, members, prematurity_of, templates
from kinebeat.ui.templates.cards import Cards
from kinebeat.ui.templates.members import MemberStrips
from kinebeat.ui.templates.pictures import analysed_leads
from kinebeat.ui.workspace import Workspace


class Actions:
    def __init__(self, workspace: Workspace, cards: Cards, strips: MemberStrips) -> None:
        self._workspace, self._cards, self._strips = workspace, cards, strips
        self._session, self._say = workspace.session, workspace.notices.say

    def step(self, by: int) -> None:
        if 0 <= self._cards.current + by < len(self._cards.templates):
            self._cards.pick(self._cards.current + by)
        else:
            self._say(f"There is no {'later' if by > 0 else 'earlier'} template")

    def label(self, label: BeatClass) -> None:
        if len(rows := self._strips.chosen):
            self._session.apply(beat_edits.label_beats(self._session.study, rows, label))
        elif self._cards.chosen:
            self._label_cards(label)
            self._workspace.guide.go_on()

    def confirm(self) -> None:
        labels = {template.label for template in self._cards.chosen}
        if len(rows := self._strips.chosen):
            self._decide_beats(templates_edits.confirm_selection(self._session.study, rows))
        elif len(labels) > 1:
            self._say("These templates differ in class. Press a class's letter to give it to them all.")
        elif labels and self._label_cards(labels.pop()):
            self._go_on()

    def reject(self) -> None:
        if len(rows := self._strips.chosen):
            self._decide_beats(beat_edits.reject_beats(self._session.study, rows))
        elif self._cards.chosen and self._label_cards(BeatClass.N):
            self._go_on()

    def merge(self) -> None:
        view = self._session.view
        self._regroup(templates_edits.merge(view, self._cards.chosen), follow=True)

    def split(self) -> None:
        """Split off the selected beats, or else let shape and timing part the template in two."""
        template, view = self._cards.open, self._session.view
        if template is None or not analysed_leads(self._workspace):
            return
        if len(self._strips.chosen):
            self._split_off(template, self._strips.chosen)
            return
        rows, before = np.sort(template.rows), members(view)

        def parted(second: Bools) -> None:
            if members(self._session.view) is before:
                self._split_off(template, rows[second])
            else:
                self._say("The templates changed meanwhile, so nothing was split")

        time_s, prematurity = view.beats.time_s[rows], prematurity_of(view, rows)
        leads = grouped_leads(self._session.recording, view.detections)
        self._workspace.jobs.start(
            "split", "Splitting", lambda progress: split_beats(leads, time_s, prematurity, progress), parted
        )

    def _split_off(self, template: Template, rows: Ints) -> None:
        if 0 < len(rows) < len(template.rows):
            self._regroup(templates_edits.split_off(self._session.view, template, rows), follow=False)
        else:
            self._say(
                "Select only some of its beats" if len(rows) else "Its beats are too alike to be parted"
            )

    def _regroup(self, edit: Edit, follow: bool) -> None:
        number = templates_edits.next_number(self._session.view)
        if self._session.apply(edit) and follow:
            self._cards.go_to(number)

    def _label_cards(self, label: BeatClass) -> bool:
        edit = templates_edits.label_templates(self._session.study, self._cards.chosen, label)
        if edit.is_empty:
            self._say("Each of these beats has a label of its own. Select them to change it.")
        return edit.is_empty or self._session.apply(edit)

    def _decide_beats(self, edit: Edit) -> None:
        """From a single beat, go on to the next."""
        strips = self._strips
        if self._session.apply(edit) and len(strips.chosen) == 1 and strips.current + 1 < len(strips.rows):
            strips.pick(strips.current + 1)

    def _go_on(self) -> None:
        if self._workspace.guide.go_on():
            return
        if (first := next(iter(templates(self._session.view).values()))).undecided:
            self._cards.go_to(first.number)
        else:
            self._say("Every template is decided")
