"""Signing a report off. A signature holds for as long as what it was given for stays the same."""

import hashlib
import json
from datetime import datetime

import numpy as np

from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import ORIGIN, SIGNATURE, SOURCES, Signature, without
from kinebeat.study.study import Study
from kinebeat.study.views.view import Scope, View

_NOT_SIGNED = (SIGNATURE, SOURCES, ORIGIN)
"""A study stays signed when its files are moved."""


def last_signature(view: View) -> Signature | None:
    """The latest one, whether or not it still holds."""
    return SIGNATURE.of(view.content.settings)


def signature(view: View) -> Signature | None:
    """None for a draft."""
    last = last_signature(view)
    return last if last and last.digest == _digest(view) else None


def sign_off(study: Study) -> Edit:
    view = study.scoped(Scope())
    if not view.is_current:
        raise KinebeatError("The report cannot be signed off before the analysis has finished.")
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    signed = Signature(study.reviewer, now, _digest(view))
    return study.setting_edit("Sign off the report", SIGNATURE.to(signed))


def _digest(view: View) -> str:
    """Of everything that people put in, and of the findings."""
    content, detections, digest = view.content, view.detections, hashlib.sha256()
    settings = without(content.settings, *_NOT_SIGNED)
    marks = sorted((float(m.made_at), float(m.time_s), m.kind, m.name, m.text) for m in content.marks)
    digest.update(json.dumps([settings, marks, detections.lead], sort_keys=True).encode())
    found = (view.unreadable, detections.oscillation, detections.atrial_fibrillation)
    for table in (*(content.beats[name] for name in sorted(content.beats)), content.grouping, *found):
        for values in table.columns().values():
            digest.update(np.ascontiguousarray(values).data)
    for values in (view.beats.time_s, view.beats.label, view.transitions.time_s):
        digest.update(np.ascontiguousarray(values).data)
    return digest.hexdigest()
