"""Where each take has a transition and where it has none, and marks scored against that."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.pairing import pair_with_spans
from kinebeat.model.spans import Spans
from kinebeat.tuning.score import Score
from training.corpus import Take

TESTS = ("stair", "tug", "6mwt")
BEFORE_TEST_S, AFTER_TEST_S = 5.0, 8.0
OFF_SCALE_S = {"postures": (25.0, 20.0), "activities": (15.0, 5.0), "mitdb": (15.0, 5.0)}
"""How much of each end is left out, in the data sets that are labelled throughout."""


@dataclass(frozen=True, eq=False)
class Reference:
    events: Spans
    """A mark within `TRANSITION_TOLERANCE_S` of one finds it."""
    steady: Spans
    """A mark here is false."""
    sides: list[tuple[str, str]]
    """The activities before and after each event."""
    whole_s: tuple[float, float] | None
    """Where the take is labelled throughout, and a second mark at an event is false too."""

    def pairs(self, time_s: Floats) -> tuple[Ints, Ints]:
        return pair_with_spans(time_s, self.events.start_s, self.events.end_s, TRANSITION_TOLERANCE_S)

    def score(self, time_s: Floats) -> Score:
        if self.whole_s:
            time_s = time_s[(time_s >= self.whole_s[0]) & (time_s <= self.whole_s[1])]
            found = len(self.pairs(time_s)[0])
            return Score(found, len(self.events) - found, len(time_s) - found)
        near = Spans(time_s - TRANSITION_TOLERANCE_S, time_s + TRANSITION_TOLERANCE_S).merged()
        found = int(near.overlaps(self.events.start_s, self.events.end_s).sum())
        return Score(found, len(self.events) - found, int(self.steady.contains(time_s).sum()))


def reference_of(take: Take, duration_s: float) -> Reference:
    """The patients of `mitdb` lie or sit, and teach that an extrasystole is no transition."""
    if take.data_set == "patients":
        rows = [row for row in _rows(take.path.with_name("onsets.csv")) if row["record"] == take.name]
        at_s = np.array([float(row["time_s"]) for row in rows if row["test"] in TESTS])
        start_s, end_s = at_s - BEFORE_TEST_S, at_s + AFTER_TEST_S
        events = Spans(start_s + TRANSITION_TOLERANCE_S, end_s - TRANSITION_TOLERANCE_S)
        return Reference(events, Spans(), [("calmer", "livelier")] * len(events), None)
    rows = _rows(take.path.with_name(f"{take.name}.transitions.csv"))
    if take.data_set not in OFF_SCALE_S:
        steady = _spans(_rows(take.path.with_name(f"{take.name}.steady.csv")))
        return Reference(_spans(rows), steady, _sides(rows), None)
    first_s, last_s = OFF_SCALE_S[take.data_set][0], duration_s - OFF_SCALE_S[take.data_set][1]
    rows = [row for row in rows if float(row["end_s"]) >= first_s and float(row["start_s"]) <= last_s]
    events = _spans(rows)
    near = Spans(events.start_s - TRANSITION_TOLERANCE_S, events.end_s + TRANSITION_TOLERANCE_S).merged()
    steady = Spans(np.array([first_s]), np.array([last_s])).without(near)
    return Reference(events, steady, _sides(rows), (first_s, last_s))


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def _spans(rows: list[dict[str, str]]) -> Spans:
    return Spans(*(np.array([float(row[name]) for row in rows]) for name in ("start_s", "end_s")))


def _sides(rows: list[dict[str, str]]) -> list[tuple[str, str]]:
    return [(row["from"], row["to"]) for row in rows]
