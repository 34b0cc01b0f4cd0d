"""Each beat measured against the same patient's normal beat. No figure depends on gain or polarity."""

import numpy as np

from kinebeat.analysis.signal.clusters import distances
from kinebeat.analysis.signal.rr_intervals import log_rr, timing_features
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Floats

OFFSETS_S = np.arange(-38, 50) * 0.008
QRS, P_WAVE, T_WAVE = slice(26, 56), slice(0, 30), slice(56, 88)
BEFORE_QRS = slice(24, 28)
REFERENCE_BEATS = {"near": 13, "around": 101}
PEERS = 384
"""Each beat is compared with this many others, to learn how beats of its shape behave."""
PEER_DISTANCE = 0.06
TINY = 1e-6


def beat_features(windows: Floats, time_s: Floats) -> dict[str, Floats]:
    """Named figures for three or more beats in a row, from the signal at `OFFSETS_S` around each."""
    qrs, p_wave, t_wave, hiss = _waves(windows)
    size = _length(qrs)
    unit = qrs / size[:, None]
    features = timing_features(time_s) | _outline(unit)
    features["t size"] = np.log(_length(t_wave) / size + 0.02)
    features["t side"] = np.tanh(t_wave.mean(axis=1) * (unit**2 * unit).sum(axis=1) * 20 / size)
    features["p size"] = np.log(_length(p_wave) / size + 0.005)
    features["hiss"] = np.log(hiss / size + 0.003)

    share, peers = _peers(unit, size)
    rr, step, pause = log_rr(time_s), features["step"], features["next step"]
    early = np.clip(pause - step, 0, None) / 2 - np.clip(features["against minutes"], None, 0) / 2
    peer_early, peer_width = (peers @ values for values in _keys(early, features["width"]))
    merit = np.log(share) - 1.2 * peer_early - 5 * peer_width
    anchor = int(merit.argmax())
    # Runs and bigeminy can outnumber the normal beats, so these are told by being narrow and on time.
    weight = np.exp(np.maximum(merit - merit[anchor], -12) - 0.7 * early) * (rr > np.log(0.25))
    weight = (weight + TINY**2) / np.maximum(size, 1) ** 2

    waves = np.hstack([qrs, p_wave, t_wave])
    cuts = np.cumsum([qrs.shape[1], p_wave.shape[1]])
    kin = weight * np.exp(-distances(unit, unit[[anchor]])[:, 0] / (2 * PEER_DISTANCE))
    references = {name: _mean_of_others(waves, weight, count) for name, count in REFERENCE_BEATS.items()}
    references["overall"] = np.broadcast_to(kin @ waves / (kin.sum() + TINY**4), waves.shape)
    for name, reference in references.items():
        compared = _compared((qrs, p_wave, t_wave), np.split(reference, cuts, axis=1))
        compared["wider"] = features["width"] - compared["usual width"]
        features |= {f"{figure} {name}": values for figure, values in compared.items()}
    for name in ("unlike near", "p likeness around", "p change near", "t change near"):
        features[f"usual {name}"] = _mean_of_others(features[name][:, None], weight, 21)[:, 0]
    features["noise"] = running_median(features["unlike near"], 15)
    features["against slow"] = np.arcsinh((rr - np.quantile(rr, 0.9)) / 0.1)
    features["against usual"] = np.arcsinh((rr - _mean_of_others(rr[:, None], weight, 101)[:, 0]) / 0.05)
    features["like last"] = _unlike(np.einsum("bm,bm->b", unit, np.roll(unit, 1, axis=0)))
    features["p like last"] = _correlation(p_wave, np.roll(p_wave, 1, axis=0))

    features |= {"share": np.log(share), "merit": np.maximum(merit - merit[anchor], -15)}
    features["metronome"] = (np.abs(step) < 0.25).astype(np.float32)
    shared = (
        "step",
        "next step",
        "against rhythm",
        "wider overall",
        "p likeness around",
        "metronome",
        "spike",
        "hiss",
    )
    for name, values in zip(shared, _keys(*(features[name] for name in shared)), strict=True):
        features[f"peers' {name}"] = peers @ values
    return features


def likeness(features: dict[str, Floats]) -> Floats:
    """The correlation of each QRS with the normal beat around it."""
    return 1.003 - np.exp(features["unlike around"])


def widening(features: dict[str, Floats]) -> Floats:
    """How much broader each QRS is than the normal beat around it, as a share."""
    return np.expm1(features["wider around"])


def _waves(windows: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The QRS, the P wave, the T wave and the noise beside the QRS, in units of the usual QRS's size."""
    windows = np.nan_to_num(windows - windows[:, BEFORE_QRS].mean(axis=1, keepdims=True))
    qrs = _detrended(windows[:, QRS])
    scale = 1 / max(float(np.median(np.linalg.norm(qrs, axis=1))), 1e-30)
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
