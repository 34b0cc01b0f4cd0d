"""A beat or a transition in words: what it is, why it fired, and who decided it."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.reasons import beat_reason, transition_reason
from kinebeat.model.beats import BeatClass
from kinebeat.model.events import Source
from kinebeat.model.labels import NOT_DETECTED, How, Status
from kinebeat.study.beat_edits import CLASS_NAMES
from kinebeat.study.view import View

_TITLES = {
    BeatClass.N: "Normal beat",
    BeatClass.AES: "AES",
    BeatClass.VES: "VES",
    BeatClass.F: "Fusion beat",
    BeatClass.P: "Paced beat",
    BeatClass.Q: "Unknown beat",
    BeatClass.X: "Not a beat",
}
_WAYS = {How.TEMPLATE: " with its template", How.SPAN: " with its span", How.IMPORT: " by import"}


@dataclass(frozen=True)
class Description:
    title: str
    status: str
    reason: str


def describe_beat(view: View, row: int) -> Description:
    beats = view.beats
    label, detected, detection = (
        BeatClass(beats.label[row]),
        int(beats.detected[row]),
        int(beats.detection[row]),
    )
    if detected == NOT_DETECTED:
        sentences = ["The detector found no beat here"]
    elif view.scope.blind:
        sentences = []
    else:
        sentences = [beat_reason(view.detections.beats, detection)]
        if detected != label:
            sentences.append(f"The detector called it {CLASS_NAMES[BeatClass(detected)]}")
    status = Status(beats.status[row]).name.capitalize() + _WAYS.get(How(beats.how[row]), "")
    return Description(_TITLES[label], status, _joined(sentences))


def describe_transition(view: View, row: int) -> Description:
    shown, detections = view.transitions, view.detections
    start_s, end_s, mark = float(shown.start_s[row]), float(shown.end_s[row]), shown.mark[row]
    sentences = {
        Source.ECG: [],
        Source.ACC: ["The accelerometer shows a change that the ECG detector missed"],
        Source.REVIEWER: [] if view.scope.blind else ["The detector has no mark here"],
    }[Source(shown.source[row])]
    if len(detections.traces) and not view.scope.blind:
        if shown.source[row] == Source.ECG:
            fired = view.proposals.take(
                np.abs(view.proposals.time_s - shown.time_s[row]).argmin(keepdims=True)
            )
            start_s, end_s = float(fired.start_s[0]), float(fired.end_s[0])
        parameters = view.active_parameters
        sentences.append(
            transition_reason(detections.beats.time_s, detections.traces, parameters, start_s, end_s)
        )
    status = Status(shown.status[row]).name.capitalize() + (f" by {mark.reviewer}" if mark else "")
    return Description("Transition", status, _joined(sentences))


def _joined(sentences: list[str]) -> str:
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences)
