"""A small plot that follows the theme, and saves as a picture or as numbers."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QFrame, QMenu, QStackedLayout, QToolButton

from kinebeat.ui.parts.plot_parts import Key, TimeAxis, as_png, as_svg
from kinebeat.ui.parts.saving import as_csv, ask_and_save
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.parts.widgets import label, row, stack
from kinebeat.ui.workspace import Workspace

Colour = str | int
"""The name of one of the theme's colours, or an index into its series."""
_SIGNS = {"s": "■", "d": "◆", "t": "▼", "t1": "▲", "x": "✕"}


class Plot(QFrame):
    """Call `clear`, then draw. Named series enter the key. Axis labels carry their units: "RR (ms)"."""

    clicked = Signal(float, float)
    """A point in the axes' units. On a time axis x is in seconds from the recording's start."""

    def __init__(
        self, workspace: Workspace, title: str, x: str, y: str, empty: str = "", time_axis: bool = False
    ) -> None:
        super().__init__()
        self._axis_labels = {"bottom": x, "left": y}
        self._time_axis = time_axis
        self._makers: list[Callable[[], Any]] = []
        self._series: list[tuple[str, np.ndarray, np.ndarray]] = []
        self._key: dict[str, tuple[Colour, str]] = {}
        self.numbers: dict[str, np.ndarray] = {}
        """Columns for the CSV, where the drawn series would not tell the whole story."""
        axes = {"bottom": TimeAxis(workspace)} if time_axis else None
        self.canvas = pg.PlotWidget(enableMenu=False, axisItems=axes)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.setMinimumSize(120, 70)
        self.canvas.scene().sigMouseClicked.connect(self._on_click)
        self.item = self.canvas.getPlotItem()
        """The pyqtgraph item, for ranges, ticks and whatever else this class leaves out."""
        for side in self._axis_labels:
            # Only once: on an axis that has a label, this call itself scales small values up.
            self.item.getAxis(side).enableAutoSIPrefix(False)
        self.item.layout.setContentsMargins(1, 5, 1, 1)
        self.item.getAxis("left").geometryChanged.connect(self._fit_left_label)
        self.item.hideButtons()
        self.item.setMouseEnabled(False, False)
        self.title, self.empty, self._legend = label(title, "heading"), label(empty, "muted", True), Key()
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.menu = QMenu(self)
        self._more = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        for text, ending, content in (
            ("Save as PNG…", ".png", lambda: as_png(self, self._more)),
            ("Save as SVG…", ".svg", lambda: as_svg(self, self._more)),
            ("Save the Numbers as CSV…", ".csv", self.csv),
        ):
            self.menu.addAction(text).triggered.connect(
                lambda _=False, e=ending, c=content: ask_and_save(workspace, self.title.text(), e, c)
            )
        self._more.setText("Save")
        self._more.setMenu(self.menu)
        self._more.setToolTip("Save this plot as a picture, or its numbers")
        self._more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._body = QStackedLayout()
        self._body.addWidget(self.empty)
        self._body.addWidget(self.canvas)
        heading = row(self.title, (self._legend, 1), self._more)
        self.setLayout(stack(heading, (self._body, 1), margin=8, spacing=2))
        self.setProperty("role", "card")
        workspace.restyled.connect(self._restyle)
        self._restyle()

    def clear(self) -> None:
        """Show the empty sentence, until something is drawn."""
        self._makers, self._series, self._key, self.numbers = [], [], {}, {}
        self.item.clear()
        self._show_state()

    def line(
        self, x: ArrayLike, y: ArrayLike, name: str = "", colour: Colour = "accent", width: float = 1.0
    ) -> None:
        """NaN leaves a gap. On a fine screen a long curve stays thin, since wide pens are slow."""
        xs, ys = self.record(x, y, name, colour)
        dots = self.devicePixelRatioF() if len(xs) < 1000 else 1
        self.add(
            lambda: pg.PlotCurveItem(
                xs,
                ys,
                pen=pg.mkPen(tint(colour), width=width * theme().line_px * dots),
                connect="finite",
                antialias=True,
            )
        )

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        colour: Colour = "accent",
        size: float = 6,
        symbol: str = "o",
        opacity: float = 1.0,
    ) -> None:
        xs, ys = self.record(x, y, name, colour, symbol)
        self.add(
            lambda: pg.ScatterPlotItem(
                xs, ys, pen=None, brush=faded(tint(colour), opacity), size=theme().px(size), symbol=symbol
            )
        )

    def bars(
        self,
        x: ArrayLike,
        heights: ArrayLike,
        width: ArrayLike,
        name: str = "",
        colour: Colour = "accent",
        base: ArrayLike = 0,
    ) -> None:
        """Bars centred on `x`. They stand on `base`, so that they can be stacked."""
        xs, ys = self.record(x, heights, name, colour)
        bars = {"x": xs, "height": np.nan_to_num(ys), "width": width, "y0": base, "pen": pg.mkPen(None)}
        self.add(lambda: pg.BarGraphItem(**bars, brush=tint(colour)))

    def text(
        self, x: float, y: float, text: str, colour: Colour = "text", anchor: tuple[float, float] = (0.5, 0.5)
    ) -> None:
        def make() -> Any:
            item = pg.TextItem(text, tint(colour), anchor=anchor)
            item.setFont(font(0.9))
            item.setPos(x, y)
            return item

        self.add(make)

    def set_ticks(self, side: str, ticks: Sequence[tuple[float, str]]) -> None:
        """Name the places along the "bottom" or the "left" axis."""
        self.item.getAxis(side).setTicks([list(ticks), []])

    def set_axis_label(self, side: str, text: str) -> None:
        """For an axis whose unit depends on the recording."""
        self._axis_labels[side] = text
        self._restyle()

    def add(self, make: Callable[[], Any]) -> None:
        """Draw any pyqtgraph item. It is made again when the theme changes."""
        self._makers.append(make)
        self.item.addItem(make())
        self._show_state()

    def record(
        self, x: ArrayLike, y: ArrayLike, name: str = "", colour: Colour = "accent", symbol: str = "o"
    ) -> tuple[np.ndarray, np.ndarray]:
        """Enter a series in the CSV and, if it is named, in the key."""
        xs, ys = np.asarray(x, float), np.asarray(y, float)
        self._series.append((name, xs, ys))
        if name:
            self._key[name] = (colour, _SIGNS.get(symbol, "●"))
        return xs, ys

    def csv(self) -> bytes:
        names, xs, ys = zip(("", np.empty(0), np.empty(0)), *self._series, strict=True)
        series = np.repeat(np.array(names, object), [len(each) for each in xs])
        x, y = "time_s" if self._time_axis else self._axis_labels["bottom"], self._axis_labels["left"]
        return as_csv(self.numbers or {"series": series, x: np.concatenate(xs), y: np.concatenate(ys)})

    def _show_state(self) -> None:
        self._body.setCurrentIndex(bool(self._makers))
        self._more.setEnabled(bool(self._makers))
        self._legend.set_entries([(sign, tint(colour), name) for name, (colour, sign) in self._key.items()])

    def _restyle(self) -> None:
        self.canvas.setBackground(theme().panel)
        for side, text in self._axis_labels.items():
            axis = self.item.getAxis(side)
            axis.setStyle(tickFont=font(0.9), tickLength=4, maxTickLevel=0)
            axis.setPen(theme().border)
            axis.setTextPen(theme().muted)
            axis.setLabel(html.escape(text), color=theme().muted.name())
            axis.label.setFont(font(0.9))
        self._fit_left_label()
        self.item.clear()
        for make in self._makers:
            self.item.addItem(make())
        self._show_state()

    def _fit_left_label(self) -> None:
        """A plot too low for the whole label keeps the unit."""
        text, axis = self._axis_labels["left"], self.item.getAxis("left")
        if QFontMetrics(font(0.9)).horizontalAdvance(text) > axis.height() and "(" in text:
            text = text.partition("(")[2].removesuffix(")")
        if html.escape(text) != axis.labelText:
            axis.setLabel(html.escape(text), color=theme().muted.name())

    def _on_click(self, event: Any) -> None:
        box = self.item.getViewBox()
        if event.button() == Qt.MouseButton.RightButton:
            self.menu.popup(event.screenPos().toQPoint())
        elif box.sceneBoundingRect().contains(event.scenePos()):
            point = box.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x(), point.y())


def tint(colour: Colour) -> QColor:
    series = theme().series
    return series[colour % len(series)] if isinstance(colour, int) else QColor(getattr(theme(), colour))
