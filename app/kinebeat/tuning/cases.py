"""The studies that tuning learns from, each cut into blocks of time that can be held out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.pipeline import analyze
from kinebeat.analysis.trace_sweep import sweep
from kinebeat.analysis.transitions.picking import pick_transitions, trace_of
from kinebeat.model.arrays import Bools, Floats, Ints
from kinebeat.model.detections import Detections
from kinebeat.model.errors import KinebeatError
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.study.content.settings import LEAD
from kinebeat.study.views.view import View
from kinebeat.tuning.truth import Truth, person_of

MAX_BLOCKS = 10
LABELS_PER_BLOCK = 2


@dataclass(frozen=True, eq=False)
class Case:
    """One study as it was when tuning began. Nothing in it changes, so a worker may hold it."""

    name: str
    view: View
    recording: Recording

    @property
    def person(self) -> str:
        return person_of(self.view)


def marks_s(detections: Detections, parameters: Parameters | None = None) -> Floats:
    parameters = parameters or detections.parameters
    return pick_transitions(trace_of(detections, parameters), parameters).time_s


class Trial:
    """Scores any parameters on one case."""

    def __init__(self, case: Case, start: Parameters, progress: Progress) -> None:
        view = case.view
        if not case.recording.leads:
            raise KinebeatError(f"{case.name}: its ECG file is missing, and tuning needs the signal.")
        self.case, self.truth, self._detections = case, Truth(view), view.detections
        if not view.analysed or not start.same_beats(view.detections.parameters):
            self._detections = analyze(case.recording, start, LEAD.of(view.content.settings), progress)
        label_s = self.truth.time_s
        self.blocks = min(max(len(label_s) // LABELS_PER_BLOCK, 1), MAX_BLOCKS)
        cuts = np.arange(1, self.blocks) * len(label_s) // self.blocks
        self._edges_s = (label_s[cuts - 1] + label_s[cuts]) / 2
        self._confirmed = self._per_block(label_s, self.truth.confirmed)

        shown_s = view.proposals.time_s
        shown = self.truth.judge(shown_s)
        decided = self._per_block(label_s, ~self.truth.reviewed)
        undecided = self._per_block(shown_s, ~shown.true & ~shown.false)
        self._share_decided = decided / np.maximum(decided + undecided, 1)

    def traced(self, settings: Sequence[Parameters], progress: Progress) -> Iterator[Detections]:
        return sweep(self.case.recording, self._detections, settings, progress)

    def block_of(self, time_s: Floats) -> Ints:
        return self._edges_s.searchsorted(time_s)

    def count(self, time_s: Floats, wary: bool = True) -> Floats:
        """Found, missed and false for each block.

        Outside reviewed spans, a search could dodge the rejections at no cost. So a `wary` count asks that,
        where a share of the marks on show was decided, that share of these marks be confirmed ones.
        """
        judged = self.truth.judge(time_s)
        found = self._per_block(self.truth.time_s, judged.found)
        # A mark that has a label goes in the label's block.
        time_s = np.where(judged.label >= 0, np.append(self.truth.time_s, 0)[judged.label], time_s)
        false = self._per_block(time_s, judged.false & judged.reviewed)
        if self._share_decided.any():
            marks, true, rejected = (
                self._per_block(time_s, rows & ~judged.reviewed)
                for rows in (np.ones(len(time_s), bool), judged.true, judged.false)
            )
            false += np.maximum(rejected, wary * self._share_decided * marks - true)
        return np.array([found, self._confirmed - found, false]).T

    def _per_block(self, time_s: Floats, rows: Bools) -> Floats:
        return np.bincount(self.block_of(time_s[rows]), minlength=self.blocks).astype(float)
