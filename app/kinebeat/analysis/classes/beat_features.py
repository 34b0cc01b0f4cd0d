"""Each beat measured against the same patient's normal beat. No figure depends on gain or polarity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.signal.clusters import distances
from kinebeat.analysis.signal.rr_intervals import log_rr, timing_features
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats

OFFSETS_S = np.arange(-38, 50) * 0.008
QRS, P_WAVE, T_WAVE = slice(26, 56), slice(0, 30), slice(56, 88)
BEFORE_QRS = slice(24, 28)
REFERENCE_BEATS = {"near": 13, "around": 101}
PEERS = 192
"""Each beat is compared with this many others, to learn how beats of its shape behave."""
PEER_DISTANCE = 0.06
TINY = 1e-6
SHAPE_INPUTS = 156
"""How many inputs come from the signal, and so are 0 where there is none."""
_SHARED = ("step", "next step", "against rhythm", "metronome")
_SHARED_SHAPE = ("wider overall", "p likeness around", "spike", "hiss", "unlike around")


@dataclass(frozen=True, eq=False)
class Inputs:
    leads: list[Floats]
    """For each lead, a row for each input and a column for each beat."""
    likeness: Floats
    """The correlation of each QRS with the normal beat around it, over the trusted leads."""
    widening: Floats
    """How much broader each QRS is than that beat, as a share."""
    p_likeness: Floats


class _Lead:
    """The beats of one lead, and how well each would serve as the normal one."""

    def __init__(self, windows: Floats, trust: Floats, early: Floats) -> None:
        self.qrs, self.p_wave, self.t_wave, self.hiss = _waves(windows, trust)
        self.trust, self.size = trust, _length(self.qrs)
        self.unit = self.qrs / self.size[:, None]
        self.outline = _outline(self.unit)
        self.share, self.peers = _peers(self.unit, self.size)
        peer_early, peer_width = (self.peers @ values for values in _keys(early, self.outline["width"]))
        merit = np.log(self.share) - 1.2 * peer_early - 5 * peer_width
        self.merit = merit - (merit + 10 * np.log(trust + 0.01)).max()


def beat_inputs(windows: Sequence[Floats], time_s: Floats, lead_trust: Floats, trust: Floats) -> Inputs:
    """For three or more beats in a row, from each lead's signal at `OFFSETS_S` around each."""
    timing, rr = timing_features(time_s), log_rr(time_s)
    early = np.clip(timing["next step"] - timing["step"], 0, None) - np.clip(
        timing["against minutes"], None, 0
    )
    leads = [_Lead(*each, early / 2) for each in zip(windows, lead_trust, strict=True)]
    say = (lead_trust**2 + TINY) / (lead_trust**2 + TINY).sum(axis=0)
    merit = (say * [lead.merit for lead in leads]).sum(axis=0) + 2 * np.log(trust + 0.01)
    anchor = int(merit.argmax())
    merit = np.maximum(merit - merit[anchor], -12)
    # Runs and bigeminy can outnumber the normal beats, so these are told by being narrow and on time.
    normal = np.exp(merit - 0.35 * early) + TINY**2
    timing |= {"ventricular": 0 * rr, "trust": trust}
    common = {
        "has signal": 1 + 0 * rr,
        "merit": merit,
        "against usual": np.arcsinh((rr - _mean_of_others(rr[:, None], normal, 101)[:, 0]) / 0.05),
    }
    measured = [_against_normal(lead, normal, anchor, timing) for lead in leads]
    return Inputs(
        [
            np.vstack([*timing.values(), *common.values(), *own.values(), shapes], dtype=np.float32)
            for own, shapes in measured
        ],
        1.003 - (say * [np.exp(own["unlike around"]) for own, _ in measured]).sum(axis=0),
        np.expm1((say * [own["wider around"] for own, _ in measured]).sum(axis=0)),
        np.max(say / say.max(axis=0) * [own["p likeness around"] for own, _ in measured], axis=0),
    )


def inputs_without_signal(time_s: Floats, ventricular: Bools) -> Inputs:
    rows = [*timing_features(time_s).values(), ventricular, np.ones(len(time_s))]
    unknown = np.full(len(time_s), np.nan)
    return Inputs(
        [np.vstack([*rows, np.zeros((SHAPE_INPUTS, len(time_s)))], dtype=np.float32)],
        unknown,
        unknown,
        unknown,
    )


