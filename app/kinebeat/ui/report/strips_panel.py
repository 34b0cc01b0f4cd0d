"""The strips that the reviewer chose for the report."""

from PySide6.QtWidgets import QFrame, QLineEdit

from kinebeat.model.labels import Mark
from kinebeat.study.edits.report_edits import caption_strip, remove_strip
from kinebeat.study.review.summary_text import moment
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import button, label, row, stack
from kinebeat.ui.workspace import Workspace

_EMPTY = "Press S wherever a strip is on show to add it. The extremes and each finding are printed anyway."


class StripsPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._strips: tuple[Mark, ...] = ()
        self._captioned: Mark | None = None
        """The strip that the caption field is about, which stays put while the user types."""
        self.table = Table(workspace, "Chosen strips", [Column("Time"), Column("Caption")], _EMPTY)
        self.table.setSortingEnabled(False)
        self.caption = QLineEdit(placeholderText="Caption of the selected strip", maxLength=500)
        self.jump = button("Show", self.show_strip, "Go to this strip on the Review page (Enter)")
        self.remove = button("Remove", self.remove_strip, "Take this strip out of the report (Delete)")
        actions = row((self.caption, 1), self.jump, self.remove, spacing=4)
        self.setLayout(stack(label("Chosen strips", "heading"), (self.table, 1), actions, spacing=4))
        self.table.selectionModel().currentRowChanged.connect(self._show_selected)
        self.table.doubleClicked.connect(self.show_strip)
        self.caption.editingFinished.connect(self.finish_typing)
        self._session.closing.connect(self.finish_typing)

    def refresh(self) -> None:
        view, selected = self._session.view, self.table.current
        self._strips = tuple(sorted(view.marks("strip"), key=lambda strip: (strip.start_s, strip.end_s)))
        self.table.set_rows([(moment(view, strip.start_s), strip.text) for strip in self._strips])
        if self._strips and self.table.current is None:
            self.table.selectRow(min(selected or 0, len(self._strips) - 1))
        self._show_selected()

    def finish_typing(self) -> None:
        strip = self._captioned
        if self.caption.isModified() and self._session.is_open:
            self.caption.setModified(False)
            if strip and strip in self._session.view.marks("strip") and strip.text != self.caption.text():
                self._session.apply(caption_strip(self._session.study, strip, self.caption.text()))

    def show_strip(self, *_: object) -> None:
        self.finish_typing()
        if strip := self._captioned:
            self._workspace.show_strip(strip.start_s, strip.end_s)

    def remove_strip(self) -> None:
        self.finish_typing()
        if self._captioned and self.remove.isEnabled():
            self._session.apply(remove_strip(self._session.study, self._captioned))

    def _show_selected(self, *_: object) -> None:
        if self.caption.isModified():
            return
        selected = self.table.current
        strip = self._captioned = None if selected is None else self._strips[selected]
        is_own = strip is not None and strip.reviewer == self._session.study.reviewer
        self.caption.setText(strip.text if strip else "")
        self.caption.setCursorPosition(0)
        self.caption.setToolTip("" if is_own or not strip else "Only whoever chose a strip can change it.")
        self.jump.setEnabled(strip is not None)
        for widget in (self.caption, self.remove):
            widget.setEnabled(is_own)
