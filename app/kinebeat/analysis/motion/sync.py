"""The clock of one stream against another, from the movement that both show.

Pawar et al. take the peak of the correlation between the impact signal and the acceleration. Here that
correlation, of band-passed logarithms, only names candidates. Each is then timed on the onsets of movements
and on the waveforms themselves, which also tell the recording from another take of the same protocol.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import signal

from kinebeat.analysis.motion.sync_lags import WINDOW_S, Peak, follow, overlap, tilted
from kinebeat.analysis.motion.sync_traces import FS, MotionTrace
from kinebeat.model.arrays import Floats
from kinebeat.model.clock import Clock
from kinebeat.model.progress import Progress, silent

SHORTEST_S = 3.0
LEAST_CHANGE = 2.0
"""The most movement over the least, below which a trace has nothing to match."""
MAX_DRIFT = 1000e-6
HEIGHT = 5.0
"""How many standard deviations an agreement must stand out from chance."""
CONFIRMING_HEIGHT = 3.7
"""The same for the waveforms, where the onsets have already said at which offset to look."""
SEARCHED_HEIGHT = 5.7
"""The same where nothing has, and chance has had some forty times as many tries."""
SAME_TEXTURE = 0.26
"""Textures that correlate this well are of the same movements, and not of a repeat of them."""
LEAD = 1.3
"""How many times the best candidate's evidence must exceed any rival's."""
UNRIVALLED = 2.7
"""Onsets with this many times any rival's evidence follow no repetitive protocol, and are enough."""
LIKELY = 0.49
"""The confidence of a match that rests on the bouts of movement alone."""
_SAME_BOUTS = "Its bouts of movement fit the ECG's, but those of another take of the same protocol would too."
_COARSE_STEP = 5
_LEAST_OVERLAP = 0.25
_CANDIDATES, _NEAR_CANDIDATES, _NEAR_S = 6, 2, 300.0
_REACH_S, _WAVE_SLIP_S = 4.0, 3.0
_CONFIRM_S, _LEAST_WAVES_S = 0.6, 15.0
_CLEAR_ONSETS = 0.7
_BOUTS_HZ, _COURSE_HZ, _BURSTS_HZ, _TEXTURE_HZ = 0.1, 0.15, 0.6, 1.5
"""About how many independent values each of these traces has in a second."""


@dataclass(frozen=True, eq=False)
class Candidate:
    peak: Peak
    evidence: float
    """1 is just enough."""
    by_onsets: float
    """The evidence of the course and the onsets alone, which another take of a protocol gives too."""


@dataclass(frozen=True, eq=False)
class Match:
    """Its clocks map the stream's time onto the reference's."""

    doubt: str
    """Why there is no match; empty if there is one."""
    confidence: float = 0.0
    """From 0 to 1; a match has at least 0.5. It is a score, not a probability."""
    candidates: tuple[Candidate, ...] = ()
    """The best first."""
    offset_s: Floats = field(default_factory=lambda: np.empty(0))
    correlation: Floats = field(default_factory=lambda: np.empty(0))
    """At each offset, lessened where the two overlap only in part."""
    likely: bool = False
    """The best candidate stands out, on evidence that another take of the same protocol would give too."""


