"""A tab whose tool runs by itself on the chosen stretch, and plots that choose it by a drag."""

from collections.abc import Callable
from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox

from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.ui.motion.stretch import Stretch
from kinebeat.ui.parts.plots import Colour, Plot, tint
from kinebeat.ui.parts.tables import Table
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import button, number, plain_tip
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

Result = TypeVar("Result")
_SHORTEST_DRAG_S = 2.0


class TimePlot(Plot):
    dragged = Signal(float, float)
    """The start and the end of what the mouse was drawn across."""

    def __init__(self, workspace: Workspace, title: str, y: str, tip: str) -> None:
        super().__init__(workspace, title, "", y, time_axis=True)
        self.canvas.setToolTip(plain_tip(tip))
        self._band = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self.item.getViewBox().mouseDragEvent = self._on_drag

    def shade(self, start_s: float, end_s: float, colour: Colour, opacity: float) -> None:
        def make() -> Any:
            brush = faded(tint(colour), opacity)
            return pg.LinearRegionItem((start_s, end_s), brush=brush, pen=pg.mkPen(None), movable=False)

        self.add(make)

    def _restyle(self) -> None:
        """Axes of a fixed size keep stacked plots aligned."""
        self.item.getAxis("left").setWidth(theme().px(52))
        self.item.getAxis("bottom").setHeight(theme().px(22))
        super()._restyle()

    def _on_drag(self, event: Any, axis: int | None = None) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        box = self.item.getViewBox()
        low, high = box.viewRange()[0]
        points = event.buttonDownScenePos(), event.scenePos()
        start_s, end_s = sorted(min(max(box.mapSceneToView(point).x(), low), high) for point in points)
        self._band.setRegion((start_s, end_s))
        if event.isStart():
            self._band.setBrush(faded(theme().accent, 0.2))
            self.item.addItem(self._band, ignoreBounds=True)
        if event.isFinish():
            self.item.removeItem(self._band)
            if end_s - start_s >= _SHORTEST_DRAG_S:
                self.dragged.emit(start_s, end_s)


class StretchTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.stretch = Stretch(workspace)
        self.stretch.changed.connect(self.refresh)
        self.again = button("Run again", self.refresh, role="primary")
        self.again.hide()
        self._topic = f"tab/{type(self).__name__}"
        workspace.jobs.cancelled.connect(self._on_cancelled)

    def reset(self) -> None:
        self.show_nothing("Working…")

    def time_plot(self, title: str, y: str) -> TimePlot:
        plot = TimePlot(self.workspace, title, y, "Drag to choose a stretch. Click to see the strip.")
        plot.dragged.connect(self.stretch.choose)
        plot.clicked.connect(lambda time_s, _: self.workspace.show_strip(time_s))
        return plot

    def run(
        self, title: str, work: Callable[[Progress], Result], present: Callable[[Result], object]
    ) -> None:
        self.again.hide()
        self.workspace.jobs.start(self._topic, title, work, present, self._on_failed)

    def show_nothing(self, why: str) -> None:
        for plot in self.findChildren(Plot):
            plot.clear()
            plot.empty.setText(why)
        for table in self.findChildren(Table):
            table.empty = ""
            table.set_rows([])
            table.viewport().update()

    def _on_failed(self, error: Exception) -> None:
        if isinstance(error, KinebeatError):
            self.show_nothing(str(error))
        else:
            self.show_nothing("This could not be worked out.")
            self.workspace.notices.report(error)

    def _on_cancelled(self, topic: str) -> None:
        if topic == self._topic:
            self.show_nothing("Cancelled.")
            self.again.show()


def smoothing_field(changed: Callable[[float], object]) -> QDoubleSpinBox:
    field = number(0, 120, 1, 0, changed, " s")
    field.setSpecialValueText("one beat")
    field.setToolTip(plain_tip("Raising it gives steadier values, and blurs short movements"))
    return field
