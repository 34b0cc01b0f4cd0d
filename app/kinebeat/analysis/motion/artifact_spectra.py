"""Motion artifact as the residual of PCA and of a wavelet transform, after Kher, Pawar and Thakar.

Both residuals are cut into frames as long as the paper's beat, so their spectra have the same resolution.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.signal.chunks import Chunk, beat_chunks, bridged, chunks
from kinebeat.analysis.signal.excerpts import excerpt
from kinebeat.model.arrays import Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans

STEP = "Measuring artifact spectra"
FRAME_S = 0.4
COMPONENTS = 10
FEWEST_BEATS = 2 * COMPONENTS
"""With fewer, the components would explain the artifact too."""
WAVELET, PAPER_LEVELS, PAPER_FS = "bior3.7", 5, 500
DETAILS_HZ = PAPER_FS / 2 ** (PAPER_LEVELS + 1)
"""The details hold the band above this."""
WAVELET_REACH_S = 1.5
HZ = np.arange(0, 40.1, 0.5)
"""Where spectra are given. They end below the mains."""
_MEDIAN_VALUES = 1 << 20


@dataclass(frozen=True, eq=False)
class Residual:
    """Values are in the lead's unit."""

    power: Floats
    """The density at each of `HZ`, per hertz."""
    peak_hz: float
    maximum: float
    minimum: float
    mean_absolute: float
    median_absolute: float
    """Of a long stretch, it is taken from a million evenly spread values."""
    variance: float
    example: Floats
    """The first ten seconds or so of frames, end to end."""


def pca_residual(lead: Channel, beats_s: Floats, progress: Progress) -> Residual | None:
    """What the beats' first ten principal components leave unexplained. None if there are too few beats."""
    width = round(FRAME_S * lead.fs)
    count, total, products = 0, np.zeros(width), np.zeros((width, width))
    for beats in _beats(lead, beats_s, width, part(progress, 0, 0.4)):
        count, total, products = count + len(beats), total + beats.sum(axis=0), products + beats.T @ beats
    if count < FEWEST_BEATS:
        return None
    mean = total / count
    basis = np.linalg.eigh(products / count - np.outer(mean, mean))[1][:, -COMPONENTS:]
    centred = (beats - mean for beats in _beats(lead, beats_s, width, part(progress, 0.4, 1)))
    return _described((beats - beats @ basis @ basis.T for beats in centred), lead.fs, count * width)


def wavelet_residual(lead: Channel, spans: Spans, progress: Progress) -> Residual | None:
    """The sum of the details over the spans. None if not one frame was recorded."""
    return _described(_detail_frames(lead, spans, progress), lead.fs, round(spans.total_s * lead.fs))


def _beats(lead: Channel, beats_s: Floats, width: int, progress: Progress) -> Iterator[Floats]:
    if not len(beats_s):
        return
    first_s, recorded = excerpt(lead, beats_s[0] - FRAME_S, beats_s[-1] + FRAME_S)
    time_s, offset_s = beats_s - first_s, (np.arange(width) - width // 2) / lead.fs
    for rows, chunk in beat_chunks(recorded, time_s, FRAME_S, progress, STEP):
        beats = _whole(chunk.at(time_s[rows], offset_s))
        yield beats - beats.mean(axis=1, keepdims=True)


def _detail_frames(lead: Channel, spans: Spans, progress: Progress) -> Iterator[Floats]:
    width = round(FRAME_S * lead.fs)
    for number, (start_s, end_s) in enumerate(zip(spans.start_s, spans.end_s, strict=True)):
        step = part(progress, number / len(spans), (number + 1) / len(spans))
        for chunk in chunks(excerpt(lead, start_s, end_s)[1], WAVELET_REACH_S, step, STEP, width):
            details = _details(chunk)[chunk.core]
            yield _whole(details[: len(details) // width * width].reshape(-1, width))


def _details(chunk: Chunk) -> Floats:
    """The transform runs at 500 Hz times a power of two, with as many levels as keep the paper's band."""
    import pywt

    octaves = math.ceil(math.log2(chunk.fs / PAPER_FS))
    index, samples = np.arange(len(chunk.samples)), bridged(chunk.samples).astype(float)
    grid = np.arange(0, len(index), chunk.fs / (PAPER_FS * 2.0**octaves))
    coarse, *fine = pywt.wavedec(np.interp(grid, index, samples), WAVELET, level=PAPER_LEVELS + octaves)
    smooth = pywt.waverec([coarse, *map(np.zeros_like, fine)], WAVELET)[: len(grid)]
    return chunk.samples - np.interp(index, grid, smooth)


def _whole(frames: Floats) -> Floats:
    """Those that touch no gap."""
    return frames[np.isfinite(frames).all(axis=1)].astype(float)


def _described(batches: Iterator[Floats], fs: float, values: int) -> Residual | None:
    from scipy.signal import periodogram

    sums, extremes, sample = [], [], []
    example: Floats = np.empty(0)
    count, power, size = 0, np.zeros(len(HZ)), round(fs / HZ[1])
    for frames in filter(len, batches):
        hz, densities = periodogram(frames, fs, "hann", size, detrend=False)
        count, power = count + len(frames), power + np.interp(HZ, hz, densities.sum(axis=0), right=np.nan)
        sums.append([frames.size, frames.sum(), np.abs(frames).sum(), np.square(frames).sum()])
        extremes += [frames.min(), frames.max()]
        sample.append(np.abs(frames.ravel()[:: values // _MEDIAN_VALUES + 1]))
        example = example if len(example) else frames[:25].flatten()
    if not count:
        return None
    total = np.sum(sums, axis=0)
    mean, mean_absolute, mean_square = total[1:] / total[0]
    return Residual(
        power=power / count,
        peak_hz=float(HZ[np.nanargmax(power)]) if mean_square else math.nan,
        maximum=max(extremes),
        minimum=min(extremes),
        mean_absolute=mean_absolute,
        median_absolute=float(np.median(np.concatenate(sample))),
        variance=mean_square - mean**2,
        example=example,
    )
