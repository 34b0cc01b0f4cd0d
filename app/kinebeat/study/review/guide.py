"""The guided path: the decision that would change the report most, and how uncertain the counts still are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_length
from kinebeat.model.labels import Status
from kinebeat.study.edits.beat_edits import CLASS_NAMES
from kinebeat.study.edits.templates_edits import beats_text
from kinebeat.study.rhythm.episodes import EXTREMES, episode_title, episodes
from kinebeat.study.views.shown_templates import Template, templates
from kinebeat.study.views.view import View

DANGERS = ("vt_vf", "sustained_vt", "pause", "af")
FIRST_OF_A_KIND = 5
"""The longest few of each come before all else, and the others once the counts are settled."""
ENOUGH = {BeatClass.VES: 0.02, BeatClass.AES: 0.05}
"""A count is settled when it is expected to be within this share, or within `FEW_BEATS`."""
FEW_BEATS = 1.0
SPREAD = 3.0
"""Errors come in groups, so the ranges shown reach this many times as far as is expected."""
Range = tuple[int, int, int]
"""A count, and the least and the most that it may come to."""


@dataclass(frozen=True)
class Step:
    title: str
    kind: str = ""
    """Of the episode, if it is one."""
    start_s: float = 0.0
    end_s: float = 0.0
    template: int | None = None
    optional: bool = False
    """It would change little."""


def next_step(view: View) -> Step | None:
    """Dangerous findings, then the extremes, then templates by the errors that they are expected to hold."""
    return next(_steps(view), None) if view.analysed and not view.scope.blind else None


def is_open(view: View, step: Step) -> bool:
    if step.template is not None:
        return step.template in templates(view) and templates(view)[step.template].undecided > 0
    shown = episodes(view, step.kind)
    return bool(np.any((shown.start_s == step.start_s) & (shown.status == Status.UNREVIEWED)))


def count_ranges(view: View) -> dict[BeatClass, Range]:
    """For VES and AES. Only undecided templates add to the range."""
    ranges = {}
    for label in ENOUGH:
        count, fewer, more = _expected(view, label)
        ranges[label] = (count, max(round(count - SPREAD * fewer), 0), round(count + SPREAD * more))
    return ranges


def _expected(view: View, label: BeatClass) -> tuple[int, float, float]:
    """The count, how many in it are expected to be wrong, and how many to be missing."""
    every = templates(view).values()
    return (
        sum(int(each.classes[label]) for each in every),
        sum(each.errors for each in every if each.label == label),
        sum(float(each.expected[label]) for each in every if each.label != label),
    )


def _is_settled(view: View) -> bool:
    expected = {label: _expected(view, label) for label in ENOUGH}
    return all(max(off) <= max(ENOUGH[c] * count, FEW_BEATS) for c, (count, *off) in expected.items())


def _steps(view: View) -> Iterator[Step]:
    for kind in (*DANGERS, *EXTREMES):
        yield from _findings(view, kind, FIRST_OF_A_KIND)
    waiting = [each for each in templates(view).values() if each.undecided and each.errors > 0]
    if not _is_settled(view):
        yield from (_template_step(each, optional=False) for each in waiting)
    for kind in DANGERS:
        yield from _findings(view, kind, None)
    yield from (_template_step(each, optional=True) for each in waiting)


def _findings(view: View, kind: str, most: int | None) -> Iterator[Step]:
    """The undecided among the longest that nobody has rejected."""
    shown = episodes(view, kind)
    rows = np.flatnonzero((shown.status != Status.REJECTED) & ~shown.lapsed)
    rows = rows[np.argsort(shown.start_s[rows] - shown.end_s[rows], kind="stable")][:most]
    for row in rows[shown.status[rows] == Status.UNREVIEWED]:
        start_s, end_s = float(shown.start_s[row]), float(shown.end_s[row])
        size = f"{shown.bpm[row]:.0f} bpm" if kind.endswith("rate") else format_length(end_s - start_s)
        yield Step(f"{episode_title(kind, shown, row)}, {size}", kind, start_s, end_s)


def _template_step(template: Template, optional: bool) -> Step:
    title = f"{template.name}, {beats_text(template.undecided)} called {CLASS_NAMES[template.label]}"
    return Step(title, template=template.number, optional=optional)
