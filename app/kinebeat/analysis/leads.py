"""Choosing the lead to analyse."""

import numpy as np

from kinebeat.model.errors import KinebeatError
from kinebeat.model.recording import Channel, Recording

LOWEST_FS = 50.0
PROBES = 20
PROBE_S = 2.0


def choose_lead(recording: Recording, name: str | None = None) -> Channel:
    """The lead of that name, or else the first that carries a signal at least half as often as any other."""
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
    live = [_live_probes(lead) for lead in fast]
    return next(lead for lead, count in zip(fast, live, strict=True) if 2 * count >= max(live))


def _live_probes(lead: Channel) -> int:
    """How many of some evenly spread stretches are neither flat nor missing."""
    starts = np.linspace(0, len(lead.samples), PROBES, endpoint=False).astype(int).tolist()
    probes = (lead.read(start, start + round(PROBE_S * lead.fs)) for start in starts)
    return sum(bool(np.fmax.reduce(probe) > np.fmin.reduce(probe)) for probe in probes)
