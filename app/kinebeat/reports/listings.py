"""The report's tables, and the account of how its figures were made."""

from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version

import numpy as np

from kinebeat.model.clock import format_length
from kinebeat.model.labels import Status
from kinebeat.reports import lettering as look
from kinebeat.reports.contents import Contents
from kinebeat.reports.flow import Columns, Flow
from kinebeat.study.review.diary import AROUND_S, Entry
from kinebeat.study.review.summary_text import NOTHING, figure, moment
from kinebeat.study.rhythm.episodes import (
    ALERTS,
    EXTREMES,
    KEY_FINDINGS,
    KINDS,
    NAMED_RUNS,
    Episodes,
    episode_title,
)
from kinebeat.study.rhythm.hourly import hourly
from kinebeat.study.rhythm.intervals import LOSS_S, mean_bpm
from kinebeat.study.rhythm.summary import standing, undecided
from kinebeat.study.views.movement import GRADES, grade, movement_during
from kinebeat.study.views.shown_transitions import mark_times
from kinebeat.study.views.view import View

_LONGEST_LISTED = 3
DIARY_ROWS = 200
_OPEN_ABREAST = 3
_PROBES_AN_HOUR = 600
_SET_LEFT = ("Time", "Entry", "Rhythm", "Finding", "From", "Movement", "Status")
_HOUR_COUNTS = {
    "ves": "VES",
    "ves_couplets": "couplets",
    "ves_runs": "runs",
    "aes": "AES",
    "aes_couplets": "couplets",
    "aes_runs": "runs",
    "pauses": "Pauses",
}


def add_diary(flow: Flow, contents: Contents, entries: Sequence[Entry]) -> None:
    view, written = contents.view, len(contents.view.marks("note")) + len(contents.recording.annotations)
    if entries:
        flow.heading("Diary")
        flow.table(
            _columns("No.", "Time", "Entry", "Rhythm", "bpm", "Range", "Movement"),
            [
                (
                    f"{number}",
                    moment(view, each.time_s),
                    each.text,
                    each.rhythm,
                    figure(each.bpm),
                    "–".join(map(figure, each.range_bpm)) if np.isfinite(each.range_bpm[0]) else NOTHING,
                    each.movement or NOTHING,
                )
                for number, each in enumerate(entries, 1)
            ],
        )
        flow.note(
            "The rate and the movement are those of the minute around each entry; during a run, the rate is "
            "the run's. The findings and the "
            f"range of the rate are those within {AROUND_S / 60:g} minutes of it."
            + f" These are {len(entries)} entries of {written:,}."
            * (written > len(entries))
        )


def add_activities(flow: Flow, view: View) -> None:
    marks = view.marks("activity")[:DIARY_ROWS]
    if marks:
        _, start_s, end_s = mark_times(marks)
        bpm, moved = mean_bpm(view, start_s, end_s), _grades(view, start_s, end_s)
        flow.heading("Activities")
        flow.table(
            _columns("From", "Entry", "Length", "bpm", "Movement"),
            [
                (
                    moment(view, m.start_s),
                    m.name,
                    format_length(m.end_s - m.start_s),
                    figure(bpm[n]),
                    moved[n],
                )
                for n, m in enumerate(marks)
            ],
        )


def add_episodes(flow: Flow, contents: Contents) -> None:
    view = contents.view
    tallies = {kind: tally for kind, tally in contents.summary.episodes.items() if tally.count}
    if tallies:
        flow.heading("Episodes")
        flow.table(
            _columns("Finding", "Count", "Confirmed", "Total time", "During movement"),
            [
                (
                    KINDS[k].title,
                    f"{t.count:,}",
                    f"{t.confirmed:,}",
                    format_length(t.total_s),
                    figure(t.in_movement),
                )
                for k, t in tallies.items()
            ],
        )
    rows = [row for kind in EXTREMES for row in _episode_rows(view, kind, standing(view, kind))]
    for kind in (kind for kind in tallies if not kind.endswith("couplet") and kind not in NAMED_RUNS):
        shown = standing(view, kind)
        shown = shown.take(shown.counts)
        size = shown.beats if kind.endswith("run") else shown.end_s - shown.start_s
        rows += _episode_rows(view, kind, shown.take(np.argsort(-size, kind="stable")[:_LONGEST_LISTED]))
    if rows:
        flow.heading("Extremes, and the longest episodes of each kind")
        flow.table(_columns("Finding", "Start", "Length", "Beats", "bpm", "Movement", "Status"), rows)


def add_left_open(flow: Flow, contents: Contents) -> None:
    """Every one, however many: any of them may be the one that matters."""
    view = contents.view
    for kind, may_be_loss in (("vt_vf", False), ("pause", False), ("pause", True)):
        shown = undecided(view, kind)
        shown = shown.take(shown.may_be_loss == may_be_loss)
        if not len(shown):
            continue
        shown = shown.take(np.argsort(shown.start_s - shown.end_s, kind="stable"))
        moved = _grades(view, shown.start_s, shown.end_s)
        cells = [
            cell
            for start_s, end_s, word in zip(shown.start_s, shown.end_s, moved, strict=True)
            for cell in (moment(view, start_s), format_length(end_s - start_s), word)
        ]
        columns = _columns(*("Start", "Length", "Movement") * _OPEN_ABREAST)
        cells += [""] * (-len(cells) % len(columns))
        flow.heading(f"Left open: {episode_title(kind, shown, 0)} × {len(shown):,}")
        flow.paragraph(
            "Nobody has confirmed or rejected these. The longest come first, row by row."
            + " They are in no count." * may_be_loss,
            look.NOTE,
        )
        flow.table(columns, [cells[at : at + len(columns)] for at in range(0, len(cells), len(columns))])


