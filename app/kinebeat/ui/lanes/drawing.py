"""Drawing arrays with QPainter, at a cost that follows the pixels and not the data."""

from dataclasses import dataclass

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from kinebeat.analysis.pyramid import extremes_between
from kinebeat.model.arrays import Floats
from kinebeat.model.spans import runs
from kinebeat.ui.signals import envelope_trace
from kinebeat.ui.theme import faded, font, theme

Align = Qt.AlignmentFlag
_FAR_PX = 5000


@dataclass(frozen=True)
class TimeScale:
    """A stretch of time laid across a width of pixels."""

    start_s: float
    span_s: float
    left: float
    width: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def px_per_s(self) -> float:
        return self.width / self.span_s

    def x(self, time_s: float) -> float:
        return self.left + (time_s - self.start_s) * self.px_per_s

    def xs(self, time_s: Floats) -> Floats:
        return self.left + (time_s - self.start_s) * self.px_per_s

    def time(self, x: float) -> float:
        return self.start_s + (x - self.left) / self.px_per_s

    def rows(self, time_s: Floats, extra: int = 0) -> slice:
        """The rows of a sorted series that are in sight, and `extra` more on each side."""
        first, stop = np.searchsorted(time_s, [self.start_s, self.end_s])
        return slice(max(int(first) - extra, 0), min(int(stop) + extra, len(time_s)))

    def column_edges(self, time_s: Floats) -> np.ndarray:
        """For each pixel's edge, the row of a sorted series that follows it."""
        return np.searchsorted(time_s, np.linspace(self.start_s, self.end_s, max(int(self.width), 1) + 1))


def polygon(x: Floats, y: Floats) -> QPolygonF:
    points = QPolygonF()
    points.resize(len(x))
    if len(x):
        memory = np.frombuffer(shiboken6.VoidPtr(points.data(), 16 * len(x), True), np.float64)  # type: ignore[call-overload, call-arg, arg-type]
        memory[0::2], memory[1::2] = x, y
    return points


def draw_line(
    painter: QPainter, x: Floats, y: Floats, colour: QColor, smooth: bool = True, weight: float = 1
) -> None:
    """A line that breaks at NaN. Qt strokes wide pens slowly, so width comes from shifted hairlines."""
    ratio = painter.device().devicePixelRatioF()
    spread = weight * theme().line_px * ratio - 1
    shifts = np.linspace(0, spread, int(np.ceil(spread)) + 1) / ratio
    offsets = [(shift, 0.0) for shift in shifts[1:]] + [(0.0, shift) for shift in shifts]
    if not smooth:
        offsets = [(0.0, shift) for shift in shifts]
    painter.save()
    painter.setPen(QPen(colour, 0))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
    y = np.clip(y, -_FAR_PX, _FAR_PX)
    for first, stop in zip(*runs(np.isfinite(y)), strict=True):
        for dx, dy in offsets:
            painter.drawPolyline(
                polygon(x[first:stop] + (dx - shifts[-1] / 2), y[first:stop] + (dy - shifts[-1] / 2))
            )
    painter.restore()


def beat_series(scale: TimeScale, time_s: Floats, values: Floats) -> tuple[Floats, Floats, bool]:
    """Per-beat values as points to join: the beats themselves, or an envelope (True) where they crowd."""
    rows = scale.rows(time_s, extra=1)
    if rows.stop - rows.start <= 2 * scale.width:
        return scale.xs(time_s[rows]), values[rows], False
    trace = envelope_trace(*extremes_between(values, values, scale.column_edges(time_s)), scale.width)
    return scale.left + trace.x, trace.y, True


def draw_dots(painter: QPainter, x: Floats, y: Floats, colour: QColor, size: float) -> None:
    known = np.isfinite(y)
    few = bool(known.sum() < 300)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, few)
    cap = Qt.PenCapStyle.RoundCap if few else Qt.PenCapStyle.SquareCap
    painter.setPen(QPen(colour, size * theme().scale * (1 if few else 0.6), c=cap))
    painter.drawPoints(polygon(x[known], y[known]))
    painter.restore()


def fill_spans(
    painter: QPainter,
    scale: TimeScale,
    start_s: Floats,
    end_s: Floats,
    top: float,
    height: float,
    brush: QColor | QBrush,
) -> None:
    """Fill the pixel columns that any of the spans touches."""
    width = int(scale.width)
    in_sight = (end_s >= scale.start_s) & (start_s <= scale.end_s)
    if width < 1 or not in_sight.any():
        return
    first, last = (
        np.clip(scale.xs(t[in_sight]) - scale.left, 0, width - 1).astype(np.intp) for t in (start_s, end_s)
    )
    depth = np.cumsum(np.bincount(first, minlength=width + 1) - np.bincount(last + 1, minlength=width + 1))
    for left, right in zip(*(edge.tolist() for edge in runs(depth > 0)), strict=True):
        painter.fillRect(QRectF(scale.left + left, top, right - left, height), brush)


def draw_text(
    painter: QPainter, rect: QRectF, text: str, colour: QColor, align: Qt.AlignmentFlag = Align.AlignCenter
) -> None:
    painter.setPen(colour)
    painter.drawText(rect, align | Align.AlignVCenter | Qt.TextFlag.TextDontClip, text)


def draw_caption(
    painter: QPainter, corner: QPointF, parts: list[tuple[str, QColor]], right: bool = False
) -> None:
    """Words in several colours on a backing that keeps them readable over a trace. The first is bold."""
    widths = []
    for index, (text, _) in enumerate(parts):
        painter.setFont(font(0.9, bold=index == 0 and not right))
        widths.append(painter.fontMetrics().horizontalAdvance(text) + theme().px(8))
    x, height = corner.x() - (sum(widths) if right else 0), painter.fontMetrics().height() + 2
    painter.fillRect(QRectF(x, corner.y(), sum(widths), height), faded(theme().panel, 0.85))
    for index, ((text, colour), width) in enumerate(zip(parts, widths, strict=True)):
        painter.setFont(font(0.9, bold=index == 0 and not right))
        draw_text(painter, QRectF(x, corner.y(), width, height), text, colour)
        x += width


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers from `low` to `high`."""
    rough = (high - low) / max(most, 1)
    step = next(s for s in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if s >= rough)
    return [float(tick) + 0.0 for tick in np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step]
