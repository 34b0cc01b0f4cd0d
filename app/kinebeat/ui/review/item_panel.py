"""The selected item: why it fired, and the decision on it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit

from kinebeat.model.beats import BeatClass
from kinebeat.model.events import TransitionKind
from kinebeat.study.edits.mark_edits import name_transition, note_at, put_note, set_transition_kind
from kinebeat.study.review.item_text import Description
from kinebeat.ui.lanes.beat_lane import LETTERS
from kinebeat.ui.parts.widgets import action_button, choice, frame, label, row, set_choices, stack
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace

_NOTHING = Description("Nothing selected", "", "Press J for the next item in the queue, or click a beat.")


class ItemPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, commands = workspace, workspace.commands
        self._note_s = 0.0
        """The time that the note field is about, which stays put while the user types."""
        self._named: Item | None = None
        self.title, self.time, self.status = label(role="title"), label(role="muted"), label(role="muted")
        self.reason = label(wrap=True)
        self.reason.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.confirm = action_button(commands["confirm"], "Confirm", "primary")
        self.reject = action_button(commands["reject"], "Reject")
        self.not_a_beat = action_button(commands["label/X"], "Not a beat")
        letters = [
            action_button(commands[f"label/{c.name}"], LETTERS[c], "tight")
            for c in BeatClass
            if c != BeatClass.X
        ]
        self._classes = frame(row(*letters, spacing=3))
        self.before, self.after = (
            self._activity_field("Activity before"),
            self._activity_field("Activity after"),
        )
        kinds = {kind.name.capitalize() if kind else "No kind": kind for kind in TransitionKind}
        self.kind = choice(
            kinds, self._set_kind, "The kind of transition. Enter accepts it, and W changes it"
        )
        self._names = frame(row(self.kind, (self.before, 1), label("→", "muted"), (self.after, 1), spacing=3))
        self.note = QLineEdit(placeholderText="Note", maxLength=2000)
        self.note.editingFinished.connect(self.finish_typing)
        self.setLayout(
            stack(
                row(self.title, None, self.time),
                self.status,
                (self.reason, 1),
                row(self.confirm, self.reject, self.not_a_beat, spacing=3),
                self._classes,
                self._names,
                self.note,
                margin=10,
                spacing=4,
            )
        )
        workspace.timeline.selected.connect(self.refresh)
        workspace.timeline.cursor_moved.connect(self._show_note)

    def refresh(self) -> None:
        if not self._workspace.session.is_open:
            return
        view, item = self._workspace.session.view, self._workspace.timeline.item
        index = item.row(view) if item else None
        kind = item.kind if item and index is not None else None
        about = item.describe(view, index) if item and index is not None else self._describe_selection()
        self.title.setText(about.title)
        self.status.setText(about.status)
        self.reason.setText(about.reason)
        self._fit_reason()
        self.time.setText(self._workspace.time_text(item.time_s, 1) if item and kind else "")
        for widget in (self.confirm, self.reject):
            widget.setEnabled(kind is not None)
        self.reject.setText("Take back" if kind == "artifact" else "Reject")
        for part in (self.not_a_beat, self._classes):
            part.setVisible(kind in ("beat", None))
        self._names.setVisible(kind == "transition")
        if index is not None and kind == "transition":
            self.kind.setCurrentIndex(int(view.transitions.kind[index]))
        if (
            index is not None
            and kind == "transition"
            and not (self.before.hasFocus() or self.after.hasFocus())
        ):
            mark, self._named = view.transitions.mark[index], item
            for field, text in (
                (self.before, mark.before if mark else ""),
                (self.after, mark.after if mark else ""),
            ):
                set_choices(field, self._workspace.activities, text)
                field.setEditText(text)
        self._show_note()

    def next_kind(self) -> None:
        self._set_kind(self.kind.currentIndex() % (len(TransitionKind) - 1) + 1)

    def finish_typing(self) -> None:
        """Store a note that is still being typed."""
        if self.note.isModified() and self._workspace.session.is_open:
            self.note.setModified(False)
            session = self._workspace.session
            session.apply(put_note(session.study, self._note_s, self.note.text().strip()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_reason()

    def _fit_reason(self) -> None:
        """A splitter ignores the height that wrapped text needs. Three lines keep the buttons still."""
        self.reason.setMinimumHeight(0)
        needed = self.reason.heightForWidth(self.reason.width())
        self.reason.setMinimumHeight(max(needed, 3 * self.reason.fontMetrics().lineSpacing()))

    def _describe_selection(self) -> Description:
        selection = self._workspace.timeline.selection
        if selection is None:
            return _NOTHING
        span = " to ".join(self._workspace.time_text(time_s, 1) for time_s in selection)
        hint = "R marks it reviewed and T a transition. A number names its activity, a letter its beats."
        return Description(f"{selection[1] - selection[0]:.1f} s selected", span, hint)

    def _show_note(self) -> None:
        if self._workspace.session.is_open and not self.note.isModified():
            timeline = self._workspace.timeline
            self._note_s = timeline.item.time_s if timeline.item else timeline.cursor_s
            note = note_at(self._workspace.session.view, self._note_s)
            self.note.setText(note.text if note else "")
            self.note.setPlaceholderText("Note" if timeline.item else "Note at the cursor")

    def _activity_field(self, hint: str) -> QComboBox:
        field = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        field.setToolTip(hint)
        field.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        line = field.lineEdit()
        assert line is not None
        line.setPlaceholderText(hint.split()[1].capitalize())
        line.editingFinished.connect(self._name)
        field.activated.connect(self._name)
        field.activated.connect(field.clearFocus)
        return field

    def _set_kind(self, kind: int) -> None:
        session, item = self._workspace.session, self._workspace.timeline.item
        index = item.row(session.view) if item and item.kind == "transition" else None
        if index is None:
            self._workspace.notices.say("No transition is selected. Click one to give it a kind.")
        else:
            session.apply(set_transition_kind(session.study, index, TransitionKind(kind)))

    def _name(self) -> None:
        session, names = (
            self._workspace.session,
            (self.before.currentText().strip(), self.after.currentText().strip()),
        )
        index = self._named.row(session.view) if self._named and session.is_open else None
        if index is not None:
            mark = session.view.transitions.mark[index]
            if names != ((mark.before, mark.after) if mark else ("", "")):
                session.apply(name_transition(session.study, index, *names))
