"""The About box."""

from importlib.metadata import version

from PySide6.QtWidgets import QWidget

from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.icons import icon
from kinebeat.ui.parts.widgets import label, row, stack


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About")
        logo = label()
        logo.setPixmap(icon("kinebeat").pixmap(64))
        words = stack(
            label(f"Kinebeat {version('kinebeat')}", "title"),
            label("A workstation for reviewing ambulatory ECG beside movement and video."),
            label("It is research software, not a medical device."),
            label("It opens no network connection.", "muted"),
        )
        self.fill(row(logo, words, spacing=18))
