"""Fast, wide oscillation with no sharp QRS in it: possible ventricular tachycardia or fibrillation."""

from kinebeat.analysis.quality.lead_statistics import Survey
from kinebeat.model.arrays import Floats
from kinebeat.model.spans import Spans

WAVE_HZ = (2.2, 9.0)
"""From tachycardia at 140 a minute to fine fibrillation."""
LEAST_SWING = 0.1
"""As a share of the usual QRS. Anything smaller is queued as a stretch with no beat."""
SURE_SHARE = 0.62
LIKELY_SHARE = 0.5
SURE_SHARPNESS = 1.5
LIKELY_SHARPNESS = 2.0
"""Running also swings at 3 Hz, but sharp QRS complexes ride on it."""
LEAST_S = 2.0
JOIN_S = 3.0


def find_oscillation(frames: Survey, usual_peak: Floats) -> Spans:
    """Each stretch that likely oscillates, and for `LEAST_S` surely does."""
    share, swing = frames.wave_share, frames.swing
    fast = (frames.wave_hz > WAVE_HZ[0]) & (frames.wave_hz < WAVE_HZ[1]) & (swing > LEAST_SWING * usual_peak)
    fast &= frames.high > frames.low
    sure = fast & (share > SURE_SHARE) & (frames.peak < SURE_SHARPNESS * share * swing)
    likely = fast & (share > LIKELY_SHARE) & (frames.peak < LIKELY_SHARPNESS * share * swing)
    spans = frames.spans(likely).merged(JOIN_S)
    return spans.take(frames.spans(sure, LEAST_S).overlaps(spans.start_s, spans.end_s))
