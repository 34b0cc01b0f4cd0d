"""The figures from which the cues of a transition are made, for each half second.

A figure's name starts with its cue. A lead that fails alone has no say, so a loose electrode is no movement.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from kinebeat.analysis.signal.mains import without_mains
from kinebeat.analysis.signal.running import by_stretches
from kinebeat.analysis.transitions.level_changes import LONG_SIDE_S, Means, changes, cue_times, on_grid
from kinebeat.analysis.transitions.noise_levels import BANDS, noise_levels
from kinebeat.analysis.transitions.qrs_change import shape_change
from kinebeat.analysis.transitions.recursive_pca import LEFT_OUT, warmed_errors
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.detections import Detections
from kinebeat.model.progress import Progress, part
from kinebeat.model.quality import Cause
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans

Figures = dict[str, Floats]
Reduce = Callable[[Figures], Figures]
"""Makes fewer arrays of the figures, a stretch at a time, so that they are never all held."""
LeadErrors = list[tuple[Bools, Floats]]
"""Which beats each lead is traced on, and their squared errors `[L - 1, beat]`."""
LEAST_FAULT_S = 10.0
NO_SAY = 1e-3
LONGEST_RR_S = 2.0


class Measures:
    def __init__(self, leads: Sequence[Channel], detections: Detections) -> None:
        self._leads, self._found, self._beats = leads, detections, detections.beats
        self._duration_s = max(lead.duration_s for lead in leads)
        self.time_s = cue_times(self._duration_s)
        self._ectopic = np.isin(self._beats.label, LEFT_OUT)
        self._failing = [self._fails_alone(lead) for lead in leads]
        lost = detections.unreadable
        self._buried = _share_nearby(
            lost.take(lost.cause != Cause.GAP).contains(self.time_s).astype(np.float32)
        )

    def beside_error(self, progress: Progress, reduce: Reduce = dict) -> tuple[Figures, Floats]:
        """The figures that α and L have no part in, and the logarithm of the leads' noise. NaN in gaps."""
        noises, plain = [], _Mean()
        for number, (lead, failing) in enumerate(zip(self._leads, self._failing, strict=True)):
            own = part(progress, number / len(self._leads), (number + 1) / len(self._leads))
            noises.append(noise_levels(lead, self._duration_s, part(own, 0, 0.6)))
            shape = shape_change(lead, self._beats.time_s, self._ectopic, part(own, 0.6, 1))
            shape = on_grid(self._beats.time_s, np.where(self._ectopic, np.nan, shape), self.time_s)
            plain.add(
                {"shape change": np.log1p(np.nan_to_num(shape)), "level": noises[-1].mean(axis=0)},
                self._say(failing),
            )
        others = plain.result() | self._rate() | self._doubt()
        level = others.pop("level")

        def figures_of(rows: slice) -> Figures:
            figures = _Mean()
            for levels, failing in zip(noises, self._failing, strict=True):
                say = self._say(failing, rows)
                for band, values in zip(BANDS, levels[:, rows], strict=True):
                    figures.add({f"noise {band} {name}": each for name, each in changes(values).items()}, say)
            return reduce(figures.result() | {name: values[rows] for name, values in others.items()})

        return by_stretches(figures_of, self.time_s), level

    def errors(self, alpha: float, depth: int, progress: Progress) -> LeadErrors:
        """The main lead is traced throughout, and each other one only where those before it fail."""
        traced, wanted = [], np.ones(len(self._beats), bool)
        for number, (lead, failing) in enumerate(zip(self._leads, self._failing, strict=True)):
            beats, step = self._beats.take(wanted), part(progress, 0.9 if number else 0, 0.9)
            traced.append((wanted, warmed_errors(without_mains(lead), beats, alpha, depth, step)))
            wanted = wanted & _widened(failing, LONG_SIDE_S).contains(self._beats.time_s)
            if not wanted.any():
                break
        return traced

    def of_error(self, errors: LeadErrors, components: int, reduce: Reduce = dict) -> Figures:
        """Where no lead can be read, the beats are guesses and their error has no say."""
        levels = []
        for traced, squared in errors:
            logarithm = np.log(np.where(squared[components - 1] > 0, squared[components - 1], np.nan)) / 2
            levels.append((on_grid(self._beats.time_s[traced], logarithm, self.time_s), traced.all()))

        def figures_of(rows: slice) -> Figures:
            figures = _Mean()
            for (level, throughout), failing in zip(levels, self._failing, strict=False):
                say = self._say(failing, rows) * (np.isfinite(level[rows]) | throughout)
                figures.add({f"error {name}": each for name, each in changes(level[rows]).items()}, say)
            return reduce({name: each * (1 - self._buried[rows]) for name, each in figures.result().items()})

        return by_stretches(figures_of, self.time_s)

    def _fails_alone(self, lead: Channel) -> Spans:
        alone = self._found.faults_of(lead.name).without(self._found.unreadable)
        return _widened(alone.take(alone.end_s - alone.start_s >= LEAST_FAULT_S), LONG_SIDE_S)

    def _say(self, failing: Spans, rows: slice = slice(None)) -> Floats:
        return np.where(failing.contains(self.time_s[rows]), NO_SAY, 1).astype(np.float32)

    def _rate(self) -> Figures:
        """The heart answers an effort within seconds. Only a rise that was not under way before counts."""
        time_s, rr_s = self._beats.time_s[1:], np.diff(self._beats.time_s)
        sinus = ~self._ectopic[1:] & ~self._ectopic[:-1] & (rr_s < LONGEST_RR_S) & (rr_s > 0)
        for spans in (self._found.unreadable, self._found.atrial_fibrillation):
            sinus &= ~spans.overlaps(time_s - rr_s, time_s)
        rate = Means(on_grid(time_s[sinus], -np.log(rr_s[sinus]), self.time_s))
        rise = np.nan_to_num(rate(4, 16) - rate(-12, 0))
        quickening = rise - np.nan_to_num(rate(-12, 0) - rate(-28, -16))
        return {"rate quickening": np.log1p(10 * np.maximum(np.minimum(rise, quickening), 0))}

    def _doubt(self) -> Figures:
        """The beats beside an extrasystole are changed too, and unreadable ECG is never steady."""
        ectopy = on_grid(self._beats.time_s, self._ectopic.astype(float), self.time_s)
        return {"doubt ectopy": _share_nearby(ectopy), "doubt unreadable": self._buried}


class _Mean:
    """Of figures over the leads, by their say."""

    def __init__(self) -> None:
        self._sums: dict[str, Floats | float] = defaultdict(float)
        self._says: dict[str, Floats | float] = defaultdict(float)

    def add(self, figures: Figures, say: Floats) -> None:
        for name, values in figures.items():
            known = np.isfinite(values)
            self._sums[name] += np.where(known, say * values, 0)
            self._says[name] += say * known

    def result(self) -> Figures:
        with np.errstate(invalid="ignore"):
            return {name: np.divide(total, self._says[name]) for name, total in self._sums.items()}


def _share_nearby(values: Floats) -> Floats:
    return np.nan_to_num(Means(values)(-5, 5))


def _widened(spans: Spans, by_s: float) -> Spans:
    return Spans(spans.start_s - by_s, spans.end_s + by_s).merged()
