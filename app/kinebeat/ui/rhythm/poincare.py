"""The Poincaré plot with its lasso, and the histogram with its brush."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.study.rhythm.scatter import CELL_MS, Scatter
from kinebeat.ui.lanes.painting.drawing import polygon, round_ticks
from kinebeat.ui.parts.plots import Plot, tint
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

GROUPS = {
    "Normal": ("muted", [BeatClass.N]),
    "Other": ("other", [BeatClass.F, BeatClass.P, BeatClass.Q]),
    "AES": ("aes", [BeatClass.AES]),
    "VES": ("ves", [BeatClass.VES]),
}
"""Each with its colour and its classes."""
_EMPTY = "There are no intervals yet."
_CLICK_CELLS = 2


class _DrawnOn(Plot):
    """A plot on which the mouse draws an outline."""

    outlined = Signal()

    def __init__(self, workspace: Workspace, title: str, x: str, y: str, tip: str) -> None:
        super().__init__(workspace, title, x, y, _EMPTY)
        self.path_ms: list[tuple[float, float]] = []
        self._outline = pg.PlotCurveItem(antialias=True)
        self._outline.setZValue(10)
        self.item.getViewBox().addItem(self._outline, ignoreBounds=True)
        self.canvas.setCursor(Qt.CursorShape.CrossCursor)
        self.canvas.setToolTip(plain_tip(tip))
        self.canvas.viewport().installEventFilter(self)

    def outline(self) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def forget(self) -> None:
        self.path_ms = []
        self._outline.setData([], [])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        left = Qt.MouseButton.LeftButton
        if not isinstance(event, QMouseEvent) or not (event.buttons() | event.button()) & left:
            return False
        if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            self.forget()
        point = self.item.getViewBox().mapSceneToView(self.canvas.mapToScene(event.position().toPoint()))
        self.path_ms.append((point.x(), point.y()))
        self._outline.setData(*self.outline(), pen=pg.mkPen(theme().accent, width=1.5))
        if event.type() == QEvent.Type.MouseButtonRelease:
            self.outlined.emit()
        return True


class Poincare(_DrawnOn):
    def __init__(self, workspace: Workspace) -> None:
        tip = "Each beat, by the intervals around it. Early ones lie left. Draw around some to list them."
        super().__init__(workspace, "Poincaré plot", "RR before the beat (ms)", "RR after the beat (ms)", tip)

    def show_scatter(self, scatter: Scatter, groups: list[str]) -> None:
        self.clear()
        if not scatter.counts.any():
            return
        size = scatter.cells * CELL_MS
        rect = (-CELL_MS, -CELL_MS, size + CELL_MS, size + CELL_MS)
        counts = _by_group(scatter.counts, groups)
        for name in groups:
            if counts[name].any():
                self.record([], [], name, GROUPS[name][0])
        for side in ("bottom", "left"):
            self.set_ticks(side, _ticks(size))
        self.add(lambda: pg.PlotCurveItem([0, size], [0, size], pen=theme().border, antialias=True))
        self.add(lambda: pg.ImageItem(_picture(counts), levels=None, autoLevels=False, rect=rect))
        before, after = np.nonzero(total := np.sum(list(counts.values()), axis=0))
        self.numbers = {"rr_before_ms": before * CELL_MS, "rr_after_ms": after * CELL_MS}
        self.numbers["beats"] = total[before, after]
        self.item.setRange(xRange=(0, size), yRange=(0, size), padding=0.01)

    def outline(self) -> tuple[Floats, Floats]:
        """The path, closed. A click stands for a small square."""
        points = np.array(self.path_ms)
        if np.ptp(points, axis=0).max() < CELL_MS:
            points = points[0] + _CLICK_CELLS * CELL_MS * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        return np.r_[points[:, 0], points[0, 0]], np.r_[points[:, 1], points[0, 1]]

    def enclosed(self, scatter: Scatter) -> Bools:
        """Which counted beats lie within the lasso."""
        image = QImage(scatter.cells, scatter.cells, QImage.Format.Format_RGB32)
        image.fill(0)
        with QPainter(image) as painter:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(Qt.GlobalColor.white)
            x, y = (values / CELL_MS + 0.5 for values in self.outline())
            painter.drawPolygon(polygon(x, y), Qt.FillRule.WindingFill)
        inside = np.array(image.constBits()).reshape(scatter.cells, scatter.cells, 4)[..., 1] > 0
        enclosed: Bools = np.pad(inside, (0, 1))[scatter.after, scatter.before]
        return enclosed


class Histogram(_DrawnOn):
    def __init__(self, workspace: Workspace) -> None:
        tip = "The interval before each beat. Drag across a range to list its beats."
        super().__init__(workspace, "RR histogram", "RR before the beat (ms)", "Beats", tip)
        self._top = 1.0

    def show_scatter(self, scatter: Scatter, groups: list[str]) -> None:
        """The heights are logarithmic, so that one odd beat shows beside a hundred thousand."""
        self.clear()
        if not scatter.histogram.any():
            return
        counts = _by_group(scatter.histogram, groups)
        self.set_ticks("bottom", _ticks(scatter.cells * CELL_MS))
        for name, count in counts.items():
            self._add_bars(scatter.centres_ms, np.log10(np.maximum(2 * count, 1)), GROUPS[name][0])
        self._top = float(np.log10(max(2 * scatter.histogram.max(), 20))) * 1.05
        self.set_ticks("left", [(np.log10(2 * 10**power), f"{10**power:,}") for power in range(7)])
        self.numbers = {"rr_ms": scatter.centres_ms} | counts
        self.item.setRange(xRange=(0, scatter.cells * CELL_MS), yRange=(0, self._top), padding=0.01)

    def outline(self) -> tuple[Floats, Floats]:
        low, high = sorted((self.path_ms[0][0], self.path_ms[-1][0]))
        x = np.array([low, low, high, high, low]) + np.array([-1, -1, 1, 1, -1]) * CELL_MS / 2
        return x, np.array([0, 1, 1, 0, 0]) * self._top

    def enclosed(self, scatter: Scatter) -> Bools:
        x, _ = self.outline()
        return (scatter.before >= max(x.min() / CELL_MS, 0)) & (scatter.before <= x.max() / CELL_MS)

    def _add_bars(self, x: Floats, heights: Floats, colour: str) -> None:
        bars = {"x": x, "height": heights, "width": CELL_MS, "pen": pg.mkPen(None)}
        self.add(lambda: pg.BarGraphItem(**bars, brush=faded(tint(colour), 0.7)))


def _by_group(counts: Ints, groups: list[str]) -> dict[str, np.ndarray]:
    """The commonest first, so that the rarer are drawn over it."""
    sums = {name: counts[GROUPS[name][1]].sum(axis=0) for name in groups}
    return dict(sorted(sums.items(), key=lambda entry: -entry[1].sum()))


def _ticks(reach_ms: float) -> list[tuple[float, str]]:
    return [(tick, f"{tick:g}") for tick in round_ticks(0, 0.97 * reach_ms, 6)]


def _picture(counts: dict[str, np.ndarray]) -> np.ndarray:
    """RGBA at the cells' corners, so that a single beat fills four and shows on a plot of few pixels.

    The colour deepens with the logarithm of the count.
    """
    corners = len(next(iter(counts.values()))) + 1
    picture = np.zeros((corners, corners, 4), np.uint8)
    for name, by_cell in counts.items():
        around = np.pad(by_cell, 1)
        count = around[1:, 1:] + around[1:, :-1] + around[:-1, 1:] + around[:-1, :-1]
        filled, colour = np.nonzero(count), tint(GROUPS[name][0])
        depth = np.log(count[filled]) / np.log(max(count.max(), 2))
        least = 0.45 if name == "Normal" else 0.75
        picture[filled] = colour.red(), colour.green(), colour.blue(), 0
        picture[..., 3][filled] = 255 * (least + (1 - least) * depth)
    return picture
