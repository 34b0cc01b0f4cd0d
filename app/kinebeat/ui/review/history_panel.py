"""Who changed what, and when."""

from datetime import datetime

from PySide6.QtWidgets import QFrame

from kinebeat.study.content.encoding import decode_edit
from kinebeat.study.content.history import Entry
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import icon_button, label, row, stack
from kinebeat.ui.workspace import Workspace

_PREFIXES = {"undo": "Undo: ", "redo": "Redo: "}


class HistoryPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._entries: list[Entry] = []
        columns = [Column("When", _when), Column("Who"), Column("What", stretch=True)]
        self.table = Table(
            workspace, "History", columns, "Every change will be listed here, undo and redo too."
        )
        self.table.chosen.connect(self._reveal)
        hint = label("Click a change to go to its place.", "muted")
        self.setLayout(
            stack((self.table, 1), row(hint, None, icon_button(self.table.save), margin=6), spacing=0)
        )

    def refresh(self) -> None:
        study = self._workspace.session.study
        entries = [e for e in study.history.entries if study.view.scope.reviewer in (None, e.reviewer)][::-1]
        if entries != self._entries:
            self._entries = entries
            self.table.set_rows(
                [(e.made_at, e.reviewer, _PREFIXES.get(e.action, "") + e.title) for e in entries]
            )

    def _reveal(self, index: int) -> None:
        """An undo or a redo has no edit of its own, and takes that of the change it names."""
        title = self._entries[index].title
        for entry in self._entries[index:]:
            if entry.edit and entry.title == title:
                self._workspace.session.revealed.emit(decode_edit(title, entry.edit))
                return


def _when(made_at: float) -> str:
    moment = datetime.fromtimestamp(made_at)
    return f"{moment:%H:%M:%S}" if moment.date() == datetime.now().date() else f"{moment:%d %b %Y %H:%M}"
