"""Each accelerometer's and video's clock, set by hand. The lanes and the video follow at once."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QInputDialog

from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.clock_fields import ClockFields
from kinebeat.ui.parts.widgets import (
    action_button,
    button,
    frame,
    label,
    row,
    scroll_area,
    stack,
)
from kinebeat.ui.workspace import Workspace

if TYPE_CHECKING:
    from kinebeat.ui.shell.opener import Opener


class StreamsDialog(Dialog):
    def __init__(self, workspace: Workspace, opener: "Opener") -> None:
        super().__init__(workspace.window, "Streams and offsets")
        self._workspace, self._session, self._opener = workspace, workspace.session, opener
        self.fields: dict[str, ClockFields] = {}
        self._area = scroll_area(660)
        text = "The offset is the ECG's time at the stream's start. Raising it moves the stream later."
        add = action_button(workspace.commands["attach"], "Add accelerometer or video…")
        find = button("Find the offsets…", self._sync, "From the movement in each stream, or frame by frame")
        self.fill(label(text, "muted", wrap=True), self._area, row(add, find, None))
        self._session.closing.connect(self.close)
        self._session.media_changed.connect(self._list_streams)
        self._session.changed.connect(self._refresh)
        self._list_streams()

    def _list_streams(self) -> None:
        grid, self.fields = QGridLayout(), {}
        streams = [(source, name) for source in self._session.study.sources for name in source.streams]
        titles = ("Stream", "Offset", "Drift") if streams else ("This study has no accelerometer or video.",)
        for column, title in enumerate(titles):
            grid.addWidget(label(title, "heading"), 0, column)
        for line, (source, name) in enumerate(streams, 1):
            fields = self.fields[name] = ClockFields(self._session)
            kind = "video" if source.role == "video" else "accelerometer"
            for column, widget in enumerate((label(f"{name} ({kind})"), fields.offset, fields.drift)):
                grid.addWidget(widget, line, column)
            tip = "Name it after where it is, such as right arm"
            grid.addWidget(button("Rename…", partial(self._rename, name), tip), line, 3)
            if source.role != "ecg":
                tip = f"Take {source.name} out of the study. The file itself stays."
                grid.addWidget(button("Remove", partial(self._opener.remove, source), tip), line, 4)
        grid.setColumnStretch(0, 1)
        self._area.setWidget(frame(stack(grid, None)))
        self._refresh()

    def _refresh(self) -> None:
        for name, fields in self.fields.items() if self._session.is_open else ():
            fields.show(name)

    def _rename(self, old: str) -> None:
        new, accepted = QInputDialog.getText(self, "Rename", "Name", text=old)
        if accepted and new.strip() != old:
            self._opener.rename(old, new)

    def _sync(self) -> None:
        self.close()
        self._workspace.sync()
