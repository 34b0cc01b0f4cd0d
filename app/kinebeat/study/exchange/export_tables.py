"""The tables that leave a study. Users script against their columns: add to them, and change none."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kinebeat.analysis.quality.lead_choice import choose_lead
from kinebeat.model.arrays import Ints
from kinebeat.model.beats import NO_TEMPLATE, BeatClass
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import CUES, Source, TransitionKind
from kinebeat.model.labels import Status
from kinebeat.model.progress import Progress, silent
from kinebeat.model.quality import Cause
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans
from kinebeat.study.motion.tables import TABLES as MOTION_TABLES
from kinebeat.study.motion.tables import motion_table
from kinebeat.study.rhythm.episodes import EXTREMES, KINDS, Episodes, episodes
from kinebeat.study.rhythm.intervals import follows, unanalysable
from kinebeat.study.views.shown_templates import members, templates
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import Why, durations
from kinebeat.study.waves.st_levels import st_levels, st_shifts

Columns = dict[str, np.ndarray]
CHUNK_ROWS = 16_384


def _beats(view: View) -> Columns:
    beats, grouped = view.beats, members(view)
    return {
        "time_s": beats.time_s,
        "label": _names(BeatClass, beats.label, str),
        "detected_label": _names(BeatClass, beats.detected, str),
        "status": _names(Status, beats.status),
        "template": grouped.template,
        "representative": grouped.representative.astype(np.uint8),
        "score": beats.from_detections(view.detections.beats.score, np.nan),
    }


def _transitions(view: View) -> Columns:
    shown = view.transitions
    return {
        "time_s": shown.time_s,
        "start_s": shown.start_s,
        "end_s": shown.end_s,
        "score": shown.score,
        "source": _names(Source, shown.source),
        "status": _names(Status, shown.status),
        "from": np.array([mark.before if mark else "" for mark in shown.mark], str),
        "to": np.array([mark.after if mark else "" for mark in shown.mark], str),
        "note": np.array([mark.text if mark else "" for mark in shown.mark], str),
        "kind": np.array([kind.key for kind in TransitionKind])[shown.kind],
        "seen_by": shown.seen_by,
    }


def _activities(view: View) -> Columns:
    marks = view.marks("activity")
    _, start_s, end_s = mark_times(marks)
    return {
        "start_s": start_s,
        "end_s": end_s,
        "activity": np.array([mark.name for mark in marks], str),
        "reviewer": np.array([mark.reviewer for mark in marks], str),
        "note": np.array([mark.text for mark in marks], str),
    }


def _episodes(view: View) -> Columns:
    by_kind = {kind: episodes(view, kind) for kind in KINDS if kind not in EXTREMES}
    every = Episodes.concat(list(by_kind.values()))
    order = np.argsort(every.start_s, kind="stable")
    rows = order[~every.lapsed[order]]
    return {
        "start_s": every.start_s[rows],
        "end_s": every.end_s[rows],
        "episode": np.repeat(list(by_kind), [len(each) for each in by_kind.values()])[rows],
        "status": _names(Status, every.status[rows]),
        "beats": every.beats[rows],
        "bpm": every.bpm[rows],
        "may_be_loss": every.may_be_loss[rows].astype(np.uint8),
    }


def _notes(view: View) -> Columns:
    marks = view.marks("note")
    return {
        "time_s": mark_times(marks)[0],
        "note": np.array([mark.text for mark in marks], str),
        "noted_by": np.array([mark.reviewer for mark in marks], str),
    }


def _traces(view: View) -> Columns:
    beats, traces = view.counted_beats, view.detections.traces
    error, reference = (beats.from_detections(each, np.nan) for each in (traces.error, traces.reference))
    if len(view.detections.cues):
        trace = view.trace.at(beats.time_s)
        error, reference = trace.error, trace.reference
    return {
        "time_s": beats.time_s,
        "rr_s": np.where(follows(view), np.diff(beats.time_s, prepend=np.nan), np.nan),
        "error": error,
        "threshold": view.active_parameters.theta * reference,
        "impact": beats.from_detections(traces.impact, np.nan),
    }


def _cues(view: View) -> Columns:
    """What the joined rule compared, and each cue's part in the logarithm of the error."""
    cues, parameters = view.detections.cues, view.active_parameters
    trace, parts = view.trace.take(slice(len(cues))), cues.evidence(np.arange(len(cues))) * parameters.weights
    columns = {"time_s": trace.time_s, "error": trace.error, "threshold": parameters.theta * trace.reference}
    return columns | {
        f"from_{name}": part.astype(np.float32) for name, part in zip(CUES, parts.T, strict=True)
    }


def _templates(view: View) -> Columns:
    """Rank 1 is the first to review, and `time_s` is the representative's."""
    every = [each for each in templates(view).values() if each.number != NO_TEMPLATE]
    return {
        "template": np.array([each.number for each in every], np.int32),
        "rank": np.arange(1, len(every) + 1),
        "label": np.array([each.label.name for each in every], str),
        "beats": np.array([len(each.rows) for each in every], np.int64),
        "time_s": view.beats.time_s[[each.rows[-1] for each in every]],
        "undecided": np.array([each.undecided for each in every], np.int64),
        "expected_errors": np.round([each.errors for each in every], 2),
    }


