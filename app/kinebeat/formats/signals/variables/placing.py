"""Matrices onto one clock, each by its stamps, its stated rate, or the main matrix's."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kinebeat.formats.signals.channels.identify import RawChannel
from kinebeat.formats.signals.grid import Grid, PiecedSamples, fit_grid
from kinebeat.formats.signals.text.timing import rate_needed, settle_rate, unwrap
from kinebeat.formats.signals.variables.signals import Signals, Stamps
from kinebeat.model.progress import Progress

_LENGTH_TOLERANCE = 0.01


def is_as_long(signals: Signals, main: Signals) -> bool:
    return abs(signals.length / main.length - 1) <= _LENGTH_TOLERANCE


def has_own_rate(signals: Signals, main: Signals) -> bool:
    stamps = signals.stamps
    if stamps is None or stamps is main.stamps or stamps.time.form == "counter":
        return _states_own_rate(signals, main)
    return (
        not stamps.time.guessed_unit
        or bool(signals.kinds & {"ecg", "acc"})
        or _states_own_rate(signals, main)
    )


def _states_own_rate(signals: Signals, main: Signals) -> bool:
    is_apart = signals.rate_place != main.rate_place or signals.channels[0].fs != main.channels[0].fs
    return signals.rate_place is not None and is_apart


class Placer:
    def __init__(self, path: Path, progress: Progress, warnings: list[str], *, is_cut: bool) -> None:
        self._lack = "is cut short, and what is left lacks" if is_cut else "does not state"
        self._path, self._progress, self._warnings = path, progress, warnings
        self._grids: dict[Stamps, Grid | None] = {}

    def place(self, signals: Signals, chosen_fs: float | None, *, as_stated: bool = True) -> list[RawChannel]:
        self._warnings += signals.warnings
        stamps, stated_fs = signals.stamps, signals.channels[0].fs if as_stated else None
        if stamps is None or stamps.time.form == "counter" or not (grid := self._grid(stamps)):
            if not (chosen_fs or stated_fs):
                raise rate_needed(self._path, f"it {self._lack} the sampling rate of '{signals.name}'")
            return [replace(channel, fs=chosen_fs or channel.fs) for channel in signals.channels]
        fs = settle_rate(self._path, stamps.time, grid, stated_fs, chosen_fs, self._warnings)
        is_even = grid.knots is None and grid.pieces.shape[1] == 1
        placed = []
        for channel in signals.channels:
            samples = channel.samples
            if not is_even and len(samples) == len(stamps.samples):
                samples = PiecedSamples(grid.rows(samples[:]), grid.pieces)
            placed.append(replace(channel, fs=fs, samples=samples, start_s=grid.first_s))
        return placed

    def beside(self, signals: Signals, main: Signals, lead: RawChannel) -> list[RawChannel]:
        """A matrix with no rate of its own spans the same time as the main one."""
        if has_own_rate(signals, main):
            placed = self.place(signals, None, as_stated=_states_own_rate(signals, main))
            if bool(signals.stamps) == bool(main.stamps):
                return placed
        elif is_as_long(signals, main) or "ecg" in signals.kinds:
            placed = self.place(signals, lead.fs)
        else:
            placed = self.place(signals, fs := lead.fs * signals.length / main.length)
            self._warnings.append(
                f"{self._path.name}: '{signals.name}' states no rate of its own. It was read at "
                f"{fs:.5g} Hz, at which it lasts as long as '{main.name}'."
            )
        return [replace(channel, start_s=lead.start_s) for channel in placed]

    def _grid(self, stamps: Stamps) -> Grid | None:
        if stamps not in self._grids:
            time_s = unwrap(np.array(stamps.samples[:], np.float64), stamps.time)
            self._grids[stamps] = fit_grid(time_s, self._progress)
        return self._grids[stamps]
