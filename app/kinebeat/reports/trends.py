"""Heart rate, ectopy, movement and episodes over the whole recording, on one time axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_day, format_time
from kinebeat.model.spans import Spans
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import Contents
from kinebeat.reports.flow import Flow
from kinebeat.study.review.summary_text import moment
from kinebeat.study.rhythm.episodes import KINDS, episodes
from kinebeat.study.rhythm.hourly import hourly
from kinebeat.study.rhythm.intervals import unanalysable
from kinebeat.study.views.movement import GRADES, VIGOROUS_LEVEL, movement_during

_DAY_S = 86_400
_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10_800, 21_600, 43_200, _DAY_S, 7 * _DAY_S)
_MOST_BINS, _MOST_TICKS, _LEAST_BIN_S = 300, 12, 10
_LEAST_LEVEL, _MOST_LEVEL = 0.15, 25.0
_GUTTER_MM, _ROW_MM = 25.0, 3.4
_RANGE_TINT, _MOVEMENT = "#b9d7e1", "#c98500"
_TITLE = replace(look.SMALL, bold=True)
_BANDS = {"vt_vf": look.ALERT, "pause": look.ALERT, "af": look.OTHER, "ves_run": look.VES}
_BANDS |= {"aes_run": look.AES, "bradycardia": look.ACCENT, "tachycardia": look.ACCENT, "st": look.ALERT}


def add_trends(flow: Flow, contents: Contents, diary_s: Sequence[float]) -> None:
    view, s = contents.view, contents.summary
    if not s.beats:
        return
    step_s = _step_s(max(view.duration_s / _MOST_BINS, _LEAST_BIN_S))
    bins, per = hourly(view, step_s), f"{step_s} s" if step_s < 60 else f"{step_s // 60} min"
    spans: dict[str, tuple[Spans, str]] = {
        KINDS[kind].title: (shown.take(shown.counts), colour)
        for kind, colour in _BANDS.items()
        for shown in [episodes(view, kind)]
    }
    spans["Not analysable"] = (unanalysable(view), look.MUTED)
    if s.rest_period:
        spans["Rest period"] = (Spans(*np.array(s.rest_period)[:, None]), look.GOOD)
    spans = {title: band for title, band in spans.items() if len(band[0])}
    flow.heading("Trends", followed_by=120 + _ROW_MM * len(spans))
    chart = Chart(flow, contents, bins)
    low = 20 * math.floor(np.nanmin([*bins.lowest_bpm, *bins.mean_bpm, 59]) / 20)
    high = 20 * math.ceil(np.nanmax([*bins.highest_bpm, *bins.mean_bpm, 101]) / 20)
    ticks = _numbered(low, high, 20 * math.ceil((high - low) / 200))
    chart.panel(f"Heart rate in bpm: the mean and the range of each {per}", 40, high, ticks)
    chart.bars(bins.lowest_bpm, bins.highest_bpm, _RANGE_TINT)
    chart.curve(bins.mean_bpm, look.ACCENT)
    for label, counts, colour in ((BeatClass.VES, bins.ves, look.VES), (BeatClass.AES, bins.aes, look.AES)):
        top = _round_top(counts.max())
        chart.panel(f"{label.name} in each {per}", 13, top, _numbered(0, top, top // 2))
        chart.bars(0 * counts, np.where(counts > 0, counts, np.nan), colour)
    level = movement_during(view, bins.start_s, bins.end_s).level
    if np.isfinite(level).any():
        source = "the accelerometer" if len(view.detections.movement) else "the ECG's impact signal"
        floor, *edges, ceiling = np.log([_LEAST_LEVEL, 1.0, VIGOROUS_LEVEL, _MOST_LEVEL]).tolist()
        chart.panel(f"Movement, from {source}", 15, ceiling, dict(zip((floor, *edges), GRADES, strict=True)))
        chart.bars(np.full(len(level), floor), np.log(level), _MOVEMENT)
    flow.y += 2.5
    for title, band in spans.items():
        chart.band(title, *band)
    chart.diary(diary_s)
    chart.time_axis()


def _step_s(least_s: float) -> int:
    return next((step_s for step_s in _STEPS_S if step_s >= least_s), _STEPS_S[-1])


def _numbered(low: int, high: int, step: int) -> dict[float, str]:
    return {value: f"{value:,}" for value in range(low, high + 1, step)}


def _round_top(value: float) -> int:
    """An axis end whose half is round too."""
    power = 10 ** math.floor(math.log10(max(value, 2)))
    return next(factor * power for factor in (2, 4, 6, 8, 10) if factor * power >= value)


class Chart:
    def __init__(self, flow: Flow, contents: Contents, bins: Spans) -> None:
        self._flow, self._view = flow, contents.view
        self._left, self._right = flow.left + _GUTTER_MM, flow.right
        self._middles = self._x((bins.start_s + bins.end_s) / 2)
        self._bar_mm = float(np.max(self._x(bins.end_s) - self._x(bins.start_s)))
        self._scale = ([0.0, 1.0], [0.0, 1.0])
        self._tick_s, start = _step_s(self._view.duration_s / _MOST_TICKS), self._view.start
        past_s = (
            (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if start else 0
        )
        self._ticks_s = np.arange(
            -past_s % min(self._tick_s, _DAY_S), self._view.duration_s + 1e-6, self._tick_s
        )

    def panel(self, title: str, height: float, high: float, ticks: dict[float, str]) -> None:
        sheet, top = self._flow.sheet, self._flow.y + 6
        sheet.text(self._left, top - 1.6, title, _TITLE)
        self._scale = ([min(ticks), high], [top + height, top])
        y, x = self._y(np.array(list(ticks))), self._x(self._ticks_s)
        sheet.lines(self._left, y, self._right, y, look.RULE, 0.1)
        sheet.lines(x, top, x, top + height, look.RULE, 0.1)
        for text, at in zip(ticks.values(), y, strict=True):
            sheet.text(self._left - 1.5, at + 0.85, text, look.NOTE, "right")
        self._flow.y = top + height

    def bars(self, low: np.ndarray, high: np.ndarray, colour: str) -> None:
        self._flow.sheet.lines(
            self._middles, self._y(low), self._middles, self._y(high), colour, self._bar_mm
        )

    def curve(self, values: Floats, colour: str) -> None:
        self._flow.sheet.curve(self._middles, self._y(values), colour, 0.3)

    def band(self, title: str, spans: Spans, colour: str) -> None:
        y, spans = self._row(title), spans.merged(self._view.duration_s / 1000)
        start, end = self._x(spans.start_s), self._x(spans.end_s)
        self._flow.sheet.lines(start, y, np.maximum(end, start + 0.3), y, colour, _ROW_MM - 0.8)

    def diary(self, time_s: Sequence[float]) -> None:
        """The numbers are those of the diary's table, where there is room for them."""
        if not time_s:
            return
        y, x = self._row("Diary entry"), self._x(np.array(time_s))
        self._flow.sheet.lines(x, y - 1.3, x, y + 1.3, look.INK, 0.2)
        for number, (at, following) in enumerate(zip(x, [*x[1:], np.inf], strict=True), 1):
            if following - at - 0.8 > 1.4 * len(str(number)):
                self._flow.sheet.text(at + 0.5, y + 0.9, str(number), look.NOTE)

    def time_axis(self) -> None:
        flow, start = self._flow, self._view.start
        y, x = flow.y + 0.6, self._x(self._ticks_s)
        flow.sheet.lines(self._left, y, self._right, y, look.MUTED)
        flow.sheet.lines(x, y, x, y + 1, look.MUTED)
        flow.sheet.text(flow.left, y + 3.8, "Time" if start else "Elapsed", look.NOTE)
        for at, time_s in zip(x, self._ticks_s, strict=True):
            text = moment(self._view, time_s)
            if start:
                text = f"{format_day(start, time_s + 0.001)}|{format_time(time_s, start)}"
                date, text = text.split("|")
                text = date if text == "00:00:00" else text[: 5 if self._tick_s >= 60 else 8]
            flow.sheet.text(at, y + 3.8, text, look.NOTE, "centre")
        flow.y = y + 5

    def _row(self, title: str) -> float:
        flow = self._flow
        y, flow.y = flow.y + _ROW_MM / 2, flow.y + _ROW_MM
        flow.sheet.lines(self._left, y, self._right, y, look.TINT, _ROW_MM - 0.8)
        flow.sheet.text(flow.left, y + 0.9, title, look.NOTE)
        return y

    def _x(self, time_s: Floats) -> Floats:
        return np.interp(time_s, [0, self._view.duration_s], [self._left, self._right])

    def _y(self, values: np.ndarray) -> Floats:
        return np.interp(values, *self._scale)
