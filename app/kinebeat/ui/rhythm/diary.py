"""The patient's diary, with the strip of the chosen entry."""

from PySide6.QtWidgets import QLineEdit

from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.study.edits.beat_edits import label_beats
from kinebeat.study.review.diary import AROUND_S, Entry, add_entry, diary, remove_entry
from kinebeat.study.review.summary_text import figure
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import action_button, button, frame, icon_button, label, row, set_role, stack
from kinebeat.ui.rhythm.strip import Strip
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_MOST_ENTRIES = 1000
_HINT = f"Findings are those within {AROUND_S / 60:g} minutes. With no time, an entry goes at the cursor."


class DiaryTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.entries: list[Entry] = []
        self._chosen_s: float | None = None
        self.when, self.text = QLineEdit(), QLineEdit(placeholderText="What the patient felt or did")
        self.when.setMaximumWidth(150)
        for field in (self.when, self.text):
            field.setProperty("keeps_enter", True)
        self.when.returnPressed.connect(self.text.setFocus)
        self.text.returnPressed.connect(self._add)
        self.add, self.remove = button("Add", self._add, role="primary"), button("Remove", self._remove)
        self.hint = label(_HINT, "muted", wrap=True)
        columns = (
            Column("Time", lambda time_s: workspace.time_text(time_s) if workspace.session.is_open else ""),
            Column("Entry", stretch=True),
            Column("Rhythm", stretch=True),
            Column("Rate (bpm)", "{:.0f}".format, "The mean over the minute around it"),
            Column("Range (bpm)"),
            Column("Movement"),
        )
        self.table = Table(
            workspace, "Diary", columns, "The diary is empty. Type an entry above, or import a table."
        )
        self.table.chosen.connect(self._show)
        self.strip = Strip(workspace)
        importing = action_button(workspace.commands["import"], "Import…")
        fields = row(
            self.when, (self.text, 1), self.add, self.remove, importing, icon_button(self.table.save)
        )
        listing = frame(stack(fields, self.hint, (self.table, 1), margin=8, spacing=4), "card")
        self.setLayout(stack((listing, 4), (self.strip, 5), margin=8, spacing=8))

    def reset(self) -> None:
        self._chosen_s = None
        self._present([])

    def refresh(self) -> None:
        session = self.workspace.session
        self.when.setPlaceholderText("Time of day" if session.view.start else "Elapsed, h:mm:ss")
        events = session.recording.annotations
        self.compute(lambda view: diary(view, events, _MOST_ENTRIES), self._present)

    def on_shown(self) -> None:
        if not self.workspace.session.view.marks("note"):
            self.when.setFocus()

    def step(self, by: int) -> None:
        self.table.step(by)
        if self.table.current is not None:
            self._show(self.table.current)

    def label(self, label: BeatClass) -> None:
        if (rows := self.strip.marked_beats()) is not None:
            self.workspace.session.apply(label_beats(self.workspace.session.study, rows, label))
        elif label == BeatClass.X:
            self._remove()

    def _present(self, entries: list[Entry]) -> None:
        before, self.entries = [each.time_s for each in self.entries], entries
        self.table.set_rows(
            [
                (e.time_s, e.text, e.rhythm, e.bpm, " to ".join(map(figure, e.range_bpm)), e.movement)
                for e in entries
            ]
        )
        self.remove.setEnabled(bool(entries))
        times_s = [each.time_s for each in entries]
        new = [number for number, time_s in enumerate(times_s) if time_s not in before]
        if new:
            self.table.select(new[0])
            self._show(new[0])
        elif self._chosen_s in times_s:
            self.table.select(times_s.index(self._chosen_s))

    def _show(self, number: int) -> None:
        entry, timeline = self.entries[number], self.workspace.timeline
        self._chosen_s = entry.time_s
        if self.isVisible():
            timeline.frame(*entry.strip_s, self.strip.paper_span_s)
            timeline.select(None)

    def _add(self) -> None:
        session = self.workspace.session
        try:
            edit = add_entry(
                session.study, self.when.text(), self.text.text(), self.workspace.timeline.cursor_s
            )
        except KinebeatError as error:
            self._say(str(error))
            return
        if session.apply(edit):
            self._say("")
            self.when.clear()
            self.text.clear()
            self.when.setFocus()

    def _remove(self) -> None:
        if self.table.current is not None:
            try:
                edit = remove_entry(self.workspace.session.study, self.entries[self.table.current])
            except KinebeatError as error:
                self._say(str(error))
            else:
                self.workspace.session.apply(edit)

    def _say(self, problem: str) -> None:
        self.hint.setText(problem or _HINT)
        set_role(self.hint, "alert" if problem else "muted")
