"""The timestamp of every frame of a clip, taken from its packets where decoded frames bear them out."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinebeat.formats.cache import cache_key, load_arrays, store_arrays
from kinebeat.formats.video.decoder import Decoder
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress

_SAME_STAMP_S = 1e-6
_CHECKED_FRAMES = 12
_MAX_FRAMES_TO_SECOND_KEY = 600
_FRAMES_PER_REPORT = 8


@dataclass(frozen=True, eq=False)
class FrameIndex:
    stamps_s: Floats
    """What the decoder reports for each frame, in the order shown. It reports 0 where it has no time."""
    keys: Ints
    """The numbers of the key frames."""
    seeks_cleanly: bool
    """Whether any seek gives whole pictures. If not, they are whole only from the next key frame on."""


def index_frames(path: Path, progress: Progress) -> FrameIndex:
    key = cache_key(path, "frame index")
    if found := load_arrays(key):
        return FrameIndex(found["stamps_s"], found["keys"], bool(found["seeks_cleanly"]))
    index = _from_packets(path, progress) or _from_every_frame(path, progress)
    store_arrays(key, {name: np.asarray(value) for name, value in vars(index).items()})
    return index


def _from_packets(path: Path, progress: Progress) -> FrameIndex | None:
    with closing(Decoder(path, packets=True)) as packets:
        stamps_s, keys = _walk(packets, progress)
    if not len(keys):
        return None
    order = np.argsort(stamps_s)
    stamps_s, keys = stamps_s[order], np.sort(np.argsort(order)[keys])
    if np.any(np.diff(stamps_s) < _SAME_STAMP_S):
        return None
    with closing(Decoder(path)) as decoder:
        # Some phones list frames as key frames that are not, which shows at the second of them.
        doubted = [] if decoder.waits_for_key_frame else keys[1:2].tolist()
        count = min(max([_CHECKED_FRAMES, *(key + 1 for key in doubted)]), _MAX_FRAMES_TO_SECOND_KEY)
        opening_s, true_keys = _walk(decoder, progress, count)
        closing_s = _last_stamps(decoder, stamps_s[-1], progress)
    if not len(opening_s) or not len(closing_s) or not np.isin(doubted, true_keys).all():
        return None
    if untimed := len(closing_s) - len(np.trim_zeros(closing_s, "b")):
        # AVI stores no display times: with B-frames, each frame gets that of a later packet.
        stamps_s = np.r_[stamps_s[untimed:], np.zeros(untimed)]
    else:
        # A clip trimmed without re-encoding keeps packets from before its first frame.
        stamps_s = stamps_s - (stamps_s[-1] - closing_s[-1])
        hidden = np.searchsorted(stamps_s, opening_s[0] - _SAME_STAMP_S)
        stamps_s, keys = stamps_s[hidden:], np.maximum(keys - hidden, 0)
    agree = _same(stamps_s[: len(opening_s)], opening_s) and _same(stamps_s[-len(closing_s) :], closing_s)
    return FrameIndex(stamps_s, keys, seeks_cleanly=True) if agree else None


def _from_every_frame(path: Path, progress: Progress) -> FrameIndex:
    with closing(Decoder(path)) as decoder:
        stamps_s, keys = _walk(decoder, progress)
        if not len(stamps_s):
            raise KinebeatError(f"{path.name}: the video cannot be decoded (damaged, or an unknown codec).")
        return FrameIndex(stamps_s, keys, decoder.waits_for_key_frame)


def _last_stamps(decoder: Decoder, end_s: float, progress: Progress) -> Floats:
    early_s = _CHECKED_FRAMES * decoder.stated_step_s
    while True:
        decoder.seek_near(max(end_s - early_s, 0))
        stamps_s, _ = _walk(decoder, progress)
        if np.count_nonzero(stamps_s) > 1 or early_s >= end_s:
            return stamps_s[-_CHECKED_FRAMES:]
        early_s *= 4


def _walk(decoder: Decoder, progress: Progress, limit: float = np.inf) -> tuple[Floats, Ints]:
    """The timestamps of the frames that follow, and which of them are key frames."""
    stamps_s: list[float] = []
    keys = []
    total = max(decoder.stated_frames, 1)
    while len(stamps_s) < limit and (stamp_s := decoder.advance()) is not None:
        if len(stamps_s) % _FRAMES_PER_REPORT == 0:
            progress(min(len(stamps_s) / total, 1.0), "Reading frame times")
        if decoder.at_key_frame:
            keys.append(len(stamps_s))
        stamps_s.append(stamp_s)
    return np.array(stamps_s), np.array(keys, np.int64)


def _same(first_s: Floats, second_s: Floats) -> bool:
    return len(first_s) == len(second_s) and bool(np.all(np.abs(first_s - second_s) < _SAME_STAMP_S))
