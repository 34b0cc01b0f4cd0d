"""Each accelerometer's and video's clock, set by hand. The lanes and the video follow at once."""

from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout

from kinebeat.formats.limits import MAX_DURATION_S
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.widgets import (
    action_button,
    button,
    frame,
    label,
    number,
    row,
    scroll_area,
    set_quietly,
    stack,
)
from kinebeat.ui.workspace import Workspace

if TYPE_CHECKING:
    from kinebeat.ui.shell.opener import Opener

_MAX_DRIFT_PPM = 50_000


class StreamsDialog(Dialog):
    def __init__(self, workspace: Workspace, opener: "Opener") -> None:
        super().__init__(workspace.window, "Streams and offsets")
        self._session, self._opener = workspace.session, opener
        self.fields: dict[str, tuple[QDoubleSpinBox, QDoubleSpinBox]] = {}
        self._area = scroll_area(560)
        text = "The offset is the ECG's time at the stream's start. Raising it moves the stream later."
        add = action_button(workspace.commands["attach"], "Add accelerometer or video…")
        self.fill(label(text, "muted", wrap=True), self._area, row(add, None))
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
            offset = number(-MAX_DURATION_S, MAX_DURATION_S, 0.04, 3, partial(self._set, name), " s")
            drift = number(-_MAX_DRIFT_PPM, _MAX_DRIFT_PPM, 10, 1, partial(self._set_drift, name), " ppm")
            self.fields[name] = (offset, drift)
            kind = "video" if source.role == "video" else "accelerometer"
            for column, widget in enumerate((label(f"{name} ({kind})"), offset, drift)):
                grid.addWidget(widget, line, column)
            if source.role != "ecg":
                tip = f"Take {source.name} out of the study. The file itself stays."
                grid.addWidget(button("Remove", partial(self._opener.remove, source), tip), line, 3)
        grid.setColumnStretch(0, 1)
        self._area.setWidget(frame(stack(grid, None)))
        self._refresh()

    def _refresh(self) -> None:
        for name, (offset, drift) in self.fields.items() if self._session.is_open else ():
            clock = self._session.view.clock(name)
            set_quietly(offset, clock.offset_s)
            set_quietly(drift, clock.drift * 1e6)

    def _set(self, name: str, offset_s: float) -> None:
        self._apply(name, f"Set the offset of {name} to {offset_s:.3f} s", offset_s=offset_s)

    def _set_drift(self, name: str, ppm: float) -> None:
        self._apply(name, f"Set the drift of {name} to {ppm:g} ppm", drift=ppm / 1e6)

    def _apply(self, name: str, title: str, **changes: float) -> None:
        study = self._session.study
        clock = replace(study.view.clock(name), **changes)
        self._session.apply(study.setting_edit(title, {f"clock/{name}": asdict(clock)}))
