"""What a reviewer puts into the report: the patient's fields, the conclusion and the chosen strips."""

from dataclasses import replace

from kinebeat.model.clock import format_elapsed
from kinebeat.model.labels import Mark
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.encoding import storable
from kinebeat.study.content.settings import report_setting
from kinebeat.study.edits.mark_edits import put_marks, span_mark
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

PATIENT_FIELDS = {
    "name": "Name",
    "id": "Patient ID",
    "born": "Date of birth",
    "sex": "Sex",
    "indication": "Indication",
    "medication": "Medication",
    "referrer": "Referred by",
}
"""Each is stored as a `report_setting`, as is the conclusion."""
CONCLUSION = "conclusion"


def written(view: View, key: str) -> str:
    return report_setting(key).of(view.content.settings)


def write_edit(study: Study, key: str, text: str) -> Edit:
    title = f"Write in the report: {PATIENT_FIELDS.get(key, 'Conclusion')}"
    return study.setting_edit(title, report_setting(key).to(storable(text).strip()))


def add_strip(study: Study, start_s: float, end_s: float, caption: str = "") -> Edit:
    """Choosing the same place again adds nothing."""
    mark = span_mark("strip", *sorted(map(study.view.clipped, (start_s, end_s))), text=caption)
    is_new = all((m.start_s, m.end_s) != (mark.start_s, mark.end_s) for m in study.view.marks("strip"))
    return put_marks(study, f"Add the strip at {format_elapsed(mark.time_s)} to the report", [mark] * is_new)


def caption_strip(study: Study, strip: Mark, caption: str) -> Edit:
    title = f"Caption the strip at {format_elapsed(strip.time_s)}"
    return put_marks(study, title, [replace(strip, text=caption.strip())], [strip])


def remove_strip(study: Study, strip: Mark) -> Edit:
    return put_marks(study, f"Remove the strip at {format_elapsed(strip.time_s)}", old=[strip])
