"""A fiducial point that is steady from beat to beat, since jitter shows up as PCA error."""

import numpy as np

from kinebeat.analysis.signal.chunks import beat_chunks, bridged
from kinebeat.analysis.signal.running import running_median
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

SEARCH_S = 0.07
WAVELET_S = 0.016
"""The width of the Mexican hat that picks out the R wave from baseline, noise and notches."""
VOTERS = 31
SWITCH_BALANCE = 0.1
OWN_BALANCE = 0.3


def steady_fiducials(channel: Channel, rough_s: Floats, progress: Progress) -> Floats:
    """The main peaks in order. Two times that lead to one peak are one beat."""
    return np.unique(main_peaks(channel, rough_s, progress))


def main_peaks(channel: Channel, rough_s: Floats, progress: Progress) -> Floats:
    """Move each of the sorted times to its beat's main peak, to a fraction of a sample.

    Neighbouring beats agree on whether that is the upward or the downward peak, so a QRS with R and S
    of equal size does not flip between them. Only a beat that clearly points the other way differs.
    """
    if not len(rough_s):
        return rough_s
    fs = channel.fs
    search = round(SEARCH_S * fs) + 1
    reach = search + round(4 * WAVELET_S * fs)
    around = np.arange(-reach, reach + 1)
    distance = (around[:, None] - np.arange(-search, search + 1)) / (WAVELET_S * fs)
    hats = (1 - distance**2) * np.exp(-(distance**2) / 2)
    hats -= hats.mean(axis=0)

    centre = np.round(rough_s * fs).astype(np.intp)
    place, height = np.empty((2, 2, len(rough_s)))
    for rows, chunk in beat_chunks(channel, rough_s, (reach + 1) / fs, progress, "Aligning beats"):
        response = bridged(chunk.samples)[centre[rows, None] - chunk.first + around] @ hats
        place[0, rows], height[0, rows] = _summits(response)
        place[1, rows], height[1, rows] = _summits(-response)
    balance = (height[0] - height[1]) / np.maximum(np.abs(height).sum(axis=0), 1e-300)
    index = centre - search + np.where(_upward(balance), place[0], place[1])
    return np.clip(index, 0, len(channel.samples) - 1) / fs


def _summits(response: Floats) -> tuple[Floats, Floats]:
    """The place and height of each row's maximum, from a parabola through three points."""
    rows, top = np.arange(len(response)), response[:, 1:-1].argmax(axis=1) + 1
    before, height, after = (response[rows, top + shift] for shift in (-1, 0, 1))
    bend = np.maximum(2 * height - before - after, 1e-30)
    return top + np.clip((after - before) / (2 * bend), -0.5, 0.5), height


def _upward(balance: Floats) -> Bools:
    """Which beats take their upward peak. `balance` runs from -1 (all downward) to 1 (all upward)."""
    usual = running_median(balance, VOTERS)
    decided = np.where(np.abs(usual) > SWITCH_BALANCE, np.arange(len(usual)), 0)
    side = usual[np.maximum.accumulate(decided)]
    own = (np.abs(balance - usual) > OWN_BALANCE) & (np.abs(balance) > 2 * SWITCH_BALANCE)
    return np.where(own, balance, side) > 0
