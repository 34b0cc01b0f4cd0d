"""The template detector of Kim and Tewfik: GCC-PHAT places a QRS; its gain and distortion admit it.

Departures from the paper:
- There are several templates, so that VES are found, and a clear complex in quiet ECG needs none.
- Gain is counted against the size of the beats nearby.
- The heart rate only says where to look harder. No beat is added or dropped without a look at its shape.
"""

from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.beats.fiducial import steady_fiducials
from kinebeat.analysis.beats.gcc_phat_references import (
    FS,
    MARGIN_S,
    OFFSET_S,
    Templates,
    in_band,
    learn_templates,
)
from kinebeat.analysis.beats.pan_tompkins import REFRACTORY_S, SEARCH_BACK_RR, STEP, T_WAVE_S
from kinebeat.analysis.signal.chunks import Chunk, chunks
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.table import Table, column

FRAME_S = 0.25
MIN_GAIN, MAX_DISTORTION = 0.5, 0.5
OVERDUE_GAIN, OVERDUE_DISTORTION = 0.3, 1.0
"""The limits where a beat is overdue."""
EXTRA_DISTORTION = 0.1
"""The limit for a beat that splits one usual interval in two."""
EXTRA_RR = 1.3
WHITENING_FLOOR = 0.1
"""Frequencies under this share of the strongest hold only noise, and are not raised to full weight."""
_FRAME = round(FRAME_S * FS)
_HOP = _FRAME // 2


@dataclass(frozen=True, eq=False)
class _Matches(Table):
    time_s: Floats = column(np.float64, "s")
    gain: Floats = column(np.float32)
    distortion: Floats = column(np.float32)
    doubt: Floats = column(np.float32)
    """Of two matches too close to be two beats, the one with less stays."""


def detect_beats(channel: Channel, progress: Progress) -> Floats:
    """The times of the R peaks."""
    return match_templates(channel, learn_templates(channel, part(progress, 0, 0.4)), part(progress, 0.4, 1))


def match_templates(channel: Channel, templates: Templates, progress: Progress) -> Floats:
    """The times of the R peaks, by templates that were learned already."""
    if not templates.members:
        return np.empty(0)
    reading = chunks(channel, MARGIN_S, part(progress, 0, 0.85), STEP)
    clear = _Matches(templates.clear_s, np.ones(len(templates.clear_s)))
    found = _Matches.concat([clear, *(_matches(chunk, templates) for chunk in reading)])
    found = found.take(np.argsort(found.time_s, kind="stable"))
    sure = _unrivalled(found.take((found.gain > MIN_GAIN) & (found.distortion < MAX_DISTORTION)))
    beats_s = _with_overdue(_without_extras(sure).time_s, _unrivalled(found))
    return steady_fiducials(channel, beats_s, part(progress, 0.85, 1))


def _matches(chunk: Chunk, templates: Templates) -> _Matches:
    """Each template's best place in each frame, if it fits there at all. Frames overlap by half."""
    first_s, end_s = ((chunk.first + edge) / chunk.fs for edge in (chunk.core.start, chunk.core.stop))
    hops = np.arange(first_s * FS // _HOP - 2, end_s * FS // _HOP + 3)
    signal = in_band(chunk).at(hops * _HOP / FS, np.arange(_HOP) / FS).ravel()
    windows = np.lib.stride_tricks.sliding_window_view
    frames = windows(signal, _FRAME)[::_HOP] * np.hanning(_FRAME).astype(np.float32) ** 0.5
    whitened, reach = _phase_only(frames), len(OFFSET_S) // 2
    lags, parts = np.arange(_HOP // 2, _FRAME - _HOP // 2), []
    for number, shape in enumerate(templates.shapes):
        delayed = _phase_only(shape)[(np.arange(2 * _FRAME)[:, None] - lags + reach) % (2 * _FRAME)]
        place = (np.arange(len(frames)) * _HOP + lags[(whitened @ delayed).argmax(axis=1)])[1:-1]
        time_s, complexes = (hops[0] * _HOP + place) / FS, windows(signal, len(shape))[place - reach]
        energy = shape @ shape
        scale = complexes @ shape / energy
        gain = scale / np.interp(time_s, templates.time_s, templates.level)
        rows = np.flatnonzero((gain > OVERDUE_GAIN) & chunk.owns(time_s))
        distortion = np.square(complexes[rows], dtype=float).sum(axis=1) / (scale[rows] ** 2 * energy) - 1
        rarity = np.log(templates.members[0] / templates.members[number])
        doubt = distortion + np.log(gain[rows]) ** 2 / 4 + 0.02 * rarity
        parts.append(_Matches(time_s[rows], gain[rows], distortion, doubt))
    found = _Matches.concat(parts)
    recorded = np.isfinite(chunk.at(found.time_s, np.zeros(1))[:, 0])
    return found.take(recorded & (found.distortion < OVERDUE_DISTORTION))


def _phase_only(frames: Floats) -> Floats:
    """The phase transform of each side, whose plain correlation is the GCC-PHAT."""
    spectrum = np.fft.rfft(frames.astype(np.float32), 2 * _FRAME)
    size = np.abs(spectrum)
    return np.fft.irfft(spectrum / np.maximum(size, WHITENING_FLOOR * size.max(-1, keepdims=True) + 1e-30))


def _unrivalled(found: _Matches) -> _Matches:
    while (close := np.flatnonzero(np.diff(found.time_s) < REFRACTORY_S)).size:
        kept = np.ones(len(found), bool)
        kept[close + (found.doubt[close] <= found.doubt[close + 1])] = False
        found = found.take(kept)
    return found


def _usual_rr_s(time_s: Floats) -> Floats:
    return running_median(np.diff(time_s), 15)


def _without_extras(found: _Matches) -> _Matches:
    """A distorted match inside one usual interval is artifact, if its neighbours fit better."""
    while len(found) > 3:
        inside = found.time_s[2:] - found.time_s[:-2] < EXTRA_RR * _usual_rr_s(found.time_s)[1:]
        doubt = found.doubt[1:-1]
        worst = (doubt > found.doubt[:-2]) & (doubt > found.doubt[2:])
        extra: Bools = inside & worst & (doubt > EXTRA_DISTORTION)
        if not extra.any():
            break
        found = found.take(~np.r_[False, extra, False])
    return found


def _with_overdue(beats_s: Floats, found: _Matches) -> Floats:
    """In each long interval, the best of the matches that met only the lower limits, until none is left."""
    found = found.take(np.argsort(found.doubt, kind="stable"))
    while len(beats_s) > 2:
        interval = np.clip(np.searchsorted(beats_s, found.time_s) - 1, 0, len(beats_s) - 2)
        before_s, after_s = found.time_s - beats_s[interval], beats_s[interval + 1] - found.time_s
        usual_s = _usual_rr_s(beats_s)[interval]
        apart = np.minimum(before_s, after_s) > np.clip(T_WAVE_S, 0.5 * usual_s, 0.7 * usual_s)
        rows = np.flatnonzero(apart & (before_s + after_s > SEARCH_BACK_RR * usual_s))
        if not len(rows):
            break
        beats_s = np.sort(np.r_[beats_s, found.time_s[rows[np.unique(interval[rows], return_index=True)[1]]]])
        found = found.take(rows)
    return beats_s
