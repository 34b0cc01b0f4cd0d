"""Heart or movement: beats, false findings in healthy people, and the dangers that must not be hidden."""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.standard_lead import FS
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Recording
from kinebeat.model.spans import Spans
from kinebeat.study.rhythm.episodes import episodes
from kinebeat.study.rhythm.summary import summarise
from kinebeat.study.views.view import View
from training.artifact import size_of
from training.corpus import FIBRILLATING, HEALTHY_MOVERS, Take, takes
from training.real_data import DATA
from training.scoring.left_out import Bench, Figures
from training.scoring.matching import rates, score_beats
from training.signal.sources import source_of, worn_artifact
from training.standard import standard_leads

PACED = ("102", "104")
LEAST_EPISODE_S = 4.0
ALARM_S = np.array([74.0]), np.array([90.0])
TURN_S = 60


def signal_figures(bench: Bench) -> Figures:
    return (
        _beats(bench)
        | _movers(bench)
        | _analysable(bench)
        | _dangers(bench)
        | _alarms(bench)
        | _failing(bench)
    )


def unpaced(bench: Bench, data_set: str) -> list[Take]:
    return [take for take in bench.takes(data_set) if take.name not in PACED]


def _beats(bench: Bench) -> Figures:
    return {
        f"Beats, {name}{', one lead' * one}": rates(
            score_beats(take.labels, bench.view(take, one).beats.time_s) for take in unpaced(bench, name)
        )
        for name in ("mitdb", "svdb", "nstdb")
        for one in (False, True)
    }


def mover_counts(view: View) -> Floats:
    """Findings, alerts, extrasystoles, analysable hours and recorded hours."""
    s = summarise(view)
    findings = sum(s.episodes[kind].count for kind in ("pause", "af", "ves_run", "aes_run"))
    alerts = s.episodes["pause"].open + s.episodes["vt_vf"].open
    return np.array([findings, alerts, s.aes + s.ves, s.analysable_s / 3600, s.recorded_s / 3600])


def _movers(bench: Bench) -> Figures:
    figures: Figures = {}
    for words, view in (("with the accelerometer", bench.with_accelerometer), ("ECG alone", bench.view)):
        counts = {
            name: sum((mover_counts(view(t)) for t in bench.takes(name)), np.zeros(5))
            for name in HEALTHY_MOVERS
        }
        for name, total in (counts | {"all healthy movers": np.sum(list(counts.values()), axis=0)}).items():
            if total[-1]:
                findings, alerts, ectopic, share, _ = total / total[-1]
                figures[f"An hour, {name}, {words}"] = (
                    f"{findings:.2f} findings, {alerts:.2f} alerts, {ectopic:.1f} extrasystoles; "
                    f"{share:.1%} of {total[-1]:.2f} h analysable"
                )
    return figures


def _analysable(bench: Bench) -> Figures:
    def share(name: str) -> str:
        views = [bench.view(take) for take in bench.takes(name)]
        return f"{1 - sum(v.unreadable.total_s for v in views) / sum(v.duration_s for v in views):.1%}"

    return {f"Analysable, {name}": share(name) for name in ("healthy", "mitdb", "svdb", "nstdb", "straps")}


def long_enough(spans: Spans) -> Spans:
    return spans.take(spans.end_s - spans.start_s >= LEAST_EPISODE_S)


def _dangers(bench: Bench) -> Figures:
    found, total_s, missed_s, silent, alerts = list[bool](), 0.0, 0.0, list[bool](), 0
    for take in bench.takes("vfdb", "cudb"):
        view, truth = bench.view(take), long_enough(take.labels.during(*FIBRILLATING))
        found += view.oscillation.overlaps(truth.start_s, truth.end_s).tolist()
        alerts += int(truth.overlaps(view.oscillation.start_s, view.oscillation.end_s).sum())
        total_s, missed_s = total_s + truth.total_s, missed_s + truth.without(view.oscillation).total_s
        asystole = long_enough(take.labels.during("(ASYS"))
        silent += episodes(view, "pause").merged().overlaps(asystole.start_s, asystole.end_s).tolist()
    calm = [bench.view(take) for take in bench.takes("svdb", "healthy", "nstdb", "straps")]
    return {
        "VF and flutter, episodes found": f"{sum(found)} of {len(found)}, by {alerts} alerts",
        "VF and flutter, time covered": f"{1 - missed_s / total_s:.1%}",
        "VT/VF alerts in svdb, healthy, nstdb and straps": (
            f"{sum(len(view.oscillation) for view in calm)} in {sum(v.duration_s for v in calm) / 3600:.0f} h"
        ),
        "Asystole alerted, vfdb": f"{sum(silent)} of {len(silent)}",
    }


def repeats(view: View, alarm: str) -> bool:
    pauses, runs = episodes(view, "pause"), episodes(view, "ves_run")
    shown: dict[str, list[Spans]] = {
        "asystole": [pauses.take(pauses.end_s - pauses.start_s >= 3)],
        "vf": [view.oscillation],
        "vt": [view.oscillation, runs.take(runs.beats >= 4)],
    }
    return any(spans.merged().overlaps(*ALARM_S)[0] for spans in shown[alarm])


def _alarms(bench: Bench) -> Figures:
    repeated: dict[str, list[bool]] = {}
    for take in bench.takes("alarms"):
        name = f"Alarms repeated, {('false', 'true')[int(take.verdict['true'])]} {take.verdict['alarm']}"
        repeated.setdefault(name, []).append(repeats(bench.view(take), take.verdict["alarm"]))
    return {name: f"{sum(each)} of {len(each)}" for name, each in sorted(repeated.items())}


def _failing(bench: Bench) -> Figures:
    """Each of the two leads fails for a minute in turn. The shirts' artifact was left out too."""
    electrode = standard_leads(read_recording(DATA / "nstdb" / "em"))[0]
    worn = {
        half: np.concatenate(
            [each for t in takes("shirts") if t.half == half for each in worn_artifact(source_of(t))]
        )
        for half in bench.halves
    }
    figures: Figures = {}
    for name in ("flat", "in a shirt's artifact", "in electrode motion"):
        scores, pauses = [], 0
        for take in unpaced(bench, "mitdb"):
            noise = {"flat": None, "in electrode motion": electrode}.get(name, worn[take.half])
            view, beats_s = (
                bench.view_of(take, failing_in_turn(take.recording(), noise)),
                take.labels.beats.time_s,
            )
            scores.append(score_beats(take.labels, view.beats.time_s))
            shown = episodes(view, "pause")
            pauses += int(
                np.count_nonzero(
                    np.diff(np.searchsorted(beats_s, [shown.start_s + 0.2, shown.end_s - 0.2]), axis=0)
                )
            )
        figures[f"Beats, mitdb, leads {name} in turn"] = f"{rates(scores)}; {pauses} false pauses"
    return figures


def failing_in_turn(recording: Recording, noise: Floats | None) -> Recording:
    """The noise is a standard lead. Its usual swing becomes three times the QRS."""
    leads = []
    for number, (lead, standard) in enumerate(zip(recording.leads, standard_leads(recording), strict=True)):
        time_s, samples = lead.between(0, lead.duration_s)
        failed = np.zeros(len(samples))
        if noise is not None:
            gain = 3 * size_of(standard) / size_of(noise)
            failed = samples + gain * np.interp(time_s * FS % len(noise), np.arange(len(noise)), noise)
        turn = time_s // TURN_S % len(recording.leads) == number
        leads.append(replace(lead, samples=np.where(turn, failed, samples).astype(np.float32)))
    return Recording(tuple(leads))
