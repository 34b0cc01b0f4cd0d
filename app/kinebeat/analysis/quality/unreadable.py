"""Where a lead cannot be read, and why.

Asystole looks like a dead lead and fibrillation like noise. So a quiet stretch stays readable, and hence
a pause, unless it is long, perfectly still or holds false beats. Oscillation is never unreadable.
"""

import numpy as np

from kinebeat.analysis.quality.lead_statistics import MARGIN_S, Survey, frame_length, survey
from kinebeat.analysis.quality.oscillation import find_oscillation
from kinebeat.analysis.signal.beat_windows import beat_windows
from kinebeat.analysis.signal.chunks import Chunk, chunks
from kinebeat.analysis.signal.running import running_median_where
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.quality import Cause, Unreadable
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans, runs

STEP = "Checking the signal"
LEAST_GAP_S = 0.04
"""A shorter gap cannot hide a beat."""
LEAST_S = 2.0
LEAST_QUIET_S = 20.0
JOIN_S = 2.5
BLIND_CONTRAST = 4.5
CLEAR_CONTRAST = 8.0
USUAL_FRAMES = 301
LOUD = 0.3
"""Noise that reaches this share of the usual QRS can pass for beats."""
RAIL = 0.02
"""How near to the lead's extreme a clipped value lies, as a share of the whole range."""
SHAPE_S = np.arange(-0.2, 0.21, 0.02)
ALIKE = 0.8
NEAR_S = 1.5


def assess_quality(channel: Channel, beats_s: Floats, progress: Progress) -> tuple[Unreadable, Spans]:
    """The unreadable spans, and those of fast, wide oscillation."""
    surveys, holes = [], []
    for chunk in chunks(channel, MARGIN_S, part(progress, 0, 0.8), STEP, frame_length(channel.fs)):
        surveys.append(survey(chunk))
        holes.append(_gaps(chunk))
    frames, gaps = Survey.concat(surveys), Spans.concat(holes).merged()
    usual_peak = np.nan_to_num(
        running_median_where(frames.peak, frames.contrast > CLEAR_CONTRAST, USUAL_FRAMES)
    )
    oscillation = find_oscillation(frames, usual_peak)

    still, clipped = frames.high == frames.low, _clipped(frames)
    blind, loud = frames.contrast < BLIND_CONTRAST, frames.peak > LOUD * usual_peak
    blind &= ~_beating(channel, beats_s, frames, blind & ~still, part(progress, 0.8, 1))
    flat = Spans.concat([frames.spans(still, LEAST_S), _lead_off(frames.spans(blind & ~loud), beats_s)])
    noise = frames.spans(blind & loud & (frames.high > frames.low), LEAST_S)
    found = {
        Cause.GAP: gaps.take(gaps.end_s - gaps.start_s >= LEAST_GAP_S),
        Cause.CLIPPED: frames.spans(clipped).without(oscillation),
        Cause.FLAT: flat.merged().without(oscillation),
        Cause.NOISE: noise.merged(JOIN_S).without(oscillation),
    }
    return _by_precedence(found), oscillation


def _gaps(chunk: Chunk) -> Spans:
    return Spans(
        *(np.array(runs(np.isnan(chunk.samples[chunk.core]))) + chunk.first + chunk.core.start) / chunk.fs
    )


def _lead_off(quiet: Spans, beats_s: Floats) -> Spans:
    """The quiet spans that are long, or that hold beats. Those are mere noise, and would hide a pause."""
    fooled = np.searchsorted(beats_s, quiet.end_s) > np.searchsorted(beats_s, quiet.start_s)
    return quiet.take(fooled | (quiet.end_s - quiet.start_s >= LEAST_QUIET_S))


def _clipped(frames: Survey) -> Bools:
    """The frames in which the signal stands still at the end of its range, far from its usual level."""
    moving = frames.high > frames.low
    if not moving.any():
        return moving
    low, high = np.nanmin(frames.low), np.nanmax(frames.high)
    usual_low, usual_high = np.median(frames.low[moving]), np.median(frames.high[moving])
    near, clear = RAIL * (high - low), RAIL * (usual_high - usual_low)
    return (frames.stuck < min(low + near, usual_low - clear)) | (
        frames.stuck > max(high - near, usual_high + clear)
    )


def _beating(channel: Channel, beats_s: Floats, frames: Survey, asked: Bools, progress: Progress) -> Bools:
    """Whether most beats near each frame asked about share one shape, as in a fast rhythm and not noise."""
    wanted = frames.spans(asked)
    time_s = beats_s[wanted.overlaps(beats_s - 2 * NEAR_S, beats_s + 2 * NEAR_S)]
    if len(time_s) < 3:
        return np.zeros(len(frames), bool)
    slopes = np.concatenate(
        [np.diff(rows) for _, rows in beat_windows(channel, time_s, SHAPE_S, progress, STEP)]
    )
    slopes /= np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-30)
    alike = np.zeros(len(time_s), bool)
    for lag in (1, 2):
        same = np.einsum("bm,bm->b", slopes[lag:], slopes[:-lag]) > ALIKE
        alike[lag:] |= same
        alike[:-lag] |= same
    first, stop = np.searchsorted(time_s, (frames.start_s + frames.end_s) / 2 + [[-NEAR_S], [NEAR_S]])
    count = np.r_[0, np.cumsum(alike)]
    return count[stop] - count[first] > np.maximum((stop - first) / 2, 1)


def _by_precedence(found: dict[Cause, Spans]) -> Unreadable:
    """One table of spans that are apart. Where two causes meet, the one listed first stands."""
    taken, parts = Spans(), []
    for cause, spans in found.items():
        own = spans.without(taken)
        parts.append(Unreadable(own.start_s, own.end_s, np.full(len(own), cause)))
        taken = Spans.concat([taken, own]).merged()
    table = Unreadable.concat(parts)
    return table.take(np.argsort(table.start_s))
