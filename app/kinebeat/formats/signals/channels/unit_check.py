"""Whether an ECG has a size that a heart can give it. Files often state a unit that is off by 1000."""

import math
from dataclasses import replace
from pathlib import Path

from kinebeat.formats.signals.channels.content import shows_heartbeats, usual_swing
from kinebeat.formats.signals.channels.units import to_millivolts
from kinebeat.model.recording import Recording

_PLAUSIBLE_MV = (0.02, 60.0)
_UNITS = {"V": 1e3, "mV": 1.0, "uV": 1e-3, "nV": 1e-6}


def with_unit_checked(path: Path, recording: Recording) -> Recording:
    """A lead that is small because it is dead shows no beats, and is not held against the unit."""
    swings = {lead: usual_swing(lead.samples, lead.fs) for lead in recording.leads[:3] if lead.unit == "mV"}
    swings = {lead: mv for lead, mv in swings.items() if mv > 0}
    if not swings or any(_PLAUSIBLE_MV[0] <= mv <= _PLAUSIBLE_MV[1] for mv in swings.values()):
        return recording
    lead = max(swings, key=swings.__getitem__)
    stated, swing_mv = to_millivolts(lead.file_unit), swings[lead]
    if not stated or (swing_mv < _PLAUSIBLE_MV[0] and not shows_heartbeats(lead.samples, lead.fs)):
        return recording
    likely = min(_UNITS, key=lambda unit: abs(math.log(swing_mv * _UNITS[unit] / stated)))
    size = f"{swing_mv:,.0f}" if swing_mv > 1 else f"{swing_mv:.2g}"
    warning = (
        f"{path.name}: its ECG swings by {size} mV, which no heart does, so its unit, {lead.file_unit}, "
        f"is probably wrong. If it is {likely}, pass --unit {likely}."
    )
    return replace(recording, likely_unit=likely, warnings=(*recording.warnings, warning))
