"""The first page: who and when, the main figures, the conclusion and the signature."""

from datetime import datetime

from kinebeat.model.clock import format_day
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import Contents
from kinebeat.reports.flow import WIDTH_MM, Flow
from kinebeat.reports.lettering import Style
from kinebeat.study.content.settings import SOURCES
from kinebeat.study.edits.report_edits import CONCLUSION, PATIENT_FIELDS, written
from kinebeat.study.edits.signing import last_signature
from kinebeat.study.review.summary_text import NOTHING, RUNS_TITLE, Facts, counted, figure, left_open, percent

_TILE_MM, _TILE_GAP_MM = 14.0, 2.0
_MUCH_UNREADABLE = 0.2
_DATE = "%d %b %Y, %H:%M"


def add_front(flow: Flow, contents: Contents) -> None:
    _add_title(flow, contents)
    flow.facts({"Patient": _patient(contents), "Recording": _recording(contents)})
    _add_tiles(flow, contents)
    if warnings := _warnings(contents):
        flow.alert(warnings)
    groups = list(contents.groups().items())
    for first in range(0, len(groups), 2):
        flow.facts(dict(groups[first : first + 2]))
    if runs := contents.named_runs():
        flow.facts({RUNS_TITLE: runs})
    _add_conclusion(flow, contents)


def _add_title(flow: Flow, contents: Contents) -> None:
    sheet, signed = flow.sheet, contents.summary.signed_by is not None
    sheet.text(flow.left, 19, "Holter report", Style(19, True, look.ACCENT))
    sheet.text(flow.left, 23.6, "Kinebeat is research software, not a medical device.", look.NOTE)
    badges = [("SIGNED OFF", look.GOOD) if signed else ("DRAFT", look.ALERT)]
    badges += [("SIMULATED RECORDING", look.MUTED)] * contents.is_simulated
    style, right = Style(9, True, "#ffffff"), flow.right
    for text, colour in badges:
        width = flow.lettering.width(text, style) + 7
        sheet.box(right - width, 14, width, 6.4, colour)
        sheet.text(right - width / 2, 18.35, text, style, "centre")
        right -= width + 2
    flow.y = 24.5


def _patient(contents: Contents) -> Facts:
    if not contents.options.patient:
        return [("Details", "left out")]
    filled = [(title, written(contents.view, key)) for key, title in PATIENT_FIELDS.items()]
    return [(title, text or NOTHING) for number, (title, text) in enumerate(filled) if text or number < 3]


def _recording(contents: Contents) -> Facts:
    view, recording = contents.view, contents.recording
    facts = [("File", s.name) for s in SOURCES.of(view.content.settings)[:1] if contents.options.patient]
    if view.start:
        zone = f" ({view.start.tzinfo})" * bool(view.start.tzinfo)
        for name, at_s in (("From", 0.0), ("To", view.duration_s)):
            facts.append((name, f"{format_day(view.start, at_s, year=True)}, {view.when(at_s)[:5]}{zone}"))
    else:
        facts += [("From", "not stated: times are elapsed time")]
    facts += contents.times()
    if not recording.leads:
        return [
            *facts,
            ("Leads", "none: beat times alone" if contents.has_no_signal else "the file is missing"),
        ]
    names, analysed = [lead.name for lead in recording.leads], view.detections.leads
    if len(names) == len(analysed) > 1:
        names[-1] += " (all analysed)"
    else:
        names = [f"{name} (analysed)" if name in analysed else name for name in names]
    rate = f"{recording.leads[0].fs:.4g} Hz{', with accelerometer' * bool(recording.sensors)}"
    return [*facts, ("Leads", ", ".join(names)), ("Sampling", rate)]


def _add_tiles(flow: Flow, contents: Contents) -> None:
    s = contents.summary
    tiles = {
        "Beats": f"{s.beats:,}",
        "Mean rate": figure(s.mean_bpm, " bpm"),
        "VES burden": percent(s.ves_burden),
        "AES burden": percent(s.aes_burden),
        "Longest RR": figure(s.longest_rr_s, " s", 2),
        "AF burden": contents.af_burden,
    }
    flow.y += 3.5
    flow.need(_TILE_MM)
    step = (WIDTH_MM + _TILE_GAP_MM) / len(tiles)
    for number, (title, value) in enumerate(tiles.items()):
        x = flow.left + number * step
        flow.sheet.box(x, flow.y, step - _TILE_GAP_MM, _TILE_MM, look.TINT)
        flow.sheet.text(x + 2.5, flow.y + 4.6, title, look.NOTE)
        flow.sheet.text(x + 2.5, flow.y + 10.9, value, Style(13, True))
    flow.y += _TILE_MM


def _warnings(contents: Contents) -> list[str]:
    warnings = []
    if not contents.view.is_current:
        warnings.append("The analysis is missing or out of date.")
    elif not contents.summary.beats:
        warnings.append("There are no beats in this study.")
    if contents.summary.unreadable_s and not contents.summary.analysable_s:
        warnings.append("None of the ECG could be read. This recording says nothing about the heart.")
    elif contents.summary.unreadable_s > _MUCH_UNREADABLE * contents.summary.recorded_s:
        share = contents.of_recorded(contents.summary.unreadable_s)
        warnings.append(f"{share} of the ECG could not be read. The findings hold for the rest alone.")
    if confirmed := contents.summary.episodes["vt_vf"].confirmed:
        warnings.append(f"The reviewer confirmed {counted(confirmed, 'episode')} of possible VT/VF.")
    if contents.set_aside:
        warnings.append(
            f"The counts leave out {counted(contents.set_aside, 'undecided extrasystole')}, "
            "taken as normal for their likeness to beats that were corrected."
        )
    if alerts := left_open(contents.view):
        warnings.append(f"Left open, and listed at the end:  {'  ·  '.join(alerts)}")
    return warnings


def _add_conclusion(flow: Flow, contents: Contents) -> None:
    s, text = contents.summary, written(contents.view, CONCLUSION)
    flow.heading("Conclusion", followed_by=4)
    flow.paragraph(text or "None has been written.", Style(9.5) if text else look.LABEL)
    flow.y += 3
    if s.signed_at:
        when = f"{datetime.fromisoformat(s.signed_at):{_DATE}}"
        flow.paragraph(f"Signed off by {s.signed_by} on {when}.", Style(bold=True, colour=look.GOOD))
    else:
        why = "the study has changed since it was" if last_signature(contents.view) else "it has not been"
        flow.paragraph(f"This report is a draft: {why} signed off.", Style(bold=True, colour=look.ALERT))
