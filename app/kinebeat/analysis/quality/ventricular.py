"""Episodes of possible ventricular tachycardia, flutter or fibrillation."""

import numpy as np

from kinebeat.analysis.quality.evidence import BLOCK_FS, Blocks, spans_of
from kinebeat.model.quality import Suspects, Suspicion
from kinebeat.model.spans import Spans

LIKELY, SURE = 0.2, 0.7
"""An episode reaches as far as the chance stays above the first, and must pass the second for a while."""
LEAST_SURE_S = 1.0
LEAST_S = 2.0
JOIN_S = 3.0
LONGEST_LULL_S = 60.0
"""Up to this long, ECG that shows no other rhythm does not end an episode."""
OTHER_RHYTHM_S = 3.0
AROUND_S, LEGIBLE, SURE_AMID_ARTIFACT = 20.0, 0.7, 0.9
"""With no ECG of that much trust this near to it, an episode needs this score."""


def find_ventricular(blocks: Blocks, beating: np.ndarray) -> Suspects:
    """`beating` tells the blocks that lie in a trusted rhythm of beats."""
    likely = spans_of(blocks.danger > LIKELY).merged(1 / BLOCK_FS)
    found = likely.take(
        (_seconds(blocks.danger > SURE, likely) >= LEAST_SURE_S) & (likely.end_s - likely.start_s >= LEAST_S)
    )
    lulls = Spans(found.end_s[:-1], found.start_s[1:])
    length_s, other_s = lulls.end_s - lulls.start_s, _seconds(beating, lulls)
    goes_on = (length_s <= JOIN_S) | (length_s <= LONGEST_LULL_S) & (other_s < OTHER_RHYTHM_S)
    goes_on &= _seconds(blocks.danger < 0.02, lulls) < OTHER_RHYTHM_S + JOIN_S
    episodes = Spans.concat([found, lulls.take(goes_on)]).merged()
    edges = zip(*(np.array([episodes.start_s, episodes.end_s]) * BLOCK_FS).astype(int), strict=True)
    score = np.array([np.quantile(blocks.danger[first:stop], 0.7) for first, stop in edges])
    suspects = Suspects(episodes.start_s, episodes.end_s, np.full(len(episodes), Suspicion.VT_VF), score)
    around = Spans(
        np.maximum(episodes.start_s - AROUND_S, 0),
        np.minimum(episodes.end_s + AROUND_S, len(blocks) / BLOCK_FS),
    )
    return suspects.take(
        (score > SURE_AMID_ARTIFACT) | (_seconds(blocks.trust > LEGIBLE, around) >= OTHER_RHYTHM_S)
    )


def _seconds(chosen: np.ndarray, spans: Spans) -> np.ndarray:
    """How long the chosen blocks last within each span."""
    totals = np.r_[0, np.cumsum(chosen)] / BLOCK_FS
    return totals[(spans.end_s * BLOCK_FS).astype(int)] - totals[(spans.start_s * BLOCK_FS).astype(int)]
