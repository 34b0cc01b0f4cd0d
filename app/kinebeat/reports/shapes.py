"""A picture of each shape of VES."""

import numpy as np

from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import Contents
from kinebeat.reports.flow import Flow
from kinebeat.reports.strips import MM_PER_MV, MM_PER_S
from kinebeat.study.review.summary_text import moment, percent
from kinebeat.study.views.shown_templates import ves_shapes

_ABREAST, _MOST, _MOST_LEADS = 5, 15, 3
_WIDTH_MM, _STEP_MM, _LEAD_MM = 30, 37.5, 20
_BEFORE_S = 0.5


def add_ves_shapes(flow: Flow, contents: Contents) -> None:
    view, shapes = contents.view, ves_shapes(contents.view)
    leads = [lead for name in view.detections.leads for lead in contents.recording.leads if lead.name == name]
    if not shapes or not (leads := leads[:_MOST_LEADS]):
        return
    height = _LEAD_MM * len(leads)
    flow.heading(f"Shapes of VES: {len(shapes)}", followed_by=height + 14)
    for first in range(0, min(len(shapes), _MOST), _ABREAST):
        flow.need(height + 9)
        sheet, top = flow.sheet, flow.y + 4
        for column, (count, at_s) in enumerate(shapes[first : first + _ABREAST]):
            left = flow.left + column * _STEP_MM
            sheet.text(left, top - 1, f"{count:,} ({percent(count / contents.summary.ves)})", look.STRONG)
            sheet.ecg_paper(left, top, left + _WIDTH_MM, top + height)
            start_s = at_s - _BEFORE_S
            traces = [
                DisplayFilter(True).between(lead, start_s, start_s + _WIDTH_MM / MM_PER_S) for lead in leads
            ]
            edges = [(np.nanmin([*values, 0]), np.nanmax([*values, 0])) for _, values in traces]
            gain = (_LEAD_MM - 1) / max(max(high - low for low, high in edges), 1e-9)
            is_known = all(lead.unit for lead in leads)
            gain = MM_PER_MV / 2 ** max(np.ceil(np.log2(MM_PER_MV / gain)), 0) if is_known else gain
            for number, (lead, (time_s, values), edge) in enumerate(zip(leads, traces, edges, strict=True)):
                y = top + (number + 0.5) * _LEAD_MM - gain * (values - np.mean(edge))
                sheet.curve(left + (time_s - start_s) * MM_PER_S, y, "#000000", 0.22)
                sheet.text(left + 0.5, top + number * _LEAD_MM + 2.8, lead.name[:10], look.NOTE)
            scale = f"{gain:g} mm/mV" if is_known else "uncalibrated"
            sheet.text(left, top + height + 3, f"{moment(view, at_s)} · {scale}", look.NOTE)
        flow.y = top + height + 4
    flow.note(f"The most typical beat of each shape, at {MM_PER_S:g} mm/s. Those under 1% are left out.")
