"""Progress reports, which double as the points where long work can be cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and the name of the step. It raises `CancelledError` to stop the work."""


class CancelledError(Exception):
    """Raised by a `Progress` callback to stop the work that called it."""


def silent(fraction: float, step: str) -> None:
    """Ignore a progress report."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Map one step's 0 to 1 onto `start` to `end` of the whole job."""
    return lambda fraction, step: progress(start + (end - start) * fraction, step)
