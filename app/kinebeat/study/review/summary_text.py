"""A summary in words, as the terminal, the Report page and the PDF give it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.model.clock import format_day, format_length, format_time
from kinebeat.study.content.settings import MEASURING
from kinebeat.study.review.queues import queue_of
from kinebeat.study.rhythm.episodes import ALERTS, KINDS, NAMED_RUNS, Episodes, episode_title
from kinebeat.study.rhythm.summary import Run, Summary, standing, undecided
from kinebeat.study.views.relearning import is_set_aside
from kinebeat.study.views.view import View
from kinebeat.study.waves.durations import durations, why_none

NOTHING = "–"
RUNS_TITLE = "Tachycardias and ventricular rhythms"
_DATED_FROM_S = 86_400.0
_WAYS = {"single": "one by one", "template": "by template", "span": "by span", "import": "imported"}

Facts = Sequence[tuple[str, str]]


def figure(value: float | None, unit: str = "", decimals: int = 0) -> str:
    return NOTHING if value is None or math.isnan(value) else f"{value:,.{decimals}f}{unit}"


def percent(share: float) -> str:
    """A little is never rounded to none, nor nearly all to all."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return figure(100 * share, "%", 0 if share in (0, 1) else 1)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def moment(view: View, time_s: float) -> str:
    """With its date where a time of day comes twice. Elapsed time has hours, or 12:30 would read as noon."""
    text = format_time(time_s, view.start)
    if text.count(":") == 1:
        return f"0:{text:0>5}"
    if view.start and view.duration_s > _DATED_FROM_S:
        return f"{format_day(view.start, time_s + 0.5)} {text}"
    return text


def _part_of(part: int | None, whole: int) -> str:
    return f"{part:,} ({percent(part / whole)})" if part else figure(part)


def _out_of(part: int, whole: int, verb: str) -> str:
    return f"{part:,} of {whole:,} {verb}" if whole else "none"


def left_open(view: View) -> list[str]:
    """What may be dangerous and has not been decided, such as "Pause × 2"."""
    titles = Counter(
        episode_title(kind, shown, row)
        for kind in ALERTS
        for shown in [undecided(view, kind)]
        for row in range(len(shown))
    )
    return [f"{title} × {count:,}" for title, count in titles.items()]


