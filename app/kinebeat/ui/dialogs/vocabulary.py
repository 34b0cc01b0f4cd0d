"""Editing the names of activities."""

from PySide6.QtWidgets import QPlainTextEdit

from kinebeat.study.content.encoding import storable
from kinebeat.study.content.settings import ACTIVITIES
from kinebeat.study.views.vocabulary import PAPER_ACTIVITIES
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.widgets import button, label, row
from kinebeat.ui.workspace import Workspace

_LONGEST_NAME = 60


class VocabularyDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Activities")
        self._workspace = workspace
        self.names = QPlainTextEdit("\n".join(workspace.activities), tabChangesFocus=True)
        self.names.setMinimumSize(380, 16 * self.names.fontMetrics().height())
        text = (
            "One name to a line. The first ten get the keys 1 to 9 and 0, and the next ten the same keys "
            "with Alt. New studies start with this list. Labels already given keep their names."
        )
        reset = button("The paper's activities", lambda: self.names.setPlainText("\n".join(PAPER_ACTIVITIES)))
        self.fill(label(text, "muted", wrap=True), self.names, row(reset, None), verb="Save", act=self._save)

    def _save(self) -> None:
        lines = (storable(line).strip()[:_LONGEST_NAME] for line in self.names.toPlainText().splitlines())
        names, session = list(dict.fromkeys(filter(None, lines))), self._workspace.session
        self._workspace.preferences.set("activities", names)
        session.apply(session.study.setting_edit("Edit the list of activities", ACTIVITIES.to(names)))
