"""Labels as lines of text, for the formats that hold no more than a time and a text.

A line reads "rejected transition: sitting > walking | a note [kind start] [at +1.25 s]". The brackets give
a transition's kind, and those of a label's times that its format cannot, counted from the annotation's onset.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import BeatLabels, How, LabelFile, Mark, MarkKind, Status
from kinebeat.model.spans import Spans, runs

UNREVIEWED_BEATS = "unreviewed beats"
_BEAT_MARGIN_S = 0.005
_KINDS: dict[str, MarkKind] = {kind: kind for kind in ("transition", "activity", "episode", "note")}
_LINE = re.compile(rf"(?:(unreviewed|rejected) )?({'|'.join(_KINDS)})(?:: ?(.*))?", re.I | re.A | re.S)
_TIMES = {"from": "start_s", "at": "time_s", "to": "end_s"}
_LAST_TIME = re.compile(r" ?\[(from|at|to) ([-+]\d{1,7}(?:\.\d{1,9})?) s\]\Z")
_LAST_KIND = re.compile(r" ?\[kind ([a-z]+)\]\Z")
_ARROW = re.compile(r"→|[-=]?>")
_NO_ARROW = re.compile(r"<|>=|\A\D*(?<![-=])> ?\d")
_UNSAFE = r"[\0-\x1f]|%(?=[0-7][0-9A-F])|\[(?=from |at |to |kind )"
_SAME_TIME_S = 0.0005


def as_line(mark: Mark, onset_s: float, end_s: float) -> str:
    """The text of an annotation that lasts from `onset_s` to `end_s`."""
    if mark.kind == "transition":
        sides = [_escaped(name.replace("→", ">"), "|[>|]") for name in (mark.before, mark.after)]
        body = " > ".join(sides) if any(sides) else ""
        body += f" | {_escaped(mark.text)}" if mark.text else ""
    else:
        body = _escaped(mark.text if mark.kind == "note" else mark.name)
    status = "" if mark.status == Status.CONFIRMED else f"{mark.status.name.lower()} "
    line = f"{status}{mark.kind}: {body.strip()}".removesuffix(": ")
    line += f" [kind {mark.name}]" if mark.kind == "transition" and mark.name else ""
    plain = span_of(mark.kind, onset_s, end_s)
    for word, name in _TIMES.items():
        follows_start = name == "time_s" and mark.kind != "transition"
        if not follows_start and abs(getattr(mark, name) - getattr(plain, name)) > _SAME_TIME_S:
            line += f" [{word} {getattr(mark, name) - onset_s:+.3f} s]"
    return line


def from_line(line: str, onset_s: float, end_s: float) -> Mark | None:
    """The label that `as_line` wrote, or None for any other text."""
    line, times = line.strip(), dict[str, Any]()
    while len(times) < len(_TIMES) and (last := _LAST_TIME.search(line)):
        line, times[_TIMES[last[1]]] = line[: last.start()], onset_s + float(last[2])
    name = ""
    if (last := _LAST_KIND.search(line)) and (name := TransitionKind.named(last[1]).key):
        line = line[: last.start()]
    found = _LINE.fullmatch(line)
    if found is None:
        return None
    kind, body = _KINDS[found[2].lower()], found[3] or ""
    if kind == "transition":
        names, _, note = body.partition("|")
        mark = transition_named(names, onset_s, end_s)
        before, after, text = map(_unescaped, (mark.before, mark.after, note.strip() or mark.text))
        mark = replace(mark, name=name, before=before, after=after, text=text)
    elif not body:
        return None
    else:
        mark = named(kind, _unescaped(body), onset_s, end_s)
    mark = replace(mark, **times)
    start_s, end_s = sorted((mark.start_s, mark.end_s))
    time_s = min(max(mark.time_s, start_s), end_s) if kind == "transition" else start_s
    status = Status[(found[1] or "confirmed").upper()]
    return replace(mark, time_s=time_s, start_s=start_s, end_s=end_s, status=status)


def span_of(kind: MarkKind, start_s: float, end_s: float, **values: Any) -> Mark:
    """An imported label. A transition is timed at its middle, and any other at its start."""
    time_s = (start_s + end_s) / 2 if kind == "transition" else start_s
    return Mark(kind, time_s, start_s, end_s, how=How.IMPORT, **values)


def named(kind: MarkKind, text: str, start_s: float, end_s: float) -> Mark:
    """A label of that kind, with a text that is its name or its note."""
    if kind == "transition":
        return transition_named(text, start_s, end_s)
    return span_of(kind, start_s, end_s, **{"text" if kind == "note" else "name": text})


def transition_named(text: str, start_s: float, end_s: float) -> Mark:
    """An arrow parts the activities before and after. A text with none is the transition's note."""
    before, *after = (side.strip() for side in _ARROW.split(text, 1))
    sides = {"before": before, "after": after[0]} if after else {"text": before}
    return span_of("transition", start_s, end_s, **sides)


def names_a_change(text: str) -> bool:
    """As "sit > walk" does, and "pulse > 150" does not."""
    return bool(_ARROW.search(text)) and not _NO_ARROW.search(text)


def coded_state(name: str, start_s: float, end_s: float) -> Mark:
    """A span that was coded in another program: an activity, unless its name says otherwise."""
    kind: MarkKind = "transition" if names_a_change(name) else "activity"
    return from_line(name, start_s, end_s) or named(kind, name, start_s, end_s)


def unreviewed_spans(beats: BeatLabels) -> list[tuple[float, float]]:
    """Each run of beats that nobody has decided, for an annotation `UNREVIEWED_BEATS` that covers it."""
    first, stop = runs(beats.status == Status.UNREVIEWED)
    start_s, end_s = beats.time_s[first] - _BEAT_MARGIN_S, beats.time_s[stop - 1] + _BEAT_MARGIN_S
    return list(zip(start_s.clip(0).tolist(), end_s.tolist(), strict=True))


def gathered(
    beats: Iterable[tuple[float, BeatClass]],
    marks: Iterable[Mark],
    unreviewed: Sequence[tuple[float, float]] = (),
    **about: Any,
) -> LabelFile:
    """A file's labels in time order. Of two beats at one time, the first stands.

    `unreviewed` has the starts and ends of the spans whose beats nobody has decided.
    """
    time_s, label = np.array(list(beats), float).reshape(-1, 2).T
    time_s, rows = np.unique(time_s, return_index=True)
    in_order = tuple(sorted(marks, key=lambda mark: mark.time_s))
    is_open = Spans(*np.reshape(unreviewed, (-1, 2)).T).merged().contains(time_s)
    status = np.where(is_open, Status.UNREVIEWED, Status.CONFIRMED)
    return LabelFile(BeatLabels(time_s, label[rows], status), in_order, **about)


def _escaped(text: str, more: str = "") -> str:
    return re.sub(_UNSAFE + more, lambda found: f"%{ord(found[0]):02X}", text)


def _unescaped(text: str) -> str:
    return re.sub(r"%([0-7][0-9A-F])", lambda found: chr(int(found[1], 16)), text)
