"""ECG strips at a true 25 mm/s and 10 mm/mV."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_length
from kinebeat.model.labels import Status
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import Contents
from kinebeat.reports.flow import WIDTH_MM, Flow
from kinebeat.reports.lettering import Style
from kinebeat.study.review.diary import RATE_S, Entry
from kinebeat.study.review.summary_text import figure, moment
from kinebeat.study.rhythm.episodes import (
    ALERTS,
    EXTREMES,
    KINDS,
    NAMED_RUNS,
    ST_KINDS,
    Episodes,
    episode_title,
)
from kinebeat.study.rhythm.summary import standing
from kinebeat.study.views.movement import movement_during
from kinebeat.study.views.shown_templates import typical_s
from kinebeat.study.views.view import View

MM_PER_S, MM_PER_MV = 25.0, 10.0
_PULSE_MM, _CAPTION_MM, _LABELS_MM, _NOTES_MM = 10.0, 6.0, 5.0, 4.5
_MOST_TOGETHER_MM = 200.0
_LINE_S = (WIDTH_MM - _PULSE_MM) / MM_PER_S
_CHOSEN_LINES, _CHOSEN_LEADS, _EXAMPLE_LINES, _EXAMPLE_LEADS = 9, 3, 2, 2
_LEAST_LEAD_MM, _MOST_LEAD_MM, _UNCALIBRATED_MM = 15, 60, 16.0
_EXAMPLES = [
    kind for kind in dict.fromkeys((*ALERTS, *EXTREMES, *KINDS)) if kind not in ("ves_run", *NAMED_RUNS)
]
"""The longest and the fastest VES run, and the longest AES run, stand for the runs of every name."""
_LEAD_IN_S = 1.2
_DIARY_STRIPS = 30
_FILTER = DisplayFilter(baseline=True)
_LETTERS = {BeatClass.AES: ("A", look.AES), BeatClass.VES: ("V", look.VES), BeatClass.N: ("N", look.MUTED)}


@dataclass(frozen=True)
class _Strip:
    caption: str
    start_s: float
    end_s: float
    most_lines: int = _EXAMPLE_LINES
    most_leads: int = _EXAMPLE_LEADS


@dataclass(frozen=True, eq=False)
class _Trace:
    """One lead on one line. Heights are in millimetres above the bottom of its band."""

    lead: Channel
    time_s: Floats
    y: Floats
    zero: float
    height: float


def add_strips(flow: Flow, contents: Contents, entries: Sequence[Entry], progress: Progress) -> None:
    view = contents.view
    leads = sorted(contents.recording.leads, key=lambda lead: lead.name != view.detections.lead)
    if not leads:
        flow.heading("Strips", followed_by=4)
        why = "This study has no signal" if contents.has_no_signal else "The ECG file is missing"
        flow.paragraph(f"{why}, so there are no strips.", look.LABEL)
        return
    chosen = [
        _Strip(m.text or "Chosen strip", m.start_s, m.end_s, _CHOSEN_LINES, _CHOSEN_LEADS)
        for m in view.marks("strip")
    ]
    noted = sorted(enumerate(entries, 1), key=lambda pair: pair[1].mark is None)[:_DIARY_STRIPS]
    symptoms = [strip for pair in sorted(noted, key=lambda pair: pair[0]) for strip in _of_entry(view, *pair)]
    parts = {
        "Strips chosen by the reviewer": chosen,
        "Strips of the diary" + f", {len(noted)} of its entries" * (len(noted) < len(entries)): symptoms,
        "Strips of the extremes and of each finding": _examples(view),
    }
    every = [(strip, title * (n == 0)) for title, strips in parts.items() for n, strip in enumerate(strips)]
    for number, (strip, title) in enumerate(every):
        progress(number / len(every), "Drawing the strips")
        _add_strip(flow, view, leads, strip, title)


def _of_entry(view: View, number: int, entry: Entry) -> list[_Strip]:
    """A written entry whose finding lies further off also gets the moment itself."""
    caption = f"No. {number}, noted at {moment(view, entry.time_s)}: {entry.text[:200]} ({entry.rhythm})"
    strips = [_Strip(caption, *entry.strip_s)]
    if entry.mark and abs(entry.strip_s[0] - entry.time_s) > RATE_S / 3:
        strips.append(_Strip(f"No. {number}, at the time noted", entry.time_s, entry.time_s))
    return strips


def _examples(view: View) -> list[_Strip]:
    """The extremes, and one example of each finding."""
    strips: dict[tuple[float, float], _Strip] = {}
    for kind in _EXAMPLES:
        shown = standing(view, kind)
        for group in filter(len, (shown.take(shown.counts), shown.take(~shown.counts))):
            which, row = _most_telling(kind, group)
            span = (float(group.start_s[row]), float(group.end_s[row]))
            details = [f"{which} of {len(group):,}"] * (len(group) > 1)
            details += [] if kind.endswith("rate") else [format_length(span[1] - span[0])]
            details += [] if kind in (*ALERTS, "longest_rr") else [figure(group.bpm[row], " bpm")]
            details += ["confirmed"] * int(group.status[row] == Status.CONFIRMED)
            title, same = episode_title(kind, group, row), strips.get(span)
            caption = f"{same.caption}  ·  {title}" if same else f"{title} ({', '.join(details)})"
            shows_whole = kind in (*ALERTS, "longest_rr") or kind.endswith("run")
            strips[span] = _Strip(caption, *span, _EXAMPLE_LINES if shows_whole else 1)
    for label in (BeatClass.VES, BeatClass.AES):
        if (time_s := typical_s(view, label)) is not None:
            strips[time_s, time_s] = _Strip(f"Typical {label.name}", time_s, time_s)
    return list(strips.values()) or [_Strip("Start of the recording", 0.0, 0.0)]


def _most_telling(kind: str, group: Episodes) -> tuple[str, int]:
    """Which episode stands for its kind, in a word, and its row."""
    if kind in (*ALERTS, *ST_KINDS, "af") or kind.endswith("run"):
        return "longest", int((group.end_s - group.start_s).argmax())
    if kind == "bradycardia":
        return "slowest", int(np.nan_to_num(group.bpm, nan=np.inf).argmin())
    if kind == "tachycardia":
        return "fastest", int(np.nan_to_num(group.bpm).argmax())
    return "first", 0


def _add_strip(flow: Flow, view: View, leads: list[Channel], strip: _Strip, heading: str) -> None:
    length_s = strip.end_s - strip.start_s
    lines = min(max(math.ceil((length_s + 0.4) / _LINE_S), 1), strip.most_lines)
    spare_s = lines * _LINE_S - length_s
    first_s = strip.start_s - (spare_s / 2 if spare_s > 0 else _LEAD_IN_S)
    first_s = max(min(first_s, view.duration_s - lines * _LINE_S), 0.0)
    moving = movement_during(view, np.array([strip.start_s]), np.array([strip.end_s])).words(0)
    starts_s = [first_s + line * _LINE_S for line in range(lines)]
    drawn = [[_trace(lead, start_s) for lead in leads[: strip.most_leads]] for start_s in starts_s]
    heights = [_LABELS_MM + sum(trace.height for trace in traces) + _NOTES_MM for traces in drawn]
    together = _CAPTION_MM + (sum(heights) if sum(heights) < _MOST_TOGETHER_MM else heights[0])
    if heading:
        flow.heading(heading, followed_by=together)
    flow.need(together)
    for line, (start_s, traces, height) in enumerate(zip(starts_s, drawn, heights, strict=True)):
        if line == 0 or flow.need(height):
            flow.y += 1.5
            flow.paragraph(
                f"{moment(view, strip.start_s)}   {strip.caption}{', continued' * (line > 0)}", look.STRONG
            )
            flow.need(height)
        _draw(flow, view, traces, start_s, strip)
        notes = [f"From {moment(view, start_s)}"] + [f"movement: {moving}"] * bool(moving and line == 0)
        notes += ["it goes on beyond this strip"] * (spare_s < 0 and line == lines - 1)
        scale = [f"{MM_PER_S:g} mm/s"] + [f"{MM_PER_MV:g} mm/mV"] * any(lead.unit for lead in leads)
        flow.sheet.text(flow.left, flow.y + 3, " · ".join(notes), look.NOTE)
        flow.sheet.text(flow.right, flow.y + 3, " · ".join([*scale, str(_FILTER)]), look.NOTE, "right")
        flow.y += _NOTES_MM


def _trace(lead: Channel, start_s: float) -> _Trace:
    """The gain stays true, and the band grows to hold the trace. What still does not fit is left out."""
    time_s, values = _FILTER.between(lead, start_s, start_s + _LINE_S)
    known = np.r_[values[np.isfinite(values)], 0.0]
    gain = MM_PER_MV if lead.unit else _UNCALIBRATED_MM / (np.ptp(known) or 1.0)
    low = max(gain * known.min(), -_MOST_LEAD_MM + MM_PER_MV + 2)
    high = max(gain * known.max(), MM_PER_MV)
    height = int(np.clip(5 * math.ceil((high - low + 2) / 5), _LEAST_LEAD_MM, _MOST_LEAD_MM))
    zero = round(max((height - high - low) / 2, min(1 - low, height / 2)))
    y = zero + gain * values
    return _Trace(lead, time_s, np.where((y >= 0) & (y <= height), y, np.nan), zero, height)


def _draw(flow: Flow, view: View, traces: list[_Trace], start_s: float, strip: _Strip) -> None:
    sheet, top, origin = flow.sheet, flow.y + _LABELS_MM, flow.left + _PULSE_MM
    bottom = top + sum(trace.height for trace in traces)
    sheet.ecg_paper(flow.left, top, flow.right, bottom)
    ends = origin + MM_PER_S * np.clip(
        [strip.start_s - start_s - 0.04, strip.end_s - start_s + 0.04], 0, _LINE_S
    )
    sheet.box(ends[0], top - 0.35, ends[1] - ends[0], 0.7, look.ACCENT)
    beats = view.counted_beats
    beats = beats.take(slice(*np.searchsorted(beats.time_s, [start_s, start_s + _LINE_S])))
    at = origin + (beats.time_s - start_s) * MM_PER_S
    for place, label in zip(at, beats.label.tolist(), strict=True):
        letter, colour = _LETTERS.get(label, (BeatClass(label).name, look.OTHER))
        sheet.text(place, top - 1.2, letter, Style(8, label != BeatClass.N, colour), "centre")
    for before, after in pairwise(at):
        if after - before > 7:
            rr_ms = 1000 * (after - before) / MM_PER_S
            sheet.text(
                (before + after) / 2, top - 1.2, f"{rr_ms:.0f}", replace(look.NOTE, size_pt=6), "centre"
            )
    sheet.text(flow.left, top - 1.2, "RR, ms", replace(look.NOTE, size_pt=6))
    for trace in traces:
        name = trace.lead.name + ("" if trace.lead.unit else " (uncalibrated)")
        sheet.text(origin + 0.5, top + 2.8, name, replace(look.NOTE, bold=True, colour=look.ACCENT))
        top += trace.height
        if trace.lead.unit:
            pulse = top - trace.zero - MM_PER_MV * np.array([0, 0, 1, 1, 0, 0])
            sheet.curve(flow.left + np.array([0.5, 2, 2, 7, 7, 8.5]), pulse, look.INK, 0.22)
        sheet.curve(origin + (trace.time_s - start_s) * MM_PER_S, top - trace.y, "#000000", 0.22)
    flow.y = bottom
