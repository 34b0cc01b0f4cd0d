"""The network that reads the signal: where the beats are, how far to trust that, and whether it is VT or VF.

It sees a few seconds at a time and keeps no state, so nothing can blind it for longer than that.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinebeat.analysis.signal.lead_network import Weights, chance, dense, rectified, run_network
from kinebeat.analysis.signal.standard_lead import scaled
from kinebeat.model.arrays import Floats

FRAME_FS = 16
BEAT_FS = 2 * FRAME_FS
"""Each frame has two outputs for beats, so that beats 0.2 s apart stay apart."""
PATCH, PATCH_STEP = 12, 4
"""In samples, for the first layer."""
GROUP, GROUP_STEP = 4, 2
"""In patches, for the second."""
BEATS, TRUST, DANGER, FIBRILLATION = slice(0, 2), 2, 3, 4
"""The outputs. A lead alone has the first three."""
REFRACTORY_S = 0.17
_BEAT_FRAMES = 5


@dataclass(frozen=True, eq=False)
class Reading:
    """Chances, at `FRAME_FS`."""

    beats: Floats
    """At `BEAT_FS`. A sure beat adds up to 1 over the frames around it."""
    trust: Floats
    """That no beat is missed or invented within half a second."""
    lead_trust: Floats
    """The same for each lead, were it read alone."""
    danger: Floats
    """That this is a sustained ventricular tachycardia, flutter or fibrillation."""
    fibrillation: Floats
    """That it is flutter or fibrillation, whose waves are no beats."""


def read_signal(weights: Weights, leads: Sequence[Floats]) -> Reading:
    """From whole seconds of standard leads."""
    alone, joint = map(chance, run_network(weights, (_frames(weights, lead) for lead in leads)))
    return Reading(joint[BEATS].T.ravel(), joint[TRUST], alone[:, TRUST], joint[DANGER], joint[FIBRILLATION])


def beats_in(reading: Reading, least_belief: float) -> tuple[Floats, Floats]:
    """The centre and the sum of each cluster of frames that holds enough of a beat."""
    share, half = reading.beats, _BEAT_FRAMES // 2
    smooth = np.convolve(share, [1, 2, 3, 2, 1], "same")
    top = np.flatnonzero((smooth[1:-1] > smooth[:-2]) & (smooth[1:-1] >= smooth[2:]) & (smooth[1:-1] > 0.4))
    rows = top[:, None] + 1 + np.arange(-half, half + 1)
    near = share.take(rows, mode="clip")
    belief = near.sum(axis=1)
    time_s = ((near * rows).sum(axis=1) / belief + 0.5) / BEAT_FS
    time_s, belief = time_s[belief > least_belief], belief[belief > least_belief]
    close = np.flatnonzero(np.diff(time_s) < REFRACTORY_S)
    rivalled = close + (belief[close] >= belief[close + 1])
    return np.delete(time_s, rivalled), np.delete(belief, rivalled)


def _frames(weights: Weights, lead: Floats) -> Floats:
    """A column for each frame, which holds the `GROUP` patches around it, channel by channel."""
    step, side = PATCH_STEP * GROUP_STEP, (PATCH - PATCH_STEP) // 2
    rows, count = np.pad(scaled(lead), ((0, 0), (side, PATCH))), len(lead) // step
    phases = sliding_window_view(rows, PATCH + step - PATCH_STEP, axis=1)[:, ::step][:, :count]
    taps = np.ascontiguousarray(phases.transpose(0, 2, 1))
    patches = [
        rectified(dense(weights, "patch", taps[:, first : first + PATCH].reshape(-1, count)))
        for first in range(0, step, PATCH_STEP)
    ]
    frames = np.empty((len(patches[0]), GROUP, count), np.float32)
    frames[:, :, [0, -1]] = 0
    for tap in range(GROUP):
        shift, phase = divmod(tap - (GROUP - GROUP_STEP) // 2, GROUP_STEP)
        own = patches[phase][:, max(shift, 0) : count + min(shift, 0)]
        frames[:, tap, max(-shift, 0) : count - max(shift, 0)] = own
    return frames.reshape(-1, count)
