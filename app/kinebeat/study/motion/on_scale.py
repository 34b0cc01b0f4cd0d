"""Where a lead follows the body. One second off scale would outweigh hours of artifact."""

import numpy as np

from kinebeat.model.spans import Spans
from kinebeat.study.views.readability import off_scale_in
from kinebeat.study.views.view import View

_RECOVERY_S = 2.0


def off_scale(view: View) -> Spans:
    """Flat or clipped stretches, and the time before and after the beats, when electrodes go on and off."""
    dead, beats_s = off_scale_in(view.detections), view.counted_beats.time_s
    first_s, last_s = beats_s[[1, -2]] if len(beats_s) > 3 else (0.0, view.duration_s)
    start_s, end_s = (
        np.r_[dead.start_s - _RECOVERY_S, 0, last_s],
        np.r_[dead.end_s + _RECOVERY_S, first_s, np.inf],
    )
    return Spans(start_s, np.minimum(end_s, view.duration_s)).merged()
