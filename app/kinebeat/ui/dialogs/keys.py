"""The sheet of keys, made from the commands themselves."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout, QScrollArea

from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.widgets import frame, label, row, stack
from kinebeat.ui.workspace import Workspace

_COLUMNS = (("Review",), ("Go", "Edit", "Reviewers", "Analysis"), ("View", "File", "Help"))


class KeysDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Keys")
        columns = []
        for menus in _COLUMNS:
            grid = QGridLayout()
            grid.setHorizontalSpacing(14)
            grid.setVerticalSpacing(3)
            for menu in menus:
                grid.addWidget(label(menu, "title"), grid.rowCount(), 0, 1, 2)
                for action in workspace.commands.menus[menu].actions():
                    keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
                    if keys := "1 to 9, 0" if action is workspace.commands["activity"] else keys:
                        line = grid.rowCount()
                        grid.addWidget(label(keys, "heading"), line, 0)
                        grid.addWidget(label(action.text().rstrip("…")), line, 1)
                grid.setRowMinimumHeight(grid.rowCount(), 10)
            columns.append(stack(grid, None))
        sheet, area = frame(row(*columns, spacing=32)), QScrollArea(widgetResizable=True)
        area.setWidget(sheet)
        self.fill(area)
        self.resize(
            (sheet.sizeHint() * 1.04).grownBy(self.contentsMargins() + 40).boundedTo(workspace.window.size())
        )
