"""Choosing the leads to analyse, and the main one among them."""

import math
import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinebeat.analysis.signal.chunks import bridged, finite_samples
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Channel, Recording

LOWEST_FS = 50.0
PROBES = 60
PROBE_FRAMES = 10
BLOCKS = 10
"""A frame is about a second, in this many blocks."""
WINDOW_FRAMES = MARGIN_FRAMES = 3
SLOW_FS = 60.0
"""The signal is thinned to between this rate and twice it."""
QRS_HZ = (8.0, 24.0)
CLEAR_CONTRAST = 25.0
"""More than this is no better, lest pacing spikes win."""
ABOUT_EQUAL = 0.25
USUAL_LEAD = re.compile(r"(?<![a-z])(ML)?II(?![a-z])", re.IGNORECASE)


def choose_leads(recording: Recording, name: str | None = None) -> tuple[Channel, ...]:
    """The lead of that name alone, or else all that are sampled fast enough, with the main one first."""
    main = choose_lead(recording, name)
    others = [] if name else [lead for lead in recording.leads if lead is not main and lead.fs >= LOWEST_FS]
    return main, *others


def choose_lead(recording: Recording, name: str | None = None) -> Channel:
    """The lead of that name, or else the clearest. Among those about as clear, II or else the first."""
    where = f"{recording.files[0].name}: " if recording.files else ""
    if not recording.leads:
        raise KinebeatError(f"{where}there is no ECG lead to analyse.")
    leads = recording.leads if not name else (recording.lead(name),)
    fast = [lead for lead in leads if lead.fs >= LOWEST_FS]
    if not fast:
        raise KinebeatError(
            f"{where}lead {leads[0].name} is sampled at {leads[0].fs:g} Hz, "
            f"and finding beats needs at least {LOWEST_FS:g} Hz."
        )
    if len(fast) == 1:
        return fast[0]
    fast.sort(key=lambda lead: not USUAL_LEAD.search(lead.name))
    clarity = [_clarity(lead) for lead in fast]
    return next(lead for lead, own in zip(fast, clarity, strict=True) if own >= max(clarity) - ABOUT_EQUAL)


def _clarity(lead: Channel) -> float:
    """The mean logarithm of the QRS's contrast in some evenly spread stretches; 0 if flat or missing."""
    step = max(int(lead.fs / SLOW_FS), 1)
    frame = BLOCKS * step * round(lead.fs / step / BLOCKS)
    frames = math.ceil(len(lead.samples) / frame)
    if not frames:
        return 0.0
    starts = np.linspace(0, frames, min(PROBES, math.ceil(frames / PROBE_FRAMES)), endpoint=False, dtype=int)
    probes = (
        finite_samples(lead, (start - MARGIN_FRAMES) * frame, (start + PROBE_FRAMES + MARGIN_FRAMES) * frame)
        for start in starts.tolist()
    )
    contrast = np.concatenate([_contrast(samples, lead.fs, step, frame) for samples in probes])
    return float(np.log(np.clip(np.nan_to_num(contrast), 1, CLEAR_CONTRAST)).mean())


def _contrast(samples: Floats, fs: float, step: int, frame: int) -> Floats:
    """How far the QRS stands above what lies between beats in each frame: about 20 if clean, 3 in noise."""
    blocks = samples[MARGIN_FRAMES * frame : -MARGIN_FRAMES * frame].reshape(PROBE_FRAMES, BLOCKS, -1)
    moving = np.fmax.reduce(blocks.max(axis=2), axis=1) > np.fmin.reduce(blocks.min(axis=2), axis=1)
    sharp = np.abs(np.convolve(_thinned(bridged(samples), step), _band(QRS_HZ, fs / step), "same"))
    heights = sharp.reshape(-1, frame // step // BLOCKS).max(axis=1)
    windows = sliding_window_view(heights, WINDOW_FRAMES * BLOCKS)[::BLOCKS]
    heights = np.sort(windows[MARGIN_FRAMES - WINDOW_FRAMES // 2 :][:PROBE_FRAMES], axis=1)
    return np.where(moving, heights[:, -2] / np.maximum(heights[:, heights.shape[1] // 3], 1e-30), 0)


def _low_pass(hz: float, fs: float, count: int) -> Floats:
    taps = np.sinc(2 * hz / fs * (np.arange(count) - (count - 1) / 2)) * np.hanning(count + 2)[1:-1]
    return (taps / taps.sum()).astype(np.float32)


def _band(band_hz: tuple[float, float], fs: float) -> Floats:
    count = 2 * round(fs / band_hz[0]) + 1
    return _low_pass(band_hz[1], fs, count) - _low_pass(band_hz[0], fs, count)


def _thinned(samples: Floats, step: int) -> Floats:
    """Every `step`-th value of the signal without mains hum, computed at those points only."""
    parts = _low_pass(QRS_HZ[1], SLOW_FS * step, 7 * step).reshape(7, step) @ samples.reshape(-1, step).T
    return np.pad(sum(parts[shift, shift : shift - 6 or None] for shift in range(7)), 3, "edge")
