"""The Holter report, section by section."""

from dataclasses import dataclass, replace

from kinebeat.model.clock import has_date
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Recording
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import PAPERS_MM, Contents, Options
from kinebeat.reports.flow import Flow
from kinebeat.reports.front import add_front
from kinebeat.reports.listings import (
    DIARY_ROWS,
    add_activities,
    add_diary,
    add_episodes,
    add_hours,
    add_left_open,
    add_method,
)
from kinebeat.reports.measurements import add_measurements
from kinebeat.reports.shapes import add_ves_shapes
from kinebeat.reports.sheet import Sheet
from kinebeat.reports.strips import add_strips
from kinebeat.reports.trends import add_trends
from kinebeat.study.edits.report_edits import written
from kinebeat.study.review.diary import diary
from kinebeat.study.rhythm.summary import summarise
from kinebeat.study.views.view import View

_STEP = "Laying out the report"


@dataclass(frozen=True)
class Report:
    contents: Contents
    sheets: list[Sheet]


def compose(view: View, recording: Recording, options: Options, progress: Progress = silent) -> Report:
    progress(0.0, _STEP)
    contents = Contents(view, summarise(view), recording, options)
    flow, entries = Flow(*PAPERS_MM[options.paper]), diary(view, recording.annotations, DIARY_ROWS)
    progress(0.2, _STEP)
    add_front(flow, contents)
    add_trends(flow, contents, [each.time_s for each in entries])
    add_diary(flow, contents, entries)
    add_activities(flow, view)
    add_episodes(flow, contents)
    add_ves_shapes(flow, contents)
    progress(0.4, _STEP)
    add_measurements(flow, contents)
    add_hours(flow, contents)
    add_strips(flow, contents, entries, part(progress, 0.5, 0.9))
    add_left_open(flow, contents)
    add_method(flow, contents)
    _add_margins(flow, contents)
    return Report(contents, flow.sheets)


def _add_margins(flow: Flow, contents: Contents) -> None:
    """A page that strays from the others still says whose it is, and whether it was signed."""
    view, signer = contents.view, contents.summary.signed_by
    who = [written(view, key) for key in ("name", "id") if contents.options.patient]
    title = "Holter report of a simulated recording" if contents.is_simulated else "Holter report"
    parts = [title, f"{view.start:%d %b %Y}" if view.start and has_date(view.start) else "", *who]
    head = flow.lettering.shorten(" · ".join(filter(None, parts)), look.NOTE, 175)
    state = flow.lettering.shorten(f"Signed off by {signer}" if signer else "Draft", look.NOTE, 140)
    style = look.NOTE if signer else replace(look.NOTE, bold=True, colour=look.ALERT)
    for number, sheet in enumerate(flow.sheets, 1):
        if number > 1:
            sheet.text(flow.left, 13.5, head, look.NOTE)
        y = sheet.height - 14
        sheet.lines(flow.left, y, flow.right, y, look.RULE)
        sheet.text(flow.left, y + 3.8, state, style)
        sheet.text(flow.right, y + 3.8, f"Page {number} of {len(flow.sheets)}", look.NOTE, "right")
