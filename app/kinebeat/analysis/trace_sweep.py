"""Traces for many parameter sets, with as few passes over the signal as can be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kinebeat.analysis.registry import RULES
from kinebeat.analysis.signal.mains import without_mains
from kinebeat.analysis.transitions.recursive_pca import STEP, beat_errors, depth_for
from kinebeat.model.detections import Detections
from kinebeat.model.events import Traces
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Recording


def sweep(
    recording: Recording,
    detections: Detections,
    candidates: Sequence[Parameters],
    progress: Progress = silent,
) -> Iterator[tuple[Parameters, Traces]]:
    """Each candidate with its traces on the detected beats, grouped by pass and so not in the order given.

    One pass for each α serves every L up to 8, a second those up to 16 and a third the rest.
    Candidates that differ only in θ share one `Traces`.
    """
    channel, beats = recording.lead(detections.lead), detections.beats
    passes: dict[tuple[float, int, str], dict[Parameters, list[Parameters]]] = defaultdict(dict)
    for candidate in candidates:
        settings = passes[candidate.alpha, depth_for(candidate.components), candidate.rule]
        settings.setdefault(replace(candidate, theta=1.0), []).append(candidate)
    rules = dict.fromkeys(candidate.rule for candidate in candidates)
    comparisons = {rule: RULES[rule](channel, beats, part(progress, 0, 0.1)) for rule in rules}

    for number, ((alpha, depth, rule), settings) in enumerate(passes.items()):
        report = part(part(progress, 0.1, 1), number / len(passes), (number + 1) / len(passes))
        literal = rule == "paper"
        signal = channel if literal else without_mains(channel)
        errors = beat_errors(signal, beats, alpha, depth, report, rough=not literal)
        for setting, alike in settings.items():
            report(1, STEP)
            squared = errors[setting.components - 1].copy()
            error, reference = comparisons[setting.rule](squared, setting)
            traces = Traces(error=error, reference=reference, impact=np.sqrt(squared))
            for candidate in alike:
                yield candidate, traces
