"""Drawing arrays with QPainter, at a cost that follows the pixels and not the data."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QImage, QPainter, QPen, QPolygonF

from kinebeat.analysis.signal.pyramid import extremes_between
from kinebeat.model.arrays import Floats
from kinebeat.model.spans import runs
from kinebeat.ui.parts.theme import faded, font, theme
from kinebeat.ui.state.signals import envelope_trace

Align = Qt.AlignmentFlag
_FAR_PX = 5000
_stamps: dict[tuple[object, ...], QImage] = {}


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
    offsets = _offsets(weight * theme().line_px, painter.device().devicePixelRatioF(), smooth)
    painter.save()
    painter.setPen(QPen(colour, 0))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
    y = y.clip(-_FAR_PX, _FAR_PX)
    for first, stop in zip(*runs(np.isfinite(y)), strict=True):
        points = polygon(x[first:stop], y[first:stop])
        for dx, dy in offsets:
            painter.drawPolyline(points.translated(dx, dy))
    painter.restore()


@cache
def _offsets(width: float, ratio: float, smooth: bool) -> list[tuple[float, float]]:
    spread = width * ratio - 1
    shifts = (np.linspace(-spread / 2, spread / 2, int(np.ceil(spread)) + 1) / ratio).tolist()
    return [(shifts[0], dy) for dy in shifts] + [(dx, shifts[0]) for dx in shifts[1:] if smooth]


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
    painter.drawText(rect, _text_flags(align), text)


@cache
def _text_flags(align: Qt.AlignmentFlag) -> int:
    return int(align | Align.AlignVCenter | Qt.TextFlag.TextDontClip)


def stamp(painter: QPainter, centre: QPointF, size: int, paint: Callable[..., None], *arguments: int) -> None:
    """Place the small picture that `paint(painter, size, *arguments)` draws, once, about the origin."""
    ratio = painter.device().devicePixelRatioF()
    key = (paint, arguments, size, ratio, theme().panel.rgb())
    if key not in _stamps:
        picture = _stamps[key] = _blank(size + 4, size + 4, ratio)
        with QPainter(picture) as inner:
            inner.setRenderHint(QPainter.RenderHint.Antialiasing)
            inner.translate(size / 2 + 2, size / 2 + 2)
            paint(inner, size, *arguments)
    painter.drawImage(QPointF(centre.x() - size / 2 - 2, centre.y() - size / 2 - 2), _stamps[key])


def draw_caption(
    painter: QPainter, corner: QPointF, parts: list[tuple[str, QColor]], right: bool = False
) -> None:
    """Words in several colours on a backing that keeps them readable over a trace. The first is bold."""
    words = tuple((text, colour.rgba()) for text, colour in parts)
    ratio = painter.device().devicePixelRatioF()
    picture = _caption(words, not right, ratio, theme().scale, theme().panel.rgb())
    painter.drawImage(corner - QPointF(picture.width() / ratio * right, 0), picture)


@lru_cache(maxsize=128)
def _caption(
    words: tuple[tuple[str, int], ...], bold: bool, ratio: float, scale: float, backing: int
) -> QImage:
    fonts = [font(0.9, bold and index == 0) for index in range(len(words))]
    widths = [
        QFontMetrics(f).horizontalAdvance(text) + round(8 * scale)
        for f, (text, _) in zip(fonts, words, strict=True)
    ]
    x, height = 0, QFontMetrics(fonts[0]).height() + 2
    picture = _blank(sum(widths), height, ratio)
    picture.fill(faded(QColor(backing), 0.85))
    with QPainter(picture) as painter:
        for face, (text, colour), width in zip(fonts, words, widths, strict=True):
            painter.setFont(face)
            draw_text(painter, QRectF(x, 0, width, height), text, QColor.fromRgba(colour))
            x += width
    return picture


def _blank(width: int, height: int, ratio: float) -> QImage:
    picture = QImage(round(width * ratio), round(height * ratio), QImage.Format.Format_ARGB32_Premultiplied)
    picture.setDevicePixelRatio(ratio)
    picture.fill(0)
    return picture


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers from `low` to `high`."""
    rough = (high - low) / max(most, 1)
    step = next(s for s in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if s >= rough)
    return [float(tick) + 0.0 for tick in np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step]
