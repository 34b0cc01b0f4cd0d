"""The banner: the newest standing notice, with its remedy."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from kinebeat.ui.notices import Notices
from kinebeat.ui.parts.widgets import button, label, row


class Banner(QFrame):
    def __init__(self, notices: Notices) -> None:
        super().__init__()
        self._notices = notices
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.remedy = button("", self._act, role="primary")
        self.dismiss = button("Dismiss", lambda: notices.dismiss(*list(notices.standing)[-1:]))
        self.setProperty("role", "banner")
        self.setLayout(row((self.text, 1), self.remedy, self.dismiss, margin=7))
        notices.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        standing = list(self._notices.standing.values())
        self.setVisible(bool(standing))
        if standing:
            self.text.setText(standing[-1].text)
            self.remedy.setText(standing[-1].remedy)
            self.remedy.setVisible(bool(standing[-1].remedy))
            self.dismiss.setText(f"Next ({len(standing) - 1} more)" if len(standing) > 1 else "Dismiss")

    def _act(self) -> None:
        if act := list(self._notices.standing.values())[-1].act:
            act()