def _intervals(view: View) -> Columns:
    rows = durations(view)
    names = ("start_s", "end_s", "beats", "rr_s", "pr_s", "qrs_s", "qt_s", "qtc_s")
    first = rows.why[np.arange(len(rows)), (rows.why[:, :3] > 0).argmax(axis=1)]
    return {name: getattr(rows, name) for name in names} | {
        "why_absent": np.array([w.words for w in Why])[first]
    }


def _st(view: View) -> Columns:
    rows, levels, leads = durations(view), st_levels(view), view.detections.leads
    return {
        "start_s": np.repeat(rows.start_s, len(leads)),
        "end_s": np.repeat(rows.end_s, len(leads)),
        "lead": np.tile(np.array(leads, str), len(rows)),
        "st_mv": levels.ravel().round(4),
        "shift_mv": st_shifts(view).ravel().round(4),
    }


def _unreadable(view: View) -> Columns:
    """As the reviewers have corrected it. What they added has the cause "marked"."""
    lost, found = unanalysable(view), view.detections.unreadable
    causes = {cause.name.lower(): found.take(found.cause == cause) for cause in Cause}
    parts = {name: spans.without(spans.without(lost)) for name, spans in causes.items()}
    parts["marked"] = view.unreadable.without(found)
    parts["lost"] = lost.without(view.unreadable)
    every = Spans.concat(list(parts.values()))
    order, cause = np.argsort(every.start_s), np.repeat(list(parts), [len(each) for each in parts.values()])
    return {"start_s": every.start_s[order], "end_s": every.end_s[order], "cause": cause[order]}


_LABELS = {
    "beats": _beats,
    "transitions": _transitions,
    "activity-spans": _activities,
    "episodes": _episodes,
    "notes": _notes,
}
_TABLES = {**_LABELS, "traces": _traces, "cues": _cues, "unreadable": _unreadable, "templates": _templates}
_TABLES |= {"intervals": _intervals, "st": _st}
LABEL_TABLES = tuple(_LABELS)
TABLE_NAMES = (*_TABLES, "signal", *MOTION_TABLES)


@dataclass(frozen=True, eq=False)
class Selection:
    """One table of a study, from `start_s` up to `end_s`."""

    view: View
    recording: Recording
    what: str
    start_s: float | None = None
    end_s: float | None = None

    def __post_init__(self) -> None:
        if self.what not in TABLE_NAMES:
            raise KinebeatError(f"There is no table '{self.what}'. The tables are: {', '.join(TABLE_NAMES)}.")
        if self.what == "signal" and not self.recording.leads:
            cause = "was made from beat times alone" if self.recording.beats else "lacks its ECG file"
            raise KinebeatError(f"The study {cause}, so there is no signal to export.")
        require_span(self.start_s, self.end_s, self.view.duration_s)

    def chunks(self, progress: Progress = silent) -> Iterator[Columns]:
        """The rows in order, some thousands at a time. There is at least one chunk, though it be empty."""
        if self.what in MOTION_TABLES:
            span_s = _bounds(self.start_s, self.end_s)
            yield from motion_table(self.what, self.view, self.recording, span_s, progress)
            return
        count, rows = self._signal_rows() if self.what == "signal" else self._table_rows()
        for first in range(0, max(count, 1), CHUNK_ROWS):
            progress(first / max(count, 1), f"Exporting the {self.what}")
            yield rows(first, min(first + CHUNK_ROWS, count))

    def table(self) -> Columns:
        chunks = list(self.chunks())
        return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}

    def _table_rows(self) -> tuple[int, Callable[[int, int], Columns]]:
        """An activity or episode that reaches into the stretch is taken whole."""
        table, (low, high) = _TABLES[self.what](self.view), _bounds(self.start_s, self.end_s)
        start_s, end_s = (table["time_s" if "time_s" in table else name] for name in ("start_s", "end_s"))
        rows = np.flatnonzero((start_s < high) & ((start_s >= low) | (end_s > low)))
        return len(rows), lambda a, b: {name: values[rows[a:b]] for name, values in table.items()}

    def _signal_rows(self) -> tuple[int, Callable[[int, int], Columns]]:
        name = self.view.detections.lead or self.view.lead
        lead = self.recording.lead(name) if name else choose_lead(self.recording)
        edges_s = np.clip(_bounds(self.start_s, self.end_s), 0, lead.duration_s)
        low, high = (math.ceil(edge_s * lead.fs - 1e-6) for edge_s in edges_s)
        return high - low, lambda a, b: {
            "time_s": np.arange(low + a, low + b) / lead.fs,
            "ecg": lead.read(low + a, low + b),
        }


def require_span(start_s: float | None, end_s: float | None, duration_s: float) -> None:
    """Refuse a stretch of time that runs backwards or lies wholly outside the recording."""
    low, high = _bounds(start_s, end_s)
    if low > duration_s or high <= 0:
        raise KinebeatError(
            f"The stretch asked for lies outside the recording, which lasts {duration_s:g} s."
        )
    if not low < high:
        raise KinebeatError(f"The start ({low:g} s) must come before the end ({high:g} s).")


def _bounds(start_s: float | None, end_s: float | None) -> tuple[float, float]:
    return -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s


def _names(kind: type[IntEnum], codes: Ints, spell: Callable[[str], str] = str.lower) -> np.ndarray:
    """The name of each code; empty for a code that has none."""
    known = {member.value: spell(member.name) for member in kind}
    return np.array([known.get(code, "") for code in range(256)])[codes]
