"""The diary: what the patient felt or the reviewer noted, each with what the heart and the body did then."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.formats.labels.wall_times import parse_wall_time
from kinebeat.formats.signals.text.clock_text import has_time, parse_clock
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_length
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import RHYTHM_NOTE, Mark
from kinebeat.model.recording import Annotation
from kinebeat.model.spans import Spans
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.mark_edits import put_marks, span_mark
from kinebeat.study.rhythm.episodes import Episodes, episode_title
from kinebeat.study.rhythm.intervals import mean_bpm, rates, time_before, unanalysable
from kinebeat.study.rhythm.summary import standing
from kinebeat.study.study import Study
from kinebeat.study.views.movement import GRADES, grade, movement_during
from kinebeat.study.views.view import View

AROUND_S = 120.0
"""Patients note the time roughly, so findings this near count."""
RATE_S = 30.0
_FINDINGS = (
    "vt_vf",
    "sustained_vt",
    "pause",
    "nsvt",
    "idioventricular",
    "svt",
    "st",
    "bigeminy",
    "trigeminy",
)
"""The gravest first."""
_RHYTHMS = ("vt_vf", "sustained_vt", "idioventricular", "svt")
"""While one of these lasts, it is the rhythm."""
_SINUS_LIMITS_BPM = (50, 100)
_LAST_S = 4.0
"""So much of an episode that has ended is shown."""


@dataclass(frozen=True)
class Entry:
    time_s: float
    text: str
    mark: Mark | None
    """None for an event mark of the recorder's."""
    rhythm: str
    bpm: float
    range_bpm: tuple[float, float]
    movement: str
    strip_s: tuple[float, float]
    """The gravest finding near it, from its start if that is near too; or else the moment itself."""


def diary(view: View, events: Sequence[Annotation], most: int | None = None) -> list[Entry]:
    """The notes and the recorder's event marks, in time order."""
    written: list[tuple[float, str, Mark | None]] = [
        (m.time_s, m.text, m) for m in view.marks("note") if m.name != RHYTHM_NOTE
    ]
    written += [(event.time_s, event.text or "Event mark", None) for event in events]
    written.sort(key=lambda entry: (entry[2] is None, entry[0]))
    findings = {kind: standing(view, kind) for kind in ("af", *_FINDINGS)} if written else {}
    return [_entry(view, findings, *each) for each in sorted(written[:most], key=lambda entry: entry[0])]


def _entry(
    view: View, findings: Mapping[str, Episodes], time_s: float, text: str, mark: Mark | None
) -> Entry:
    minute_s, around_s = (time_s + np.array([-reach_s, reach_s]) for reach_s in (RATE_S, AROUND_S))
    bpm, rate = float(mean_bpm(view, minute_s[:1], minute_s[1:])[0]), rates(view)
    ongoing, words, strips_s = dict[str, str](), list[str](), list[tuple[float, float]]()
    for kind in _FINDINGS:
        shown = findings[kind]
        shown = shown.take((shown.start_s <= around_s[1]) & (shown.end_s >= around_s[0]))
        if len(shown):
            row = int((shown.end_s - shown.start_s).argmax())
            start_s, end_s = float(shown.start_s[row]), float(shown.end_s[row])
            count = f" × {len(shown)}, the longest" * (len(shown) > 1)
            said = f"{episode_title(kind, shown, row)}{count} {format_length(end_s - start_s)}"
            if kind in _RHYTHMS and shown.merged().contains(np.array([time_s]))[0]:
                ongoing[kind] = said
            else:
                words.append(said)
            strips_s.append((start_s if start_s >= around_s[0] else min(time_s, end_s - _LAST_S), end_s))
    beats = view.counted_beats.take(slice(*np.searchsorted(view.counted_time_s, around_s)))
    for label in (BeatClass.VES, BeatClass.AES):
        if len(own_s := beats.time_s[beats.label == label]):
            words.append(f"{len(own_s):,} {label.name}")
            strips_s.append((float(own_s[np.abs(own_s - time_s).argmin()]),) * 2)
    if np.isfinite(bpm) and (lost_s := float(np.ptp(time_before(unanalysable(view), around_s)))) > RATE_S / 3:
        words.append(f"{format_length(lost_s)} unreadable")
    if not ongoing:
        words.insert(0, _basic_rhythm(view, findings["af"].merged(), time_s, bpm))
    near = rate.bpm[slice(*np.searchsorted(rate.start_s, around_s))]
    span = (float(near.min()), float(near.max())) if len(near) else (np.nan, np.nan)
    moved = (*GRADES, "")[grade(movement_during(view, minute_s[:1], minute_s[1:]).level)[0]]
    if ongoing:
        # The rest of the minute has another rhythm, whose rate would mislead.
        lasting = findings[next(iter(ongoing))]
        bpm = float(lasting.bpm[(lasting.start_s <= time_s) & (time_s <= lasting.end_s)][0])
    if "vt_vf" in ongoing:
        # Its waves are not counted as beats, and they raise the impact signal as movement does.
        bpm, moved = np.nan, moved * bool(np.isfinite(view.detections.movement.acceleration).any())
    rhythm = "; ".join([*ongoing.values(), *words])
    return Entry(time_s, text, mark, rhythm, bpm, span, moved, [*strips_s, (time_s, time_s)][0])


