"""Beats cut out of a channel, aligned on their fiducial points."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinebeat.analysis.signal.chunks import Chunk, beat_chunks
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

BEAT_POINTS = 160
"""The paper's M0."""
SPAN_LIMITS_S = (0.2, 2.0)
FINEST_S = 0.005
"""About the spacing of a resampled beat's points."""
ECTOPIC_S = (0.12, 0.4)
"""How far an ectopic beat reaches before and after its R peak."""


def beat_windows(
    channel: Channel, time_s: Floats, offset_s: Floats, progress: Progress, step: str
) -> Iterator[tuple[slice, Floats]]:
    """The signal at evenly spaced offsets from each beat, a batch of rows at a time. NaN in gaps."""
    spacing_s = float(offset_s[1] - offset_s[0])
    reach_s = float(np.abs(offset_s).max()) + spacing_s
    for rows, chunk in beat_chunks(channel, time_s, reach_s, progress, step):
        yield rows, _smoothed(chunk, spacing_s).at(time_s[rows], offset_s)


def resampled_beats(
    channel: Channel, time_s: Floats, ectopic: Bools, progress: Progress, step: str
) -> Iterator[tuple[slice, Floats]]:
    """Each beat as the PCA sees it: centred on R, `BEAT_POINTS` long and of zero mean.

    A beat that is ectopic or touches a gap is a row of NaN. Where an ectopic neighbour reaches into a
    beat's span, the last value before it is held.
    """
    if len(time_s) < 2:
        return
    span_s = beat_spans(time_s, ectopic).astype(np.float32)
    rr_s = np.diff(time_s)
    earliest_s = np.r_[-np.inf, np.where(ectopic[:-1], np.minimum(ECTOPIC_S[1] - rr_s, -0.1), -np.inf)]
    latest_s = np.r_[np.where(ectopic[1:], np.maximum(rr_s - ECTOPIC_S[0], 0.1), np.inf), np.inf]
    limits_s = np.array([earliest_s, latest_s], np.float32)[:, :, None]
    phase = np.linspace(-0.5, 0.5, BEAT_POINTS, endpoint=False, dtype=np.float32)
    for rows, chunk in beat_chunks(channel, time_s, SPAN_LIMITS_S[1] / 2 + FINEST_S, progress, step):
        offset_s = np.clip(span_s[rows, None] * phase, *limits_s[:, rows])
        beats = _smoothed(chunk, FINEST_S).at(time_s[rows], offset_s)
        beats[ectopic[rows]] = np.nan
        yield rows, beats - beats.mean(axis=1, keepdims=True)


def beat_spans(time_s: Floats, ectopic: Bools) -> Floats:
    """The median of each beat's five latest RR intervals, with the two around an ectopic beat evened out."""
    rr_s = np.diff(time_s)
    before = np.flatnonzero(ectopic[1:-1])
    rr_s[before] = rr_s[before + 1] = (rr_s[before] + rr_s[before + 1]) / 2
    centred_s = running_median(rr_s, 5)
    return np.clip(centred_s[np.maximum(np.arange(len(time_s)) - 3, 0)], *SPAN_LIMITS_S)


def _smoothed(chunk: Chunk, spacing_s: float) -> Chunk:
    """The chunk averaged over about `spacing_s`, so that noise between the points does not fold in."""
    width = int(spacing_s * chunk.fs / 2) * 2 + 1
    if width == 1:
        return chunk
    return replace(chunk, samples=np.convolve(chunk.samples, np.full(width, 1 / width, np.float32), "same"))
