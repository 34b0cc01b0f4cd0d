"""The patient's fields and the conclusion."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit

from kinebeat.study.edits.report_edits import CONCLUSION, PATIENT_FIELDS, write_edit, written
from kinebeat.ui.parts.widgets import label, row
from kinebeat.ui.workspace import Workspace

_STORE_AFTER_IDLE_MS = 1200
_LONGEST_FIELD = 500


class Fields(QObject):
    """What is typed goes into the study after a moment's rest, on leaving the field, and before closing."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._session = workspace, workspace.session
        self._typed: set[str] = set()
        self._idle = QTimer(self, singleShot=True, interval=_STORE_AFTER_IDLE_MS)
        self._idle.timeout.connect(self.finish_typing)
        self.lines = {key: QLineEdit(maxLength=_LONGEST_FIELD) for key in PATIENT_FIELDS}
        self.conclusion = QPlainTextEdit(
            placeholderText="Your reading of this recording", tabChangesFocus=True
        )
        self.conclusion.setAccessibleName("Conclusion")
        self.conclusion.textChanged.connect(partial(self._on_typing, CONCLUSION))
        self.conclusion.installEventFilter(self)
        self.form = QFormLayout(verticalSpacing=4, horizontalSpacing=8)
        for key, line in self.lines.items():
            line.setAccessibleName(PATIENT_FIELDS[key])
            line.textEdited.connect(partial(self._on_typing, key))
            line.editingFinished.connect(self.finish_typing)
            if key == "born":
                pair = row((line, 3), label(PATIENT_FIELDS["sex"], "muted"), (self.lines["sex"], 2))
                self.form.addRow(label(PATIENT_FIELDS[key], "muted"), pair)
            elif key != "sex":
                self.form.addRow(label(PATIENT_FIELDS[key], "muted"), line)
        self._session.closing.connect(self.finish_typing)
        self._session.opened.connect(self._typed.clear)

    def refresh(self) -> None:
        """A field is rewritten only if the study differs from it, so that the caret stays put."""
        read_only = bool(self._session.study.read_only)
        self.conclusion.setReadOnly(read_only)
        for line in self.lines.values():
            line.setReadOnly(read_only)
        for key in (*self.lines, CONCLUSION):
            text = written(self._session.view, key)
            if key in self._typed or self._text(key).strip() == text:
                continue
            if key == CONCLUSION:
                self.conclusion.setPlainText(text)
                self._typed.discard(key)
            else:
                self.lines[key].setText(text)
                self.lines[key].setCursorPosition(0)

    def finish_typing(self) -> None:
        """Text that the study refuses stays in its field, and is offered again."""
        self._idle.stop()
        for key in sorted(self._typed) if self._session.is_open else ():
            edit = write_edit(self._session.study, key, self._text(key))
            if edit.is_empty or self._session.apply(edit):
                self._typed.discard(key)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.finish_typing()
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self._workspace.window.setFocus()
            return True
        return False

    def _text(self, key: str) -> str:
        return self.conclusion.toPlainText() if key == CONCLUSION else self.lines[key].text()

    def _on_typing(self, key: str, *_: object) -> None:
        self._typed.add(key)
        self._idle.start()