def add_entry(study: Study, when: str, text: str, near_s: float) -> Edit:
    """`when` is a time of day, on the nearest day; or the elapsed time, if the start is not known."""
    if not text.strip():
        raise KinebeatError("Write what the patient felt or did.")
    time_s = _time_s(study.view, when, near_s)
    mark = span_mark("note", time_s, time_s, text=text.strip())
    return put_marks(study, f"Add to the diary at {study.view.when(time_s)}", [mark])


def remove_entry(study: Study, entry: Entry) -> Edit:
    if entry.mark is None or entry.mark.reviewer != study.reviewer:
        whose = f"{entry.mark.reviewer}'s" if entry.mark else "the recorder's"
        raise KinebeatError(f"This entry is {whose}, so you cannot remove it.")
    return put_marks(study, f"Remove from the diary at {study.view.when(entry.time_s)}", old=[entry.mark])


def _time_s(view: View, when: str, near_s: float) -> float:
    if not when.strip():
        return near_s
    span = f"which runs from {view.when(0)} to {view.when(view.duration_s)}"
    if view.start is None:
        if has_time(when) and (time_s := float(parse_clock([when])[0])) <= view.duration_s:
            return time_s
        raise KinebeatError(
            f"'{when}' is no elapsed time (h:mm:ss) in the recording, {span}. "
            "To use times of day, choose File > Start Time and Time Zone."
        )
    if (wall := parse_wall_time(when)) is None:
        raise KinebeatError(f"'{when}' is not a time of day. Write it as 14:35, 2:35 pm or day 2 03:10.")
    if not (places_s := wall.places_s(view.start, view.duration_s)):
        raise KinebeatError(f"{when} lies outside the recording, {span}.")
    return min(places_s, key=lambda at_s: abs(at_s - near_s))


def _basic_rhythm(view: View, fibrillation: Spans, time_s: float, bpm: float) -> str:
    if not np.isfinite(bpm):
        return "No rhythm can be read" if view.analysed else "Not analysed"
    if fibrillation.overlaps(np.array([time_s - RATE_S]), np.array([time_s + RATE_S]))[0]:
        return "Atrial fibrillation"
    rows = slice(*np.searchsorted(view.counted_time_s, [time_s - RATE_S, time_s + RATE_S]))
    counts = np.bincount(view.counted_beats.label[rows], minlength=len(BeatClass))
    names = {BeatClass.P: "Paced rhythm", BeatClass.VES: "Ventricular rhythm", BeatClass.AES: "Atrial rhythm"}
    for label, name in names.items():
        if counts[label] > 0.7 * counts.sum():
            return name
    if counts[BeatClass.N] < counts.sum() / 3:
        return "Mixed rhythm"
    return ("Sinus bradycardia", "Sinus rhythm", "Sinus tachycardia")[np.digitize(bpm, _SINUS_LIMITS_BPM)]