def match(
    reference: MotionTrace,
    stream: MotionTrace,
    near_s: float = 0.0,
    loose: bool = False,
    progress: Progress = silent,
) -> Match:
    """Every offset is tried, and the best around `near_s` are always among the candidates.

    With `loose`, only the bouts of movement are compared: a video and an ECG have no waveform in common.
    """
    if doubt := _unfit(stream, "It") or _unfit(reference, "What it is compared with"):
        return Match(doubt)
    offset_s, correlation = _correlation(reference, stream)
    slip_s = MAX_DRIFT * min(reference.duration_s, stream.duration_s)
    starts_s, candidates = _peaks_s(offset_s, correlation, near_s, 2 * _REACH_S + slip_s), []
    for number, start_s in enumerate(starts_s):
        progress(number / len(starts_s), "Comparing the movements")
        candidates.append(_examine(reference, stream, Clock(start_s), slip_s, loose))
    if reference.swings is not None and stream.swings is not None and slip_s <= _WAVE_SLIP_S:
        candidates += _by_waves_alone(reference, stream, near_s, slip_s)
    if not candidates:
        return Match("Its movements resemble nothing in the recording.", 0.0, (), offset_s, correlation)

    def rivals_of(one: Candidate) -> list[Candidate]:
        middle_s, reach_s = stream.duration_s / 2, _REACH_S + slip_s / 2
        at_s = one.peak.clock.to_ecg(middle_s)
        return [each for each in candidates if abs(each.peak.clock.to_ecg(middle_s) - at_s) > reach_s]

    first = candidates[0]
    needed = max([1.0, *(UNRIVALLED * each.by_onsets for each in rivals_of(first))])
    candidates[0] = replace(first, evidence=max(first.evidence, first.by_onsets / needed))
    top = max(candidates, key=lambda candidate: candidate.evidence)
    top = top if top.evidence >= 1 else candidates[0]  # With no evidence, the highest peak is the best guess.
    rivals = rivals_of(top)
    best, rival = top.evidence, max([1e-6, *(each.evidence for each in rivals)])
    margin = max(min(best, best / rival / LEAD), 0.0)
    if best < 1:
        doubt = "At no offset do the movements agree in detail. It may be of another recording, or too short."
    elif margin < 1:
        doubt = "The movements repeat, and fit about as well at another offset."
    elif loose:
        return Match(_SAME_BOUTS, LIKELY, (top, *rivals), offset_s, correlation, likely=True)
    return Match(doubt, margin**4 / (1 + margin**4), (top, *rivals), offset_s, correlation)


def likest(references: Sequence[MotionTrace], stream: MotionTrace) -> MotionTrace:
    """Of several measures of one reference, that which correlates best with the stream."""
    if any(_unfit(trace, "") for trace in (*references, stream)):
        return references[0]
    return max(references, key=lambda reference: _correlation(reference, stream)[1].max())


def _unfit(trace: MotionTrace, subject: str) -> str:
    known = trace.log_level[np.isfinite(trace.log_level)]
    if len(known) < SHORTEST_S * FS:
        return f"{subject} is too short, or empty."
    if np.ptp(np.percentile(known, [2, 99.8])) < np.log(LEAST_CHANGE):
        return f"{subject} shows no movement, or none that starts or stops."
    return ""


def _correlation(reference: MotionTrace, stream: MotionTrace) -> tuple[Floats, Floats]:
    first, second = (trace.course[::_COARSE_STEP].astype(float) for trace in (reference, stream))
    known = np.isfinite(first) * 1.0, np.isfinite(second) * 1.0
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    pairs = (first, second), known, (first**2, known[1]), (known[0], second**2)
    product, count, first_power, second_power = (signal.correlate(*pair, method="fft") for pair in pairs)
    share = np.maximum(count, 0) / max(min(known[0].sum(), known[1].sum()), 1)
    power = np.maximum(first_power * second_power, 1e-9 * (first_power * second_power).max() + 1e-30)
    offset_s = signal.correlation_lags(len(first), len(second)) * _COARSE_STEP / FS
    enough = (share >= _LEAST_OVERLAP) & (count * _COARSE_STEP >= SHORTEST_S * FS)
    kept = slice(np.argmax(enough), len(enough) - np.argmax(enough[::-1]))
    return offset_s[kept], np.where(enough, product * np.sqrt(share / power), 0.0)[kept]


def _peaks_s(offset_s: Floats, correlation: Floats, near_s: float, apart_s: float) -> list[float]:
    rows = signal.find_peaks(correlation, height=1e-6, distance=apart_s * FS / _COARSE_STEP)[0]
    peaks_s = offset_s[rows[np.argsort(-correlation[rows])]]
    near = peaks_s[np.abs(peaks_s - near_s) <= _NEAR_S]
    return list(dict.fromkeys([*peaks_s[:_CANDIDATES].tolist(), *near[:_NEAR_CANDIDATES].tolist()]))


