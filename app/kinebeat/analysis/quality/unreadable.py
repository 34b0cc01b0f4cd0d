"""Where each lead cannot be read, and where none can. Neither may hide a pause or VT/VF."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.quality.evidence import BLOCK_FS, Blocks, Evidence, spans_of
from kinebeat.analysis.quality.odd_intervals import (
    SURE,
    doubtful_intervals,
    filled_pauses,
    without_ventricular_runs,
)
from kinebeat.analysis.quality.silence import SHORTEST_S, find_silences
from kinebeat.analysis.quality.ventricular import find_ventricular
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.quality import Cause, LeadFaults, Suspects, Suspicion, Unreadable, by_precedence
from kinebeat.model.spans import Spans

TRUSTED = 0.5
LEAST_GAP_S = 0.04
"""A shorter gap cannot hide a beat."""
LEAST_DEAD_S = 2.0
JOIN_S = 2.5
"""A shorter readable stretch amid artifact is not believed."""
LONG_JOIN_S, LONG_FAULT_S = 8.0, 8.0
"""Nor is one of the first length, between two unreadable ones of the second."""
RAIL = 0.02
"""How near to the lead's extreme a clipped value lies, as a share of the whole range."""


@dataclass(frozen=True, eq=False)
class Quality:
    unreadable: Unreadable
    lead_faults: LeadFaults
    suspects: Suspects


def assess_quality(evidence: Evidence, beats_s: Floats, arrhythmic: Floats, ves: Floats) -> Quality:
    """The last two are each beat's chances of being ectopic or in AF, and of being a VES."""
    blocks, leads = evidence.blocks, range(len(evidence.leads))
    dead = np.column_stack([_dead(blocks, lead) for lead in leads])
    intervals = Spans(beats_s[:-1], beats_s[1:])
    beating = intervals.take(np.diff(beats_s) < SHORTEST_S).merged().contains(blocks.middle_s)
    ventricular = find_ventricular(blocks, beating & (blocks.trust > SURE))
    silences = find_silences(evidence, beats_s, dead, ventricular)

    shown = Spans.concat([spans_of(np.any(silences.paused, axis=1)), ventricular.merged()]).merged()
    untrusted = spans_of((blocks.trust < TRUSTED) | dead.all(axis=1))
    filled = filled_pauses(evidence, beats_s)
    doubted = Spans.concat([untrusted, filled, doubtful_intervals(evidence, beats_s, arrhythmic)]).merged()
    lost = _joined(without_ventricular_runs(doubted, beats_s, ves).without(_widened(shown)))
    gaps = evidence.gaps.take(evidence.gaps.end_s - evidence.gaps.start_s >= LEAST_GAP_S)
    lost = lost.without(_widened(shown)).without(gaps)
    lost = lost.take((lost.end_s - lost.start_s > SHORTEST_S) | ~gaps.overlaps(lost.start_s, lost.end_s))
    clipped = np.column_stack([_clipped(blocks, lead) for lead in leads])
    silent = Spans.concat([silences.possible_asystole, filled.without(untrusted)]).merged()
    flat = dead | silent.contains(blocks.middle_s)[:, None] | np.isnan(blocks.low)
    unreadable = _with_causes(evidence, lost, gaps, np.all(clipped, axis=1), np.all(flat | clipped, axis=1))

    faults = []
    for lead in leads if len(leads) > 1 else ():
        faulty = ((blocks.soundness[:, lead] < TRUSTED) | dead[:, lead]) & ~silences.paused[:, lead]
        spans = _joined(spans_of(faulty)).without(ventricular.without(spans_of(dead[:, lead])))
        missing = spans_of(np.isnan(blocks.low[:, lead]))
        own = _with_causes(evidence, spans, missing, clipped[:, lead], flat[:, lead])
        faults.append(LeadFaults(**own.columns(), lead=np.full(len(own), lead)))
    possible = silences.possible_asystole
    asystole = Suspects(possible.start_s, possible.end_s, np.full(len(possible), Suspicion.ASYSTOLE))
    return Quality(unreadable, LeadFaults.concat(faults), Suspects.concat([ventricular, asystole]))


def _dead(blocks: Blocks, lead: int) -> Bools:
    still = spans_of(blocks.low[:, lead] == blocks.high[:, lead])
    return still.take(still.end_s - still.start_s >= LEAST_DEAD_S).contains(blocks.middle_s)


def _clipped(blocks: Blocks, lead: int) -> Bools:
    """The blocks that reach the end of the lead's range, if many do and it is not just the QRS that does."""
    low, high = blocks.low[:, lead], blocks.high[:, lead]
    moving = high > low
    if not moving.any():
        return moving
    bottom, top = np.nanmin(low), np.nanmax(high)
    near, clipped = RAIL * (top - bottom), np.zeros(len(low), bool)
    for values, rail in ((-low, -bottom), (high, top)):
        if (
            np.count_nonzero(values >= rail - near / 100) > 2
            and np.quantile(values[moving], 0.1) < rail - near
        ):
            clipped |= values > rail - near
    return clipped


def _widened(spans: Spans) -> Spans:
    """So that the beats on both sides of a pause lie in readable ECG."""
    return Spans(spans.start_s - 1 / BLOCK_FS, spans.end_s + 1 / BLOCK_FS).merged()


def _joined(spans: Spans) -> Spans:
    spans = spans.merged(JOIN_S)
    long = spans.take(spans.end_s - spans.start_s >= LONG_FAULT_S)
    return Spans.concat([spans, long.merged(LONG_JOIN_S)]).merged()


def _with_causes(evidence: Evidence, lost: Spans, gaps: Spans, clipped: Bools, flat: Bools) -> Unreadable:
    """Each span gets one cause: clipped if a third of it is, or else flat if half of it is."""
    first, last = evidence.blocks.at(lost.start_s), evidence.blocks.at(lost.end_s - 1e-6)
    clipped_share, flat_share = (
        (totals[last + 1] - totals[first]) / (last + 1 - first)
        for totals in (np.r_[0, np.cumsum(clipped)], np.r_[0, np.cumsum(flat)])
    )
    found = {
        Cause.GAP: gaps,
        Cause.CLIPPED: lost.take(clipped_share > 1 / 3),
        Cause.FLAT: lost.take(flat_share > 1 / 2),
        Cause.NOISE: lost,
    }
    beyond = Spans(np.array([evidence.duration_s]), np.array([np.inf]))
    return by_precedence({cause: spans.without(beyond) for cause, spans in found.items()})
