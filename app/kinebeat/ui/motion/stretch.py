"""Choosing the stretch that a tool runs on."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from kinebeat.ui.parts.widgets import choice, label, number, row, set_quietly
from kinebeat.ui.workspace import Workspace

_WHOLE, _SELECTION, _TYPED = range(3)
_SHORTEST_S = 1.0


class Stretch(QWidget):
    """The whole recording, the timeline's selection, or a typed start and end. It follows a new selection."""

    changed = Signal()
    """The user chose another stretch here. A selection made elsewhere is in `span_s` at the next refresh."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.kind = choice(
            {"Whole recording": _WHOLE, "Selection": _SELECTION, "From … to": _TYPED},
            lambda _: self._on_chosen(),
            "The stretch to work on. To select one, drag across the lanes of the Review page.",
        )
        self.start = number(0, 0, 10, 1, lambda start_s: self._on_typed(start_s, True), " s")
        self.end = number(0, 0, 10, 1, lambda end_s: self._on_typed(end_s, False), " s")
        self.start.setToolTip("The start, in seconds from the beginning of the recording")
        self.end.setToolTip("The end, in seconds from the beginning of the recording")
        self._hint = label("Nothing is selected on the Review page", "muted")
        self.setLayout(row(self.kind, self.start, label("to"), self.end, self._hint))
        self._selection: tuple[float, float] | None = None
        workspace.session.opened.connect(self._reset)
        workspace.timeline.selected.connect(self._on_selected)
        self._on_selected()

    @property
    def span_s(self) -> tuple[float, float]:
        """The start and the end. With nothing selected, "Selection" is the whole recording."""
        if self.kind.currentIndex() == _TYPED:
            return self.start.value(), self.end.value()
        selection = self._selection if self.kind.currentIndex() == _SELECTION else None
        return selection or (0.0, self._workspace.timeline.duration_s)

    def choose(self, start_s: float, end_s: float) -> None:
        """As if the user had typed them."""
        self.kind.setCurrentIndex(_TYPED)
        self._show(start_s, end_s)
        self.changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._show(*self.span_s)

    def _reset(self) -> None:
        self.kind.setCurrentIndex(_WHOLE)
        self._show(*self.span_s)

    def _on_selected(self) -> None:
        selection = self._workspace.timeline.selection
        if selection != self._selection and (selection or self.kind.currentIndex() == _SELECTION):
            self.kind.setCurrentIndex(_SELECTION if selection else _WHOLE)
        self._selection = selection
        self._show(*self.span_s)

    def _on_chosen(self) -> None:
        self._show(*self.span_s)
        self.changed.emit()

    def _on_typed(self, time_s: float, is_start: bool) -> None:
        """The other end gives way, so that the stretch never runs backwards."""
        duration_s = self._workspace.timeline.duration_s
        if is_start:
            start_s = max(min(time_s, duration_s - _SHORTEST_S), 0.0)
            self.choose(start_s, self.end.value() if self.end.value() > start_s else duration_s)
        else:
            end_s = max(time_s, _SHORTEST_S)
            self.choose(self.start.value() if self.start.value() < end_s else 0.0, end_s)

    def _show(self, start_s: float, end_s: float) -> None:
        for field, time_s in ((self.start, start_s), (self.end, end_s)):
            field.blockSignals(True)
            field.setMaximum(self._workspace.timeline.duration_s)
            field.blockSignals(False)
            set_quietly(field, time_s)
        self._hint.setVisible(self.kind.currentIndex() == _SELECTION and not self._selection)
