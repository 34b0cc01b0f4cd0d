"""What every dialog has in common."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from kinebeat.ui.parts.widgets import Part, label, stack


class Dialog(QDialog):
    """It deletes itself when it closes."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title} – Kinebeat")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.buttons = QDialogButtonBox()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def fill(self, *parts: Part, verb: str = "", act: Callable[[], object] | None = None) -> None:
        """Lay out the parts above Cancel and a button that does `act`, or above Close alone."""
        if act:
            self.buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
            self.ok = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
            self.ok.setProperty("role", "primary")
            self.ok.setDefault(True)
            self.accepted.connect(act)
        else:
            self.buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        self.setLayout(stack(*parts, self.buttons, margin=16, spacing=12))


def form(fields: Mapping[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    for name, field in fields.items():
        layout.addRow(label(name), field)
    return layout
