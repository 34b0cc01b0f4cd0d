"""The episodes of every kind in one table, each with the movement at that moment."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.labels import Status
from kinebeat.model.table import column
from kinebeat.study.rhythm.episodes import EXTREMES, KINDS, Episodes, episodes
from kinebeat.study.views.movement import Moving, movement_during
from kinebeat.study.views.view import View

KIND_NAMES = tuple(KINDS)
_BEYOND_ANY_TIME_S = 1e7


@dataclass(frozen=True, eq=False)
class Catalogue(Episodes):
    kind: Ints = column(np.uint8)
    """The index in `KIND_NAMES`."""
    impact: Floats = column(np.float32, fill=np.nan)
    acceleration: Floats = column(np.float32, "m/s²", fill=np.nan)

    @property
    def moving(self) -> Moving:
        return Moving(self.impact, self.acceleration)

    def is_of(self, kinds: Iterable[str]) -> Bools:
        return np.isin(self.kind, [KIND_NAMES.index(kind) for kind in kinds])

    @property
    def ids(self) -> Floats:
        """A number for each that outlasts edits, in rising order."""
        return self.kind * _BEYOND_ANY_TIME_S + self.start_s


def catalogue(view: View) -> Catalogue:
    """By kind, then time. What has lapsed is left out, but a rejected extreme stays to be restored."""
    return Catalogue.concat([_of_kind(view, kind) for kind in KINDS])


def _of_kind(view: View, kind: str) -> Catalogue:
    every = episodes(view, kind)

    def make() -> Catalogue:
        shown = every.take(~every.lapsed | ((every.status == Status.REJECTED) & (kind in EXTREMES)))
        moving = movement_during(view, shown.start_s, shown.end_s)
        kinds = np.full(len(shown), KIND_NAMES.index(kind))
        return Catalogue(**shown.columns(), kind=kinds, **moving.columns())

    return view.reuse(f"catalogue/{kind}", (every,), make)


def rows_by_kind(view: View, listed: Catalogue) -> dict[str, list[int]]:
    """Where these are among the view's episodes. Those that an edit has since undone are left out."""
    rows = {}
    for number in np.unique(listed.kind):
        kind, start_s = KIND_NAMES[number], listed.start_s[listed.kind == number]
        if found := np.flatnonzero(np.isin(episodes(view, kind).start_s, start_s)).tolist():
            rows[kind] = found
    return rows
