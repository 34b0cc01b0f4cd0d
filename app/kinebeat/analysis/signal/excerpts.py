"""Part of a channel as a channel of its own, so that any method can run on a selection."""

from dataclasses import dataclass, replace

from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Channel


@dataclass(frozen=True, eq=False)
class _Part:
    channel: Channel
    first: int
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: slice, /) -> Floats:
        first, stop, _ = index.indices(self.count)
        return self.channel.read(self.first + first, self.first + stop)


def excerpt(channel: Channel, start_s: float, end_s: float) -> tuple[float, Channel]:
    """The time of its first sample, and the part of the stretch that was recorded. Nothing is read yet."""
    first = max(round(start_s * channel.fs), 0)
    count = max(min(round(end_s * channel.fs), len(channel.samples)) - first, 0)
    return first / channel.fs, replace(channel, samples=_Part(channel, first, count))