def _against_normal(
    lead: _Lead, normal: Floats, anchor: int, timing: dict[str, Floats]
) -> tuple[dict[str, Floats], Floats]:
    """Named figures, and the waves themselves with the normal beat's."""
    qrs, p_wave, t_wave, unit, size = lead.qrs, lead.p_wave, lead.t_wave, lead.unit, lead.size
    features = lead.outline | {"lead trust": lead.trust, "share": np.log(lead.share)}
    features["own merit"] = np.maximum(lead.merit, -15)
    features["t size"] = np.log(_length(t_wave) / size + 0.02)
    features["t side"] = np.tanh(t_wave.mean(axis=1) * (unit**2 * unit).sum(axis=1) * 20 / size)
    features["p size"] = np.log(_length(p_wave) / size + 0.005)
    features["hiss"] = np.log(lead.hiss / size + 0.003)

    weight = normal * (lead.trust**2 + 0.001) / np.maximum(size, 1) ** 2
    waves, cuts = np.hstack([qrs, p_wave, t_wave]), np.cumsum([qrs.shape[1], p_wave.shape[1]])
    kin = weight * np.exp(-distances(unit, unit[[anchor]])[:, 0] / (2 * PEER_DISTANCE))
    references = {name: _mean_of_others(waves, weight, count) for name, count in REFERENCE_BEATS.items()}
    references["overall"] = np.broadcast_to(
        (kin @ waves / (kin.sum() + TINY**4)).astype(np.float32), waves.shape
    )
    for name, reference in references.items():
        compared = _compared((qrs, p_wave, t_wave), np.split(reference, cuts, axis=1))
        compared["wider"] = features["width"] - compared["usual width"]
        features |= {f"{figure} {name}": values for figure, values in compared.items()}
    names = ("unlike near", "p likeness around", "late p likeness near", "p change near", "t change near")
    usual = _mean_of_others(np.column_stack([features[name] for name in names]), weight, 21)
    features |= {f"usual {name}": values for name, values in zip(names, usual.T, strict=True)}
    features["noise"] = running_median(features["unlike near"], 15)
    features["like last"] = _unlike(np.einsum("bm,bm->b", unit, np.roll(unit, 1, axis=0)))
    features["p like last"] = _correlation(p_wave, np.roll(p_wave, 1, axis=0))
    shared = {name: timing[name] for name in _SHARED} | {name: features[name] for name in _SHARED_SHAPE}
    among_peers = lead.peers @ np.column_stack(_keys(*shared.values()))
    features |= {f"peers' {name}": values for name, values in zip(shared, among_peers.T, strict=True)}

    usual_qrs, usual_p, usual_t = np.split(references["around"], cuts, axis=1)
    gain = (np.sign((usual_qrs**2 * usual_qrs).sum(axis=1)) / _length(usual_qrs))[:, None]
    shapes = np.hstack([2 * qrs, 2 * usual_qrs[:, ::2], 15 * p_wave, 15 * usual_p, 5 * t_wave, 5 * usual_t])
    return features, np.arcsinh(gain * shapes).T


