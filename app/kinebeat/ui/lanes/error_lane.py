"""The error and its threshold: the very quantities that the transition rule compared."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from kinebeat.model.arrays import Floats
from kinebeat.ui.lanes.lane import Grip, Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, beat_series, draw_caption, draw_dots, draw_line
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.state.timeline import Item

_LEAST_DECADES, _MOST_DECADES = 0.6, 6.0


class ErrorLane(Lane):
    weight = 1.4

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        colours, theta = theme(), self.view.active_parameters.theta
        time_s, error, reference = self.view.reuse("error_lane", (self.view.trace,), self._traced)
        x, errors, crowded = beat_series(scale, time_s, error)
        _, thresholds, _ = beat_series(scale, time_s, reference)
        crossed = np.zeros(len(x), bool) if crowded else errors >= theta * thresholds
        errors, thresholds = (np.log10(np.maximum(values, 1e-30)) for values in (errors, theta * thresholds))
        both = np.concatenate([errors, thresholds])
        if np.isfinite(both).any():
            high = float(np.nanmax(both))
            low = min(max(float(np.nanmin(both)), high - _MOST_DECADES), high - _LEAST_DECADES)
            floor, low, high = low, low - 0.08 * (high - low), high + 0.3 * (high - low)
            bottom, px_per_decade = self.rect.bottom(), self.rect.height() / (high - low)
            ticks = _log_ticks(low, high, colours.px(13) / px_per_decade)
            self.paint_axis(painter, [(bottom - (at - low) * px_per_decade, text) for at, text in ticks])
            y, limit = (
                bottom - (np.maximum(values, floor) - low) * px_per_decade for values in (errors, thresholds)
            )
            draw_line(painter, x, y, faded(colours.ink, 0.5 if crowded else 0.9), not crowded)
            draw_line(
                painter,
                x,
                limit,
                faded(colours.ves, 0.6 if crowded else 1),
                not crowded,
                1 if crowded else 1.5,
            )
            draw_dots(painter, x[crossed], y[crossed], colours.transition, 6.5)
        caption = [
            ("Error", colours.text),
            ("log scale", colours.muted),
            (f"threshold, θ = {theta:.3g}", colours.ves),
        ]
        if not np.isfinite(both).any():
            caption.append(("none here: too few normal beats to learn from", colours.muted))
        if not self.view.is_current:
            caption.append(("from the previous settings", colours.muted))
        draw_caption(painter, self.rect.topLeft() + QPointF(2, 2), caption)

    def grip_at(self, point: QPointF, scale: TimeScale) -> Grip | None:
        shown, reach_s, at_s = self.view.transitions, 6 / scale.px_per_s, scale.time(point.x())
        around = shown.time_s[(shown.start_s - reach_s <= at_s) & (at_s <= shown.end_s + reach_s)]
        return Grip(Item("transition", float(around[0]))) if len(around) else None

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        return (
            "The error is how much the ECG changes across this moment. Where it rises above the "
            "threshold (dots), a transition is proposed."
        )

    def _traced(self) -> tuple[Floats, Floats, Floats]:
        """The line runs past a beat or two that were left out, as extrasystoles are, but not over a gap."""
        time_s, traces = self.view.trace.time_s, self.view.trace
        known = np.isfinite(traces.error)
        neighbours = np.convolve(np.r_[known, False], np.ones(5))[2 : 2 + len(known)]
        keep = known | (neighbours == 0)
        return time_s[keep], traces.error[keep], traces.reference[keep]


def _log_ticks(low: float, high: float, least_apart: float) -> list[tuple[float, str]]:
    """Round values, as their logarithms and their texts."""
    every, factors = (
        int(np.ceil(least_apart)),
        (1, 2, 5) if least_apart < 0.3 else (1, 3) if least_apart < 0.47 else (1,),
    )
    powers = [power for power in range(int(np.floor(low)), int(np.ceil(high))) if power % every == 0]
    return [(power + np.log10(factor), _text(factor, power)) for power in powers for factor in factors]


def _text(factor: int, exponent: int) -> str:
    if -3 <= exponent <= 3:
        return f"{factor * 10.0**exponent:g}"
    return (f"{factor}·10" if factor > 1 else "10") + str(exponent).translate(
        str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    )
