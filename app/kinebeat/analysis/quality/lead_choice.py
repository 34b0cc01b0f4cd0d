"""Choosing the lead to analyse."""

import math
import re

import numpy as np

from kinebeat.analysis.quality.lead_statistics import MARGIN_S, Survey, frame_length, survey
from kinebeat.analysis.signal.chunks import Chunk, finite_samples
from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Channel, Recording

LOWEST_FS = 50.0
PROBES = 60
PROBE_FRAMES = 10
CLEAR_CONTRAST = 25.0
"""More than this is no better, lest pacing spikes win."""
ABOUT_EQUAL = 0.25
USUAL_LEAD = re.compile(r"(?<![a-z])(ML)?II(?![a-z])", re.IGNORECASE)


def choose_lead(recording: Recording, name: str | None = None) -> Channel:
    """The lead of that name, or else the clearest. Among those about as clear, II or else the first."""
    where = f"{recording.files[0].name}: " if recording.files else ""
    if not recording.leads:
        raise KinebeatError(f"{where}there is no ECG lead to analyse.")
    leads = recording.leads if name is None else (recording.lead(name),)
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
    frame = frame_length(lead.fs)
    frames = math.ceil(len(lead.samples) / frame)
    if not frames:
        return 0.0
    margin = math.ceil(MARGIN_S) * frame
    core = slice(margin, margin + PROBE_FRAMES * frame)
    starts = np.linspace(0, frames, min(PROBES, math.ceil(frames / PROBE_FRAMES)), endpoint=False, dtype=int)
    probes = (
        Chunk(finite_samples(lead, first, first + core.stop + margin), lead.fs, first, core)
        for first in (starts * frame - margin).tolist()
    )
    contrast = Survey.concat([survey(probe) for probe in probes]).contrast
    return float(np.log(np.clip(np.nan_to_num(contrast), 1, CLEAR_CONTRAST)).mean())