def _by_waves_alone(
    reference: MotionTrace, stream: MotionTrace, near_s: float, slip_s: float
) -> list[Candidate]:
    """One more candidate, for a sensor that swings with the body but in its own measure, as on a wrist."""
    if not -stream.duration_s + WINDOW_S < near_s < reference.duration_s - WINDOW_S:
        return []
    peak = follow(
        reference.white_swings, stream.white_swings, Clock(near_s), _NEAR_S / 2, 0.0, any_phase=True
    )
    found = _examine(reference, stream, peak.clock, slip_s, loose=False)
    return [replace(found, evidence=found.evidence * HEIGHT / SEARCHED_HEIGHT)]


def _examine(
    reference: MotionTrace, stream: MotionTrace, clock: Clock, slip_s: float, loose: bool
) -> Candidate:
    """Time one candidate. Only on a long recording can a drift outrun what the waveforms can follow."""
    reach_s = min(_REACH_S, stream.duration_s / 4, reference.duration_s / 4)
    wide_s = slip_s if slip_s > _WAVE_SLIP_S else 0.0
    outlines = [np.nan_to_num(trace.bouts if loose else trace.bursts)[None] for trace in (reference, stream)]
    onsets = follow(outlines[0], outlines[1], clock, reach_s + wide_s / 2, wide_s, any_phase=False)
    if loose:
        bouts, span_s = _agreement(reference.bouts, stream.bouts, onsets.clock)
        by_bouts = float(bouts * np.sqrt(span_s * _BOUTS_HZ) / HEIGHT)
        return Candidate(onsets, by_bouts, by_bouts)
    signed = reference.swings is not None and stream.swings is not None
    first, second = (trace.white_swings if signed else trace.white_ripple for trace in (reference, stream))
    start = onsets.clock if wide_s else clock
    waves = follow(first, second, start, reach_s, min(slip_s, _WAVE_SLIP_S), any_phase=True)
    if waves.height >= HEIGHT and waves.clock.drift != onsets.clock.drift:
        onsets = follow(outlines[0], outlines[1], waves.clock, reach_s, 0.0, any_phase=False)
    (course, span_s), (bursts, _), (texture, _) = (
        _agreement(getattr(reference, name), getattr(stream, name), onsets.clock)
        for name in ("course", "bursts", "texture")
    )
    by_onsets = min(course * np.sqrt(span_s * _COURSE_HZ), bursts * np.sqrt(span_s * _BURSTS_HZ)) / HEIGHT
    by_texture = min(texture / SAME_TEXTURE, texture * np.sqrt(span_s * _TEXTURE_HZ) / HEIGHT)
    middle_s = stream.duration_s / 2
    apart_s = waves.clock.to_ecg(middle_s) - onsets.clock.to_ecg(middle_s)
    lag_s = waves.lag_s + apart_s
    by_both = min(by_onsets, waves.curve[np.abs(lag_s) <= _CONFIRM_S].max(initial=0) / CONFIRMING_HEIGHT)
    by_waves = waves.height / HEIGHT if span_s >= _LEAST_WAVES_S else 0.0
    evidence = max(by_waves, by_texture, by_both)
    if by_waves < 1 or (not signed and bursts >= _CLEAR_ONSETS):
        return Candidate(onsets, float(evidence), float(by_onsets))
    # Each timing has the body's own delays in it. Where both hold and agree, their mean is taken.
    later_s = -apart_s / 2 if signed and by_onsets >= 1 and abs(apart_s) <= _CONFIRM_S / 2 else 0.0
    timed = replace(waves, clock=tilted(waves.clock, 0.0, later_s, 0.0), lag_s=waves.lag_s - later_s)
    return Candidate(timed, float(evidence), float(by_onsets))


def _agreement(reference: Floats, stream: Floats, clock: Clock) -> tuple[float, float]:
    """Fisher's z of the correlation where both are known, and how many seconds that is."""
    rows = np.arange(*overlap(clock, len(reference), len(stream)))
    places = np.round(clock.to_ecg(rows / FS) * FS).astype(int)
    pair = np.array([reference.take(places, mode="clip"), stream[rows]], float)
    first, second = pair[:, np.isfinite(pair).all(axis=0)]
    correlation = first @ second / np.sqrt((first @ first) * (second @ second) + 1e-30)
    return float(np.arctanh(np.clip(correlation, 0, 0.999))), len(first) / FS
