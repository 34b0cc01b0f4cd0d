"""Event marks from a channel that holds a button's presses or a trigger's codes."""

from collections import Counter
from dataclasses import replace

import numpy as np

from kinebeat.formats.cache import Arrays, cache_key, load_arrays, store_arrays
from kinebeat.formats.signals.channels.names import is_marker
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Annotation, Channel, Recording

_CACHE_VERSION = 1
_SCAN_SAMPLES = 2**16
_FREE_CHANGES = 20
_MAX_CHANGES_HZ = 1.0
"""A channel that changes more often holds noise or a clock, not events."""


def with_marks(recording: Recording, progress: Progress) -> Recording:
    """Each step of a marker channel is a mark, but for a step back to the level at which it rests."""
    marks = list(recording.annotations)
    for channel in recording.channels:
        if channel.kind == "other" and is_marker(channel.name):
            marks += _marks(channel, _cached_runs(recording, channel, progress))
    return replace(recording, annotations=tuple(sorted(marks, key=lambda mark: mark.time_s)))


def _marks(channel: Channel, runs: Arrays) -> list[Annotation]:
    levels = runs["levels"].tolist()
    if not levels:
        return []
    # A column that is empty but for its marks has no resting level.
    rest = None if runs["is_sparse"] else Counter(levels).most_common(1)[0][0]
    is_coded = len(set(levels) - {rest}) > 1
    return [
        Annotation(
            channel.start_s + first / channel.fs, f"{channel.name} {level:g}" if is_coded else channel.name
        )
        for first, level in zip(runs["firsts"].tolist(), levels, strict=True)
        if level != rest
    ]


def _cached_runs(recording: Recording, channel: Channel, progress: Progress) -> Arrays:
    if len(channel.samples) <= _SCAN_SAMPLES:
        return _runs(channel, progress)
    key = cache_key(
        recording.files[0], "marks", _CACHE_VERSION, channel.name, channel.fs, len(channel.samples)
    )
    if not (runs := load_arrays(key)):
        store_arrays(key, runs := _runs(channel, progress))
    return runs


def _runs(channel: Channel, progress: Progress) -> Arrays:
    """Where each run of one value starts, and that value."""
    length, filled = len(channel.samples), 0
    firsts: list[int] = []
    levels: list[float] = []
    for first in range(0, length, _SCAN_SAMPLES):
        progress(first / length, "Finding event marks")
        values = channel.read(first - 1, first + _SCAN_SAMPLES)
        known = np.isfinite(values[1:])
        steps = np.flatnonzero(known & (values[1:] != values[:-1]))
        filled += int(known.sum())
        firsts += (first + steps).tolist()
        levels += values[steps + 1].tolist()
        if len(firsts) > _FREE_CHANGES + _MAX_CHANGES_HZ * channel.duration_s:
            firsts, levels = [], []
            break
    changes = np.array(levels)
    is_sparse = filled < 2 * len(firsts)
    new = np.ones(len(firsts), bool) if is_sparse else np.diff(changes, prepend=np.nan) != 0
    return {"firsts": np.array(firsts, int)[new], "levels": changes[new], "is_sparse": np.array(is_sparse)}
