"""The signals as they are drawn: samples when zoomed in, an envelope when zoomed out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from kinebeat.analysis.signal.display_filter import DisplayFilter
from kinebeat.analysis.signal.pyramid import BASE, Pyramid, build_pyramids, extremes_between
from kinebeat.formats.cache import cache_key, load_arrays, store_arrays
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.study.study import Study
from kinebeat.ui.state.jobs import Jobs
from kinebeat.ui.state.session import Session

_CACHED_FROM_SAMPLES = 1 << 21
_SAMPLES_PER_PX_AS_LINE = 6
_PROBES, _PROBE_S = 9, 4.0


@dataclass(frozen=True, eq=False)
class Trace:
    """Positions in pixels from the left edge, and values there. An envelope has two values to a pixel."""

    x: Floats
    y: Floats
    is_envelope: bool = False


def envelope_trace(low: Floats, high: Floats, width_px: float) -> Trace:
    """A line that sweeps each column from its lowest value to its highest, and joins the next."""
    y = np.column_stack([low, high])
    y[1::2] = y[1::2, ::-1].copy()
    return Trace(np.repeat((np.arange(len(low)) + 0.5) * width_px / len(low), 2), y.ravel(), True)


class Signals(QObject):
    ready = Signal()
    """The pyramids have been built, so that any zoom can be drawn."""
    lost = Signal(str)
    """Why a source can no longer be read. It is told once."""

    def __init__(self, parent: QObject, session: Session, jobs: Jobs) -> None:
        super().__init__(parent)
        self._session, self._jobs = session, jobs
        self._pyramids: dict[Channel, tuple[Pyramid, ...]] = {}
        self._ranges: dict[Channel, tuple[float, float]] = {}
        self._is_lost = False
        session.opened.connect(self._forget)
        session.media_changed.connect(self._prepare)

    def trace(
        self,
        channel: Channel,
        start_s: float,
        end_s: float,
        width_px: float,
        columns: int,
        display_filter: DisplayFilter | None = None,
    ) -> Trace | None:
        """A stretch in the channel's own time, or None while it cannot be had."""
        display_filter = display_filter or DisplayFilter()
        per_column = (end_s - start_s) * channel.fs / columns
        if per_column >= BASE:
            if channel not in self._pyramids:
                return None
            pyramid = self._pyramids[channel][display_filter.baseline]
            return envelope_trace(
                *pyramid.envelope(np.linspace(start_s, end_s, columns + 1) * channel.fs), width_px
            )
        with self.reading():
            time_s, values = display_filter.between(channel, start_s - 1 / channel.fs, end_s + 1 / channel.fs)
            if per_column <= _SAMPLES_PER_PX_AS_LINE:
                return Trace((time_s - start_s) * (width_px / (end_s - start_s)), values)
            edges = np.searchsorted(time_s, np.linspace(start_s, end_s, columns + 1))
            return envelope_trace(*extremes_between(values, values, edges), width_px)
        return None

    def usual_range(self, channel: Channel) -> tuple[float, float]:
        """How far a lead usually swings below and above its baseline, from a few probes."""
        if channel not in self._ranges:
            starts = np.linspace(0, max(channel.duration_s - _PROBE_S, 0), _PROBES + 2)[1:-1]
            probes = []
            with self.reading():
                probes = [DisplayFilter(True).between(channel, at_s, at_s + _PROBE_S)[1] for at_s in starts]
            swings = [(np.nanmin(probe), np.nanmax(probe)) for probe in probes if np.isfinite(probe).any()]
            low, high = np.median(swings, axis=0) if swings else (0, 0)
            self._ranges[channel] = (float(low), float(high)) if high > low else (-1.0, 1.0)
        return self._ranges[channel]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Leave the block if a source has gone, as when its drive is pulled out, so that painting goes on."""
        try:
            yield
        except KinebeatError as error:
            if not self._is_lost:
                self._is_lost = True
                self.lost.emit(str(error))

    def _forget(self) -> None:
        self._pyramids, self._ranges, self._is_lost = {}, {}, False

    def _prepare(self) -> None:
        self._forget()
        study = self._session.study
        channels = [channel for channel in study.media.recording.channels if channel.kind != "other"]
        versions = _versions(study)

        def build(progress: Progress) -> dict[Channel, tuple[Pyramid, ...]]:
            return {
                channel: _pyramids(
                    channel, versions, part(progress, i / len(channels), (i + 1) / len(channels))
                )
                for i, channel in enumerate(channels)
            }

        self._jobs.start("pyramids", "", build, self._take)

    def _take(self, pyramids: dict[Channel, tuple[Pyramid, ...]]) -> None:
        self._pyramids = pyramids
        self.ready.emit()


def _versions(study: Study) -> list[str]:
    """Something that changes whenever any source of samples does."""
    found = [(source, source.locate(study.path.parent)) for source in study.sources if source.role != "video"]
    return [
        cache_key(first.with_name(Path(stamp.path).name), source.options)
        for source, first in found
        if first
        for stamp in source.files
    ]


def _pyramids(channel: Channel, versions: list[str], progress: Progress) -> tuple[Pyramid, ...]:
    if len(channel.samples) < _CACHED_FROM_SAMPLES:
        return build_pyramids(channel, progress)
    key = repr(("pyramids", BASE, versions, channel.sensor, channel.name, channel.unit))
    if not (stored := load_arrays(key)):
        plain, filtered = build_pyramids(channel, progress)
        built = {str(i): level for i, level in enumerate(plain.levels + filtered.levels)}
        store_arrays(key, built)
        stored = load_arrays(key) or built  # Mapped from the cache, they take no memory until they are drawn.
    levels = list(stored.values())
    return Pyramid(tuple(levels[: len(levels) // 2])), Pyramid(tuple(levels[len(levels) // 2 :]))
