"""The section on intervals, ST and variability."""

import numpy as np

from kinebeat.model.spans import Spans
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import Contents
from kinebeat.reports.flow import Columns, Flow
from kinebeat.reports.trends import Chart
from kinebeat.study.review.summary_text import figure
from kinebeat.study.rhythm.variability import HOURS, measured, stretches
from kinebeat.study.waves.durations import durations, median
from kinebeat.study.waves.st_levels import filter_warning, st_shifts

_FIGURES = {
    "mean_bpm": ("bpm", 0),
    "sdnn_ms": ("SDNN", 0),
    "sdann_ms": ("SDANN", 0),
    "sdnn_index_ms": ("SDNN index", 0),
    "rmssd_ms": ("RMSSD", 0),
    "pnn50_percent": ("pNN50", 1),
    "triangular_index": ("Triang.", 1),
    "vlf_ms2": ("VLF", 0),
    "lf_ms2": ("LF", 0),
    "hf_ms2": ("HF", 0),
    "lf_hf": ("LF/HF", 1),
}
_MOST_POINTS, _MOST_LEADS, _MOST_STRETCHES = 300, 3, 24
_LEAD_COLOURS = (look.ACCENT, look.VES, look.OTHER)


def add_measurements(flow: Flow, contents: Contents) -> None:
    if not contents.options.intervals or not contents.summary.beats:
        return
    if facts := contents.waves():
        flow.need(95)
        flow.facts(facts)
        if np.isfinite(list(contents.summary.st_mv.values())).any() and (
            text := filter_warning(contents.recording)
        ):
            flow.note(text)
        _add_trends(flow, contents)
    parts = list(stretches(contents.view).items())[:_MOST_STRETCHES]
    columns: Columns = [("Stretch", "left"), *((title, "right") for title, _ in _FIGURES.values())]
    flow.heading("Variability by stretch", followed_by=4.2 * len(parts) + 12)
    rows = [(name, measured(contents.view, spans)[0]) for name, spans in parts]
    flow.table(
        columns,
        [(name, *(figure(getattr(v, key), "", d) for key, (_, d) in _FIGURES.items())) for name, v in rows],
    )
    hours = " ".join(
        f"{name} is {low}:00 to {high}:00." for name, (low, high) in HOURS.items() if name in dict(parts)
    )
    flow.note(
        "Deviations are in ms, pNN50 in percent, and power in ms², averaged "
        f"over five-minute segments. {hours}"
    )


def _add_trends(flow: Flow, contents: Contents) -> None:
    view, rows = contents.view, durations(contents.view)
    if np.isfinite(rows.qtc_s).sum() < 4:
        return
    bins = np.array_split(np.arange(len(rows)), min(len(rows), _MOST_POINTS))
    chart = Chart(
        flow, contents, Spans(rows.start_s[[b[0] for b in bins]], rows.end_s[[b[-1] for b in bins]])
    )
    qtc_ms = np.array([1000 * median(rows.qtc_s[each]) for each in bins])
    low, high = (
        50 * np.floor(min(np.nanmin(qtc_ms), 350) / 50),
        50 * np.ceil(max(np.nanmax(qtc_ms), 500) / 50),
    )
    chart.panel("QTc in ms", 18, high, {value: f"{value:.0f}" for value in np.linspace(low, high, 3)})
    chart.curve(qtc_ms, look.ACCENT)
    shifts = np.array([[median(own[each]) for each in bins] for own in st_shifts(view).T[:_MOST_LEADS]])
    if np.isfinite(shifts).any():
        top = float(np.ceil(10 * max(np.nanmax(np.abs(shifts)), 0.2)) / 10)
        key = ", ".join(
            f"{lead} {name}"
            for lead, name in zip(view.detections.leads, ("blue", "orange", "purple"), strict=False)
        )
        chart.panel(
            f"ST against its baseline, in mV: {key}",
            18,
            top,
            {value: f"{value:g}" for value in (-top, 0.0, top)},
        )
        for own, colour in zip(shifts, _LEAD_COLOURS, strict=False):
            chart.curve(own, colour)
    chart.time_axis()
