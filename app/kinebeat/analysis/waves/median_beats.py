"""The median normal beat of a stretch, in each lead."""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.signal.chunks import chunk_between
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.beats import BeatClass
from kinebeat.model.detections import Detections
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans

FS = 250
OFFSETS_S = np.arange(-110, 190) / FS
MOST_BEATS, FEWEST_BEATS = 19, 3
_LEVEL = slice(84, 92)
"""About the PR segment, from which each beat is levelled."""
_QRS, _ST = slice(92, 135), slice(130, 150)
_LONGEST_RR_S = 2.0
_ROW_S = 12


@dataclass(frozen=True, eq=False)
class Medians:
    """`[window, ...]`, of one lead. NaN where it has a gap."""

    waves: Floats
    noise: Floats
    """The standard error of the median, over the whole beat."""
    st_noise: Floats

    @property
    def size(self) -> Floats:
        return np.ptp(self.waves[:, _QRS], axis=1)


def chosen_beats(found: Detections, windows: Spans) -> tuple[Floats, Ints]:
    """For each window, `MOST_BEATS` times and how many of them differ. NaN where there are too few.

    Beats between two others of their class come first, since an extrasystole changes the waves beside it.
    Paced beats are measured too, in case a reviewer calls them normal.
    """
    beats = found.beats
    usable = np.isin(beats.label, (BeatClass.N, BeatClass.P))
    usable &= ~Spans.concat([found.unreadable, found.oscillation]).merged().overlaps(
        beats.time_s + OFFSETS_S[0], beats.time_s + OFFSETS_S[-1]
    )
    calm = usable & (np.roll(beats.label, 1) == beats.label) & (np.roll(beats.label, -1) == beats.label)
    time_s, count = np.full((len(windows), MOST_BEATS), np.nan), np.zeros(len(windows), np.intp)
    for own_s, least in ((beats.time_s[usable], FEWEST_BEATS), (beats.time_s[calm], 2 * FEWEST_BEATS)):
        first, stop = np.searchsorted(own_s, [windows.start_s, windows.end_s])
        rows = np.flatnonzero(stop - first >= least)
        picked = first[rows, None] + (stop - first)[rows, None] * (2 * np.arange(MOST_BEATS) + 1) // (
            2 * MOST_BEATS
        )
        time_s[rows], count[rows] = own_s[picked], np.minimum(stop - first, MOST_BEATS)[rows]
    return time_s, count


def medians_of(lead: Channel, time_s: Floats, count: Ints, every_s: Floats) -> Medians:
    """Of windows that lie close together. The baseline is a line from each beat to the next in `every_s`."""
    start_s = float(time_s.min()) - 1
    samples, first_s = _resampled(lead, start_s, float(time_s.max()) + 1 + _LONGEST_RR_S)
    slid = np.lib.stride_tricks.sliding_window_view(samples, len(OFFSETS_S))
    next_s = every_s.take(np.searchsorted(every_s, time_s, "right"), mode="clip")
    rr_s = np.where((next_s > time_s) & (next_s - time_s < _LONGEST_RR_S), next_s - time_s, 0)
    own, following = (
        np.rint((each + OFFSETS_S[0] - first_s) * FS).astype(np.intp) for each in (time_s, time_s + rr_s)
    )
    level, later = (slid[:, _LEVEL][rows].mean(axis=-1) for rows in (own, following))
    slope = np.nan_to_num((later - level) / np.maximum(rr_s, 0.1)).astype(np.float32)
    beats = slid[own]
    beats -= level[..., None]
    beats -= slope[..., None] * (OFFSETS_S - OFFSETS_S[_LEVEL].mean()).astype(np.float32)
    ordered = np.ascontiguousarray(beats.transpose(0, 2, 1))
    ordered.sort()
    quarter, middle = time_s.shape[1] // 4, time_s.shape[1] // 2
    error = (ordered[..., -1 - quarter] - ordered[..., quarter]) / np.sqrt(count, dtype=np.float32)[:, None]
    return Medians(ordered[..., middle], np.median(error[:, ::6], axis=1), error[:, _ST].mean(axis=1))


def _resampled(lead: Channel, start_s: float, end_s: float) -> tuple[Floats, float]:
    """At `FS`, with the time of the first sample."""
    import cv2

    chunk, ratio = chunk_between(lead, start_s, end_s), FS / lead.fs
    samples = (
        cv2.blur(chunk.samples[None], (int(1 / ratio) | 1, 1))
        if ratio <= 0.5 and not np.isnan(chunk.samples).any()
        else chunk.samples[None]
    )
    if lead.fs % 1:
        even = cv2.resize(samples, None, fx=ratio, fy=1, interpolation=cv2.INTER_CUBIC)[0]
    else:
        # OpenCV works out its weights once for all rows, so many short rows are far quicker than one long.
        fs, seconds = int(lead.fs), _ROW_S + 2
        padded = np.pad(samples[0], (fs, (seconds - 1) * fs), "edge")
        rows = np.lib.stride_tricks.sliding_window_view(padded, seconds * fs)[:: _ROW_S * fs]
        even = cv2.resize(rows.copy(), (seconds * FS, len(rows)), interpolation=cv2.INTER_CUBIC)[:, FS:-FS]
    return np.ravel(even), (chunk.first - 0.5) / lead.fs + 0.5 / FS
