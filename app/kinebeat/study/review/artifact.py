"""What the analysis set aside as artifact, and what each stretch would add if it were taken back."""

from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import Status
from kinebeat.model.quality import Cause, Suspicion, Unreadable
from kinebeat.model.spans import Spans
from kinebeat.model.table import column
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.mark_edits import mark_quality
from kinebeat.study.study import Study
from kinebeat.study.views.readability import UNREADABLE
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View


@dataclass(frozen=True, eq=False)
class Artifacts(Unreadable):
    status: Ints = column(np.uint8)
    """Confirmed as artifact, or rejected as such and so taken back."""
    extrasystoles: Ints = column(np.int32)
    longest_s: Floats = column(np.float64, "s")
    """The longest time without a beat that reaches into it."""
    like_vt_vf: Bools = column(np.bool_)


def artifacts(view: View) -> Artifacts:
    """In time order. Gaps are not among them, since there is nothing in a gap to take back."""
    found = view.reuse("artifacts_found", (view.detections,), lambda: _found(view))
    marks = [mark for mark in view.marks("quality") if mark.name == UNREADABLE]

    def decided() -> Artifacts:
        middle_s = (found.start_s + found.end_s) / 2
        upheld = Spans(*mark_times(marks)[1:]).merged().contains(middle_s)
        status = np.select([~view.unreadable.contains(middle_s), upheld], [Status.REJECTED, Status.CONFIRMED])
        return Artifacts(**found.columns() | {"status": status})

    return view.reuse("artifacts", (found, view.unreadable, marks), decided)


def decide_artifact(study: Study, row: int, status: Status) -> Edit:
    shown = artifacts(study.view)
    return mark_quality(study, shown.start_s[row], shown.end_s[row], readable=status == Status.REJECTED)


def _found(view: View) -> Artifacts:
    detections = view.detections
    spans, beats = detections.unreadable.take(detections.unreadable.cause != Cause.GAP), detections.beats
    first, stop = np.searchsorted(beats.time_s, [spans.start_s, spans.end_s])
    ectopic = np.r_[0, np.cumsum(np.isin(beats.label, (BeatClass.AES, BeatClass.VES)))]
    rr_s = np.diff(np.r_[0, beats.time_s, view.duration_s])
    waves = detections.suspects.take(detections.suspects.kind == Suspicion.VT_VF).merged()
    return Artifacts(
        **spans.columns(),
        extrasystoles=ectopic[stop] - ectopic[first],
        longest_s=np.array([rr_s[a : b + 1].max() for a, b in zip(first, stop, strict=True)]),
        like_vt_vf=waves.overlaps(spans.start_s + 0.1, spans.end_s - 0.1),
    )
