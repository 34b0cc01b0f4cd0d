"""A beat, a transition or an episode in words: what it is, why it fired, and who decided it."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.transitions.reasons import beat_reason, transition_reason
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_length
from kinebeat.model.events import Source, TransitionKind
from kinebeat.model.labels import NOT_DETECTED, How, Status
from kinebeat.model.quality import Cause
from kinebeat.study.edits.beat_edits import CLASS_NAMES
from kinebeat.study.review.artifact import artifacts
from kinebeat.study.review.grounds import grounds
from kinebeat.study.rhythm.episodes import ALERTS, ST_KINDS, episode_title, episodes
from kinebeat.study.rhythm.limits import limits_of
from kinebeat.study.views.movement import movement_during
from kinebeat.study.views.relearning import is_set_aside
from kinebeat.study.views.view import View
from kinebeat.study.waves.st_levels import st_episodes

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
_CAUSES = {
    Cause.GAP: "not recorded",
    Cause.FLAT: "flat",
    Cause.CLIPPED: "clipped",
    Cause.NOISE: "too noisy to read",
    Cause.MOVEMENT: "disturbed by the wearer's steps",
}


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
        sentences = [beat_reason(view.detections.beats, detection), *_hint(view, row)]
        if detected not in (label, BeatClass.Q):
            sentences.append(f"The detector called it {CLASS_NAMES[BeatClass(detected)]}")
    sentences += _context_sentences(view, beats.time_s[row], beats.time_s[row])
    status = Status(beats.status[row]).name.capitalize() + _WAYS.get(How(beats.how[row]), "")
    if is_set_aside(beats.take([row]))[0]:
        title = _TITLES[BeatClass(detected)]
        sentences.insert(3, f"It counts as normal unless you confirm it as {title}")
        return Description(f"{title}? Probably normal", status, _joined(sentences))
    return Description(_TITLES[label], status, _joined(sentences))


def describe_transition(view: View, row: int) -> Description:
    shown, detections = view.transitions, view.detections
    start_s, end_s, mark = float(shown.start_s[row]), float(shown.end_s[row]), shown.mark[row]
    sentences = {
        Source.ECG: [_seen_by_ecg(view, row)] * bool(len(detections.movement)),
        Source.ACC: ["Seen by the accelerometer alone"],
        Source.REVIEWER: [] if view.scope.blind else ["The detector has no mark here"],
    }[Source(shown.source[row])]
    if len(view.trace) and not view.scope.blind:
        if shown.source[row] == Source.ECG:
            fired = view.proposals.take(
                np.abs(view.proposals.time_s - shown.time_s[row]).argmin(keepdims=True)
            )
            start_s, end_s = float(fired.start_s[0]), float(fired.end_s[0])
        parameters = view.active_parameters
        sentences.append(transition_reason(detections, view.trace, parameters, start_s, end_s))
    status = Status(shown.status[row]).name.capitalize() + (f" by {mark.reviewer}" if mark else "")
    return Description(TransitionKind(shown.kind[row]).title, status, _joined(sentences))


def _seen_by_ecg(view: View, row: int) -> str:
    both = np.isfinite(view.transitions.sensor_score[row])
    return "Seen by the ECG and the accelerometer" if both else "Seen by the ECG alone"


def describe_episode(view: View, kind: str, row: int) -> Description:
    shown = episodes(view, kind)
    start_s, end_s, mark = shown.start_s[row], shown.end_s[row], shown.mark[row]
    length = format_length(end_s - start_s)
    if kind in ("pause", "longest_rr"):
        sentences = [f"No beat for {length}"]
    elif kind == "escape":
        sentences = [f"A beat that ends {length} without one, and does not come from the sinus node"]
    elif kind in ST_KINDS:
        sentences = _st_sentences(view, start_s, length)
    elif kind == "vt_vf":
        sentences = [f"Fast, wide or chaotic waves for {length}"]
    else:
        extreme = {"bradycardia": "down to ", "tachycardia": "up to "}.get(kind, "")
        rate = f", {extreme}{shown.bpm[row]:.0f} bpm" if np.isfinite(shown.bpm[row]) else ""
        sentences = [f"{shown.beats[row]:,} beats in {length}{rate}"]
    why = grounds(view, kind, start_s, end_s, shown.may_be_loss[row]) if kind in ALERTS else ""
    if why and not shown.lapsed[row] and (mark is None or mark.proposed):
        sentences[0] += f": {why}"
    if shown.may_be_loss[row]:
        sentences += ["This is probable signal loss"] * (not view.detections.lead)
        sentences.append("Confirm it as a pause, or reject it as signal loss")
    if shown.lapsed[row]:
        sentences.append("The beats, as they are labelled now, no longer bear it out")
    status = Status(shown.status[row]).name.capitalize() + (f" by {mark.reviewer}" if mark else "")
    reason = _joined(sentences + _context_sentences(view, start_s, end_s))
    return Description(episode_title(kind, shown, row), status, reason)


def _st_sentences(view: View, start_s: float, length: str) -> list[str]:
    found = st_episodes(view)
    found = found.take(found.start_s == start_s)
    if not len(found):
        return [f"It lasts {length}"]
    lead, shift_mv = view.detections.leads[found.lead[0]], found.shift_mv[0]
    sentences = [
        f"ST is up to {abs(shift_mv):.2f} mV {'above' if shift_mv > 0 else 'below'} "
        f"its baseline in {lead}, for {length}"
    ]
    return sentences + ["It comes at once with a transition, and the QRS changes too"] * int(
        found.postural[0]
    )


def describe_artifact(view: View, row: int) -> Description:
    shown = artifacts(view).take([row])
    start_s, end_s, count = shown.start_s[0], shown.end_s[0], int(shown.extrasystoles[0])
    leads = "Every lead is" if view.detections.other_leads else "The ECG is"
    sentences = [f"{leads} {_CAUSES[Cause(shown.cause[0])]} for {format_length(end_s - start_s)}"]
    adds = ["possible VT/VF"] * int(shown.like_vt_vf[0])
    if not adds and shown.longest_s[0] > limits_of(view).pause_s:
        adds.append(f"a pause of {format_length(shown.longest_s[0])}")
    adds += [f"{count:,} extrasystole{'s' * (count > 1)}"] * bool(count)
    if shown.status[0] == Status.REJECTED:
        return Description("Artifact", "Taken back", _joined([*sentences, "It counts as ECG again"]))
    sentences.append(f"Taking it back would add {' and '.join(adds) or 'no finding'}")
    status = "Confirmed" if shown.status[0] == Status.CONFIRMED else "Set aside"
    return Description("Artifact", status, _joined(sentences + _movement_sentence(view, start_s, end_s)))


def why_faulty(view: View, lead: str, time_s: float) -> str:
    """Such as "flat"; empty where that lead can be read."""
    faults = view.detections.faults_of(lead)
    here = faults.cause[(faults.start_s <= time_s) & (time_s <= faults.end_s)]
    return _CAUSES[Cause(here[0])] if len(here) else ""


def why_unreadable(view: View, start_s: float, end_s: float) -> str:
    """Such as "flat"; empty where the ECG can be read."""
    if not view.unreadable.overlaps(np.array([start_s]), np.array([end_s]))[0]:
        return ""
    found = view.detections.unreadable
    causes = np.unique(found.cause[(found.start_s <= end_s) & (found.end_s >= start_s)])
    return " or ".join(_CAUSES[Cause(cause)] for cause in causes) or "marked unreadable"


def _hint(view: View, row: int) -> list[str]:
    hints, who = (
        view.hints.take(view.hints.row == row),
        "you" if len(view.content.beats) == 1 else "reviewers",
    )
    return [
        f"Like {count:,} beat{'s' * (count > 1)} that {who} labelled {CLASS_NAMES[BeatClass(label)]}"
        for count, label in zip(hints.count.tolist(), hints.label, strict=True)
    ]


def _context_sentences(view: View, start_s: float, end_s: float) -> list[str]:
    cause = why_unreadable(view, start_s, end_s)
    return [f"The ECG here is {cause}"] * bool(cause) + _movement_sentence(view, start_s, end_s)


def _movement_sentence(view: View, start_s: float, end_s: float) -> list[str]:
    moving = movement_during(view, np.array([start_s]), np.array([end_s])).words(0)
    return [f"Movement: {moving}"] * bool(moving)


def _joined(sentences: list[str]) -> str:
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences)
