"""Learning the labelled activities from the ECG, and suggesting names for the other stretches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinebeat.analysis.motion.activity_subspaces import (
    COMPONENTS,
    LEAST_BEATS,
    Subspace,
    learn_subspace,
)
from kinebeat.analysis.signal.chunks import CHUNK_S
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.labels import Status
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel, Recording
from kinebeat.study.content.edit import Edit
from kinebeat.study.edits.activity_edits import label_activities
from kinebeat.study.edits.mark_edits import span_mark
from kinebeat.study.motion.activity_names import Namer, Rule, traits_in
from kinebeat.study.motion.beat_shapes import Shapes, beat_shapes, cleaned_trace
from kinebeat.study.motion.impact import require_signal
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

CHECK_BEATS = 15
"""An activity's second half is recognised in runs of about this many beats."""
CLOSE_SHARE, CLOSE_MISFIT = 0.6, 1.7
_LEAST_JUDGED, _MOST_JUDGED, _MOST_CHECKED = 5, 3000, 6000
_STEP = "Naming the stretches"


@dataclass(frozen=True)
class Piece:
    """A labelled span, or an unlabelled stretch between transitions."""

    start_s: float
    end_s: float
    beats: int
    label: str
    likeliest: str = ""
    share: float = np.nan
    """Of its beats, those that are likeliest that activity, each by itself."""
    misfit: float = np.nan
    """1 where it is like that activity's labelled beats, and more where it is not."""
    suggestion: str = ""

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def is_close(self) -> bool:
        return bool(self.suggestion) and self.share >= CLOSE_SHARE and self.misfit <= CLOSE_MISFIT


@dataclass(frozen=True, eq=False)
class Learned:
    lead: Channel
    shapes: Shapes
    labelled: dict[str, Ints]
    """Each activity's rows in `shapes`."""
    subspaces: dict[str, Subspace]
    namer: Namer
    pieces: list[Piece]
    """The whole recording, in order."""
    needs: str
    """What is missing for suggestions, if anything."""

    def between(self, start_s: float, end_s: float) -> list[Piece]:
        return [piece for piece in self.pieces if piece.end_s > start_s and piece.start_s < end_s]

    def listed(self, start_s: float, end_s: float) -> list[Piece]:
        """Without the slivers between a label and a transition."""
        return [p for p in self.between(start_s, end_s) if p.label or p.beats >= _LEAST_JUDGED]

    def cleaned(self, start_s: float, end_s: float) -> dict[str, np.ndarray]:
        """Each beat less its part in the subspace of its label, or else of its stretch's likeliest name."""
        return cleaned_trace(self.lead, self.shapes, self._artifact, start_s, end_s)

    def _artifact(self, shapes: Shapes) -> Floats:
        artifact = np.zeros_like(shapes.points)
        for piece in self.between(shapes.time_s[0], shapes.time_s[-1] + 1):
            if subspace := self.subspaces.get(piece.label) or self.subspaces.get(piece.likeliest):
                rows = shapes.rows(piece.start_s, piece.end_s)
                artifact[rows] = subspace.artifact(shapes.points[rows])
        return artifact


def learn_activities(
    view: View,
    recording: Recording,
    progress: Progress,
    components: int = COMPONENTS,
    rule: Rule = "nearest",
) -> Learned:
    lead = require_signal(view, recording)
    shapes, spans = beat_shapes(view, lead, part(progress, 0, 0.4)), _spans(view)
    rows: dict[str, list[Ints]] = {}
    for start_s, end_s, name in spans:
        if name:
            rows.setdefault(name, []).append(np.r_[shapes.rows(start_s, end_s)])
    labelled = {name: np.concatenate(each) for name, each in rows.items()}
    subspaces = learn_all({name: shapes.take(each) for name, each in labelled.items()}, components)
    traits = traits_in(view, recording, shapes, part(progress, 0.4, 0.9)) if subspaces else {}
    namer, pieces = Namer.taught(shapes, traits, subspaces, rows, rule), []
    for number, (start_s, end_s, name) in enumerate(spans):
        progress(0.9 + 0.1 * number / len(spans), _STEP)
        pieces.append(_judge(start_s, end_s, name, namer))
    needs = f"Suggestions need two labelled activities of {LEAST_BEATS} normal beats or more."
    return Learned(lead, shapes, labelled, subspaces, namer, pieces, needs if len(subspaces) < 2 else "")


def learn_all(beats: Mapping[str, Shapes], components: int) -> dict[str, Subspace]:
    """The subspace of each activity that has beats enough."""
    samples = {name: each.thinned() for name, each in beats.items()}
    found = {name: learn_subspace(each.points, each.level, components) for name, each in samples.items()}
    return {name: subspace for name, subspace in found.items() if subspace}


