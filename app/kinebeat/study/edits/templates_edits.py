"""The edits that label, split and merge templates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinebeat.model.arrays import Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Grouping, How
from kinebeat.study.content.edit import Change, Edit
from kinebeat.study.edits.beat_edits import CLASS_NAMES, label_beats, labels_for, put_labels
from kinebeat.study.study import Study
from kinebeat.study.views.relearning import is_set_aside
from kinebeat.study.views.shown_templates import Template, members
from kinebeat.study.views.view import View

FIRST_OWN = 100
"""Templates made by a reviewer are numbered from here, so that no later analysis takes their numbers."""


def label_templates(study: Study, chosen: Sequence[Template], label: BeatClass) -> Edit:
    """It passes over the beats that were labelled by themselves."""
    edit = label_beats(study, _rows(chosen), label, How.TEMPLATE)
    count = len(edit.beats[study.reviewer].new)
    which = chosen[0].name.lower() if len(chosen) == 1 else f"{len(chosen)} templates"
    return replace(edit, title=f"Label {which} as {CLASS_NAMES[label]} ({beats_text(count)})")


def confirm_selection(study: Study, rows: Ints) -> Edit:
    """Unlike `confirm_beats` it leaves a rejected beat rejected, since a selection may be out of sight."""
    beats = study.view.beats.take(np.sort(rows))
    beats = replace(beats, label=np.where(is_set_aside(beats), beats.detected, beats.label))
    return put_labels(study, f"Confirm {beats_text(len(rows))}", labels_for(study, beats, How.SINGLE))


def split_off(view: View, template: Template, rows: Ints) -> Edit:
    """Make some of a template's beats a new one. No label changes."""
    return _regroup(view, f"Split {beats_text(len(rows))} off {template.name.lower()}", rows)


def merge(view: View, chosen: Sequence[Template]) -> Edit:
    """Every beat is named by its time, so the merge outlasts a re-analysis. No label changes."""
    return _regroup(view, f"Merge {len(chosen)} templates", _rows(chosen))


def next_number(view: View) -> int:
    """The number that the next split or merge will give its template."""
    taken = view.content.grouping.template, view.detections.beats.template
    return max(int(numbers.max(initial=FIRST_OWN - 1)) for numbers in taken) + 1


def beats_text(count: int) -> str:
    return f"{count:,} beat{'s' * (count != 1)}"


def _rows(chosen: Sequence[Template]) -> Ints:
    return np.concatenate([template.rows for template in chosen])


def _regroup(view: View, title: str, rows: Ints) -> Edit:
    rows = np.sort(rows)
    moved = members(view).moved[rows]
    old = view.content.grouping.take(np.sort(moved[moved >= 0]))
    new = Grouping(view.beats.time_s[rows], np.full(len(rows), next_number(view)))
    return Edit(title, grouping=Change(old, new))
