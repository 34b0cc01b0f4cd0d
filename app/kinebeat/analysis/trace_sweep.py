"""Traces for many parameter sets, with as few passes over the signal as can be."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from kinebeat.analysis.registry import RULES
from kinebeat.analysis.signal.mains import without_mains
from kinebeat.analysis.transitions.joined_rule import Fit, joined_trace, shipped_fit, summed
from kinebeat.analysis.transitions.measures import LeadErrors, Measures
from kinebeat.analysis.transitions.recursive_pca import STEP, beat_errors, depth_for
from kinebeat.model.detections import Detections
from kinebeat.model.events import Cues, Traces
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Recording

Traced = Callable[[Parameters], tuple[Traces, Cues]]
Pass = Callable[[float, int, Progress], Traced]
"""Runs the PCA with one α and depth. What it gives serves every L up to that depth."""


def sweep(
    recording: Recording,
    detections: Detections,
    candidates: Sequence[Parameters],
    progress: Progress = silent,
    fit: Fit | None = None,
) -> Iterator[Detections]:
    """The detections traced with each candidate, grouped by pass and so not in the order given.

    One pass for each α serves every L up to 8, a second those up to 16 and a third the rest.
    Another `fit` serves to score the joined rule on people left out of it.
    """
    groups: dict[tuple[float, int, str], dict[Parameters, list[Parameters]]] = defaultdict(dict)
    for candidate in candidates:
        settings = groups[candidate.alpha, depth_for(candidate.components), candidate.rule]
        settings.setdefault(candidate.traced, []).append(candidate)
    passes = {
        rule: _by_beats(recording, detections, rule, part(progress, 0, 0.1))
        if rule in RULES
        else _JoinedPass(recording, detections, fit or shipped_fit())
        for rule in dict.fromkeys(candidate.rule for candidate in candidates)
    }
    for number, ((alpha, depth, rule), settings) in enumerate(groups.items()):
        report = part(part(progress, 0.1, 1), number / len(groups), (number + 1) / len(groups))
        traced = passes[rule](alpha, depth, report)
        for alike in settings.values():
            report(1, STEP)
            traces, cues = traced(alike[0])
            for candidate in alike:
                yield replace(detections, parameters=candidate, traces=traces, cues=cues)


def _by_beats(recording: Recording, detections: Detections, rule: str, progress: Progress) -> Pass:
    channel, beats, literal = recording.lead(detections.lead), detections.beats, rule == "paper"
    compare = RULES[rule](channel, beats, progress)

    def run(alpha: float, depth: int, report: Progress) -> Traced:
        signal = channel if literal else without_mains(channel)
        errors = beat_errors(signal, beats, alpha, depth, report, rough=not literal)

        def traced(setting: Parameters) -> tuple[Traces, Cues]:
            squared = errors[setting.components - 1].copy()
            return Traces(*compare(squared, setting), np.sqrt(squared)), Cues()

        return traced

    return run


class _JoinedPass:
    """The first pass measures the other cues beside the PCA, which leaves a core free."""

    def __init__(self, recording: Recording, detections: Detections, fit: Fit) -> None:
        self._measures = Measures([recording.lead(name) for name in detections.leads], detections)
        self._beats_s, self._summed = detections.beats.time_s, partial(summed, fit=fit)
        self._others: Cues | None = None

    def __call__(self, alpha: float, depth: int, progress: Progress) -> Traced:
        done = 0.0

        def report(fraction: float, step: str) -> None:
            nonlocal done
            progress(done := fraction, step)

        with ThreadPoolExecutor(1) as beside:
            others = beside.submit(self._other_cues, lambda _, step: progress(done, step))
            errors = self._measures.errors(alpha, depth, report)
        return partial(self._traced, others.result(), errors)

    def _other_cues(self, progress: Progress) -> Cues:
        if self._others is None:
            cues, level = self._measures.beside_error(progress, self._summed)
            self._others = Cues(
                **cues | {"doubt": np.where(np.isnan(level), np.nan, -cues["doubt"])}, level=level
            )
        return self._others

    def _traced(self, others: Cues, errors: LeadErrors, setting: Parameters) -> tuple[Traces, Cues]:
        cues = replace(others, **self._measures.of_error(errors, setting.components, self._summed))
        impact = np.sqrt(errors[0][1][setting.components - 1])
        if (known := impact > 0).any():
            by_error = np.interp(self._measures.time_s, self._beats_s[known], np.log(impact[known]))
            cues = replace(cues, level=(2 * cues.level + by_error - np.median(by_error)) / 3)
        trace = joined_trace(cues, setting)
        at_beats = trace.at(self._beats_s)
        return Traces(at_beats.error, at_beats.reference, impact), cues
