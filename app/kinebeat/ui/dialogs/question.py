"""Asking before a step that is easily regretted."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import label, stack


class Question(Dialog):
    """Each answer is a button that says what it does. Enter and Escape cancel, so a key held down is safe."""

    def __init__(
        self, parent: QWidget, title: str, text: str, answers: Mapping[str, Callable[[], object]]
    ) -> None:
        super().__init__(parent.window(), title)
        self.text = label(text, wrap=True)
        self.text.setMinimumWidth(theme().px(400))
        self.cancel = self.buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.answers = {
            verb: self.buttons.addButton(f"&{verb}", QDialogButtonBox.ButtonRole.AcceptRole)
            for verb in answers
        }
        for verb, act in answers.items():
            self.answers[verb].clicked.connect(lambda _=False, act=act: act())
        self.setLayout(stack(label(title, "title"), self.text, self.buttons, margin=16, spacing=12))
        self.cancel.setDefault(True)
        self.cancel.setFocus()
