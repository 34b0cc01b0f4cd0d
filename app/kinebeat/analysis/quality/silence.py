"""Stretches with no beat: a pause, possible asystole, or mere artifact.

The network scales the signal to its surroundings, so to it a long silence looks like noise. Here silence is
measured against the QRS that each lead had while it could be trusted.
"""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.quality.evidence import BLOCK_FS, Evidence, in_millivolts, spans_of
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.spans import Spans

GOOD, FAIR = 0.8, 0.5
"""The belief in a beat, and the trust in a lead, from which on the beat shows that lead's QRS."""
COMPANY_S, LEAST_COMPANY = 10.0, 4
"""It must also be one of so many such beats within this time, which a stray spike is not."""
GOOD_WITHIN_S = 3.0
VOTERS = 15
QUIET_SLOPE, QUIET_SWING, MOST_QUIET_MV = 0.33, 0.6, 0.6
"""As shares of the QRS's, and in any case. P waves stay below them."""
LENIENCE = 1.8
"""They are this many times higher where the network is sure that there is no beat."""
LEVEL_BLOCKS, MOST_SHIFT = 61, 1.5
"""A baseline that leaves its usual level by so many times the QRS means an overdriven amplifier."""
MOST_DRIFT = 0.8
"""So may one that moves by this share of the QRS within a pause. That is an alert, and is not counted."""
SMALL_QRS_MV, SMALL_SHARPNESS = 0.3, 0.4
"""For a lead that never shows a QRS."""
AFTER_BEAT_S, BEFORE_BEAT_S = 0.6, 0.2
SHORTEST_S = 2.0
LONGEST_PAUSE_S = 20.0
"""A longer silence is more often a lead that came off, so it is an alert but is not counted."""
LEAST_ASYSTOLE_S = 2.5
"""Of silence, which leaves out the T wave of the last beat."""


@dataclass(frozen=True, eq=False)
class Silences:
    paused: Bools
    """For each block and lead: it is quiet from one good beat to the next, which is a pause."""
    possible_asystole: Spans


def find_silences(evidence: Evidence, beats_s: Floats, dead: Bools, ventricular: Spans) -> Silences:
    """`dead` tells for each block and lead whether it stands quite still."""
    blocks, edges_s = evidence.blocks, np.r_[0, beats_s, evidence.duration_s]
    long = np.flatnonzero(np.diff(edges_s) > SHORTEST_S)
    beatless = Spans(edges_s[long], edges_s[long + 1])
    inner = Spans(beatless.start_s + AFTER_BEAT_S, beatless.end_s - BEFORE_BEAT_S)
    first, stop = np.ceil(inner.start_s * BLOCK_FS).astype(int), (inner.end_s * BLOCK_FS).astype(int)
    can_pause = (long > 0) & (long < len(beats_s)) & (beatless.end_s - beatless.start_s <= LONGEST_PAUSE_S)
    inside = inner.without(ventricular).contains(blocks.middle_s) & ~evidence.gaps.contains(blocks.middle_s)
    paused, possible = np.zeros(dead.shape, bool), []
    for lead in range(len(evidence.leads)) if len(long) else ():
        good_s, quiet, shifted, height = _quiet(evidence, lead, beats_s)
        good = Spans(good_s - GOOD_WITHIN_S, good_s + GOOD_WITHIN_S).merged()
        stirs = np.r_[0, np.cumsum(~quiet | shifted | dead[:, lead])]
        is_pause = can_pause & (stirs[stop] == stirs[first])
        level = (blocks.low[:, lead] + blocks.high[:, lead]) / 2
        for row in np.flatnonzero(is_pause & (stop > first)):
            is_pause[row] = np.ptp(level[first[row] : stop[row]]) < MOST_DRIFT * height[first[row]]
        is_pause &= good.contains(beatless.start_s) & good.contains(beatless.end_s)
        paused[:, lead] = beatless.take(is_pause).merged().contains(blocks.middle_s)
        possible.append(_at_least(spans_of(inside & quiet & ~shifted & ~dead[:, lead])))
        possible.append(_stopped(evidence, lead, _at_least(spans_of(inside & quiet)), good_s, ventricular))
    return Silences(paused, Spans.concat(possible).merged())


def _quiet(evidence: Evidence, lead: int, beats_s: Floats) -> tuple[Floats, Bools, Bools, Floats]:
    """The good beats' times; the blocks with nothing near their size, and those off level; their height."""
    blocks, found = evidence.blocks, evidence.candidates
    kept = Spans(beats_s - 0.1, beats_s + 0.1).merged().contains(found.time_s)
    sound = blocks.soundness[blocks.at(found.time_s), lead] > FAIR
    rows = np.flatnonzero(kept & sound & (found.belief > GOOD))
    first, stop = np.searchsorted(found.time_s[rows], found.time_s[rows] + [[-COMPANY_S], [COMPANY_S]])
    rows = rows[stop - first >= LEAST_COMPANY]
    if len(rows):
        own = found.height[rows, lead]
        height, slope = (
            np.interp(blocks.middle_s, found.time_s[rows], running_median(values, VOTERS))
            for values in (own, own * found.sharpness[rows, lead])
        )
    else:
        height = np.full(len(blocks), SMALL_QRS_MV if evidence.leads[lead].unit else 0.0)
        slope = SMALL_SHARPNESS * height
    low, high, swing = blocks.low[:, lead], blocks.high[:, lead], blocks.swing[:, lead]
    room = np.where(blocks.trust > GOOD, LENIENCE, 1)
    quiet = (blocks.slope[:, lead] < room * QUIET_SLOPE * slope) & (swing < room * QUIET_SWING * height)
    if in_millivolts(evidence.leads[lead], high - low):
        quiet &= swing < room * MOST_QUIET_MV
    level = np.nan_to_num(low + high) / 2
    shifted = np.abs(level - running_median(level, LEVEL_BLOCKS)) > MOST_SHIFT * height
    return found.time_s[rows], quiet & np.isfinite(low), shifted, height


def _stopped(evidence: Evidence, lead: int, quiet: Spans, good_s: Floats, ventricular: Spans) -> Spans:
    """A dead lead could be asystole only if it goes there straight from a heartbeat, and is not at a rail."""
    blocks, before_s = evidence.blocks, np.sort(np.r_[good_s, ventricular.end_s])
    follows = np.searchsorted(before_s, quiet.start_s, "right") > np.searchsorted(before_s, quiet.start_s - 2)
    own, earlier = blocks.at(quiet.start_s + 1), blocks.at(quiet.start_s[:, None] - np.arange(1.5, 4, 0.5))
    low, high = np.fmin.reduce(blocks.low[earlier, lead], 1), np.fmax.reduce(blocks.high[earlier, lead], 1)
    return quiet.take(follows & (np.abs(blocks.low[own, lead] - (low + high) / 2) < high - low))


def _at_least(quiet: Spans) -> Spans:
    return quiet.take(quiet.end_s - quiet.start_s >= LEAST_ASYSTOLE_S)