def recognised(learned: Learned, components: int, rule: Rule) -> dict[str, float]:
    """Learn from each activity's first half: the share of its second half that then gets the right name."""
    halves = {name: np.array_split(rows, 2) for name, rows in learned.labelled.items()}
    subspaces = learn_all(
        {name: learned.shapes.take(first) for name, (first, _) in halves.items()}, components
    )
    firsts = {name: [first] for name, (first, _) in halves.items()}
    namer, shares = Namer.taught(learned.shapes, learned.namer.traits, subspaces, firsts, rule), {}
    for number, name in enumerate(subspaces if len(subspaces) > 1 else ()):
        cost = namer.costs(halves[name][1][:_MOST_CHECKED])
        runs = np.array_split(cost, max(cost.shape[1] // CHECK_BEATS, 1), axis=1)
        shares[name] = float(np.mean([run.sum(axis=1).argmin() == number for run in runs]))
    return shares


def accept(study: Study, pieces: Sequence[Piece]) -> Edit:
    """Label each stretch as suggested. The labels record that they were proposed."""
    marks = [
        span_mark(
            "activity", p.start_s, p.end_s, name=p.suggestion, proposed="subspace", proposed_score=p.share
        )
        for p in pieces
    ]
    title = f"Accept {len(marks):,} suggested activities"
    if len(marks) == 1:
        title = f"Accept {marks[0].name} from {study.view.when(marks[0].start_s)}"
    return label_activities(study, title, marks)


def piece_columns(pieces: Sequence[Piece]) -> dict[str, np.ndarray]:
    kinds = {"start_s": float, "end_s": float, "beats": int, "label": str, "suggestion": str}
    kinds |= {"share": float, "misfit": float, "is_close": int}
    return {name: np.array([getattr(piece, name) for piece in pieces], kind) for name, kind in kinds.items()}


def activities_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> dict[str, np.ndarray]:
    learned = learn_activities(view, recording, progress)
    if learned.needs:
        raise KinebeatError(learned.needs)
    return piece_columns(learned.listed(start_s, end_s))


def cleaned_table(
    view: View, recording: Recording, start_s: float, end_s: float, progress: Progress
) -> Iterator[dict[str, np.ndarray]]:
    learned = learn_activities(view, recording, part(progress, 0, 0.1))
    if not learned.subspaces:
        raise KinebeatError(f"Cleaning needs a labelled activity of {LEAST_BEATS} normal beats or more.")
    for from_s, to_s in pairwise([*np.arange(start_s, end_s, CHUNK_S / 10).tolist(), end_s]):
        progress(0.1 + 0.9 * (from_s - start_s) / (end_s - start_s), "Cleaning the ECG")
        yield learned.cleaned(from_s, to_s)


def _spans(view: View) -> list[tuple[float, float, str]]:
    """The recording cut at the ends of activities and, outside those, at transitions. The newest wins."""
    marks, shown = sorted(view.marks("activity"), key=lambda mark: mark.made_at), view.transitions
    ends_s = [time_s for mark in marks for time_s in (mark.start_s, mark.end_s)]
    cuts_s = np.r_[0, ends_s, shown.time_s[shown.status != Status.REJECTED], view.duration_s]
    edges_s = np.unique(np.clip(cuts_s, 0, view.duration_s))
    owner = np.full(len(edges_s) - 1, -1)
    for number, mark in enumerate(marks):
        owner[slice(*np.searchsorted(edges_s, [mark.start_s, mark.end_s]))] = number
    first = np.flatnonzero((owner < 0) | (owner != np.r_[-1, owner[:-1]]))
    names = [*(mark.name for mark in marks), ""]
    spans_s = pairwise(edges_s[np.r_[first, -1]].tolist())
    return [(*span_s, names[number]) for span_s, number in zip(spans_s, owner[first], strict=True)]


def _judge(start_s: float, end_s: float, label: str, namer: Namer) -> Piece:
    names, beats = list(namer.subspaces), np.r_[namer.shapes.rows(start_s, end_s)]
    if not names or not len(beats) or label in names:
        return Piece(start_s, end_s, len(beats), label)
    inner = np.r_[namer.shapes.rows(start_s + TRANSITION_TOLERANCE_S, end_s - TRANSITION_TOLERANCE_S)]
    sample = inner[:: len(inner) // _MOST_JUDGED + 1] if len(inner) >= _LEAST_JUDGED else beats
    cost = namer.costs(sample)
    best = int(cost.sum(axis=1).argmin())
    if label or len(names) < 2 or len(beats) < _LEAST_JUDGED:
        return Piece(start_s, end_s, len(beats), label, names[best])
    share, misfit = float(np.mean(cost.argmin(axis=0) == best)), namer.misfit(names[best], sample)
    return Piece(start_s, end_s, len(beats), "", names[best], share, misfit, names[best])