def _waves(windows: Floats, trust: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The QRS, the P wave, the T wave and the noise beside the QRS, in units of the usual QRS's size."""
    windows = np.nan_to_num(windows - windows[:, BEFORE_QRS].mean(axis=1, keepdims=True))
    qrs = _detrended(windows[:, QRS])
    sizes = np.linalg.norm(qrs, axis=1)
    # A lead that is mostly flat has no usual size, and must not be scaled beyond what numbers hold.
    scale = 1 / max(
        float(np.median(sizes[trust >= np.median(trust)])), 1e-4 * float(np.abs(windows).max()), 1e-20
    )
    windows *= scale
    p_wave = _detrended(windows[:, P_WAVE][:, ::2] + windows[:, P_WAVE][:, 1::2]) / 2
    t_wave = sum(windows[:, T_WAVE][:, shift::4] for shift in range(4)) / np.float32(4)
    hiss = np.minimum(*(_length(np.diff(windows[:, wave], 2)) for wave in (P_WAVE, T_WAVE)))
    return qrs * scale, p_wave, np.asarray(t_wave), hiss


def _outline(unit: Floats) -> dict[str, Floats]:
    """How broad and how smooth each QRS is."""
    slope = np.diff(unit)
    bend = np.diff(slope)
    steepness, power = _length(slope), slope**2
    place = OFFSETS_S[QRS][1:].astype(np.float32) * 10
    centre = power @ place / steepness**2
    return {
        "width": _width(unit),
        "sharpness": np.log(_length(bend) / steepness),
        "centre": centre,
        "spread": np.log(np.abs(power @ place**2 / steepness**2 - centre**2) + 0.005),
        "duration": np.log(np.abs(slope).sum(axis=1) / steepness + 1),
        "onset": np.log(power[:, :7].sum(axis=1) / steepness**2 + 0.003),
        "tail": np.log(power[:, -10:].sum(axis=1) / steepness**2 + 0.003),
        "spike": np.log(np.abs(np.diff(bend[:, :10])).max(axis=1) / steepness + 0.02),
    }


def _peers(unit: Floats, size: Floats) -> tuple[Floats, Floats]:
    """The share of the beats that look like each one, and weights that average over those."""
    points = np.column_stack([unit, 0.6 * np.log(size)])
    [keys] = _keys(points)
    distance = distances(points, keys)
    distance[distance < 1e-5] = PEER_DISTANCE
    kernel = np.square(np.square(1 / (1 + distance / (4 * PEER_DISTANCE))))
    kernel *= kernel
    total = kernel.sum(axis=1) + TINY**3
    return total / len(keys) + 1e-4, kernel / total[:, None]


def _keys(*columns: Floats) -> list[Floats]:
    rows = np.random.default_rng(0).permutation(len(columns[0]))[:PEERS]
    return [values[rows] for values in columns]


def _compared(own: tuple[Floats, ...], usual: list[Floats]) -> dict[str, Floats]:
    (qrs, p_wave, t_wave), (usual_qrs, usual_p, usual_t) = own, usual
    size, p_size = _length(usual_qrs), _length(usual_p)
    aligned = _correlation(qrs, usual_qrs)
    shifted = [_correlation(a[:, 2:], b[:, :-2]) for a, b in ((qrs, usual_qrs), (usual_qrs, qrs))]
    return {
        "unlike": _unlike(aligned),
        "unlike shifted": _unlike(np.maximum(aligned, np.maximum(*shifted))),
        "larger": np.arcsinh(5 * np.log(_length(qrs) / size)),
        "usual width": _width(usual_qrs),
        "p likeness": _correlation(p_wave, usual_p),
        "late p likeness": _correlation(_detrended(p_wave[:, 5:]), _detrended(usual_p[:, 5:])),
        "p change": np.log(_length(p_wave - usual_p) / (p_size + 0.01 * size) + 0.1),
        "t change": np.log(_length(_detrended(t_wave - usual_t)) / size + 0.01),
        "st change": np.log(np.abs((t_wave - usual_t)[:, :5].mean(axis=1)) / size + 0.01),
    }


def _mean_of_others(values: Floats, weight: Floats, count: int) -> Floats:
    """The weighted mean of the rows around each row, without that row."""
    from scipy.ndimage import uniform_filter1d

    weighted = np.vstack([values.T * weight, weight], dtype=np.float64)
    sums = uniform_filter1d(weighted, count, mode="constant") * count - weighted
    return (sums[:-1] / np.maximum(sums[-1], TINY**2)).T.astype(np.float32)


def _detrended(rows: Floats) -> Floats:
    ramp = np.linspace(-1, 1, rows.shape[1], dtype=np.float32)
    return rows @ (np.eye(len(ramp), dtype=np.float32) - 1 / len(ramp) - np.outer(ramp, ramp) / (ramp @ ramp))


def _length(rows: Floats) -> Floats:
    return np.sqrt(np.einsum("bm,bm->b", rows, rows)) + TINY


def _width(qrs: Floats) -> Floats:
    """At equal energy, a wider wave has gentler slopes."""
    return np.log(_length(qrs) / _length(np.diff(qrs)))


def _correlation(first: Floats, second: Floats) -> Floats:
    return np.einsum("bm,bm->b", first, second) / (_length(first) * _length(second))


def _unlike(correlation: Floats) -> Floats:
    return np.log(1.003 - correlation)