def add_hours(flow: Flow, contents: Contents) -> None:
    view, s, hours = contents.view, contents.summary, hourly(contents.view)
    probes_s = np.linspace(hours.start_s, hours.end_s, _PROBES_AN_HOUR)
    grades = grade(movement_during(view, probes_s, probes_s).level)
    known = (grades >= 0).sum(axis=0)
    moved = 100 * (grades > 0).sum(axis=0) / np.where(known, known, np.nan)
    values = {
        "Minutes": (hours.analysable_s / 60, s.analysable_s / 60),
        "Beats": (hours.beats, s.beats),
        "Lowest": (hours.lowest_bpm, s.lowest_bpm),
        "Mean": (hours.mean_bpm, s.mean_bpm),
        "Highest": (hours.highest_bpm, s.highest_bpm),
        **{name: (getattr(hours, name), getattr(hours, name).sum()) for name in _HOUR_COUNTS},
    }
    rows = [
        [moment(view, start_s)[:-3]]
        + [figure(column[row]) for column, _ in values.values()]
        + [figure(moved[row], "%")]
        for row, start_s in enumerate(hours.start_s)
    ]
    rows.append(["All", *(figure(total) for _, total in values.values()), ""])
    titles = (_HOUR_COUNTS.get(name, name) for name in values)
    flow.heading("Hour by hour", followed_by=min(4.2 * len(rows) + 18, 128))
    flow.table(_columns("From", *titles, "Moving"), rows, total=True)
    flow.note(
        "Minutes are those that could be analysed. Lowest, mean and highest are heart rates in bpm. "
        "Moving is the share of the time in which the wearer was not still."
    )


def add_method(flow: Flow, contents: Contents) -> None:
    view, limits = contents.view, contents.summary.limits
    sentences = [
        f"A pause is an RR interval over {limits.pause_s:g} s. Bradycardia is a rate under "
        f"{limits.bradycardia_bpm:g} bpm, and tachycardia one over {limits.tachycardia_bpm:g} bpm, for at "
        f"least {limits.sustained_s:g} s; their bpm is the extreme. A couplet is exactly 2 ectopic beats in "
        "a row, and a run 3 or more; a fusion beat ends a VES couplet or run. Bigeminy and trigeminy are at "
        "least 3 cycles. A VES run over 100 bpm is ventricular tachycardia (VT), sustained from 30 s, and a "
        "slower one is an idioventricular rhythm. An AES run over 100 bpm is supraventricular tachycardia. "
        "An escape beat is late, and is ectopic or has no P wave. Burden is ectopic beats over all beats, or "
        "for atrial fibrillation (AF) its share of the analysable time. "
        "Counts hold what the detector found, except "
        "where a reviewer changed or rejected it.",
        "ECG in which no lead can be read is set aside as artifact: it gives no pause, rate or extrasystole. "
        "Rates also leave out possible VT/VF. Variability uses "
        "normal-to-normal intervals outside AF. The rest period is the five minutes "
        "in which Moody's activity index is least.",
    ]
    if view.detections.lead:
        used = asdict(view.active_parameters)
        sentences += [
            "Movement is graded by the accelerometer where there is one, and otherwise by the impact signal: "
            "how much movement disturbs the ECG, in multiples of its level at rest.",
            "On the strips, N is a normal beat, V a VES, A an AES, F fusion, P paced and Q unknown. A bar "
            "marks the finding. The scale is true when the pages are printed at their actual size.",
            f"Main lead {view.detections.lead}; {'; '.join(f'{k} = {v}' for k, v in used.items())}.",
        ]
    else:
        sentences.append(f"With no signal to check, an interval over {LOSS_S:g} s is probable signal loss.")
    flow.heading("Definitions and parameters", followed_by=52)
    for sentence in (*sentences, f"Made with Kinebeat {version('kinebeat')}."):
        flow.paragraph(sentence, look.SMALL)
        flow.y += 0.8


def _columns(*titles: str) -> Columns:
    return [(title, "left" if title in _SET_LEFT else "right") for title in titles]


def _grades(view: View, start_s: np.ndarray, end_s: np.ndarray) -> list[str]:
    return [(*GRADES, NOTHING)[index] for index in grade(movement_during(view, start_s, end_s).level)]


def _episode_rows(view: View, kind: str, shown: Episodes) -> list[list[str]]:
    moving, has_beats = (
        movement_during(view, shown.start_s, shown.end_s),
        kind not in (*ALERTS, "longest_rr", "escape"),
    )
    undecided_word = "open" if kind in KEY_FINDINGS else NOTHING
    return [
        [
            episode_title(kind, shown, row),
            moment(view, shown.start_s[row]),
            format_length(shown.end_s[row] - shown.start_s[row]),
            *((figure(shown.beats[row]), figure(shown.bpm[row])) if has_beats else (NOTHING, NOTHING)),
            moving.words(row) or NOTHING,
            "confirmed" if shown.status[row] == Status.CONFIRMED else undecided_word,
        ]
        for row in range(len(shown))
    ]