@dataclass(frozen=True)
class Wording:
    view: View
    summary: Summary

    @property
    def has_no_signal(self) -> bool:
        return self.view.analysed and not self.view.detections.lead

    @property
    def set_aside(self) -> int:
        """The extrasystoles that count as normal only because they are like beats that were corrected."""
        return int(is_set_aside(self.view.beats).sum())

    def groups(self) -> dict[str, Facts]:
        s, pauses = self.summary, self.summary.episodes["pause"].count
        return {
            "Heart rate": [
                ("Mean", figure(s.mean_bpm, " bpm")),
                ("Lowest", self._at(figure(s.lowest_bpm, " bpm"), s.lowest_bpm_at_s)),
                ("Highest", self._at(figure(s.highest_bpm, " bpm"), s.highest_bpm_at_s)),
                ("Averaged over", f"{s.rate_intervals} RR intervals in a row"),
                *((KINDS[kind].title, self._lasting(kind)) for kind in ("bradycardia", "tachycardia")),
            ],
            "Pauses and rhythm": [
                ("Longest RR", self._at(figure(s.longest_rr_s, " s", 2), s.longest_rr_at_s)),
                (
                    f"Pauses over {s.limits.pause_s:g} s",
                    f"{pauses:,}" if pauses or s.analysable_s else "not assessed",
                ),
                (KINDS["vt_vf"].title, self._lasting("vt_vf")),
                (
                    KINDS["af"].title,
                    self._lasting("af") + f" ({self.af_burden})" * bool(s.episodes["af"].count),
                ),
                ("Escape beats", f"{s.episodes['escape'].count:,}"),
                ("Fusion, paced", f"{s.fusion:,} and {s.paced:,} beats"),
                ("Unknown class", counted(s.unknown, "beat")),
            ],
            "Ventricular ectopy (VES)": self._ectopy("ves", "", s.ves, s.ves_burden, s.ves_in_movement),
            "Atrial ectopy (AES)": self._ectopy("aes", "atrial_", s.aes, s.aes_burden, s.aes_in_movement),
            "Variability": self._variability(),
            "Review": self._review(),
        }

    def waves(self) -> dict[str, Facts]:
        """Nothing for a study with no signal, or from before they were measured."""
        s, rows = self.summary, durations(self.view)
        if not len(rows):
            return {}

        def length(name: str, value_s: float) -> str:
            if why := why_none(rows, name):
                return f"not measured: {why}"
            share = float(np.isfinite(getattr(rows, f"{name}_s")).mean())
            return figure(1000 * value_s, " ms") + f", from only {share:.0%} of the time" * (share < 0.5)

        levels = ", ".join(f"{lead} {mv:+.2f}" for lead, mv in s.st_mv.items() if np.isfinite(mv))
        after_ms = 1000 * MEASURING.of(self.view.content.settings).st_after_j_s
        no_st = "not measured: " + (why_none(rows, "st") or "no known unit, or too much noise")
        return {
            "Intervals (medians)": [
                ("PR", length("pr", s.pr_s)),
                ("QRS", length("qrs", s.qrs_s)),
                ("QT", length("qt", s.qt_s)),
                (f"QTc, {s.qtc_formula}", length("qt", s.qtc_s)),
                ("Longest QTc", self._at(figure(1000 * s.longest_qtc_s, " ms"), s.longest_qtc_at_s)),
            ],
            f"ST at J + {after_ms:.0f} ms": [
                ("Median", f"{levels} mV" if levels else no_st),
                ("Shifts of 0.1 mV", self._lasting("st") if levels else "not assessed"),
                ("Postural shifts", self._lasting("st_postural") if levels else "not assessed"),
            ],
        }

    def times(self) -> Facts:
        s = self.summary
        return [
            ("Recorded", format_length(s.recorded_s)),
            ("Analysable", f"{format_length(s.analysable_s)} ({self.of_recorded(s.analysable_s)})"),
            ("Unreadable", self._unreadable()),
            ("Beats in movement", _part_of(s.beats_in_movement, s.beats)),
        ]

    def of_recorded(self, length_s: float) -> str:
        return percent(min(length_s / (self.summary.recorded_s or math.nan), 1.0))

    @property
    def af_burden(self) -> str:
        return percent(self.summary.af_burden_percent / 100) if self.summary.beats else NOTHING

    def named_runs(self) -> Facts:
        """Those that there are, each with its longest and its fastest."""
        s, facts = self.summary, []
        for kind, longest in s.longest.items():
            if longest and (fastest := s.fastest[kind]):
                text = f"{counted(s.episodes[kind].count, 'episode')}. Longest {self._run(longest)}"
                text += " (also the fastest)" if fastest == longest else f". Fastest {self._run(fastest)}"
                facts.append((KINDS[kind].title, text))
        return facts

    def _run(self, run: Run) -> str:
        return self._at(
            f"{run.beats:,} beats in {format_length(run.length_s)}, {figure(run.bpm, ' bpm')}", run.start_s
        )

    def _unreadable(self) -> str:
        length_s = self.summary.unreadable_s
        return f"{format_length(length_s)} ({self.of_recorded(length_s)})" if length_s else "none"

    def _at(self, text: str, time_s: float) -> str:
        return text if math.isnan(time_s) else f"{text} at {moment(self.view, time_s)}"

    def _lasting(self, kind: str) -> str:
        tally = self.summary.episodes[kind]
        if not tally.count:
            looked = not self.has_no_signal if kind == "vt_vf" else self.summary.beats
            return (
                "none found"
                if looked and self.view.analysed and self.summary.analysable_s
                else "not assessed"
            )
        return f"{counted(tally.count, 'episode')}, {format_length(tally.total_s)} in all"

    def _ectopy(self, name: str, prefix: str, count: int, burden: float, moving: int | None) -> Facts:
        tallies, is_ves = self.summary.episodes, name == "ves"
        longest, fastest = (
            standing(self.view, kind if is_ves else "aes_run") for kind in ("longest_run", "fastest_run")
        )
        none = "none marked in the file" if self.has_no_signal else "0"
        mixed = tallies["mixed_run"].count * is_ves
        runs = f"{tallies[f'{name}_run'].count:,}" + f", and {mixed:,} with fusion beats" * bool(mixed)
        patterns = (tallies[f"{prefix}{pattern}"].count for pattern in ("bigeminy", "trigeminy"))
        shapes = (
            f", {counted(self.summary.ves_shapes, 'shape')}" if is_ves and self.summary.ves_shapes else ""
        )
        return [
            ("Beats", f"{count:,} ({percent(burden)} of all){shapes}" if count else none),
            ("Couplets", f"{tallies[f'{name}_couplet'].count:,}"),
            ("Runs of 3 or more", runs),
            ("Longest run", self._greatest(longest, longest.beats)),
            ("Fastest run", self._greatest(fastest, fastest.bpm)),
            ("Bi-, trigeminy", "{:,} and {:,} episodes".format(*patterns)),
            ("During movement", _part_of(moving, count)),
        ]

    def _greatest(self, runs: Episodes, values: np.ndarray) -> str:
        if not len(runs):
            return NOTHING
        row = np.nan_to_num(values).argmax()
        return self._at(f"{runs.beats[row]:,} beats, {figure(runs.bpm[row], ' bpm')}", runs.start_s[row])

    def _variability(self) -> Facts:
        s = self.summary

        def both(name: str, unit: str, decimals: int = 0) -> str:
            whole = figure(getattr(s.variability, name), unit, decimals)
            at_rest = s.rest_variability and figure(getattr(s.rest_variability, name), unit, decimals)
            return f"{whole}; at rest {at_rest}" if at_rest else whole

        rest = f"5 min from {moment(self.view, s.rest_period[0])}" if s.rest_period else NOTHING
        return [
            ("Rest period", rest),
            ("Sinus rate", both("mean_bpm", " bpm")),
            ("SDNN", both("sdnn_ms", " ms")),
            ("RMSSD", both("rmssd_ms", " ms")),
            ("pNN50", both("pnn50_percent", "%", 1)),
        ]

    def _review(self) -> Facts:
        s = self.summary
        ways = ", ".join(f"{s.labelled[how]:,} {words}" for how, words in _WAYS.items() if s.labelled[how])
        tallies = [tally for kind, tally in s.episodes.items() if kind not in NAMED_RUNS]
        confirmed, waiting = (sum(getattr(tally, n) for tally in tallies) for n in ("confirmed", "open"))
        ectopic, alerts = s.aes + s.ves + self.set_aside, queue_of(self.view, "Alerts").status
        return [
            ("Reviewers", ", ".join(s.reviewers) or "none"),
            ("Beats labelled", ways or "none"),
            ("Extrasystoles", _out_of(ectopic - s.undecided_extrasystoles, ectopic, "decided")),
            *[("Set aside", f"{self.set_aside:,} of those, counted as normal")] * bool(self.set_aside),
            ("Pauses and VT/VF", _out_of(int(np.count_nonzero(alerts)), len(alerts), "decided")),
            ("Episodes", _out_of(confirmed, confirmed + waiting, "confirmed")),
            ("Read beat by beat", f"{self.of_recorded(s.reviewed_s)} of the recording"),
        ]
