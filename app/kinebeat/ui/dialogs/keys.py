"""The sheet of keys, made from the commands themselves, and of what the mouse does."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout

from kinebeat.ui.commands import Commands
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.widgets import frame, label, row, scroll_area, stack
from kinebeat.ui.workspace import Workspace

_COLUMNS = (("Review", "Edit"), ("Go", "View", "Reviewers", "Analysis"), ("File", "Help", "Mouse"))
_BESIDES = {
    "Review": [
        ("1 to 9, 0", "Name the Activity"),
        ("Alt+1 to 0", "Name One of the Next Ten Activities"),
        ("Shift+Del", "No Activity"),
    ],
    "View": [("F9", "Enlarge or Move the Video")],
    "Mouse": [
        ("Click", "Set the Cursor, or Select"),
        ("Right click", "Label Here"),
        ("Drag", "Select a Span"),
        ("Drag a mark", "Move It"),
        ("Drag the axis", "Scroll"),
        ("Wheel", "Scroll"),
        ("Ctrl+Wheel", "Zoom"),
    ],
}
"""What no entry at the top of a menu shows."""


class KeysDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Keys")
        columns = []
        for titles in _COLUMNS:
            grid = QGridLayout()
            grid.setHorizontalSpacing(14)
            grid.setVerticalSpacing(2)
            for title in titles:
                grid.addWidget(label(title, "title"), grid.rowCount(), 0, 1, 2)
                for keys, text in _lines(workspace.commands, title):
                    line = grid.rowCount()
                    grid.addWidget(label(keys, "heading"), line, 0)
                    grid.addWidget(label(text), line, 1)
                grid.setRowMinimumHeight(grid.rowCount(), 8)
            columns.append(stack(grid, None))
        sheet, area = frame(row(*columns, spacing=24)), scroll_area()
        area.setWidget(sheet)
        self.fill(area)
        self.resize(sheet.sizeHint().grownBy(self.contentsMargins() + 45).boundedTo(workspace.window.size()))


def _lines(commands: Commands, title: str) -> list[tuple[str, str]]:
    actions = commands.menus[title].actions() if title in commands.menus else []
    return [
        (action.shortcut().toString(QKeySequence.SequenceFormat.NativeText), action.text().rstrip("…"))
        for action in actions
        if not action.shortcut().isEmpty()
    ] + _BESIDES.get(title, [])
